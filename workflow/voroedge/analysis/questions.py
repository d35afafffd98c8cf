"""The commands on one region of an analysis. Each answer is their JSON, with their figure."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from voroedge.analysis.figures import notice
from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL
from voroedge.analysis.skimming import Skimmed
from voroedge.core.errors import InputError, warn
from voroedge.inputs.events.skims import Skim
from voroedge.plots.saving import save_figure

_ERRORS = {
    "flavor_ratio": "flavor_ratio",
    "jet_scale": "jet_scale_error",
    "luminosity": "luminosity_error",
    "simulated_rate": "simulated_error",
}


@dataclass(frozen=True)
class Region:
    """settings: as `Analysis.settings_for` gives them."""

    settings: Mapping[str, Any]
    samples: list[Skimmed]
    plots: list[Path]

    def skims(self, role: str, is_simulated: bool = False) -> list[Skim]:
        own = (one for one in self.samples if (one.role, one.is_simulated) == (role, is_simulated))
        return [skim for one in own for skim in one.skims]

    def keywords(self, *errors: str) -> dict[str, Any]:
        """errors: those of the config's systematics that the command takes."""
        given, found = self.settings["errors"], self.settings["cuts"] | {"plot": self.plots}
        if simulated := self.skims(BACKGROUND, True):
            found |= {"simulated": simulated, "luminosity": self.settings["luminosity"]}
        names = [*errors, *["simulated_rate"] * bool(simulated)]
        if self.settings["cuts"].get("flavor", "any") == "any":
            names.append("flavor_ratio")
        return dict(found | {_ERRORS[name]: given[name] for name in names if name in given})


def answer(question: str, region: Region) -> dict[str, Any]:
    """A region may be too empty for an answer. It then has an `error`, which the report shows."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            found = _asked(question, region)
        except InputError as error:
            found = {"error": str(error)}
    if not all(path.exists() for path in region.plots):
        save_figure(lambda: notice(found.get("error") or found["message"]), *region.plots)
    doubts = (str(one.message) for one in caught if issubclass(one.category, UserWarning))
    found["warnings"] = list(dict.fromkeys(doubts))
    if "error" in found:
        warn(f"no result for {region.plots[0].with_suffix('')}: {found['error']}")
    return found


def _asked(question: str, region: Region) -> dict[str, Any]:
    """Each imports its own command, since a job needs only one."""
    data, signal, settings = region.skims(DATA), region.skims(SIGNAL), region.settings
    if question == "boundary":
        from voroedge.commands.tag import tag

        table = tag(data, tagger="signal", **region.keywords())
        return {"tagged": int(table["tagged"].sum()), "points": len(table), **table.attrs}
    if question == "significance":
        from voroedge.commands.significance import significance

        return asdict(significance(data, threads=1, **region.keywords()))
    if question == "masses":
        from voroedge.commands.fit import fit

        return asdict(fit(data, **region.keywords("jet_scale")))
    keywords = region.keywords("jet_scale", "luminosity")
    if question == "limit":
        from voroedge.commands.limit import limit

        found = limit(data, signal, **keywords | {"luminosity": settings["luminosity"]})
        return asdict(found) | {"workspace": found.workspace}
    from voroedge.commands.reach import reach

    keywords |= {"luminosity": settings["luminosities"], "masses": settings["masses"]}
    background = region.skims(BACKGROUND)
    if not background or keywords.get("flavor", "any") != "any":
        background += keywords.pop("simulated", [])
    expected = reach(signal, background, **keywords)
    return asdict(expected) | {"workspace": expected.workspaces[0]}
