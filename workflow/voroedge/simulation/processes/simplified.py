"""The simplified models of the searches for two leptons and jets, as spectra for Pythia.

Each squark or gluino of a pair gives off its quarks and becomes the heavier neutralino.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from voroedge.core.errors import InputError
from voroedge.kinematics.constants import Z_MASS
from voroedge.simulation.processes.pairs import LIGHT_SQUARKS, decay_line, spectrum_text

_GLUINO, _HEAVIER, _LIGHTEST, _Z, _PARTNER = 1000021, 1000023, 1000022, 23, 1000000
_QUARKS, _LEPTONS = range(1, 5), range(11, 17)
_WIDTH = 0.1


@dataclass(frozen=True)
class Simplified:
    """parents: "squarks" or "gluinos". has_slepton: if not, the neutralino gives off a Z."""

    parents: str
    has_slepton: bool

    @property
    def card(self) -> tuple[str, ...]:
        """The strong production alone, as in the reference cross sections."""
        if self.parents == "gluinos":
            return "SUSY:gg2gluinogluino = on", "SUSY:qqbar2gluinogluino = on"
        codes = ",".join(map(str, LIGHT_SQUARKS))
        processes = "gg2squarkantisquark", "qqbar2squarkantisquark"
        own = (f"SUSY:{one} = on" for one in (*processes, f"{processes[1]}:onlyQCD"))
        return *own, f"SUSY:idVecA = {codes}", f"SUSY:idVecB = {codes}"

    def spectrum(self, masses: Sequence[float]) -> str:
        if len(masses) != 3 + self.has_slepton:
            raise InputError(f"it has {3 + self.has_slepton} masses, not {len(masses)}")
        if not self.has_room(masses):
            room = "" if self.has_slepton else ", with room for a Z in the last step"
            raise InputError(f"they must fall{room}, but are {list(masses)}")
        channels = {code: [[code % _PARTNER, _HEAVIER]] for code in LIGHT_SQUARKS}
        if self.parents == "gluinos":
            channels = {_GLUINO: [[one, -one, _HEAVIER] for one in _QUARKS]}
        known = dict.fromkeys(channels, masses[0]) | {_HEAVIER: masses[1], _LIGHTEST: masses[-1]}
        channels[_HEAVIER] = [[_Z, _LIGHTEST]]
        if self.has_slepton:  # The left-handed ones and the sneutrinos, of all three flavours.
            signed = [sign * one for one in _LEPTONS for sign in (1, -1)]
            channels[_HEAVIER] = [[-one, one + _PARTNER * (1 if one > 0 else -1)] for one in signed]
            channels |= {_PARTNER + one: [[one, _LIGHTEST]] for one in _LEPTONS}
            known |= {_PARTNER + one: masses[2] for one in _LEPTONS}
        decays = []
        for code, own in channels.items():
            decays += [f"DECAY {code} {_WIDTH}", *(decay_line(1 / len(own), one) for one in own)]
        return spectrum_text(known, decays)

    def has_room(self, masses: Sequence[float]) -> bool:
        falls = all(heavy > light >= 0 for heavy, light in pairwise(masses))
        return falls and (self.has_slepton or masses[-2] - masses[-1] > Z_MASS)
