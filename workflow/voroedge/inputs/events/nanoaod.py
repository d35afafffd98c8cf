"""NanoAOD's sums before any skim, and the mass points of CMS's scans."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from voroedge.core.array_types import Bools
from voroedge.core.errors import some
from voroedge.inputs.events.records import Generated
from voroedge.inputs.events.root_branches import plain_branch
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.options import InputOptions

_FLAG = "GenModel_"


@dataclass(frozen=True)
class Scan:
    """flags: the tree's, by their plain names. chosen: those that the cuts name."""

    flags: dict[str, str]
    chosen: list[str]

    @classmethod
    def of(cls, paths: list[str], options: InputOptions) -> Self:
        named = (
            plain_branch(one) for cut in options.parsed_cuts() for one in cut.branches.values()
        )
        flags = {plain_branch(path): path for path in paths}
        return cls(
            {name: path for name, path in flags.items() if name.startswith(_FLAG)},
            sorted({name for name in named if name.startswith(_FLAG)}),
        )

    @property
    def lacking(self) -> tuple[str, ...]:
        return tuple(name for name in self.chosen if name not in self.flags)

    @property
    def doubt(self) -> str:
        """If events are selected that are of no chosen point."""
        remedy = f"choose one with a cut such as --cut {next(iter(self.flags))}"
        return f"is a scan, whose mass points each have their own cross section; {remedy}"

    def is_other_point(self, entries: Entries) -> Bools | None:
        if not self.flags:
            return None
        own = [entries.first(self.flags[one], 0) != 0 for one in self.chosen if one in self.flags]
        return np.asarray(~np.any([np.zeros(len(entries), bool), *own], axis=0))


def generated_in_runs(tree: Any, weight: str | None, scan: Scan) -> tuple[Generated | None, str]:
    """From the tree Runs beside it. Also why a skim's sum is not known, if it is not."""
    directory = tree.file.root_directory if hasattr(tree, "file") else {}
    runs = directory["Runs"] if "Runs" in directory else {}  # noqa: SIM401
    names = set(runs.keys()) if hasattr(runs, "keys") else set()

    def summed(stem: str, endings: list[str]) -> tuple[float, list[str]]:
        own = [stem + one for one in endings if stem + one in names]
        return sum(float(np.sum(np.asarray(runs[one].array(), float))) for one in own), own

    # Version 6 ends the names with the _ that otherwise leads to a mass point's name.
    points = [f"_{name.removeprefix(_FLAG)}" for name in scan.chosen]
    endings = points if scan.flags or (scan.chosen and not tree.num_entries) else ["", "_"]
    total, branches = summed("genEventSumw" if weight else "genEventCount", endings)
    is_summed = plain_branch(weight or "genWeight").lower() == "genweight"
    if branches and is_summed:
        return Generated(total, tree.num_entries, f"Runs.{some(branches)}"), ""
    count = summed("genEventCount", ["", "_"])[0]
    if count <= tree.num_entries or (scan.flags and len(scan.lacking) == len(scan.chosen)):
        return None, ""
    wanted = some(scan.chosen) if scan.flags else f"its weight {weight}"
    cause = f"holds {tree.num_entries:,} of the {count:,.0f} events that its tree Runs counts"
    return None, f"{cause}, which has no sum for {wanted}. Give the sample before its skim"
