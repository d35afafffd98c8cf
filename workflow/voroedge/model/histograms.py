"""What the data, the background and a signal each put into a region's bins."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.model.assumptions import Chosen
from voroedge.model.background import CONTROL, DATA, NEGLIGIBLE, usual_weight
from voroedge.model.bins import Bins
from voroedge.model.events import EventPoints
from voroedge.model.simulation import ControlFit, Simulated, varied_by

SYMMETRIC, DRELL_YAN = "symmetric", "drell_yan"


@dataclass(frozen=True)
class Yield:
    """For each bin. variance: of a sample's statistics. varied: up and down, by each error.

    unit, factor: as for a `Simulated`.
    """

    nominal: Floats
    variance: Floats
    varied: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)
    unit: float = 0
    factor: str | None = None

    def times(self, factor: Floats | float) -> "Yield":
        varied = {name: (up * factor, down * factor) for name, (up, down) in self.varied.items()}
        own = self.nominal * factor, self.variance * factor**2, varied
        return Yield(*own, self.unit * float(np.mean(factor)), self.factor)

    def with_rates(self, rates: Mapping[str, tuple[float, float]]) -> "Yield":
        varied = dict(self.varied)
        for name, (high, low) in rates.items():
            up, down = varied.get(name, (self.nominal, self.nominal))
            varied[name] = high * up, low * down
        return replace(self, varied=varied)

    @property
    def squared_error(self) -> Floats:
        """A bin without a simulated event still allows for about one."""
        return np.where(self.variance > 0, self.variance, self.unit**2)

    def effects(self) -> dict[str, Floats]:
        """As `Simulated.effects`, for each bin."""
        found = {
            k: (up - down) / (2 * self.nominal + 1e-300) for k, (up, down) in self.varied.items()
        }
        found = {name: np.where(self.nominal != 0, one, 0) for name, one in found.items()}
        return found | ({self.factor: np.ones(len(self.nominal))} if self.factor else {})


@dataclass(frozen=True)
class Predicted:
    """The background before any fit to the bins themselves.

    from_control, samples: its parts. covariance: of their sum, between the bins.
    """

    from_control: dict[str, Floats]
    samples: dict[str, Floats]
    covariance: Floats

    @property
    def total(self) -> Floats:
        parts = [*self.from_control.values(), *self.samples.values()]
        return np.asarray(sum(parts, np.zeros(len(self.covariance))))

    @property
    def error(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


@dataclass(frozen=True)
class Histograms:
    """One region's. unit, control_unit: what one Poisson count is in the input's weights.

    ratios: of each part of the background to the control, which is None if there is none.
    samples: less what the control shows of them, which in all is `simulated_control`.
    signal: in the bins, and in their control. is_scaled: as for a `Background`.
    """

    name: str
    observed: Floats
    variance: Floats
    unit: float
    control: Floats | None
    control_unit: Floats
    ratios: dict[str, Yield]
    samples: dict[str, Yield]
    simulated_control: Floats
    fit: ControlFit
    is_scaled: bool = False
    signal: tuple[Yield, Yield] | None = None

    @classmethod
    def of(
        cls, name: str, chosen: Chosen, bins: Bins, signal: Simulated | None = None
    ) -> "Histograms":
        background, count = chosen.background, bins.count
        place = bins.places(chosen.own_entries(), chosen.events.data.axes.names)
        weight, role, unit = background.weight, background.role, background.nominal.gain
        (seen, variance), (control, squares) = (
            [_summed(place, weight**power * (role == one), count) for power in (1, 2)]
            for one in (DATA, CONTROL)
        )
        # One more event of the usual weight settles the unit of a bin that has none.
        usual = usual_weight(weight[role == CONTROL]) or unit
        units = (squares + usual**2) / (np.maximum(control, 0) + usual)
        ratios = _ratios(name, chosen, place, count)
        ratio = ratios[SYMMETRIC].nominal if ratios else np.zeros(count)
        fill, samples, twice = _Filler(chosen, bins), {}, np.zeros(count)
        for sample in chosen.simulation.samples:
            samples[sample.name] = fill.sample(sample, lambda own, other: own - ratio * other)
            twice += fill.sample(sample, lambda _, other: other).nominal
        of_signal = (
            None
            if signal is None
            else (
                fill.sample(signal, lambda own, _: own),
                fill.sample(signal, lambda _, other: other),
            )
        )
        own = control if ratios else None, units, ratios, samples, twice, chosen.simulation.fit
        return cls(name, seen, variance, unit, *own, background.is_scaled, of_signal)

    def predicted(self) -> Predicted:
        count, control = len(self.observed), self.control
        parts, samples, shifts = (dict[str, Floats]() for _ in range(3))
        variance, covariance = np.zeros(count), np.zeros((count, count))
        if control is not None:
            parts = {name: one.nominal * control for name, one in self.ratios.items()}
            ratio = sum(one.nominal for one in self.ratios.values())
            variance += ratio**2 * self.control_unit * np.maximum(control, 0)
            for up, down in (pair for one in self.ratios.values() for pair in one.varied.values()):
                covariance += np.outer(*[control * (up - down) / 2] * 2)
            # An empty control still allows for about one event.
            variance += (ratio * self.control_unit) ** 2 * (control <= 0)
        for name, one in self.samples.items():
            effects = self.fit.applied(one.effects(), one.factor)
            samples[name] = one.nominal * (scale := effects.pop(""))
            variance += one.squared_error * scale**2
            shifts |= {k: shifts.get(k, 0) + one.nominal * own for k, own in effects.items()}
        moved = np.reshape(list(shifts.values()), (-1, count)).T @ self.fit.spread(list(shifts))
        return Predicted(parts, samples, covariance + np.diag(variance) + moved @ moved.T)

    def changed(self, change: Callable[[Yield], Yield]) -> "Histograms":
        ratios, samples = (
            {k: change(one) for k, one in own.items()} for own in (self.ratios, self.samples)
        )
        signal = self.signal and (change(self.signal[0]), change(self.signal[1]))
        return replace(self, ratios=ratios, samples=samples, signal=signal)

    @property
    def expected_control(self) -> Floats | None:
        """If it is a simulation. The bins that this has missed share half an event."""
        if self.control is None:
            return None
        is_empty = self.control <= 0
        return np.where(is_empty, self.control_unit / max(2 * is_empty.sum(), 1), self.control)

    def projected(self, scale: float) -> "Histograms":
        """As data without signal would fill them on average, if these are a simulation's."""
        samples = {
            name: one.times(scale * max(self.fit.values.get(one.factor or "", 1), 1e-3))
            for name, one in self.samples.items()
        }
        if (control := self.expected_control) is not None:
            control = scale * (control + np.maximum(self.simulated_control, 0))
        ones = np.ones(len(self.observed))
        found = replace(self, unit=1, control=control, control_unit=ones, samples=samples)
        found = replace(found, fit=ControlFit(), simulated_control=0 * ones)
        expected = np.maximum(found.predicted().total, 0)
        return replace(found, observed=expected, variance=expected)


def _summed(place: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(place + 1, values, count + 1)[1:] * 1.0


@dataclass(frozen=True)
class _Filler:
    """It sorts a sample's events once, whatever weights they get."""

    chosen: Chosen
    bins: Bins
    sorted: dict[int, tuple[Ints, Floats | float]] = field(default_factory=dict)

    def sums(self, events: EventPoints, power: int = 1) -> Floats:
        """(2, bins): among the tested events, and in their control."""
        count = self.bins.count
        if id(events.data) not in self.sorted:
            entries = self.chosen.entries(events)
            place = self.bins.places(entries, self.chosen.events.data.axes.names)
            is_used = (place >= 0) & (entries.is_tested | entries.is_control)
            place = np.where(is_used, place + count * entries.is_control, -1)
            self.sorted[id(events.data)] = place, entries.rows
        place, rows = self.sorted[id(events.data)]
        return _summed(place, (events.counts * rows) ** power, 2 * count).reshape(2, count)

    def sample(self, sample: Simulated, net: Callable[[Floats, Floats], Floats]) -> Yield:
        """net: what counts, as a linear function of those two."""
        nominal, varied = net(*self.sums(sample.events)), {}
        ones = np.ones(self.bins.count)
        factors = np.array([net(ones, 0 * ones), net(0 * ones, ones)])
        variance = (factors**2 * self.sums(sample.events, 2)).sum(axis=0)
        for name, one in sample.varied.items():
            down = net(*self.sums(one.down)) if one.down else None
            varied[name] = one.of_sums(nominal, net(*self.sums(one.up)), down, sample.unit)
        return Yield(nominal, variance, varied, sample.unit, sample.factor).with_rates(sample.rates)


def _ratios(region: str, chosen: Chosen, place: Ints, count: int) -> dict[str, Yield]:
    """By the control's events alone, and with as few parameters as their errors need."""
    if chosen.ratio is None:
        return {}
    background, found = chosen.background, dict[str, Yield]()
    sizes = np.abs(background.weight) * (background.role == CONTROL)
    totals = _summed(place, sizes, count)
    for name, factor in zip((SYMMETRIC, DRELL_YAN), background.ratios, strict=False):
        parts = _summed(place, sizes * factor.nominal, count)
        shifts = [_summed(place, sizes * factor.nominal * one, count) for one in factor.errors.T]
        errors = np.reshape(shifts, (-1, count)) / (parts + 1e-300)
        nominal = np.where(totals > 0, parts / (totals + 1e-300), chosen.ratio[0] * (not found))
        named = {}
        if name == SYMMETRIC and chosen.ratio[1] and not background.is_scaled:
            name_of_size = "flavor_ratio" if background.is_one_sample else "background_size"
            named[name_of_size] = np.where(totals > 0, errors[0], chosen.ratio[1])
        label = DRELL_YAN if found else "flavor_ratio"
        _, lengths, directions = np.linalg.svd(errors[int(not found) :], full_matrices=False)
        whole = found[SYMMETRIC].nominal if found else nominal
        for number, error in enumerate(lengths[:, None] * directions, 1):
            if np.abs(error * nominal / whole).max() > NEGLIGIBLE:
                named[f"{label}_{number}_{region}"] = error * np.sign(error.sum() or 1)
        varied = {k: varied_by(nominal, error) for k, error in named.items()}
        found[name] = Yield(nominal, 0 * nominal, varied)
    return found
