"""Any chain over a uniform background, in the axes of its picture."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations, product

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter, map_coordinates

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.seeds import stream
from voroedge.kinematics.chain import Chain
from voroedge.kinematics.signature import Signature, signature_of
from voroedge.paper.scenarios.base import Scenario
from voroedge.voronoi.box import Box

_DECAYS, _STEPS = 400_000, {2: 200, 3: 60}  # For a sampled region.
_ROOM = 1.05


@dataclass(frozen=True)
class Region:
    """What a chain fills of those axes. That is exact if they are all its masses.

    Otherwise it is where sampled decays lie.
    """

    chain: Chain
    signature: Signature

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(self.signature.axes[:3])

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        values = self.signature.values(self.chain.decays(count, rng))
        values |= self.signature.derived(values.__getitem__)
        return np.column_stack([values[name] for name in self.axes])

    @cached_property
    def _points(self) -> Floats:
        return self.sample(_DECAYS, stream(0, "region"))

    @cached_property
    def ends(self) -> Floats:
        return np.asarray(self._points.max(axis=0))

    def box(self, room: float) -> Box:
        """So many times as large as the region, but for an angle."""
        is_angle = [name == self.signature.angle for name in self.axes]
        return Box(0 * self.ends, np.where(is_angle, 1, room * self.ends))

    @cached_property
    def volume(self) -> float:
        box = self.box(_ROOM)
        return float(box.volume * np.mean(self.side(box.sample(_DECAYS, stream(0, "volume"))) > 0))

    def side(self, points: Floats) -> Ints | Bools:
        """0 outside. Where the masses are folded, each of their orders has a bit of its own."""
        if len(self.signature.names) > 3 or self.signature.angle:
            steps = self.box(_ROOM).to_unit_cube(points) * len(self._filled) - 0.5
            return np.asarray(map_coordinates(self._filled, steps.T, order=1, mode="nearest") > 0.5)
        orders = []
        for mass in self.signature.masses:
            own = [self.axes.index(name) for name in self.axes if name in mass.axes(True)]
            values = points[:, own].cumsum(axis=1).T
            orders.append([dict(zip(one, values, strict=True)) for one in permutations(mass.sets)])
        every = (
            {k: one for part in parts for k, one in part.items()} for parts in product(*orders)
        )
        inside = [
            self.chain.contains(np.transpose([own[k] for k in self.chain.pairs])) for own in every
        ]
        return np.asarray(2 ** np.arange(len(inside)) @ inside)

    @cached_property
    def _filled(self) -> Floats:
        bins, ranges = _STEPS[len(self.axes)], list(zip(*self.box(_ROOM).corners, strict=True))
        return np.asarray(
            gaussian_filter(1.0 * (np.histogramdd(self._points, bins, ranges)[0] > 0), 1)
        )


@cache
def region_of(chain: str, *masses: float) -> Region:
    return Region(Chain(chain, masses), signature_of(chain))


class AnyChain(Scenario):
    @property
    def region(self) -> Region:
        return region_of(self.settings["chain"], *self.settings["masses"])

    @property
    def axes(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.region.axes

    @property
    def box(self) -> Box:
        return Box(
            np.zeros(len(self.axes)), np.full(len(self.axes), self.settings["box_size"], float)
        )

    @property
    def signal_events(self) -> int:
        return self.signal_events_in(self.region.volume)

    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        background = self.box.sample(self.settings["background_events"], rng)
        points = np.vstack([self.region.sample(self.signal_events, rng), background])
        return self.table(points, is_signal=np.arange(len(points)) < self.signal_events)

    def side(self, points: Floats) -> Ints | Bools:
        return self.region.side(points)
