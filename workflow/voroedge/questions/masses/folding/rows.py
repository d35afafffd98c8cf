"""The rows of events or of toys, and the axes on which the fit compares them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.inputs.points.axes import AxisColumns
from voroedge.inputs.points.load import coordinates
from voroedge.inputs.selection.assignments import Assignments
from voroedge.kinematics.signature import KINDS, Signature
from voroedge.model.events import EventPoints

# Beyond the objects that two chains would have. The decay's jet, if soft, is often a later one.
_SPARE_OBJECTS = 2
_TINY = 1e-6


@dataclass(frozen=True)
class Particles:
    """A chain's visible particles as massless ones: for each, (px, py, pz, E) of shape (4, n)."""

    signature: Signature
    momenta: Sequence[Floats]

    @cached_property
    def pt(self) -> list[Floats]:
        return [np.sqrt(one[0] ** 2 + one[1] ** 2) + _TINY for one in self.momenta]

    @cached_property
    def squares(self) -> dict[tuple[int, ...], Floats]:
        """The squared mass of each pair."""
        found: dict[tuple[int, ...], Floats] = {}
        for pair in combinations(range(len(self.momenta)), 2):
            x, y, z, energy = self.momenta[pair[0]] * self.momenta[pair[1]]
            found[pair] = np.maximum(2 * (energy - x - y - z), _TINY)
        return found

    def square(self, places: Iterable[int]) -> Floats:
        return np.asarray(sum(self.squares[pair] for pair in combinations(places, 2)))

    @property
    def pair_mass(self) -> Floats:
        """Of its two leptons."""
        return np.sqrt(self.square(self.signature.neutral_pairs[0]))

    def distances(self) -> Iterator[tuple[tuple[str, ...], Floats]]:
        """The kinds of each pair, and a measure that is its distance in (eta, phi) where small."""
        for (one, other), square in self.squares.items():
            kinds = tuple(sorted(KINDS[self.signature.names[k]] for k in (one, other)))
            yield kinds, np.sqrt(square / (self.pt[one] * self.pt[other]))

    @cached_property
    def axes(self) -> Floats:
        """(d, n)"""
        masses = [list(map(self.square, one.sets)) for one in self.signature.measured]
        return np.array([*mass_axes(masses)])

    @property
    def hardness(self) -> Floats:
        """(h, n): ln of the least pT among those that may be the wrong objects.

        Without a dilepton edge the masses say less, so the pT of the last step follows, with all
        that cannot be told from its particles.
        """
        found = [np.min([self.pt[one] for one in open_places(self.signature) or [0]], axis=0)]
        if not self.signature.has_edge:
            labels = self.signature.labels
            own = [labels[one] for one in self.signature.steps[-1]]
            last = sum(one[:2] for one, k in zip(self.momenta, labels, strict=True) if k in own)
            found.append(np.sqrt(np.square(last).sum(axis=0)) + _TINY)
        return np.log(found)


def open_places(signature: Signature) -> list[int]:
    """Of the particles for which an event may have several candidates."""
    kinds = (KINDS[one] for one in signature.names)
    return [k for k, kind in enumerate(kinds) if not (signature.has_pair and kind == "lepton")]


def mass_axes(masses: Iterable[Sequence[Floats] | Floats]) -> Iterator[Floats]:
    """Squared masses that cannot be told apart give ln of their sum, and their gaps as its shares.

    A jet's wrong energy then moves a row along the first axis alone.
    """
    for own in masses:
        total = sum(own) + _TINY
        yield np.log(total)
        gaps = [np.abs(own[1] - own[0])] if len(own) == 2 else np.diff(np.sort(own, axis=0), axis=0)
        yield from (gap / total for gap in gaps[:2])


@dataclass(frozen=True)
class Rows:
    """event: (r,), of each. axes: (d, r). momenta: (particles, 4, r); None for a table."""

    signature: Signature
    event: Ints
    axes: Floats
    momenta: Floats | None

    @classmethod
    def of(cls, samples: Sequence[EventPoints]) -> "Rows":
        """The events are numbered through the samples. One table makes tables of them all."""
        has_events = all(one.data.has_events for one in samples)
        parts = [(_of_events if has_events else _of_table)(one) for one in samples]
        before = np.cumsum([0, *(len(one.row) for one in samples)])
        event = np.concatenate(
            [own + count for (own, _), count in zip(parts, before, strict=False)]
        )
        values, signature = np.concatenate([one for _, one in parts], -1), samples[0].data.signature
        if not has_events:
            return cls(signature, event, values, None)
        return cls(signature, event, Particles(signature, list(values)).axes, values)

    @cached_property
    def hardness(self) -> Floats:
        if self.momenta is None:
            return np.zeros((0, len(self.event)))
        return Particles(self.signature, list(self.momenta)).hardness

    def take(self, which: Bools) -> "Rows":
        momenta = None if self.momenta is None else self.momenta[..., which]
        return Rows(self.signature, self.event[which], self.axes[:, which], momenta)


def _places(events: EventPoints, numbers: Ints) -> Ints:
    """For each of the rows' event numbers its place among those events; -1 if it was left out."""
    places = np.full(numbers.max(initial=0) + 1, -1)
    places[numbers[events.row]] = np.arange(len(events.row))
    return places


def _of_events(events: EventPoints) -> tuple[Ints, Floats]:
    """A jet keeps its energy and loses its mass, like the quark that it stands for."""
    data, signature = events.data, events.data.signature
    places = _places(events, data.event)
    found = Assignments.of(signature, data.objects, places >= 0, _SPARE_OBJECTS)
    is_kept = found.in_windows
    momenta = found.momenta[is_kept].transpose(1, 2, 0).copy()
    momenta[:, :3] *= momenta[:, 3:] / np.linalg.norm(momenta[:, :3], axis=1, keepdims=True)
    return places[found.event[is_kept]], momenta


def _of_table(events: EventPoints) -> tuple[Ints, Floats]:
    data = events.data
    masses = [
        np.vstack([coordinates(one, AxisColumns(mass.columns, False)) for one in data.tables]).T
        for mass in data.signature.measured
    ]
    axes, numbers = np.array([*mass_axes(masses)]), data.event
    if events.rows.max(initial=1) > 1 and len(np.unique(numbers)) == len(numbers):
        numbers = np.unique(axes[0], return_inverse=True)[1]  # They share their sharpest mass.
    places = _places(events, numbers)[numbers]
    return places[places >= 0], axes[:, places >= 0]
