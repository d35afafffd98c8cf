"""Where a trigger or a skim has removed one kind of event and left the others."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, xlogy

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.drell_yan import Z_WINDOW
from voroedge.model.pairs import CHANNELS, E_MU, EE, MU_E, MU_MU, Pairs

_NAMES = "ee", "e-mu", "mu-e", "mu-mu"
_NEEDED_P = 1e-3
# For a run of soft pairs in one channel. It only hides them, which is safe, so less will do.
_NEEDED_P_OF_RUN = 0.02
_HIGHEST_THRESHOLD = 45  # GeV: above those of the LHC's single-lepton triggers.
_LEFT_BELOW = 0.3  # Of a channel's usual share, the most that a turn-on or a prescale leaves.
_PLATEAU, _LEAST_ON_PLATEAU = 1.5, 30  # The usual share is from up to this multiple of a threshold.
# Of the same-flavour pairs: the most that a missing channel holds, and the least of a present one.
_STRAY_SHARE, _LEAST_SHARE = 0.05, 0.2
_TURN_ON = 1.2
_FLANK = 10  # GeV


@dataclass(frozen=True)
class Thresholds:
    """least_pt: (channels, 2), for the harder lepton and the softer one.

    It is 0 where none shows, and infinite for a channel that is missing.
    may_be_a_signal: whether both ee and mu-mu abound below those of e-mu, as with a soft signal.
    """

    least_pt: Floats
    may_be_a_signal: bool = False

    @classmethod
    def of(cls, pairs: Pairs) -> "Thresholds":
        least = np.zeros((len(CHANNELS), 2))
        counts = np.bincount(pairs.channel, minlength=len(CHANNELS))
        for channel in EE, MU_MU:
            own, same = counts[channel], counts[EE] + counts[MU_MU]
            if own < _STRAY_SHARE * same and bdtr(own, same, _LEAST_SHARE) < 10 * _NEEDED_P:
                least[channel] = np.inf
        for lepton in range(2 * pairs.has_leptons):
            order = np.argsort(pairs.pt[:, lepton])
            pt, channels = pairs.pt[order, lepton], pairs.channel[order]
            found = np.array([_onset(pt, channels == one, _HIGHEST_THRESHOLD) for one in CHANNELS])
            if lepton and len(pt) and channels[0] in (EE, MU_MU):
                others = np.array(CHANNELS) != channels[0]
                found = np.maximum(found, others * _end_of_run(pt, channels == channels[0]))
            least[:, lepton] = np.maximum(least[:, lepton], found)
        is_closed = ~cls(least).open_channels(pairs)[:, [E_MU, MU_E]].any(axis=1)
        is_closed &= np.abs(pairs.mass - Z_MASS) > Z_WINDOW
        below = np.bincount(pairs.channel[is_closed], minlength=len(CHANNELS))
        (fewer, more), mixed = np.sort(below[[EE, MU_MU]]), below[[E_MU, MU_E]].sum()
        has_both = fewer > _LEAST_SHARE * more and bdtr(mixed, mixed + fewer, 2 / 3) < _NEEDED_P
        return cls(least, bool(has_both))

    def of_channels_alone(self) -> "Thresholds":
        return Thresholds(np.where(np.isinf(self.least_pt), np.inf, 0))

    @property
    def has_all_channels(self) -> bool:
        return bool(np.isfinite(self.least_pt).all())

    def open_channels(self, pairs: Pairs) -> Bools:
        """(n, channels): in which of them each event would have been recorded."""
        return np.asarray((np.nan_to_num(pairs.pt)[:, None] >= self.least_pt).all(axis=2))

    def turn_ons(self, pairs: Pairs) -> Floats:
        """(n, 2): 1 where a lepton lies just above a threshold."""
        pt = np.nan_to_num(pairs.pt)[:, None]
        is_near = (pt >= self.least_pt) & (pt < _TURN_ON * self.least_pt)
        return np.asarray(is_near.any(axis=1), float)

    def notes(self) -> list[str]:
        notes, steps = [], []
        for name, (harder, softer) in zip(_NAMES, self.least_pt, strict=True):
            if harder == np.inf:
                notes.append(f"the {name} channel is missing, which leaves the ratio far less sure")
            elif harder > softer > 0:
                steps.append(f"{name} from {harder:.0f} and {softer:.0f}")
            elif harder or softer:
                steps.append(f"{name} from {max(harder, softer):.0f}")
        listed = f"unequal thresholds are allowed for ({', '.join(steps)} GeV)"
        return notes + [listed] * bool(steps)


def removed_round_z(pairs: Pairs) -> tuple[float, float] | None:
    """The range of masses round the Z from which the same-flavour pairs were removed, if any."""
    is_same, reaches = ~pairs.is_mixed_flavor, []
    for side in -1, 1:
        distance = side * (pairs.mass - Z_MASS)
        order = np.flatnonzero(distance >= 0)[np.argsort(distance[distance >= 0])]
        reaches.append(_onset(distance[order], is_same[order], 3 * Z_WINDOW))
    if any(reaches):
        low, high = (one or max(reaches) for one in reaches)
        # A deficit beside a signal's edge has the same look, on one side.
        if _is_emptied(pairs, Z_MASS - low, Z_MASS + high):
            return Z_MASS - low, Z_MASS + high
    return gap_round_z(pairs.mass[is_same])


def same_flavor_range(pairs: Pairs) -> tuple[float, float]:
    """The masses outside which only the same-flavour pairs were removed, or 0 and infinity."""
    order = np.argsort(pairs.mass)
    mass, is_same = pairs.mass[order], ~pairs.is_mixed_flavor[order]
    low, inverse = _onset(mass, is_same, np.inf), _onset(1 / mass[::-1], is_same[::-1], np.inf)
    high = 1 / inverse if inverse else np.inf
    # Beside a strong signal the background has few of them too, but as many as of the others.
    return low * _is_emptied(pairs, 0, low), high if _is_emptied(pairs, high, np.inf) else np.inf


def _is_emptied(pairs: Pairs, low: float, high: float) -> bool:
    is_mixed = pairs.is_mixed_flavor[(pairs.mass > low) & (pairs.mass < high)]
    same, count = int((~is_mixed).sum()), len(is_mixed)
    return bool(same < _LEFT_BELOW / 2 * (count - same) and bdtr(same, count, 0.5) < _NEEDED_P)


def gap_round_z(mass: Floats) -> tuple[float, float] | None:
    """With no pair at all, between flanks too full for chance to leave it."""
    below, above = mass[mass < Z_MASS], mass[mass >= Z_MASS]
    low, high = below.max(initial=0), above.min(initial=np.inf)
    flanks = [np.count_nonzero(below > low - _FLANK), np.count_nonzero(above < high + _FLANK)]
    # The flanks of a Z peak are steep, but leave no gap as wide as themselves.
    if not _FLANK <= high - low < np.inf:
        return None
    chance = (2 * _FLANK / (2 * _FLANK + high - low)) ** (2 * min(flanks))
    return (float(low), float(high)) if chance < _NEEDED_P else None


def _onset(values: Floats, is_own: Bools, highest: float) -> float:
    """Below which of the rising values the own events are all but absent; or 0."""
    places = np.flatnonzero(is_own & (values < highest))
    own, usual = np.arange(len(places)), _usual_shares(values, is_own, places)
    share = own / np.maximum(places, 1)
    chance = bdtr(own, places, np.where(own, 2 * _LEFT_BELOW, 1) * usual)
    gain = xlogy(own, share / usual) + xlogy(places - own, (1 - share) / (1 - usual))
    gain = np.where((share < _LEFT_BELOW * usual) & (chance < _NEEDED_P), gain, 0)
    return float(values[places[gain.argmax()]]) if gain.any() else 0


def _end_of_run(values: Floats, is_own: Bools) -> float:
    """Where the others begin, if too many own events come before them; or 0."""
    length = int(np.argmin(is_own))
    usual = 1 - _usual_shares(values, ~is_own, np.array([length]))[0]
    is_run = max(usual, is_own.mean()) ** length < _NEEDED_P_OF_RUN
    return float(values[length]) if is_run and values[length] < _HIGHEST_THRESHOLD else 0


def _usual_shares(values: Floats, is_own: Bools, places: Ints) -> Floats:
    """Of the own events, just above each of those places."""
    ends = np.maximum(
        np.searchsorted(values, _PLATEAU * values[places]), places + _LEAST_ON_PLATEAU
    )
    ends, before = np.minimum(ends, len(values)), np.r_[0, np.cumsum(is_own)]
    # The event at the place was chosen for being one's own, so it says nothing.
    return np.asarray((before[ends] - before[places] - 0.5) / (ends - places))
