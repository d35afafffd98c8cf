"""The results of an analysis as a submission to HEPData, with its likelihoods."""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import chdir
from html import escape
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from hepdata_lib import Submission, Table, Uncertainty, Variable

from voroedge.analysis.plane import axis_symbol, contour
from voroedge.analysis.results import BANDS, Answer, Results
from voroedge.analysis.tables import kinds_of_yield
from voroedge.analysis.verdict import verdict_of
from voroedge.core.storage import atomic
from voroedge.questions.masses.result import SYMBOLS
from voroedge.questions.panel import symbol_in_gev

_LONGEST_NAME = 64


def write_submission(results: Results, workspaces: Path, path: str) -> None:
    """workspaces: their folder."""
    submission, luminosity = Submission(), results.analysis.settings.get("luminosity")
    submission.comment = escape(" ".join(verdict_of(results, has_warnings=False)), quote=False)
    tables = [
        *_summary(results),
        *_of_regions(results),
        *_masses(results),
        *_limits(results),
        *_contours(results),
    ]
    for number, table in enumerate(tables, 1):
        # A file is named after its table, in lower case, and may hold no sign.
        own = re.sub(r"[^\w,. -]+", " ", table.name).strip()
        is_taken = own.casefold() in (one.name.casefold() for one in tables[: number - 1])
        table.name = (
            own
            if own == table.name and not is_taken and len(own) < _LONGEST_NAME
            else f"{number}. {own}"[:_LONGEST_NAME]
        )
        table.location = f"The report of the analysis {results.analysis.name}"
        for variable in table.variables if luminosity else ():
            if not variable.is_independent:
                variable.add_qualifier("Luminosity", luminosity, "fb$^{-1}$")
        submission.add_table(table)
    for file in sorted(workspaces.glob("*.json")):
        description = f"The likelihood for the region and the signal {file.stem}, for pyhf"
        submission.add_additional_resource(
            description, str(file.resolve()), copy_file=True, file_type="HistFactory"
        )
    source = workspaces.resolve()
    # hepdata_lib validates the submission, and leaves its archive in the working directory.
    with atomic(path) as scratch, TemporaryDirectory() as folder, chdir(folder):
        if any(one.is_dir() for one in source.iterdir()):
            archive = shutil.make_archive("likelihoods", "gztar", source)
            description = (
                "The likelihoods as backgrounds with a patch for each signal, and their bins"
            )
            submission.add_additional_resource(
                description, archive, copy_file=True, file_type="HistFactory"
            )
        submission.create_files("submission")
        shutil.copyfile("submission.tar.gz", scratch)


def _variable(name: str, values: Iterable[Any], units: str = "", is_axis: bool = False) -> Any:
    values = list(values)
    is_binned = is_axis and isinstance(values[0], tuple)
    variable = Variable(name, is_independent=is_axis, is_binned=is_binned, units=units)
    variable.values = values
    return variable


def _with_errors(variable: Any, **errors: Sequence[Any]) -> Any:
    """Each is a list of sizes, or of pairs (down, up)."""
    for name, values in (one for one in errors.items() if np.any(one[1])):
        error = Uncertainty(name.replace("_", " "), is_symmetric=not isinstance(values[0], tuple))
        error.values = list(values)
        variable.add_uncertainty(error)
    return variable


def _table(name: str, description: str, observable: str, *variables: Any) -> Any:
    table = Table(name[:_LONGEST_NAME])
    table.description, table.keywords["observables"] = description, [observable]
    table.keywords["reactions"] = ["P P --> LEPTON+ LEPTON- JET X"]
    for variable in variables:
        table.add_variable(variable)
    return table


def _summary(results: Results) -> Iterator[Any]:
    """Regions with data and without are apart, so that no cell is left blank."""
    for title, has_data in ("All regions", True), ("Regions without data", False):
        totals = results.totals.items()
        if own := {
            k: one
            for k, one in totals
            if one["is_whole"] and (one["observed"] is not None) == has_data
        }:
            seen, expected, errors = (
                [one[k] for one in own.values()] for k in ("observed", "expected", "error")
            )
            columns = [_variable("Data", seen)] if has_data else []
            columns.append(_with_errors(_variable("Total background", expected), total=errors))
            yield _table(
                title,
                "Each region as one count.",
                "N",
                _variable("Region", own, is_axis=True),
                *columns,
            )


def _of_regions(results: Results) -> Iterator[Any]:
    for region, answer in results.of("yields").items():
        yield from _of_samples(region, answer["samples"]) if answer["samples"] else ()
        if bins := answer.get("bins"):
            axis = _variable(", ".join(bins["names"]), bins["labels"], is_axis=True)
            yield _table(
                f"Bins, {region}", f"The bins of the region {region}.", "N", axis, *_histogram(bins)
            )
        for name, histogram in answer["histograms"].items():
            known = symbol_in_gev(name)
            symbol = f"${known}$" if known else escape(name, quote=False)
            axis = _variable(
                symbol, pairwise(histogram["edges"]), "GeV" * bool(known), is_axis=True
            )
            words = f"The events of the region {region} in {symbol}, outside any mask."
            yield _table(
                f"{name}, {region}"[: _LONGEST_NAME - 1], words, "N", axis, *_histogram(histogram)
            )


def _of_samples(region: str, samples: list[Answer]) -> Iterator[Any]:
    yields = []
    for kind, words in kinds_of_yield(samples).items():
        own = [one[kind] for one in samples]
        events = _variable(f"Events of {words}", (one["events"] for one in own))
        yields.append(_with_errors(events, stat=[one["error"] for one in own]))
    names = _variable("Sample", (one["name"] for one in samples), is_axis=True)
    yield _table(f"Yields, {region}", f"The events in the region {region}.", "N", names, *yields)
    # A sample's own cuts on branches come first, so the shared steps count them in.
    steps = [
        step for step in samples[0]["cut_flow"] if all(step in one["cut_flow"] for one in samples)
    ]
    cuts = _variable("Cut", steps, is_axis=True)
    for key, title, what in (
        ("weighted_cut_flow", "Cut flow", "events"),
        ("cut_flow", "Entries", "entries"),
    ):
        if flows := [
            _variable(one["name"], map(one[key].get, steps)) for one in samples if key in one
        ]:
            words = f"The {what} that are left after each cut of the region {region}."
            yield _table(f"{title}, {region}", words, "N", cuts, *flows)


def _histogram(histogram: Answer) -> Iterator[Any]:
    if histogram["observed"]:
        yield _variable("Data", histogram["observed"])
    if parts := histogram["expected"]:
        total = _variable("Total background", np.sum(list(parts.values()), axis=0).tolist())
        yield _with_errors(total, total=histogram["error"])
    columns = (parts if len(parts) > 1 else {}) | histogram.get("lines", {})
    yield from (_variable(name, values) for name, values in columns.items())


def _masses(results: Results) -> Iterator[Any]:
    for region, answer in results.of("masses").items():
        every = (answer["intervals"] or {}).items()
        known = {k: one for k, one in every if one and one["value"] is not None and one["high_68"]}
        if known:
            errors = [(k["low_68"] - k["value"], k["high_68"] - k["value"]) for k in known.values()]
            values = _variable("Value", (one["value"] for one in known.values()), "GeV")
            names = _variable("Quantity", (f"${SYMBOLS[name]}$" for name in known), is_axis=True)
            words = f"The masses that the fit measures in the region {region}, at 68% CL."
            yield _table(f"Masses, {region}", words, "M", names, _with_errors(values, total=errors))


def _limit_columns(rows: Sequence[Mapping[Any, Any]], has_data: bool) -> Iterator[Any]:
    yield _variable("Region", (row["region"] for row in rows))
    theory = _variable("Signal's cross section", (row["cross_section"] for row in rows), "pb")
    errors = [(-(one := row.get("cross_section_error", 0)), one) for row in rows]
    yield _with_errors(theory, theory=errors) if np.any(errors) else theory
    if has_data:
        yield _variable("Observed limit", (row["observed"] for row in rows), "pb")
    # HEPData adds a column's errors in quadrature, so each band has a column of its own.
    for width in 1, 2:
        band = [
            tuple(row[BANDS[2 + side]] - row["expected"] for side in (-width, width))
            for row in rows
        ]
        column = _variable(
            f"Expected limit, with {width} sigma", (row["expected"] for row in rows), "pb"
        )
        yield _with_errors(column, **{f"{width}_sigma": band})


def _limits(results: Results) -> Iterator[Any]:
    has_data, words = results.analysis.has_data, "Upper limits on the cross section at 95% CL"
    if rows := [row for name in results.signals for row in results.limits(name)]:
        names = _variable("Signal", (row["signal"] for row in rows), is_axis=True)
        yield _table("Limits", f"{words}.", "SIG", names, *_limit_columns(rows, has_data))
    if rows := results.plane.dropna(subset="expected").to_dict("records"):
        axes = [
            _variable(axis_symbol(results, k), (row[k] for row in rows), "GeV", is_axis=True)
            for k in "xy"
        ]
        title = escape(results.analysis.plane.title, quote=False)
        words += f", each from its best expected region. The signal is {title}."
        yield _table("Limits over the plane", words, "SIG", *axes, *_limit_columns(rows, has_data))


def _contours(results: Results) -> Iterator[Any]:
    if not results.analysis.points:
        return
    main = "observed" if results.analysis.has_data else "expected"
    lines = {one.replace("_", " "): (one, 0) for one in (main, *BANDS[1:4])}
    if results.plane["cross_section_error"].any():
        lines |= {f"{main}, theory minus 1": (main, -1), f"{main}, theory plus 1": (main, 1)}
    title = escape(results.analysis.plane.title, quote=False)
    for label, line in lines.items():
        for number, piece in enumerate(contour(results.plane, *line), 1):
            name = f"Exclusion contour, {label}" + f", part {number}" * (number > 1)
            x = _variable(axis_symbol(results, "x"), piece[:, 0].tolist(), "GeV", is_axis=True)
            y = _variable(axis_symbol(results, "y"), piece[:, 1].tolist(), "GeV")
            yield _table(name, f"{name}, at 95% CL, for {title}.", "M", x, y)
