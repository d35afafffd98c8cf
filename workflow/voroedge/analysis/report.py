"""The report of an analysis: one page that needs no network and no other file."""

import base64
import platform
import re
from collections.abc import Iterator
from dataclasses import replace
from html import escape
from importlib import metadata
from pathlib import Path

import yaml

from voroedge.analysis.results import Results
from voroedge.analysis.tables import normalisation_table, region_tables, summary_tables
from voroedge.analysis.verdict import verdict_of
from voroedge.core.provenance import plain, version
from voroedge.core.summaries import Summary

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><link rel="icon" href="data:,">
<meta name="settings" content="{digest}">
<style>{style}</style></head><body>
{body}
</body></html>
"""
_STYLE = """
body {font: 16px/1.5 sans-serif; color: #222; max-width: 62em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%; max-height: 75em} figure {margin: 1.5em 0} figcaption {font-size: 0.9em}
table {border-collapse: collapse; margin: 0.4em 0; border-bottom: 1px solid #888}
th {border-bottom: 1px solid #888} div {margin: 1.5em 0; overflow-x: auto}
div p {font-size: 0.9em; margin: 0; color: #555} li, figcaption {overflow-wrap: anywhere}
#verdict {background: #eef4f8; border-left: 4px solid #0072b2; padding: 0.2em 1em; font-size: 1.1em}
"""
_CAPTIONS = {
    "yields": "The data and the background. Outside the region's own bins, the first and the last "
    "bin hold what lies beyond them",
    "significance": "The search for an excess",
    "boundary": "The boundary of the excess, in slices through the events' Voronoi cells",
    "masses": "The fit of the masses",
    "limit": "The upper limit on {}",
    "reach": "The expected reach for {}",
}
_PLANE = (
    "The exclusion at 95% CL. Each point has its limit over its cross section, from its best "
    "expected region. Between the points, the logarithm of that is interpolated linearly."
)
_GAIN = (
    "The expected limit from the stated bins over that from Voronoi regions, each in its best "
    "region. The errors are those of the simulations' statistics."
)
_SUMMARY = "Each region as one count, with the background as the control regions have normalised it"
_PULLS = (
    "The errors by their impact: how far each moves a signal of the limit's size. The pulls are "
    "those of the fit with the signal free; a parameter for each bin has none."
)
_PACKAGES = "numpy", "scipy", "pandas", "uproot", "snakemake"


def report_of(results: Results, digest: str = "") -> str:
    """digest: of the settings, by which a later run knows whether the page is current."""
    title = escape(f"Analysis {results.analysis.name}")
    verdict = "".join(f"<p>{_text(one)}</p>" for one in verdict_of(results))
    regions = list(results.analysis.regions | results.analysis.signal_regions)
    links = [(f"region-{name}", f"Region {name}") for name in regions]
    links += [("warnings", "Warnings"), ("provenance", "Provenance")]
    menu = " · ".join(f'<a href="#{escape(key)}">{escape(name)}</a>' for key, name in links)
    parts = [f"<h1>{title}</h1>", f'<section id="verdict">{verdict}</section><p>{menu}</p>']
    parts += [_figure(results.folder / "plane.png", _PLANE)] if results.analysis.points else []
    parts += [_figure(results.folder / "gain.png", _GAIN)] if results.analysis.gain else []
    parts += [_figure(results.folder / "summary.png", _SUMMARY)] if results.totals else []
    parts += map(_table, summary_tables(results).values())
    parts += [_figure(results.folder / "pulls.png", _PULLS)] if results.rankings() else []
    parts += [part for region in regions for part in _region(results, region)]
    parts += [*_warnings(results), *_provenance(results)]
    return _PAGE.format(title=title, digest=digest, style=_STYLE, body="\n".join(parts))


def _signs(text: str) -> str:
    text = text.replace("+-", "±").replace(">=", "≥").replace("<=", "≤")
    text = re.sub(r"(?<![\w-])(m[12])_minus_(m[24])(?![\w-])", r"\1 - \2", text)
    return re.sub(r"(?<= )-(?=[\d ])", "\N{MINUS SIGN}", text)


def _text(text: str) -> str:
    return escape(_signs(text))


def _table(table: Summary) -> str:
    heading, *rows = ([_signs(cell) for cell in row] for row in [table.heading or [], *table.rows])
    return replace(table, rows=rows, heading=heading).as_html()


def _figure(path: Path, caption: str, words: str = "") -> str:
    image = f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"
    text = f"<b>{escape(caption.removesuffix('.'))}.</b> {_text(words)}"
    picture = f'<img src="{image}" alt="{escape(caption)}">'
    return f"<figure>{picture}<figcaption>{text}</figcaption></figure>"


def _region(results: Results, region: str) -> Iterator[str]:
    yield f'<h2 id="region-{escape(region)}">Region {escape(region)}</h2>'
    if region in results.analysis.regions:
        yield from map(_table, region_tables(results, region).values())
    for question, caption in _CAPTIONS.items():
        for signal in None, *results.signals:
            if (answer := results.answers.get((region, question, signal))) is None:
                continue
            words, title = answer.get("message", ""), caption.format(signal)
            is_blank = question == "boundary" and not answer.get("tagged")
            if question == "yields" and not answer["histograms"]:
                continue
            if "error" in answer or is_blank or answer.get("experiments") == 0:
                yield f"<p><b>{escape(title)}.</b> {_text(answer.get('error', words))}</p>"
            else:
                yield _figure(
                    results.path(region, question, signal).with_suffix(".png"), title, words
                )


def _warnings(results: Results) -> Iterator[str]:
    yield '<h2 id="warnings">Warnings</h2>'
    doubts = dict.fromkeys(results.doubts())
    items = "".join(f"<li><b>{escape(place)}:</b> {escape(text)}</li>" for place, text in doubts)
    yield f"<ul>{items}</ul>" if items else "<p>There are none.</p>"


def _provenance(results: Results) -> Iterator[str]:
    yield '<h2 id="provenance">Provenance</h2>'
    packages = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)
    python = f"Python {platform.python_version()}"
    yield f"<p>voroedge {version()} made this, on {python} with {packages}.</p>"
    config = yaml.safe_dump(
        plain(results.analysis.settings), sort_keys=False, default_flow_style=None
    )
    yield f"<pre>{escape(config)}</pre>"
    samples = next(iter(results.of("yields").values()))["samples"]
    yield from [_table(rates)] if (rates := normalisation_table(samples)).rows else []
    rows = [
        [one["name"], file, f"{count:,}"] for one in samples for file, count in one["files"].items()
    ]
    table = Summary("", rows, ["sample", "file", "events"]).as_html()
    yield f"<details><summary>The files that were read: {len(rows)}</summary>{table}</details>"
