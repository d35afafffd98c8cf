"""The evidence for a sharp edge, where the background is only known to be smooth.

A fitted background follows any broad excess, and leaves a rim with a trough outside it. Each of
some large Voronoi cells, the tiles, may hold a piece of such a rim, at any place and angle. The
rim most likely lies where the fit is steepest, and faces downhill.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import logit

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.core.ranks import in_ranks
from voroedge.core.seeds import stream
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.evidence import Experiment, log_sum
from voroedge.voronoi.compiled.jit import kernel
from voroedge.voronoi.regions import region_of, relaxed

# The density over the fitted one, in layers from inside to outside, for a contrast of about 1.5.
_PROFILE = np.array([1.1, 1.2, 1.35, 1.45, 1.3, 0.9, 0.8, 0.8, 0.8, 0.85, 0.85, 0.9, 0.9, 0.95])
_RIM = 5
_POWERS = 1, 2.5  # Of the profile.
_TILE_SHARES = 0.15, 0.55
_TILES = {1: (2, 4), 2: (3, 16), 3: (3, 27)}
_EVENTS_IN_A_TILE = 400
_EVENTS_IN_A_LAYER = 25  # With fewer, only a stronger rim can be seen.
_DIRECTIONS = {1: 2, 2: 64, 3: 300}
_LAYERS, _LAYERS_IN_A_TILE = 42, 26
_RADIUS = 0.7  # Phase space is convex, so the rim bends round its dense side.
_LLOYD_STEPS, _LLOYD_POINTS = 5, 8000
_DOWNHILL, _ANY_WAY = 4, 0.1  # The directions' concentration, and the share that ignores it.
_SLOPE_POWER, _SHARE_LIMITS = 1.5, (0.02, 0.9)


class EdgeEvidence:
    """An `ExcessEvidence`, for a contrast without weights. A steep background is evened out first.

    relief: the log of the fitted density without its overall fall. It rises at an absorbed excess.
    """

    def __init__(
        self, contrast: Contrast, is_steep: bool, relief: Callable[[Floats], Floats]
    ) -> None:
        points = in_ranks(contrast.pairings[0]) if is_steep else contrast.pairings[0]
        self._chance = float(contrast.chances[0])
        dimension = points.shape[1]
        count = int(np.clip(contrast.is_data.sum() // _EVENTS_IN_A_TILE, *_TILES[dimension]))
        # The last points are the model's, which are even already.
        centres = relaxed(points[-count:], points[-_LLOYD_POINTS:], _LLOYD_STEPS)
        self._tile = region_of(points, centres)
        layer = count ** (-1 / dimension) / _LAYERS_IN_A_TILE
        self._offsets = np.zeros((len(points), 3), np.float32)
        self._offsets[:, :dimension] = (points - centres[self._tile]) / layer
        self._bend, self._directions = np.float32(layer / _RADIUS / 2), _directions(dimension)
        self._members = [np.flatnonzero(self._tile == tile) for tile in range(count)]
        self._shape = count, self._directions.shape[1], _LAYERS

        last = slice(-min(_LLOYD_POINTS, int((~contrast.is_data).sum())), None)
        heights = relief(contrast.pairings[0, last])
        slopes = _slopes(self._offsets[last], heights, self._tile[last], count)
        self._facing, self._shares = _priors(slopes, self._directions)

        # (power, the rim's place, layer). The end layers also hold all that lies beyond them.
        depth = np.arange(_LAYERS) - np.arange(_LAYERS)[:, None] + _RIM
        is_inner = np.arange(_LAYERS) % (_LAYERS - 1) > 0
        is_touched = (depth >= 0) & (depth < len(_PROFILE)) & is_inner
        profile = np.where(is_touched, _PROFILE[np.clip(depth, 0, len(_PROFILE) - 1)], 1)
        in_a_layer = contrast.is_data.sum() / count / _LAYERS_IN_A_TILE
        least = np.clip(np.sqrt(_EVENTS_IN_A_LAYER / in_a_layer), 1, _POWERS[-1] ** 1.5)
        factors = np.array([profile ** (least * power) for power in _POWERS])
        norms = 1 + self._chance * (factors - 1)
        self._raised = self._chance * factors / norms
        self._steps = np.log(factors, dtype=np.float32)
        log_priors = np.tile(np.log(self._facing.T / _LAYERS, dtype=np.float32), (_LAYERS, 1))
        all_lost = -_rims(np.log(norms), self._counts(np.arange(len(points))))
        self._baseline = all_lost + log_priors[:, None]

        self.observed = Experiment(contrast.values > 0)
        self._hypotheses = list(itertools.product(range(len(_POWERS)), self._shares))
        # Each has at least one rim, or most experiments drawn with it would be plain ones.
        some = np.array([1 - np.prod(1 - share) for _, share in self._hypotheses])
        self.log_prior: Floats = np.log(some / some.sum())
        self.pairing: Ints = np.zeros(len(some), np.int64)
        rng, every = stream(0, "pilot"), range(len(self._hypotheses))
        self.mean: Floats = np.diag(self.log_ratios([self.experiment(one, rng) for one in every]))
        self.spread: Floats = 5 + np.abs(self.mean)

    def log_ratios(self, experiments: list[Experiment]) -> Floats:
        of_tiles = np.stack([log_sum(self._of_rims(one.is_gain)) for one in experiments], axis=-1)
        return np.array([_in_any(of_tiles[power], share) for power, share in self._hypotheses])

    def experiment(self, hypothesis: int | None, rng: np.random.Generator) -> Experiment:
        shares = rng.random(len(self._tile), np.float32)
        experiment = shares < self._chance
        if hypothesis is not None:
            power, share = self._hypotheses[hypothesis]
            while not (has_rim := rng.random(self._shape[0]) < share).any():
                pass
            for tile in np.flatnonzero(has_rim):
                direction = rng.choice(self._shape[1], p=self._facing[tile])
                place = rng.integers(_LAYERS)
                events, layers = self._layers(int(tile), direction)
                experiment[events] = shares[events] < self._raised[power, place, layers]
        return Experiment(experiment)

    def excess_sizes(self, hypothesis: int) -> Floats:
        """The likeliest rim of each tile that more likely than not holds one."""
        power, share = self._hypotheses[hypothesis]
        of_rims = self._of_rims(self.observed.is_gain)
        found = np.zeros(len(self._tile))
        odds = log_sum(of_rims.copy())[power] + logit(share)
        for tile in np.flatnonzero(odds >= min(0, odds.max())):
            best = of_rims[:, power, tile].argmax()
            place, direction = np.unravel_index(best, (_LAYERS, self._shape[1]))
            events, layers = self._layers(int(tile), int(direction))
            found[events] = self._steps[power, place, layers] > 0
        return found

    def _of_rims(self, experiment: Bools) -> Floats:
        """The log of each rim's likelihood ratio times its prior within its tile."""
        counts = self._counts(np.flatnonzero(experiment))
        return np.asarray(_rims(self._steps, counts) + self._baseline)

    def _counts(self, events: Ints) -> Singles:
        counts, layers = np.zeros(self._shape, np.float32), np.empty(self._shape[1], np.int32)
        _count(events, self._tile, self._offsets, self._directions, self._bend, layers, counts)
        return counts

    def _layers(self, tile: int, direction: int) -> tuple[Ints, Ints]:
        events = self._members[tile]
        offsets = self._offsets[events]
        along = offsets @ self._directions[:, direction]
        depth = along + ((offsets**2).sum(axis=1) - along**2) * self._bend + _LAYERS / 2
        return events, np.clip(depth, 0, _LAYERS - 1).astype(np.int64)


def _in_any(of_tiles: Floats, share: Floats) -> Floats:
    """The log-likelihood ratio if each tile holds a rim with its chance, and at least one does."""
    gain = np.logaddexp(0, of_tiles + logit(share)[:, None]).sum(axis=0) + 1e-300
    none = np.prod(1 - share)
    return np.asarray(gain + np.log(-np.expm1(-gain)) + logit(none))


def _slopes(offsets: Singles, heights: Floats, tile: Ints, count: int) -> Floats:
    """(tiles, 3), of the plane through each one's heights."""
    design = np.column_stack([offsets, np.ones(len(offsets))])
    planes = [np.linalg.lstsq(design[tile == k], heights[tile == k])[0] for k in range(count)]
    return np.array(planes)[:, :3]


def _priors(slopes: Floats, directions: Singles) -> tuple[Floats, Floats]:
    """Of each direction within a tile, (tiles, directions); and of a rim in it, (k, tiles)."""
    steepness = np.linalg.norm(slopes, axis=1) + 1e-9
    facing = np.exp(-_DOWNHILL * slopes @ directions / steepness[:, None])
    facing = _ANY_WAY / facing.shape[1] + (1 - _ANY_WAY) * facing / facing.sum(axis=1)[:, None]
    shares = np.outer(_TILE_SHARES, (steepness / steepness.mean()) ** _SLOPE_POWER)
    return facing, np.clip(shares, *_SHARE_LIMITS)


def _rims(of_layers: Floats, counts: Singles) -> Floats:
    """(place and direction, power, tile)"""
    sums = np.tensordot(of_layers.astype(np.float32), counts, (2, 2)).transpose(1, 3, 0, 2)
    return sums.reshape(-1, *sums.shape[2:])


@kernel
def _count(
    events: Ints,
    tile: Ints,
    offsets: Singles,
    directions: Singles,
    bend: np.float32,
    layers: Any,
    counts: Singles,
) -> None:
    for event in events:
        x, y, z = offsets[event, 0], offsets[event, 1], offsets[event, 2]
        square, own = x * x + y * y + z * z, tile[event]
        for one in range(len(layers)):
            along = x * directions[0, one] + y * directions[1, one] + z * directions[2, one]
            depth = along + (square - along * along) * bend + np.float32(_LAYERS / 2)
            layers[one] = min(max(np.int32(depth), 0), _LAYERS - 1)
        for one in range(len(layers)):
            counts[own, one, layers[one]] += 1


def _directions(dimension: int) -> Singles:
    """(3, k), spread evenly: in 3D along a spiral with the golden angle."""
    count = _DIRECTIONS[dimension]
    place = np.arange(count) + 0.5
    height = (2 * place / count - 1) * (dimension == 3)
    angle = place * (np.pi * (3 - np.sqrt(5)) if dimension == 3 else 2 * np.pi / count)
    angle -= angle[0] * (dimension == 1)
    across = np.sqrt(1 - height**2)
    return np.array([across * np.cos(angle), across * np.sin(angle), height], np.float32)
