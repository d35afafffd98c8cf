"""Voronoi regions in the events' masses, ranked by their signal over their background.

An event is never ranked by regions that it helped to choose. The events are dealt into folds, and
each fold is ranked by the regions that the others give. The data choose nothing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.seeds import stream
from voroedge.inputs.selection.weights import effective_count
from voroedge.voronoi.regions import region_of

FOLDS, _DIGITS = 5, 10_007

# These were set on three cascades over the example's ttbar, in runs apart from every test sample.
_CELLS = {1: 60, 2: 300, 3: 600, 4: 900}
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

    @classmethod
    def of(cls, pairings: Floats, weight: Floats, axis: int) -> "SplitSample":
        """An event's fold is from the far digits of one axis, so that anyone can work it out.

        The row with the smaller sum comes first.
        """
        pairings = np.take_along_axis(pairings, pairings.sum(axis=2, keepdims=True).argsort(0), 0)
        digits = (
            np.abs(np.frexp(pairings[0, :, axis].astype(np.float32))[0]).astype(float) * _DIGITS
        )
        return cls(pairings, weight, digits.astype(np.int64) % FOLDS)

    def take(self, which: Bools | Ints) -> "SplitSample":
        return SplitSample(self.pairings[:, which], self.weight[which], self.fold[which])


@dataclass(frozen=True)
class Space:
    """One of an event's rows, and some axes. sharp: the `sharp_axis`'s place among those."""

    pairing: int
    axes: tuple[int, ...]
    sharp: int | None

    def points(self, sample: SplitSample) -> Floats:
        return np.asarray(sample.pairings[self.pairing][:, self.axes])


@dataclass(frozen=True)
class Regions:
    """A point x is in the cell whose centre is nearest to stretch * asinh((x - low) / scale).

    signal, background: (cells,), their shares, smoothed.
    """

    space: Space
    low: Floats
    scale: Floats
    stretch: Floats
    centres: Floats
    signal: Floats
    background: Floats

    @classmethod
    def of(cls, space: Space, signal: SplitSample, background: SplitSample) -> "Regions":
        def axes(points: Floats) -> Floats:
            """Without the long tails of squared masses, and so that the signal's spread is 1."""
            return np.asarray(np.arcsinh((points - low) / scale) / spread)

        rng, points = stream(0, "regions"), space.points(signal)
        low = points.min(axis=0)
        scale = (np.median(points, axis=0) - low) / 3 + 1e-6
        spread = np.arcsinh((points - low) / scale).std(axis=0) + 1e-3
        stretch = np.where(np.arange(len(space.axes)) == space.sharp, _STRETCH, 1.0)
        own = _smoothed(axes(points), signal.weight, _SIGNAL_BLUR / stretch**2, rng)
        # With no control event, a background can only be taken for broader than the signal.
        broad = own.mean(axis=0) + rng.normal(0, 1.5, own.shape)
        count, other = _count(background.weight), broad
        if count > 1:
            seen = _smoothed(
                axes(space.points(background)), background.weight, _BACKGROUND_BLUR, rng
            )
            other = np.where(rng.random((_DRAWS, 1)) < 2 / (count + 2), broad, seen)
        cells = _CELLS[len(space.axes)]
        centres = np.round(np.vstack([own[: 2 * cells // 3], other[: cells // 3]]) * stretch, 4)
        signal_shares, shares = (
            np.bincount(region_of(one * stretch, centres), minlength=cells) / _DRAWS
            for one in (own, other)
        )
        # One more event, like the signal's, so that no region is taken for free of background.
        shares += (signal_shares + 0.1 / cells) / (min(count, _DRAWS) + 2)
        return cls(space, low, scale, stretch / spread, centres, signal_shares, shares)

    def purity(self, sample: SplitSample) -> Floats:
        """Signal over background, up to a factor, in each event's region."""
        warped = self.stretch * np.arcsinh((self.space.points(sample) - self.low) / self.scale)
        return (self.signal / self.background)[region_of(warped, self.centres)]

    def as_numbers(self) -> dict[str, Any]:
        own = {name: one.tolist() for name, one in vars(self).items() if name != "space"}
        return {"row": self.space.pairing, "axes": list(self.space.axes)} | own

    @classmethod
    def from_numbers(cls, numbers: Mapping[str, Any]) -> "Regions":
        arrays = (np.array(numbers[one.name], float) for one in fields(cls)[1:])
        return cls(Space(numbers["row"], tuple(numbers["axes"]), None), *arrays)

    def power(self, events: float) -> float:
        """About the inverse square of the limit, with that many events of background."""
        noise = events * self.background + _NEAR_THE_LIMIT * self.signal
        return float((self.signal**2 / (noise + 1e-300)).sum())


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
        """In all the masses, or in the sharpest alone if that promises more.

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


def _count(weight: Floats) -> float:
    return effective_count(np.abs(weight))


def _smoothed(
    points: Floats, weight: Floats, blur: Floats | float, rng: np.random.Generator
) -> Floats:
    """Draws from their kernel density. A negative weight is rare, and only ranks a little worse."""
    odds, count = np.maximum(weight, 0) + 1e-9 * np.abs(weight), _count(weight)
    spread = np.sqrt((count * points.var(axis=0) + 2) / (count + 2))
    width = blur * spread * count ** (-1 / (points.shape[1] + 4))
    # A slight change of the weights then changes only a few draws.
    places = np.searchsorted(np.cumsum(odds), (np.arange(_DRAWS) + 0.5) / _DRAWS * odds.sum())
    drawn = points[rng.permutation(places)]
    return np.asarray(drawn + width * rng.normal(size=drawn.shape))
