"""The samples that the tagger `signal` learns from: an excess over a control, of many shapes.

None of them has been through Pythia or Delphes, so the target `collider` is a fair test.
"""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.kinematics.cascade import Cascade, sheets
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.tagging.signal.excess import Excess
from voroedge.tagging.signal.frame import frame_of, widened
from voroedge.tagging.signal.survey import Survey, units_of
from voroedge.validation.training.blurred_samples import random_spectrum
from voroedge.validation.training.random_shapes import TRAINED_ON, log_uniform
from voroedge.validation.training.samples import PROFILES, Side, draw, flat, profiled, slope
from voroedge.validation.training.toy_collisions import background_rows, signal_rows
from voroedge.voronoi.box import Box

_DECAY_SHARE, _THREE_BODY_SHARE, _OWN_BOX_SHARE = 0.8, 0.27, 0.45
_EDGED_SHARE, _FLAVOR_SHARE = 0.25, 0.8
_PLACES = 500
_LEAST_Z, _MOST_ROOM = 3, 1.5


@dataclass(frozen=True)
class _Drawn:
    """side: a label that changes across the boundary. box: one that a user might give."""

    excess: Excess
    side: Side
    box: Box
    is_one_sample: bool


def excess_examples(dimension: int, rng: np.random.Generator) -> tuple[Singles, Bools]:
    """One sample's descriptors of some cells, and whether the boundary crosses each."""
    while True:
        is_decay = dimension == 3 and rng.random() < _DECAY_SHARE
        drawn = _decay(rng) if is_decay else _body(dimension, rng)
        excess, box = drawn.excess, drawn.box
        if rng.random() > _OWN_BOX_SHARE:
            whole = Box(excess.points.min(axis=0), excess.points.max(axis=0))
            box = widened(frame_of(excess, whole), _MOST_ROOM * rng.random() ** 3, whole)
        is_clear = excess.is_clear & box.contains(excess.points)
        if excess.net[is_clear].sum() > _LEAST_Z * np.sqrt(excess.variances()[is_clear].sum() + 1):
            break
    # The flavour control's rows are in the input, and so have cells. A control file's have none.
    rows = excess.points[box.contains(excess.points) & ((excess.net > 0) | drawn.is_one_sample)]
    survey = Survey.of(excess, rows, np.ones(len(rows)), box, units_of(box, frame_of(excess, box)))
    # Large cells are few, but fill most of a picture.
    odds = survey.cells.volumes ** rng.uniform(0, 0.5)
    chosen = np.argsort(rng.exponential(size=len(odds)) / odds)[:_PLACES]
    density = survey.density
    is_edge = survey.cells.crossed_by(lambda at: drawn.side(at * density.units + density.origin))
    return survey.at(survey.sites[chosen])[0], is_edge[chosen]


def _decay(rng: np.random.Generator) -> _Drawn:
    # The first gap sets the jet's energy and the others the leptons'. Soft ones are the hard case.
    shape = random_spectrum(rng)
    lighter = np.array([shape.m2, shape.m3, shape.m4])
    lighter *= log_uniform(50, 220, rng) / (shape.m2 - shape.m4)
    masses = np.r_[lighter[0] + log_uniform(35, 500, rng), lighter]
    cascade = Cascade(*masses)
    ends = np.roll(cascade.endpoints, 1)
    ends = np.r_[np.sort(ends[:2]), ends[2]]

    def side(points: Floats) -> Bools | Ints:
        if len(masses) == 3:
            return THREE_BODY.contains(THREE_BODY.coordinates(list(masses)), points)
        return sheets(cascade, points)

    if rng.random() < _THREE_BODY_SHARE:
        masses = masses[[0, 1, 3]]
        ends = THREE_BODY.endpoints(THREE_BODY.coordinates(list(masses)))[[0, 2, 1]] * [0.5, 1, 1]
    count = round(log_uniform(250, 10_000, rng))
    signal, own = signal_rows(masses, count, rng)
    rest, other = background_rows(round(min(count * log_uniform(0.2, 20, rng), 12_000)), rng)
    if rng.random() < _EDGED_SHARE:  # A background may have edges of its own, as ttbar has.
        edged, its = signal_rows(_other_masses(rng), len(other) // 2, rng)
        rest, other = np.vstack([rest, edged]), np.r_[other, its + len(other) + other.max()]
    net = np.r_[np.ones(len(own)), np.where(other % 2, 1, -1)]
    event = np.r_[own, other + count]
    is_one_sample = rng.random() < _FLAVOR_SHARE
    box = Box(np.zeros(3), ends * [log_uniform(1.05, 1.8, rng) for _ in range(3)])
    return _Drawn(Excess.counted(np.vstack([signal, rest]), net, event), side, box, is_one_sample)


def _other_masses(rng: np.random.Generator) -> Floats:
    return np.cumprod([log_uniform(150, 500, rng), *rng.uniform(0.3, 0.9, 3)])


def _body(dimension: int, rng: np.random.Generator) -> _Drawn:
    """Blurred or sharp, and with a part that knows no boundary."""
    depth = TRAINED_ON[rng.integers(len(TRAINED_ON))](dimension, rng)
    profile = rng.choice(list(PROFILES), p=[0.5, 0.4, 0.1])
    tilt, count = slope(dimension, 1.5, rng), round(log_uniform(150, 6000, rng))
    signal = draw(lambda at: profiled(depth(at), profile) * tilt(at) + 1e-12, count, dimension, rng)
    widths = log_uniform(0.003, 0.07, rng) * rng.uniform(0.1, 1, dimension)
    signal = 1 - np.abs(1 - np.abs(signal + widths * rng.normal(size=signal.shape)))
    stray = draw(slope(dimension, 3, rng), round(count * rng.random() ** 3), dimension, rng)
    rest, ratio = min(count * log_uniform(0.05, 20, rng), 6000), rng.choice([1, 1, 4])
    shape = flat if rng.random() < 0.3 else slope(dimension, 4, rng)
    others = draw(shape, round(rest * (1 + ratio)), dimension, rng)
    signs = np.where(rng.random(len(others)) < 1 / (1 + ratio), 1, -1 / ratio)
    net = np.r_[np.ones(len(signal) + len(stray)), signs]
    excess = Excess.counted(np.vstack([signal, stray, others]), net, np.arange(len(net)))
    return _Drawn(excess, lambda at: depth(at) > 0, Box.cube(0, 1, dimension), False)
