"""Whether a tree's values bear out what was assumed from its branches' names."""

import logging
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.events.records import Objects
from voroedge.inputs.events.root_branches import Layout, last_name, lookalikes
from voroedge.kinematics.fourvectors import mass_squared, transverse_momentum

# In GeV. Where MeV is taken, the two ends are a factor of 1000 apart, so no file passes as both.
_LEAST_MEDIAN_PT, _MOST_MEDIAN_PT = {"GeV": 0.3, "MeV": 3}, 3000
_MOST_MASS_OVER_MOMENTUM = 100
_ENOUGH_LEPTONS = 30
_WEIGHT = re.compile(r"(?i)weight|scalefactor|wgt|wght|^w(?:t?$|_)|_wt?$")
# Lengths of lists, and what Delphes keeps beside Event.Weight in every file.
_NO_WEIGHT = re.compile(r"^n[A-Z_]|_size$|^nweight|^Weight\.|\.TauWeight$")


def name_what_is_left(paths: list[str], layout: Layout, used: set[str], path: Path) -> None:
    """With a warning where it may be what the user means, and else for the record.

    used: the names of the branches behind the rate and the scale factors.
    """
    log = logging.getLogger(__name__)
    known = {layout.weight, *(one.rpartition("/")[0] for one in paths)}  # A parent holds no values.
    names = (last_name(one) for one in paths if one not in known and last_name(one) not in used)
    weights = [one for one in names if _WEIGHT.search(one) and not _NO_WEIGHT.search(one)]
    if weights and not (layout.weight or used):
        advice = "give a scale factor as --weight, or name the generator's in a branch map"
        warn(f"{path}: no weight is read, but it has {some(weights)}; {advice}")
    elif weights and layout.weight:
        log.info("%s: the weight is %s, and not %s", path, last_name(layout.weight), some(weights))
    taken = {branch for one in layout.collections for branch in one.values()}
    if others := [last_name(one) for one in lookalikes(paths) if one not in taken]:
        log.info("%s: not read: %s", path, some(others))
    for note in layout.notes:
        warn(f"{path}: {note}")


@dataclass
class Checks:
    """Each fault is told once for a file. units: those taken. is_stated: by the user."""

    path: Path
    units: str
    is_stated: bool
    told: set[str] = field(default_factory=set)

    def momenta(self, momentum: Floats, branch: str) -> None:
        if branch in self.told or not (is_finite := np.isfinite(momentum.sum(axis=1))).any():
            return
        momentum = momentum[is_finite]
        self.told.add(branch)
        median = float(np.median(transverse_momentum(momentum)))
        if not _LEAST_MEDIAN_PT[self.units] <= median <= _MOST_MEDIAN_PT:
            likely = "MeV" if median > _MOST_MEDIAN_PT else "GeV" if self.units == "MeV" else "TeV"
            cause = (
                f"{self.path}: in {self.units} the median pT from {last_name(branch)} is "
                f"{median:.3g} GeV, which looks like {likely}"
            )
            if not self.is_stated:
                raise InputError(f"{cause}; say with --units")
            warn(f"{cause}; check the units")
        squares = (momentum[:, :3] ** 2).sum(axis=1)
        if np.median(mass_squared(momentum) / squares) > _MOST_MASS_OVER_MOMENTUM**2:
            cause = f"the mass or energy that goes with {last_name(branch)} is in other units"
            raise InputError(f"{self.path}: {cause}")

    def codes(self, pid: Ints, charge: Ints, branches: dict[str, str | int]) -> None:
        """Of a list of leptons, as stored."""
        is_known, source = np.isin(np.abs(pid), (11, 13, 15)), branches.get("pid")
        values = some([str(one) for one in np.unique(pid[~is_known & (pid != 0)])])
        if isinstance(source, str) and pid.any() and is_known.mean() < 0.5:
            raise InputError(
                f"{self.path}: {last_name(source)} holds {values}, and not the PDG codes 11 "
                "and 13. Give a branch map with the charge and no pid"
            )
        if isinstance(source, str) and (pid[~is_known] != 0).any():
            self._warn_once(source, f"leptons with a {last_name(source)} of {values} are left out")
        source = branches.get("charge", source)
        is_flag = (charge == 0).mean() > 0.2 if len(charge) else False
        if isinstance(source, str) and len(charge) >= _ENOUGH_LEPTONS and is_flag:
            raise InputError(f"{self.path}: {last_name(source)} is often 0, so it is no charge")

    def charges(self, leptons: Objects) -> None:
        if len(leptons.event) >= _ENOUGH_LEPTONS and np.ptp(leptons.charge) == 0:
            cause = "all its leptons have one charge. If their code has no sign, map a charge"
            self._warn_once("", cause)

    def _warn_once(self, branch: str, cause: str) -> None:
        if branch not in self.told:
            self.told.add(branch)
            warn(f"{self.path}: {cause}")
