"""How much Drell-Yan the same-flavour events hold, which no different-flavour event shows.

It is measured apart in each class of the pT's balance, since Z+jets has no invisible particle.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.drell_yan import Z_WINDOW, Peak, usual_shape
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.mass_bins import ALL_MASSES, STEP
from voroedge.model.model import Factor
from voroedge.model.pairs import BALANCE_CLASSES, Pairs

CLEAR_ERRORS = 3
"""By so many errors a peak is seen, and is no mere hint."""

# These were set on toy events, and on the samples `design_ttbar`, `design_z_jets`, `design_wz_met`
# and `design_zz_met`, so that false alarms stay at their nominal rate.
_HINT_ERRORS = 1.2
_NEAR_PEAK = 7  # GeV
_ACTIVITY_SHARES = [0.25, 0.5, 0.75, 0.92]
_LEAST_JET_FACTOR = 0.4
# The most that a class of balance holds for each event in the one before it.
_MOST_FALLS = [1, 0.4, 0.3]
# Relative errors: of the shape between these masses, beside the peak; and of a class of jets.
_BANDS = [LEAST_MASS, 20, 55, Z_MASS - 8, Z_MASS + 8]
_BAND_ERRORS, _JET_ERROR = np.array([0.7, 0.5, 0.5, 0.1, 0.7]), 0.3
# Where Drell-Yan is more of the background than this, its shape is not known well enough.
_MOST_SHARE, _MOST_SHARE_BY_PEAK = 0.25, 0.1
_MOST_UNDERRATED = 3
# Events beyond twice the control. Chance gives so many in under one of a thousand samples.
_PLAIN_EXCESS = 10
_ZONES = [LEAST_MASS, Z_MASS - Z_WINDOW, Z_MASS + Z_WINDOW, np.inf]
_BETWEEN_QUARKONIA = 4, 8.5


@dataclass(frozen=True)
class DrellYanYield:
    """How many Drell-Yan events are like a given one, for each one of different flavour.

    reference: the events that measured it. histograms: (classes of balance, bins of ALL_MASSES).
    control: (bins,). by_jets: for each class of activity. by_zone: (classes of balance, zones).
    errors: relative, for each class of balance. is_seen: whether a peak shows.
    is_unbalanced: whether most of that has more missing pT than Z+jets would.
    """

    reference: Pairs
    histograms: Floats
    control: Floats
    by_jets: Floats
    by_zone: Floats
    errors: Floats
    is_seen: bool
    is_unbalanced: bool

    def ratio(self, pairs: Pairs) -> Factor:
        balance, mass = pairs.balance_among(self.reference), pairs.mass
        jets = pairs.by_activity(_ACTIVITY_SHARES, self.reference)
        own = np.choose(balance, [ALL_MASSES.at(one, mass) for one in self.histograms])
        zone, band = (np.maximum(np.searchsorted(one, mass) - 1, 0) for one in (_ZONES, _BANDS))
        own *= self.by_jets[jets] * self.by_zone[balance, zone] / ALL_MASSES.at(self.control, mass)
        by_jets = _JET_ERROR * np.eye(len(self.by_jets))[jets]
        return Factor(
            own, np.hstack([np.diag(self.errors)[balance], np.diag(_BAND_ERRORS)[band], by_jets])
        )

    def hides(self, pairs: Pairs, ratios: Floats) -> Bools:
        """Where those are too many. ratios: as for `drell_yan_yield`."""
        own, is_by_peak = self.ratio(pairs).nominal, np.abs(pairs.mass - Z_MASS) < Z_WINDOW
        most = np.where(self.is_seen & is_by_peak, _MOST_SHARE_BY_PEAK, _MOST_SHARE)
        return np.asarray(own > most * (own + ratios))


def drell_yan_yield(
    pairs: Pairs, is_data: Bools, is_used: Bools, ratios: Floats, z_gap: tuple[float, float] | None
) -> DrellYanYield | None:
    """pairs: the data's, then any simulated ones. is_used: those that no other mask hides.

    ratios: of the same flavour to the different one, without Drell-Yan.
    z_gap: the masses round the Z that were removed.
    """
    is_mixed, balance = pairs.is_mixed_flavor, pairs.balance
    signed = pairs.weight * np.where(is_data, 1, -1)
    same, excess = signed * ~is_mixed, signed * np.where(is_mixed, -ratios, 1)
    classes = [balance == one for one in range(BALANCE_CLASSES)]
    is_seen = False
    if z_gap:
        counts, errors = _beside_z_gap(pairs.mass, excess * is_used, classes, z_gap)
    else:
        counts, errors, height = _on_peak(pairs.mass, same, excess, classes)
        is_seen = height > CLEAR_ERRORS
    if not (z_gap or is_data.all()):
        counts = _with_tail_alone(counts) * pairs.has_leptons
        errors[-1] = counts[-1]
    is_unbalanced = is_seen and pairs.has_leptons and 2 * counts[-1] > counts.sum()
    histograms = np.maximum(np.outer(counts, usual_shape()), _photon(pairs.mass, excess, classes))
    if not histograms.any():
        return None

    control, unit = pairs.weight * (is_data & is_mixed), np.abs(pairs.weight[is_data]).mean()
    on_peak = excess * (np.abs(pairs.mass - Z_MASS) < Z_WINDOW / 3) * is_seen
    by_zone = np.empty((BALANCE_CLASSES, len(_ZONES) - 1))
    shares = np.array([max(control[own].sum(), 0) + unit for own in classes])
    shares /= control.sum() + BALANCE_CLASSES * unit
    for zone, (low, high) in enumerate(itertools.pairwise(_ZONES)):
        here = [own & is_used & (pairs.mass > low) & (pairs.mass <= high) for own in classes]
        # Without signal, an excess far beyond Drell-Yan would say that the control fell short,
        # and not that there is more Drell-Yan.
        sizes = np.array([ALL_MASSES.between(one, low, high) for one in histograms])
        beyond = np.array([excess[one].sum() for one in here]) - _MOST_UNDERRATED * sizes
        counted = np.maximum([control[one].sum() for one in here], 0)
        # An empty control counts as one event in each class and zone, which is cautious. But a
        # hint of a Z would then mask all of a plain excess, so there they share that event.
        is_plain = beyond.sum() > _PLAIN_EXCESS * unit + 2 * counted.sum()
        least = unit / (by_zone.size if is_plain else 1)
        by_zone[:, zone] = 1 / (shares * (1 + np.maximum(beyond, 0) / (2 * counted + least)))
    return DrellYanYield(
        pairs,
        histograms,
        _control_density(pairs, control, unit),
        _jet_factors(pairs.by_activity(_ACTIVITY_SHARES, pairs), control, on_peak, unit),
        by_zone,
        np.minimum(errors / np.maximum(counts, 1e-30), 1),
        is_seen,
        is_unbalanced,
    )


def _shrunk(counts: Floats, errors: Floats) -> Floats:
    """Nothing within one error of zero, and ever more of the count beyond that."""
    return np.asarray(np.maximum(counts - errors**2 / np.maximum(counts, 1e-30), 0))


def _excesses(excess: Floats, classes: list[Bools], where: Bools) -> tuple[Floats, Floats]:
    own = [excess[one & where] for one in classes]
    return np.array([max(one.sum(), 0) for one in own]), np.array(list(map(np.linalg.norm, own)))


def _on_peak(
    mass: Floats, same: Floats, excess: Floats, classes: list[Bools]
) -> tuple[Floats, Floats, float]:
    """The counts, their errors, and the peak's height in errors.

    The excess over the control is the more precise count, but holds any signal under the peak. So
    it serves where a peak shows, and for the balanced events, among which a signal is rare.
    """
    peaks = [Peak.of(mass[own], same[own]) for own in classes]
    tests = [*peaks, *(Peak.of(mass, same, is_wide=is_wide) for is_wide in (False, True))]
    heights = np.array([one.count / max(one.error, 1e-30) for one in tests])
    over_sides, errors = np.array([(max(one.count, 0), one.error) for one in peaks]).T
    ends = Z_MASS - _NEAR_PEAK, Z_MASS + _NEAR_PEAK
    near = _excesses(excess, classes, (mass > ends[0]) & (mass < ends[1]))
    over_control, its_errors = np.divide(near, ALL_MASSES.between(usual_shape(), *ends))
    counts = _shrunk(over_sides, errors)
    if heights[-2:].max() > _HINT_ERRORS or heights.max() > CLEAR_ERRORS:
        counts = np.minimum(over_control, over_sides + 2 * np.maximum(errors, its_errors))
    return np.maximum(counts, _falling(over_control)), its_errors, float(heights.max())


def _beside_z_gap(
    mass: Floats, excess: Floats, classes: list[Bools], z_gap: tuple[float, float]
) -> tuple[Floats, Floats]:
    """With no peak, the balanced events' excess is taken for Drell-Yan, and a share of the rest.

    So is any excess just above the gap, where a cascade that ends below the Z gives none.
    """
    shape, flank = usual_shape(), (z_gap[1], z_gap[1] + Z_WINDOW)
    visible = ALL_MASSES.between(shape, LEAST_MASS, z_gap[0])
    visible += ALL_MASSES.between(shape, z_gap[1], np.inf)
    counts, errors = np.divide(_excesses(excess, classes, mass > 0), max(visible, 1e-3))
    # A cut on the missing pT may have emptied the first class.
    counts = _falling(counts, first=2)
    above = _excesses(excess, classes, (mass > flank[0]) & (mass < flank[1]))
    share = max(ALL_MASSES.between(shape, *flank), 1e-3)
    return np.maximum(counts, _shrunk(above[0], CLEAR_ERRORS * above[1]) / share), errors


def _with_tail_alone(counts: Floats) -> Floats:
    """A Z with much missing pT is a simulation's or a signal's, but for the tail of Z+jets."""
    tail = counts[-2] * min(2 * counts[-2] / max(counts[-3], 1e-30), 1)
    if counts[-1] > counts[-2]:  # Z+jets falls from class to class, so this is something else.
        tail = min(tail, _falling(counts)[-1])
    return np.append(counts[:-1], min(tail, counts[-1]))


def _falling(counts: Floats, first: int = 1) -> Floats:
    """No more than Z+jets could have, in the classes from that one on."""
    counts = counts.copy()
    for one, fall in enumerate(_MOST_FALLS[first - 1 :], start=first):
        counts[one] = min(counts[one], fall * counts[one - 1])
    return counts


def _photon(mass: Floats, excess: Floats, classes: list[Bools]) -> Floats:
    """(classes, bins): the continuum between the quarkonia, carried on as 1 / m^2."""
    low, high = _BETWEEN_QUARKONIA
    counts = _shrunk(*_excesses(excess, classes, (mass > low) & (mass < high)) * np.c_[[1, 2]])
    return np.outer(counts, STEP * np.exp(-ALL_MASSES.centres) / (1 / low - 1 / high))


def _control_density(pairs: Pairs, control: Floats, unit: float) -> Floats:
    """In the bins of ALL_MASSES. One broad event more keeps it above zero."""
    width = np.clip(np.count_nonzero(control) ** -0.25 if control.any() else 1, 0.09, 0.45)
    broad = ALL_MASSES.smoothed(np.array([Z_MASS]), np.array([unit]), 1)
    smooth = np.maximum(ALL_MASSES.smoothed(pairs.mass, control, width), 0) + broad
    return np.asarray(smooth + 1e-3 * broad.max())


def _jet_factors(classes: Ints, control: Floats, on_peak: Floats, unit: float) -> Floats:
    """The Z's jets are not those of ttbar. The events on the peak show how they differ."""
    of_z, of_control = (
        np.maximum(np.bincount(classes, one, len(_ACTIVITY_SHARES) + 1), 0) + 2 * unit
        for one in (on_peak, control)
    )
    factors = of_z / of_z.sum() / (of_control / of_control.sum())
    return np.asarray(np.maximum(factors, _LEAST_JET_FACTOR))
