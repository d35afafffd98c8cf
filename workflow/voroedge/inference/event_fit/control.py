"""Which events may hold the signal, and which show the background."""

import warnings

import numpy as np

from voroedge.background.flavor_ratio import FlavorRatio
from voroedge.background.pairs import Pairs
from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inference.event_fit.spectrum import Spectrum
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.dileptons import Dileptons

LEAST_EVENTS = 20
_FEW_WEIGHTS = 0.5


def events_of(points: Points) -> Dileptons:
    """Each event once, and sorted, so that the order of the files changes no result."""
    events = points.dileptons
    first = np.unique(_keys(events), axis=0, return_index=True)[1]
    if repeats := len(events) - len(first):
        cause = f"{repeats} of {len(events)} events repeat another and are left out"
        warnings.warn(f"{points.source}: {cause}", stacklevel=1)
    events = events.take(first)
    if not (np.isfinite(events.weight).all() and events.weight.sum() > 0):
        raise InputError(f"{points.source}: the weights sum to {events.weight.sum():g}")
    events = events.rescaled()
    if (effective := events.weight.sum()) < _FEW_WEIGHTS * len(events):
        cause = f"the weights differ so much that {len(events):,} events count as {effective:,.0f}"
        warnings.warn(f"{points.source}: {cause}", stacklevel=1)
    return events


def spectrum_of(
    data: Points, background: Points | None, lepton_resolution: float
) -> tuple[Spectrum, str]:
    """Also the name of the background: a file's, "flavor" or "smooth"."""
    events = events_of(data)
    is_mixed = events.is_mixed_flavor
    if (~is_mixed).sum() < LEAST_EVENTS:
        is_mixed = np.zeros(len(events), bool)
    own, mixed = events.take(~is_mixed), events.take(is_mixed)
    if background is not None:
        control = events_of(background)
        together = np.vstack([_keys(events), _keys(control)])
        if shared := len(together) - len(np.unique(together, axis=0)):
            raise InputError(
                f"{background.source}: {shared} of its events are also in {data.source}; "
                "the background must be a sample of its own"
            )
        ratio = len(own) / len(control), 5.0
        return Spectrum(own, control, ratio, lepton_resolution, True), background.source
    if len(mixed) < LEAST_EVENTS:
        return Spectrum(
            own, mixed.take(np.zeros(len(mixed), bool)), (1, 1e-3), lepton_resolution
        ), "smooth"
    pairs, failed = Pairs.of(events), Pairs.of(data.failed) if data.failed else None
    ratio = FlavorRatio.of(pairs, failed).overall(pairs)
    return Spectrum(own, mixed, ratio, lepton_resolution), "flavor"


def _keys(events: Dileptons) -> Floats:
    hardest = events.jets[events.rank == 0]
    return np.column_stack([events.leptons.reshape(-1, 8), hardest])
