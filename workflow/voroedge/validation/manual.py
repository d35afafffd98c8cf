"""The manual's tables of measurements, made from the results of the target `collider`.

Each stands on its page between the comments `measured: NAME` and `end`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from voroedge.core.storage import read_joined, write_text
from voroedge.core.summaries import two_digits
from voroedge.questions.masses.result import with_errors

_BLOCK = re.compile(r"(<!-- measured: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_QUANTITIES = {
    "m1": "m1",
    "m4": "m4",
    "m1_minus_m2": "m1 - m2",
    "m2_minus_m4": "m2 - m4",
    "m_ll_max": "`m_ll_max`",
}

Rows = Iterator[list[Any]]
"""Of a table, the heading first."""


def renew(pages: Iterable[Path], sources: Mapping[str, list[str]]) -> None:
    """sources: for each table's name, the files that it is made from."""

    def block(found: re.Match[str]) -> str:
        if not (paths := sources.get(found[2])):
            return found[0]
        table = pd.read_csv(paths[0]) if paths[0].endswith(".csv") else read_joined(paths)
        return f"{found[1]}\n{_markdown(_TABLES[found[2]](table))}\n{found[3]}"

    for page in pages:
        if (text := _BLOCK.sub(block, before := page.read_text("utf-8"))) != before:
            write_text(text, page)


def _markdown(rows: Rows) -> str:
    lines = [heading := next(rows), ["---"] * len(heading), *rows]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    return re.sub(r"(?<= )-(?=[\d ])", "\N{MINUS SIGN}", text.replace("+-", "±"))


def _cell(value: float) -> str:
    return "none" if pd.isna(value) else f"{two_digits(value):g}"


def _signal_tagger(scores: pd.DataFrame) -> Rows:
    scores = scores[scores["experiments"] == scores["experiments"][scores["is_main"]].iloc[0]]
    table = scores.set_index(["spectrum", "rho", "tagger"]).sort_index()
    contrasts = sorted(scores["rho"].unique())

    def cell(spectrum: str, rho: float) -> str:
        own = (table.loc[spectrum, rho, tagger] for tagger in ("signal", "blurred"))
        return " / ".join(f"{one['gini']:.2f}({100 * one['error']:.0f})" for one in own)

    yield ["Sample", *(f"\N{GREEK SMALL LETTER RHO} = {rho:g}" for rho in contrasts)]
    for spectrum in scores["spectrum"].unique():
        yield [f"`{spectrum}`", *(cell(spectrum, rho) for rho in contrasts)]


def _large_fits(fits: pd.DataFrame) -> Rows:
    def cell(row: Any) -> str:
        ends = {key: None if pd.isna(row[key]) else row[key] for key in ("low_68", "high_68")}
        return with_errors({"value": row["value"], **ends})

    yield ["Selected events", *_QUANTITIES.values()]
    for sample, own in fits.query("case.str.startswith('large') and number == 0").groupby("sample"):
        cases = {
            k: one.set_index("quantity").loc[list(_QUANTITIES)] for k, one in own.groupby("case")
        }
        first = cases["large"]
        yield [f"**`{sample}`**, the truth", *(f"{one:.4g}" for one in first["truth"])]
        for case, one in cases.items():
            label = case.replace("large", f"{first['events'].iloc[0]:,}")
            yield [label, *(cell(row) for _, row in one.iterrows())]
        classic = (f"{float(f'{one:.3g}'):,g}" for one in first["endpoint_fit"])
        yield ["The endpoint fit", *classic]


def _verdicts(table: pd.DataFrame) -> Rows:
    heading = ["Series", "Samples", "With masses", "True topology", "Undecided", "Wrong topology"]
    heading += ["Goodness below 0.6", "Rejected", "Not converged"]
    yield heading
    yield from ([f"`{name}`", *counts] for name, *counts in table.to_numpy())


def _coverage(table: pd.DataFrame) -> Rows:
    yield ["Series", *_QUANTITIES.values()]
    for series, own in table.groupby("series", sort=False):
        shares = own[["quantity", "covered_68", "covered_95"]].dropna().to_numpy()
        cells = {name: f"{100 * first:.0f}, {100 * second:.0f}" for name, first, second in shares}
        yield [f"`{series}`", *(cells.get(name, "none") for name in _QUANTITIES)]


def _misses(table: pd.DataFrame) -> Rows:
    yield ["Series", *_QUANTITIES.values()]
    for series, own in table.groupby("series", sort=False):
        pulls = own[["quantity", "pull", "error"]].dropna().to_numpy()
        cells = {name: f"{pull:+.2f} +- {error:.2f}" for name, pull, error in pulls}
        yield [f"`{series}`", *(cells.get(name, "none") for name in _QUANTITIES)]


def _limit_coverage(table: pd.DataFrame) -> Rows:
    bands = [name for name in table if name.startswith("below_")]
    heading = ["Region", "Injected events", "Samples", "Overlap", "Excluded"]
    yield heading + [f"Below {name.split('_')[1]}" for name in bands]
    for _, one in table.iterrows():
        own = [f"`{one['region']}`", one["injected"], one["samples"], f"{one['overlap']:.0%}"]
        ends = (
            [f"{100 * one[k]:.1f}" for k in (name, name.replace("below", "up_to"))]
            for name in bands
        )
        scatter = ["" if one["injected"] else f"{' to '.join(dict.fromkeys(own))}%" for own in ends]
        yield [*own, one["excluded"] if one["injected"] else "", *scatter]


def _false_alarms(table: pd.DataFrame) -> Rows:
    yield [
        "Region",
        "Events",
        "With p < 0.05",
        "With p < 0.01",
        "No z",
        "Median z",
        "Overlap",
        "Copies",
    ]
    for one in table.itertuples():
        counts = [f"{one.events:,}", one.below_5_percent, one.below_1_percent, one.without_z]
        yield [
            f"`{one.region}`",
            *counts,
            f"{one.median_z:.1f}",
            f"{one.overlap:.0%}",
            f"{one.copies:.0%}",
        ]


def _edges(table: pd.DataFrame) -> Rows:
    yield [
        "Signal",
        "Cut by",
        "Median z",
        "With the ratio stated",
        "No verdict",
        "Masked off the Z",
    ]
    for one in table.itertuples():
        medians = f"{one.median_z:.1f}", f"{one.median_z_stated:.1f}"
        yield [f"`{one.spectrum}`", one.cut, *medians, one.without_z, f"{one.masked_off_z:.1%}"]


def _limit_gains(table: pd.DataFrame) -> Rows:
    yield ["Region", "ttbar events", *map("`{}`".format, table["spectrum"].unique())]
    for (region, events), own in table.groupby(["region", "ttbar_events"], sort=False):
        pairs = own[["three_masses", "dilepton_mass"]].to_numpy()
        yield [f"`{region}`", f"{events:,}", *(f"{one:.0f} / {two:.0f}" for one, two in pairs)]


def _projections(table: pd.DataFrame) -> Rows:
    keys = ["signal_events", "background_events", "samples"]
    names = [_QUANTITIES.get(one, one) for one in table["quantity"].unique()]
    yield ["Signal events", "ttbar events", "Samples", *names]
    for sizes, own in table.groupby(keys, sort=False):
        (z, *errors) = own[["projected", "median"]].to_numpy()
        cells = (" / ".join(map(_cell, pair)) for pair in errors)
        yield [*sizes, f"{z[0]:.1f} / {z[1]:.1f}", *cells]


def _chains(table: pd.DataFrame) -> Rows:
    heading = ["Signal", "Gini of `signal`", "Of `rsd`", "Of `rsd` without signal"]
    yield [*heading, "Limit from all masses", "From the best one", "False alarms"]
    for _, one in table.iterrows():
        ginis = (
            f"{one[f'gini_{k}']:.2f} +- {one[f'error_{k}']:.2f}"
            for k in ("signal", "rsd", "no_signal")
        )
        limits = f"{one['all_masses']:.1f}", f"{one['best_single']:.1f} (`{one['best_mass']}`)"
        yield [f"`{one['signal']}`", *ginis, *limits, f"{one['alarms']} of {one['samples']}"]


_TABLES = {
    "chains": _chains,
    "signal_tagger": _signal_tagger,
    "large_fits": _large_fits,
    "verdicts": _verdicts,
    "coverage": _coverage,
    "misses": _misses,
    "limit_coverage": _limit_coverage,
    "false_alarms": _false_alarms,
    "edges": _edges,
    "limit_gains": _limit_gains,
    "projections": _projections,
}
