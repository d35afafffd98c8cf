"""Bins made of Voronoi regions, by falling signal over background."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.storage import check_format
from voroedge.inputs.tables.table import plain_name
from voroedge.model.assumptions import Chosen
from voroedge.model.background import CONTROL
from voroedge.model.events import EventPoints
from voroedge.model.grid import FORMAT, Entries, Grid
from voroedge.model.pairs import sharp_axis
from voroedge.model.ranking import Ranking, Regions, SplitSample

FEW_EVENTS = 60
"""With less background than this, the bins are so empty that the limit needs toys."""
# The shares of the signal at which a bin may end. The last bin is then a sideband.
_SIGNAL_SHARES = 0.06, 0.13, 0.22, 0.33, 0.46, 0.6, 0.75, 0.88, 0.98
_LEAST_EVENTS, _LEAST_OF_FEW, _MOST_BINS_OF_FEW = 8, 3, 4


@dataclass(frozen=True)
class VoronoiBins:
    """axes: the points'. borders: the least purity of each bin but the last.

    is_simulation_short: whether a larger sample would allow a purer first bin.
    """

    axes: list[str]
    ranking: Ranking
    borders: Floats
    is_simulation_short: bool = False

    @classmethod
    def of(
        cls, chosen: Chosen, signal: EventPoints, most_bins: int | None, scale: float | None = None
    ) -> "VoronoiBins":
        """scale: where the samples are a simulation of that many times their events."""
        background, axes = chosen.background, chosen.events.data.axes.names
        entries, is_known, sharp = chosen.entries(signal), ~background.is_data, sharp_axis(axes)
        tested = SplitSample.of(entries.points, signal.weight, sharp or 0).take(entries.is_tested)
        # Each event's weight is what it adds to the data's background, in the data's events.
        weight = -background.nominal.values * (scale or 1 / background.nominal.gain)
        known = SplitSample.of(chosen.own_entries().points, weight, sharp or 0).take(is_known)
        known = known.take(
            np.argsort(known.pairings[0].sum(axis=1))
        )  # The data's box set their order.
        events = max(known.weight.sum(), 0)
        most = events if scale and (background.role == CONTROL).any() else np.inf
        ranking = Ranking.of(tested, known, sharp, events, most)
        borders, is_short = _borders(
            ranking.purity(known), known.weight, ranking.purity(tested), tested.weight
        )
        usual = _MOST_BINS_OF_FEW if events < FEW_EVENTS else len(borders) + 1
        return cls(axes, ranking, _thinned(borders, most_bins or usual), is_short)

    @property
    def count(self) -> int:
        return len(self.borders) + 1

    @property
    def names(self) -> list[str]:
        return [self.axes[one] for one in self.ranking.axes]

    def places(self, entries: Entries, axes: list[str]) -> Ints:
        if list(map(plain_name, axes)) != list(map(plain_name, self.axes)):
            raise InputError(f"the bins are in {', '.join(self.axes)}; choose those with --columns")
        rows = entries.points[[0, -1]]
        sample = SplitSample.of(rows, entries.is_tested * 1.0, sharp_axis(axes) or 0)
        return np.asarray(np.searchsorted(-self.borders, -self.ranking.purity(sample)))

    def as_numbers(self) -> dict[str, Any]:
        folds = [[one.as_numbers() for one in fold] for fold in self.ranking.regions]
        own = {"axes": self.axes, "borders": self.borders.tolist(), "folds": folds}
        return {"format": FORMAT} | own


Bins = Grid | VoronoiBins


def bins_from(numbers: Any, name: str) -> Bins:
    """From the edges of each quantity, or from what `as_numbers` gave."""
    try:
        if "format" not in numbers:
            return Grid.of(numbers)
        check_format(numbers, "has", FORMAT)
        if "edges" in numbers:
            return Grid.of(numbers["edges"])
        folds = [list(map(Regions.from_numbers, fold)) for fold in numbers["folds"]]
        return VoronoiBins(numbers["axes"], Ranking(folds), np.array(numbers["borders"], float))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (AttributeError, KeyError, TypeError, ValueError):
        wanted = "a number, the edges of some quantities, or bins that `limit` has stored"
        raise InputError(f"{name}: must be {wanted}") from None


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
    # Halfway to the next level, so that no rounding moves an event.
    return -(levels[:-1] + levels[1:])[np.array(ends, int) - 1] / 2, bool(is_short)


def _thinned(borders: Floats, most_bins: int) -> Floats:
    if len(borders) < most_bins:
        return borders
    return np.asarray(borders[np.linspace(0, len(borders) - 1, most_bins - 1).round().astype(int)])
