"""The samples that enter a region at their own rate, under their systematic errors."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.ranks import ranks_of
from voroedge.core.summaries import rounded
from voroedge.inputs.selection.weights import effective_count
from voroedge.model.background import principal
from voroedge.model.events import EventPoints
from voroedge.voronoi.regions import nearby, region_of

# Two samples of so many events each tell a change of 10% from their noise.
_EVENTS_IN_A_CELL = 400
_FEW_EVENTS = 10


@dataclass(frozen=True)
class Variation:
    """A sample under one error. down: None mirrors `up`.

    is_symmetric: only half their difference counts, since a few events' migrations are noisy.
    """

    up: EventPoints
    down: EventPoints | None
    is_symmetric: bool = False

    def of_sums(
        self, nominal: Floats, up: Floats, down: Floats | None, unit: float
    ) -> tuple[Floats, Floats]:
        """unit: an event's usual weight. A bin with few events follows the change of all."""
        if down is None:
            return up, 2 * nominal - up
        if not self.is_symmetric:
            return up, down
        changes, sizes, few = up - down, np.abs(up) + np.abs(down), _FEW_EVENTS * unit + 1e-300
        overall = changes.sum() / (sizes.sum() + few)
        return varied_by(nominal, (changes + few * overall) / (sizes + few))


def varied_by(nominal: Floats, error: Floats | float) -> tuple[Floats, Floats]:
    """Up and down, twice that relative error apart. Their product stays, so both are positive."""
    return nominal * np.exp(np.arcsinh(error)), nominal * np.exp(-np.arcsinh(error))


@dataclass(frozen=True)
class Simulated:
    """One sample in one region. Its weights are expected numbers of events.

    unit: the weight of an event that it might have had. rates: by each error, up and down.
    factor: the name of the free factor on it, if control regions normalise it.
    """

    name: str
    events: EventPoints
    unit: float = 1
    rates: dict[str, tuple[float, float]] = field(default_factory=dict)
    varied: dict[str, Variation] = field(default_factory=dict)
    factor: str | None = None

    def effects(self) -> dict[str, Floats]:
        """For each parameter, the relative change of each event's weight by one unit of it."""
        ones = np.ones(len(self.events.row))
        found = {name: ones * (up - down) / 2 for name, (up, down) in self.rates.items()}
        for name, variation in self.varied.items():
            nominal, up, *down = self._at_each_event(variation)
            up, low = variation.of_sums(nominal, up, down[0] if down else None, self.unit)
            found[name] = found.get(name, 0) + (up - low) / (2 * nominal + 1e-300)
        return found | ({self.factor: ones} if self.factor else {})

    def _at_each_event(self, variation: Variation) -> Iterator[Floats]:
        """The nominal and the varied weights. Those of other events are summed in Voronoi cells."""
        samples = [self.events, *filter(None, [variation.up, variation.down])]
        if variation.up.data is self.events.data:
            yield from (one.counts for one in samples)
            return
        own = self.events.points[0]
        step = max(
            len(own) // max(int(effective_count(self.events.weight)) // _EVENTS_IN_A_CELL, 1), 1
        )
        centres, scale = own[step // 2 :: step], own.std(axis=0) + 1e-300
        cells = [region_of(one.points[0] / scale, centres / scale) for one in samples]
        for one, cell in zip(samples, cells, strict=True):
            yield np.bincount(cell, one.counts, len(centres))[cells[0]] * 1.0


@dataclass(frozen=True)
class ControlFit:
    """What the control regions say of the parameters that act on the samples.

    A parameter that it does not name keeps its constraint, of 0 +- 1.
    """

    values: dict[str, float] = field(default_factory=dict)
    covariance: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    def spread(self, names: list[str]) -> Floats:
        """(names, names): how each moves with as many independent errors."""
        known, covariance = list(self.values), np.eye(len(names))
        own = [place for place, name in enumerate(names) if name in self.values]
        its = [known.index(names[place]) for place in own]
        covariance[np.ix_(own, own)] = self.covariance[np.ix_(its, its)]
        return np.linalg.cholesky(covariance + 1e-12 * np.diag(np.diag(covariance)))

    def applied(self, effects: dict[str, Floats], factor: str | None) -> dict[str, Floats]:
        """From relative effects to absolute ones at the fit, with the nominal one under ""."""
        pulled = sum(one * self.values.get(k, 0) for k, one in effects.items() if k != factor)
        shape = np.exp(np.arcsinh(pulled))
        # A factor that is fitted to nothing keeps its error.
        scale = shape * (max(self.values.get(factor, 1), 1e-3) if factor else 1)
        return {k: one * (shape if k == factor else scale) for k, one in effects.items()} | {
            "": scale
        }


@dataclass(frozen=True)
class Simulation:
    """All those of a region's background."""

    samples: list[Simulated]
    fit: ControlFit = field(default_factory=ControlFit)

    @property
    def events(self) -> list[EventPoints]:
        return [one.events for one in self.samples if len(one.events.row)]

    @property
    def missed(self) -> float:
        """The error in events of the samples that have none here."""
        return max((one.unit for one in self.samples if not len(one.events.row)), default=0)

    def weights(self) -> tuple[Floats, Floats]:
        """Of all the events, after the fit; and (n, k), their independent relative errors."""
        filled = [one for one in self.samples if len(one.events.row)]
        applied = [self.fit.applied(one.effects(), one.factor) for one in filled]
        names = list(dict.fromkeys(name for one in applied for name in one if name))
        weights, errors = [np.zeros(0)], [np.zeros((0, len(names)))]
        for sample, own in zip(filled, applied, strict=True):
            zeros = np.zeros(len(sample.events.row))
            weights.append(sample.events.counts * own[""])
            columns = [zeros + own.get(name, 0) / own[""] for name in names]
            errors.append(np.reshape(columns, (len(names), len(zeros))).T)
        return np.concatenate(weights), principal(np.vstack(errors) @ self.fit.spread(names))

    def notes(self) -> list[str]:
        weights, errors = self.weights()
        names = ", ".join(
            one.events.short_name if len(self.samples) < 2 else one.name for one in self.samples
        )
        if not len(weights):
            return [f"no event of {names} is left, and one would count as {rounded(self.missed)}"]
        error = np.linalg.norm(np.abs(weights) @ errors) / np.abs(weights).sum()
        total = f"{rounded(weights.sum())} events +- {error:.0%}"
        return [f"{names} adds {total}, from {len(weights):,} simulated ones"]


def errors_around(pairings: Floats, is_simulated: Bools, weight: Floats, errors: Floats) -> Floats:
    """(n, k): at every event's place, the mean of the errors of the nearest simulated events."""
    if not len(errors) or np.allclose(errors, errors[0]):
        return np.repeat(errors[:1] if len(errors) else [[]], len(is_simulated), axis=0)
    ranks, sizes = ranks_of(pairings[0]), np.abs(weight[is_simulated]) + 1e-300
    parts = [
        np.einsum("nm,nmk->nk", sizes[near], errors[near]) / sizes[near].sum(axis=1)[:, None]
        for near in nearby(ranks, ranks[is_simulated])
    ]
    return np.vstack(parts)
