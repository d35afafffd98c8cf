"""The commands on the regions of an analysis. Each answer is their JSON, with their figure."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from scipy.special import ndtr

from voroedge.analysis.figures import notice
from voroedge.analysis.settings import Config
from voroedge.commands.setup import Setup
from voroedge.core.errors import InputError, warn
from voroedge.core.summaries import rounded, two_digits
from voroedge.inputs.options import InputOptions
from voroedge.model.model import Model
from voroedge.plots.saving import save_figure
from voroedge.stats.goodness import count_z


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """The list is filled at the end, with each of them once."""
    doubts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield doubts
    doubts += dict.fromkeys(
        str(one.message) for one in caught if issubclass(one.category, UserWarning)
    )


def answer(question: str, model: Model, settings: Config, plots: list[Path]) -> dict[str, Any]:
    """A region may allow no answer. It then has an `error`, which the report shows."""
    with collecting_warnings() as doubts:
        try:
            found = _asked(question, model, settings, plots)
        except InputError as error:
            found = {"error": str(error)}
    if not all(path.exists() for path in plots):
        save_figure(lambda: notice(found.get("error") or found["message"]), *plots)
    if "error" in found:
        warn(f"no {question} for {' and '.join(settings['asked'])}: {found['error']}")
    return found | {"warnings": doubts}


def _asked(question: str, model: Model, settings: Config, plots: list[Path]) -> dict[str, Any]:
    """Each imports its own command, since a job needs only one."""
    regions, command = (
        settings["asked"],
        {"boundary": "tag", "masses": "fit"}.get(question, question),
    )
    setup = Setup(command, InputOptions(), None, plot=plots, order=settings["order"])
    if question in ("boundary", "masses") and not len(model.selected(regions[0])[0].row):
        raise InputError("no event of the data passes the region's cuts")
    if question == "boundary":
        from voroedge.commands.tag import tag_in

        table = tag_in(model, regions[0], setup)
        return {"tagged": int(table["tagged"].sum()), "points": len(table), **table.attrs}
    if question == "significance" and model.has_counts(regions[0]):
        return _counted(model, regions[0])
    if question == "significance":
        from voroedge.commands.significance import significance_in

        return asdict(significance_in(model, regions[0], setup=setup))
    if question == "masses":
        from voroedge.commands.fit import fit_in
        from voroedge.commands.fit_setup import FitSetup

        error = settings["errors"].get("jet_scale")
        options, masses = InputOptions(chain=settings["chain"]), settings.get("calibration_masses")
        own = FitSetup(
            command, options, None, plot=plots, jet_scale_error=error, calibration_masses=masses
        )
        return asdict(fit_in(model, regions[0], own))
    if question == "limit":
        from voroedge.commands.limit import limit_in

        found = limit_in(model, regions, setup)
        return asdict(found) | {"workspace": found.workspace, "regions": found.regions}
    from voroedge.commands.reach import reach_in

    expected = reach_in(
        model.projected(regions[0]), regions, setup, settings["luminosities"], settings["masses"]
    )
    return asdict(expected) | {"workspace": expected.workspaces[0], "regions": expected.regions}


def _counted(model: Model, region: str) -> dict[str, Any]:
    """Stated numbers have no events to search, so all the region's bins make one count."""
    from voroedge.questions.significance.result import Significance

    histograms = model.histograms(region, model.own_bins(region))
    predicted, seen = histograms.predicted(), float(histograms.observed.sum())
    expected, error = float(predicted.total.sum()), float(predicted.covariance.sum() ** 0.5)
    z = count_z(seen, expected, error)
    total = {"observed": seen, "expected": expected, "error": error, "local_z": z}
    counts = f"{rounded(seen)} events against {rounded(expected)} +- {rounded(two_digits(error))}"
    message = f"z = {z:.2f}; {counts}, as one count, since the numbers are stated"
    own: dict[str, Any] = {
        "p_value": float(ndtr(-z)),
        "z": z,
        "total": total,
        "points": round(seen),
    }
    return asdict(Significance(**own, background="stated", message=message))
