"""Voronoi regions in the events' masses, ranked by their signal over their background.

An event is never ranked by regions that it helped to choose. The events are dealt into folds, and
each fold is ranked by the regions that the others give. The data choose nothing.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.seeds import stream
from voroedge.inputs.selection.weights import effective_count
from voroedge.voronoi.regions import region_of

FOLDS = 5

# These were set on three cascades over the example's ttbar, in runs apart from every test sample.
_CELLS = {1: 60, 2: 300, 3: 600}
_DRAWS = 40_000
_STRETCH = 3  # Of the dilepton mass, whose edge no jet blurs.
_SIGNAL_BLUR, _BACKGROUND_BLUR = 1, 1.1  # Times Scott's width.
_NEAR_THE_LIMIT = 10  # Signal events. Fewer cannot be excluded, however pure a region is.


@dataclass(frozen=True)
class SplitSample:
    """pairings: (1 or 2, n, d), each event's rows. weight, fold: (n,)."""

    pairings: Floats
    weight: Floats
    fold: Ints

    def take(self, which: Bools) -> "SplitSample":
        return SplitSample(self.pairings[:, which], self.weight[which], self.fold[which])


@dataclass(frozen=True)
class Space:
    """One of an event's rows, and some axes. sharp: the dilepton mass's place among those."""

    pairing: int
    axes: tuple[int, ...]
    sharp: int | None

    def points(self, sample: SplitSample) -> Floats:
        return np.asarray(sample.pairings[self.pairing][:, self.axes])


@dataclass(frozen=True)
class Regions:
    """cell_of: from points of the space. signal, background: (cells,), their shares, smoothed."""

    space: Space
    cell_of: Callable[[Floats], Ints]
    signal: Floats
    background: Floats

    @classmethod
    def of(cls, space: Space, signal: SplitSample, background: SplitSample) -> "Regions":
        rng, axes = stream(0, "regions"), _axes_for(space.points(signal))
        stretch = np.where(np.arange(len(space.axes)) == space.sharp, _STRETCH, 1.0)
        own = _smoothed(axes(space.points(signal)), signal.weight, _SIGNAL_BLUR / stretch**2, rng)
        # With no control event, a background can only be taken for broader than the signal.
        broad = own.mean(axis=0) + rng.normal(0, 1.5, own.shape)
        count, other = _count(background.weight), broad
        if count > 1:
            seen = _smoothed(
                axes(space.points(background)), background.weight, _BACKGROUND_BLUR, rng
            )
            other = np.where(rng.random((_DRAWS, 1)) < 2 / (count + 2), broad, seen)
        cells = _CELLS[len(space.axes)]
        centres = np.vstack([own[: 2 * cells // 3], other[: cells // 3]]) * stretch
        signal_shares, shares = (
            np.bincount(region_of(one * stretch, centres), minlength=cells) / _DRAWS
            for one in (own, other)
        )
        # One more event, like the signal's, so that no region is taken for free of background.
        shares += (signal_shares + 0.1 / cells) / (min(count, _DRAWS) + 2)
        return cls(space, lambda at: region_of(axes(at) * stretch, centres), signal_shares, shares)

    def purity(self, sample: SplitSample) -> Floats:
        """Signal over background, up to a factor, in each event's region."""
        return (self.signal / self.background)[self.cell_of(self.space.points(sample))]

    def power(self, events: float) -> float:
        """About the inverse square of the limit, with that many events of background."""
        noise = events * self.background + _NEAR_THE_LIMIT * self.signal
        return float((self.signal**2 / noise).sum())


@dataclass(frozen=True)
class Ranking:
    """regions: for each fold, from the others; one set of them for each of an event's rows."""

    regions: list[list[Regions]]

    @classmethod
    def of(
        cls,
        signal: SplitSample,
        background: SplitSample,
        sharp: int | None,
        events: float,
        most: float,
    ) -> "Ranking":
        """In all the masses, or in the dilepton mass alone if that promises more.

        events: of background. most: of its sample's events, how many may be learnt from.
        """

        def power(spaces: list[Space]) -> float:
            return max(Regions.of(one, signal, background).power(events) for one in spaces)

        pairings, _, dimension = signal.pairings.shape
        spaces = [Space(pairing, tuple(range(dimension)), sharp) for pairing in range(pairings)]
        if sharp is not None and dimension > 1:
            spaces = max(spaces, [Space(0, (sharp,), 0)], key=power)
        regions = []
        for fold in range(FOLDS):
            chances = stream(0, "learnt from", fold).random(len(background.fold))
            is_known = (background.fold != fold) & (chances * _count(background.weight) < most)
            others = signal.take(signal.fold != fold) if np.ptp(signal.fold) else signal
            regions.append([Regions.of(one, others, background.take(is_known)) for one in spaces])
        return cls(regions)

    @property
    def axes(self) -> tuple[int, ...]:
        return self.regions[0][0].space.axes

    def purity(self, sample: SplitSample) -> Floats:
        """The geometric mean over each event's rows."""
        found = np.zeros(len(sample.fold))
        for fold, regions in enumerate(self.regions):
            own = [one.purity(sample.take(sample.fold == fold)) for one in regions]
            found[sample.fold == fold] = np.prod(own, axis=0) ** (1 / len(own))
        return found


def _axes_for(signal: Floats) -> Callable[[Floats], Floats]:
    """They take the long tails out of squared masses, and give the signal a spread of 1."""
    low = signal.min(axis=0)
    scale = (np.median(signal, axis=0) - low) / 3 + 1e-6
    spread = np.arcsinh((signal - low) / scale).std(axis=0) + 1e-3
    return lambda points: np.arcsinh((points - low) / scale) / spread


def _count(weight: Floats) -> float:
    return effective_count(np.abs(weight)) if weight.any() else 0


def _smoothed(
    points: Floats, weight: Floats, blur: Floats | float, rng: np.random.Generator
) -> Floats:
    """Draws from their kernel density. A negative weight is rare, and only ranks a little worse."""
    odds, count = np.maximum(weight, 0) + 1e-9 * np.abs(weight), _count(weight)
    spread = np.sqrt((count * points.var(axis=0) + 2) / (count + 2))
    width = blur * spread * count ** (-1 / (points.shape[1] + 4))
    drawn = rng.permutation(points.repeat(rng.multinomial(_DRAWS, odds / odds.sum()), axis=0))
    return np.asarray(drawn + width * rng.normal(size=drawn.shape))
