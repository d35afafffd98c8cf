"""The bins, and what the data, the background and the signal each put into them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.seeds import stream
from voroedge.model.model import CONTROL, DATA, SIMULATED, SIMULATED_CONTROL, Background, Factor
from voroedge.model.pairs import dilepton_axis
from voroedge.questions.limit.ranking import FOLDS, Ranking, SplitSample
from voroedge.questions.limit.samples import Question, Signals

FEW_EVENTS = 60
"""With less background than this, the bins are so empty that the limit needs toys."""

# The shares of the signal at which a bin may end. The last bin is then a sideband.
_SIGNAL_SHARES = 0.06, 0.13, 0.22, 0.33, 0.46, 0.6, 0.75, 0.88, 0.98
_LEAST_EVENTS, _LEAST_OF_FEW, _MOST_BINS_OF_FEW = 8, 3, 4
_NEGLIGIBLE = 0.004  # A relative change of a yield.


@dataclass(frozen=True)
class Yield:
    """For each bin. errors: those of a simulation's statistics.

    variations: for each nuisance parameter, the relative error, as a `Factor` has it.
    """

    nominal: Floats
    errors: Floats
    variations: dict[str, Floats | float] = field(default_factory=dict)


@dataclass(frozen=True)
class Channel:
    """unit: for each bin, what one Poisson count is in the input's weights."""

    observed: Floats
    unit: Floats
    yields: dict[str, Yield]

    @property
    def backgrounds(self) -> dict[str, Yield]:
        return {name: one for name, one in self.yields.items() if name != "signal"}

    @property
    def expected(self) -> Floats:
        """Without signal."""
        return np.asarray(sum(one.nominal for one in self.backgrounds.values()))

    @property
    def covariance(self) -> Floats:
        """Of the background, from its nuisance parameters. No two yields share one."""
        yields = self.backgrounds.values()
        shifts = [one.nominal * error for one in yields for error in one.variations.values()]
        matrix = np.reshape(shifts, (-1, len(self.observed)))
        return matrix.T @ matrix


@dataclass(frozen=True)
class Templates:
    """The yield "signal" is that of one selected event. The bins fall in signal over background.

    channels: the "signal_region", and any "control". is_scaled: as for a `Background`.
    axes: those that the ranking uses. noise: in each bin, the relative error that the size of the
    background's sample gives.
    is_simulation_short: whether a larger sample would allow a purer first bin.
    """

    channels: dict[str, Channel]
    axes: tuple[int, ...]
    noise: Floats
    is_scaled: bool
    is_simulation_short: bool

    @classmethod
    def of(cls, question: Question, is_projection: bool = False) -> "Templates":
        """is_projection: the background is a simulation of events that will each count as one."""
        background, signals = question.background, question.signals
        folds = stream(0, "folds").permutation(len(background.role)) % FOLDS
        is_known, tested = ~background.is_data, signals.tested
        # Each event's weight is what it adds to the data's background.
        every = SplitSample(background.pairings, -background.nominal.values * is_known, folds)
        unit = 1.0 if is_projection else background.nominal.gain
        events = max(every.weight.sum() / unit, 0)
        most = events if is_projection and (background.role == CONTROL).any() else np.inf
        sharp = dilepton_axis(question.axes)
        ranking = Ranking.of(tested, every.take(is_known), sharp, events, most)
        purity = ranking.purity(every)
        borders, is_short = _borders(
            purity[is_known], every.weight[is_known] / unit, ranking.purity(tested), tested.weight
        )
        usual = _MOST_BINS_OF_FEW if events < FEW_EVENTS else len(borders) + 1
        bins = _Bins(ranking, _thinned(borders, question.most_bins or usual))
        channels = _background_channels(background, bins.of(purity), bins, unit, is_projection)
        for name, channel in channels.items():
            channel.yields["signal"] = bins.of_signal(signals, name == "control")
            for one in map(channel.yields.get, ("signal", "simulated")):
                if one:
                    one.variations["luminosity"] = question.luminosity_error
        known = bins.counted(bins.of(purity), every.weight)
        noise = np.minimum((known.errors + 1e-30) / (known.nominal + 1e-30), 1)
        return cls(channels, ranking.axes, noise, background.is_scaled, is_short)

    @property
    def region(self) -> Channel:
        return self.channels["signal_region"]

    @property
    def needs_toys(self) -> bool:
        return bool(np.sum(self.region.expected / self.region.unit) < FEW_EVENTS)

    def changed(self, change: Callable[[str, Yield], Yield]) -> "Templates":
        """change: it gets each yield with its name."""
        channels = {
            name: replace(channel, yields={k: change(k, one) for k, one in channel.yields.items()})
            for name, channel in self.channels.items()
        }
        return replace(self, channels=channels)


@dataclass(frozen=True)
class _Bins:
    """borders: the least purity of each bin but the last."""

    ranking: Ranking
    borders: Floats

    def of(self, purity: Floats) -> Ints:
        return np.asarray(np.searchsorted(-self.borders, -purity))

    def summed(self, place: Ints, values: Floats | Bools) -> Floats:
        return np.bincount(place, values, len(self.borders) + 1) * 1.0

    def counted(self, place: Ints, weights: Floats) -> Yield:
        sums = np.maximum(self.summed(place, weights), 0)
        return Yield(sums, np.sqrt(self.summed(place, weights**2)))

    def of_signal(self, signals: Signals, in_control: bool) -> Yield:
        def filled(sample: SplitSample) -> Yield:
            return self.counted(self.of(self.ranking.purity(sample)), sample.weight)

        found = filled(signals.control if in_control else signals.tested)
        if signals.shifted and not in_control:
            up, down = (filled(one).nominal for one in signals.shifted)
            # Half their difference, since the migrations of a few events make each a noisy one.
            found.variations["jet_scale"] = (up - down) / (up + down + 1e-30)
        return found


def _borders(
    purity: Floats, background: Floats, signal_purity: Floats, signal: Floats
) -> tuple[Floats, bool]:
    """From the purest region down, a bin ends once it has its share of the signal and enough
    background. That is a rule for stopping, so it favours no fluctuation.

    Also whether the background's own sample was too small for the first bin to end sooner.
    """
    levels, place = np.unique(-np.r_[purity, signal_purity], return_inverse=True)
    own, its = np.split(place, [len(purity)])
    sums, squares = (np.bincount(own, one, len(levels)) for one in (background, background**2))
    shares = np.cumsum(np.bincount(its, signal / signal.sum(), len(levels)))
    # In sample events too, or a heavy one would stand for a whole bin.
    least = 0.9 * (_LEAST_OF_FEW if sums.sum() < FEW_EVENTS else _LEAST_EVENTS)
    first, ends, is_short = 0, list[int](), False
    for share in _SIGNAL_SHARES:
        if first and shares[first - 1] >= share:
            continue
        total, variance = np.cumsum(sums[first:]), np.cumsum(squares[first:])
        is_large = (shares[first:] >= share) & (total >= least)
        is_full = is_large & (total**2 >= least * variance)
        rest = total[-1] - total
        if not (is_full & (rest >= least)).any():
            is_short |= not ends and bool((is_large & (rest >= least)).any())
            break
        is_short |= not ends and bool(is_full.argmax() > is_large.argmax())
        ends.append(first := first + int(is_full.argmax()) + 1)
    if not ends and (last := np.argmax(shares >= _SIGNAL_SHARES[-1]) + 1) < len(levels):
        ends.append(int(last))  # Even then, what lies far from the signal is kept apart.
    return -levels[np.array(ends, int) - 1], bool(is_short)


def _thinned(borders: Floats, most_bins: int) -> Floats:
    if len(borders) < most_bins:
        return borders
    return np.asarray(borders[np.linspace(0, len(borders) - 1, most_bins - 1).round().astype(int)])


def _background_channels(
    background: Background, place: Ints, bins: _Bins, unit: float, is_projection: bool
) -> dict[str, Channel]:
    role, weight = background.role, background.weight
    data, control, simulated, twice = (
        bins.counted(place, weight * (role == one))
        for one in (DATA, CONTROL, SIMULATED, SIMULATED_CONTROL)
    )
    region = Channel(data.nominal, np.full(len(data.nominal), unit), {})
    channels = {"signal_region": region}
    if background.is_one_sample or (role == CONTROL).any():
        # One more event of the usual weight settles the unit of a bin that has none.
        own = np.abs(weight[role == CONTROL])
        usual = own @ own / own.sum() if len(own) else unit
        units = (control.errors**2 + usual**2) / (control.nominal + usual)
        units = np.ones_like(units) if is_projection else units
        size = np.maximum(control.nominal - twice.nominal, units / (100 if is_projection else 2))
        channels["control"] = Channel(control.nominal, units, {"symmetric": Yield(size, 0 * size)})
        names = {"symmetric": "flavor_ratio" if background.is_one_sample else "background_size"}
        names["drell_yan"] = "drell_yan"
        # Where the control has no event, the data's own say what the ratio is.
        is_shown = np.where(control.nominal[place] > 0, role == CONTROL, role == DATA)
        sizes = np.abs(weight) * (is_shown + 1e-9)
        for (name, source), ratio in zip(names.items(), background.ratios, strict=False):
            known = region.yields.get("symmetric")
            found = _through(ratio, size, bins, place, sizes, source, known)
            region.yields[name] = replace(found, variations={}) if background.is_scaled else found
    for name, one in ("signal_region", simulated), ("control", twice):
        if one.nominal.any():
            one.variations["simulated_rate"] = float(background.rate.errors[0].sum())
            channels[name].yields["simulated"] = one
    return channels


def _through(
    ratio: Factor,
    control: Floats,
    bins: _Bins,
    place: Ints,
    sizes: Floats,
    name: str,
    beside: Yield | None,
) -> Yield:
    """The control's yield times that ratio, with as few nuisance parameters as its errors need.

    beside: a larger background, next to which an error may be negligible.
    """
    parts = sizes * ratio.nominal
    least = 1e-12 * sizes.mean()
    sums = bins.summed(place, parts) + least * ratio.nominal.mean() + 1e-300
    nominal = control * sums / (bins.summed(place, sizes) + least)
    errors = np.array([bins.summed(place, parts * one) / sums for one in ratio.errors.T])
    found, whole = Yield(nominal, 0 * nominal), beside.nominal if beside else nominal
    if len(errors):
        _, lengths, directions = np.linalg.svd(errors, full_matrices=False)
        for number, error in enumerate(lengths[:, None] * directions):
            if np.abs(error * nominal / whole).max() > _NEGLIGIBLE:
                label = f"{name}_{number}" if number else name
                found.variations[label] = error * np.sign(error.sum())
    return found
