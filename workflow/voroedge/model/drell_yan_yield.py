"""How much Drell-Yan the same-flavour events hold, which no different-flavour event shows.

It is measured apart in each class of the pT's balance, since Z+jets has no invisible particle.
"""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.background import Factor
from voroedge.model.drell_yan import Z_CORE, Z_WINDOW, Peak, usual_shape
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.mass_bins import ALL_MASSES, STEP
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
# With fewer of its events off the Z, their own fluctuation outweighs any error of their shape.
_MANY = 10
_BETWEEN_QUARKONIA = 4, 8.5


@dataclass(frozen=True)
class DrellYanYield:
    """How many Drell-Yan events are like a given one, for each one of different flavour.

    reference: the events that measured it. histograms: (classes of balance, bins of ALL_MASSES).
    control: (bins,), and shares: its part in each class of balance. by_jets: by class of activity.
    errors: relative. has_gap, is_seen: whether the peak was removed, and whether it shows.
    is_apart: as for a `FlavorRatio`.
    is_closed: for each class, whether the Z is masked whatever its events show.
    is_many: likewise, whether it has many events off the Z. shortfalls: likewise, by which factor
    the control has fallen short, if an excess beyond Drell-Yan is no signal. A test assumes that.
    """

    reference: Pairs
    histograms: Floats
    control: Floats
    shares: Floats
    by_jets: Floats
    errors: Floats
    has_gap: bool
    is_seen: bool
    is_apart: bool
    is_closed: Bools
    is_many: Bools
    shortfalls: Floats

    def ratio(self, pairs: Pairs, is_test: bool = False) -> Factor:
        balance, mass = pairs.balance_among(self.reference), pairs.mass
        jets = pairs.by_activity(_ACTIVITY_SHARES, self.reference)
        own = np.choose(balance, [ALL_MASSES.at(one, mass) for one in self.histograms])
        band = np.maximum(np.searchsorted(_BANDS, mass) - 1, 0)
        own *= self.by_jets[jets] / self.shares[balance] / ALL_MASSES.at(self.control, mass)
        own /= self.shortfalls[balance] if is_test or not self.is_apart else 1
        by_jets = _JET_ERROR * np.eye(len(self.by_jets))[jets]
        return Factor(
            own, np.hstack([np.diag(self.errors)[balance], np.diag(_BAND_ERRORS)[band], by_jets])
        )

    def hides(self, pairs: Pairs, ratios: Floats) -> Bools:
        """Where it cannot be predicted. ratios: of the same flavour to the other, without it."""
        own, distance = self.ratio(pairs).nominal, np.abs(pairs.mass - Z_MASS)
        balance, is_by_peak = pairs.balance_among(self.reference), distance < Z_WINDOW
        most = np.where(self.is_seen & is_by_peak, _MOST_SHARE_BY_PEAK, _MOST_SHARE)
        is_unsure = self.is_many[balance] | (is_by_peak & (not self.is_apart))
        is_closed = self.is_closed[balance] & (distance < Z_CORE)
        return np.asarray(is_closed | (is_unsure & (own > most * (own + ratios))))


def shows_drell_yan(pairs: Pairs, ratios: Floats, has_peak: bool) -> bool:
    """Clearly: by its peak or, where that was removed, by an excess of balanced events."""
    same, excess, classes = _counted(pairs, np.ones(len(pairs), bool), ratios)
    if has_peak:
        return _on_peak(pairs.mass, same, excess, classes)[2] > CLEAR_ERRORS
    counts, errors = _excesses(excess, classes, pairs.mass > 0)
    return bool(counts[0] > CLEAR_ERRORS * errors[0])


def drell_yan_yield(
    pairs: Pairs,
    is_data: Bools,
    ratios: Floats,
    z_gap: tuple[float, float] | None,
    has_simulation: bool,
    is_apart: bool,
) -> DrellYanYield | None:
    """pairs: those that pass the region's cuts at any mass; the data's, then any simulated ones.

    ratios: as for `hides`. z_gap: the masses round the Z that were not recorded.
    """
    same, excess, classes = _counted(pairs, is_data, ratios)
    is_seen, is_closed = False, np.full(BALANCE_CLASSES, is_apart and not z_gap)
    if z_gap:
        counts, errors = _beside_z_gap(pairs.mass, excess, classes, z_gap)
    else:
        counts, errors, height = _on_peak(pairs.mass, same, excess, classes)
        is_seen = height > CLEAR_ERRORS
    if has_simulation and not z_gap:
        counts = _with_tail_alone(counts) * pairs.has_leptons
        errors[-1], is_closed[-1] = counts[-1], False
    histograms = np.maximum(np.outer(counts, usual_shape()), _photon(pairs.mass, excess, classes))
    if not (histograms.any() or is_closed.any()):
        return None
    control = pairs.weight * (is_data & pairs.is_mixed_flavor)
    unit = np.abs(pairs.weight[is_data]).mean()
    on_peak = excess * (np.abs(pairs.mass - Z_MASS) < Z_WINDOW / 3) * is_seen
    # An empty control counts as one event in each class, which is cautious.
    shares = np.array([max(control[own].sum(), 0) + unit for own in classes])
    shares /= control.sum() + BALANCE_CLASSES * unit
    masses = np.exp(ALL_MASSES.centres)
    off_z = histograms @ _is_off_z(masses)
    beyond = np.array([excess[own & _is_off_z(pairs.mass)].sum() for own in classes])
    beyond = np.maximum(beyond - off_z, 0)
    return DrellYanYield(
        pairs,
        histograms,
        _control_density(pairs, control, unit),
        shares,
        _jet_factors(pairs.by_activity(_ACTIVITY_SHARES, pairs), control, on_peak, unit),
        np.minimum(errors / np.maximum(counts, 1e-30), 1),
        bool(z_gap),
        is_seen,
        is_apart,
        is_closed,
        off_z > _MANY * unit,
        1 + beyond / (2 * shares * (max(control.sum(), 0) + unit)),
    )


def _is_off_z(mass: Floats) -> Bools:
    return np.asarray((mass > LEAST_MASS) & (np.abs(mass - Z_MASS) > Z_WINDOW))


def _counted(pairs: Pairs, is_data: Bools, ratios: Floats) -> tuple[Floats, Floats, list[Bools]]:
    """What each event adds to the same flavour, and to its excess; and the classes of balance."""
    signed, is_mixed, balance = (
        pairs.weight * np.where(is_data, 1, -1),
        pairs.is_mixed_flavor,
        pairs.balance,
    )
    classes = [balance == one for one in range(BALANCE_CLASSES)]
    return signed * ~is_mixed, signed * np.where(is_mixed, -ratios, 1), classes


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
    windows = [
        (Z_MASS + _NEAR_PEAK * (step - 1), Z_MASS + _NEAR_PEAK * (step + 1)) for step in (0, -2)
    ]
    (near, its_errors), (below, noise) = (
        _excesses(excess, classes, (mass > low) & (mass < high)) for low, high in windows
    )
    share, tail = (ALL_MASSES.between(usual_shape(), *one) for one in windows)
    # A decay that reaches the peak fills the masses below it about as much.
    signal = _shrunk(np.maximum(below - near * tail / share, 0), noise)
    over_control, its_errors = np.maximum(near - signal, 0) / share, its_errors / share
    counts = _shrunk(over_sides, errors)
    if heights[-2:].max() > _HINT_ERRORS or heights.max() > CLEAR_ERRORS:
        counts = np.minimum(over_control, over_sides + 2 * np.maximum(errors, its_errors))
    return np.maximum(counts, _falling(over_control)), its_errors, float(heights.max())


def _beside_z_gap(
    mass: Floats, excess: Floats, classes: list[Bools], z_gap: tuple[float, float]
) -> tuple[Floats, Floats]:
    """With no peak, the balanced events' excess is taken for Drell-Yan, and a share of the rest."""
    shape, is_seen = usual_shape(), (mass > LEAST_MASS) & ((mass < z_gap[0]) | (mass > z_gap[1]))
    visible = ALL_MASSES.between(shape, LEAST_MASS, z_gap[0])
    visible += ALL_MASSES.between(shape, z_gap[1], np.inf)
    counts, errors = np.divide(_excesses(excess, classes, is_seen), max(visible, 1e-3))
    # The line's own flank may hold more than the continuum's share suggests.
    flank = z_gap[1], z_gap[1] + Z_WINDOW
    above, its_errors = _excesses(excess, classes, (mass > flank[0]) & (mass < flank[1]))
    share = max(ALL_MASSES.between(shape, *flank), 1e-3)
    counts = np.maximum(counts, _shrunk(above, CLEAR_ERRORS * its_errors) / share)
    # A cut on the missing pT may have emptied the first class.
    return _falling(counts, first=2), errors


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
    counts[-1] = _falling(counts)[-1]  # Those events are tested, and may be a signal's.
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
