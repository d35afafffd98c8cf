"""Cuts that bring a faint edge out of a large background."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.model.pairs import Pairs
from voroedge.questions.masses.event_fit.edge_search import EdgeSearch, find_edge
from voroedge.questions.masses.event_fit.spectrum import Spectrum

_CLEAR_GAIN = 25  # Of an edge that needs no help.
_LEAST_IMPROVEMENT = 3
_LEAST_EVENTS = 30
_LOCATED_P = 0.01


@dataclass(frozen=True)
class Focus:
    """The least missing pT and the least pT of the hardest jet, in GeV."""

    missing_pt: float = 0
    jet_pt: float = 0

    def passes(self, events: Dileptons) -> Bools:
        is_hard = events.jet_pt[events.rank == 0] >= self.jet_pt
        return np.asarray(is_hard & (Pairs.of(events).imbalance >= self.missing_pt))

    def part_of(self, spectrum: Spectrum, is_inside: bool = True) -> Spectrum:
        return spectrum.take(
            *(self.passes(one) == is_inside for one in (spectrum.data, spectrum.control))
        )

    def __str__(self) -> str:
        cuts = {"a missing pT": self.missing_pt, "a jet": self.jet_pt}
        return " and ".join(f"{name} above {least:g} GeV" for name, least in cuts.items() if least)


FOCI = Focus(100), Focus(150), Focus(225), Focus(0, 150), Focus(0, 250), Focus(150, 150)


def focused(plain: EdgeSearch) -> tuple[EdgeSearch, Focus | None]:
    """With the cuts that show the edge best, if any are needed."""
    spectrum = plain.model.spectrum
    if plain.gain > _CLEAR_GAIN or len(spectrum.control) < _LEAST_EVENTS:
        return plain, None
    parts = {focus: focus.part_of(spectrum) for focus in FOCI}
    found = {k: find_edge(one) for k, one in parts.items() if len(one.data) >= _LEAST_EVENTS}
    best = max(found, key=lambda focus: found[focus].gain, default=None)
    if best is None or found[best].gain < plain.gain + _LEAST_IMPROVEMENT:
        return plain, None
    return found[best], best


def is_located(search: EdgeSearch, focus: Focus | None) -> bool:
    """Whether the edge stands out, for all the cuts that were tried."""
    return search.p_value * (1 + len(FOCI) * bool(focus)) <= _LOCATED_P
