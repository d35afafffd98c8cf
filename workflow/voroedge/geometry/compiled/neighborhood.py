"""Sums over each cell's neighbours."""

import numpy as np

from voroedge.arrays import Bools, Floats, Ints
from voroedge.geometry.compiled.jit import kernel


def neighbor_moments(volumes: Floats, pairs: Ints, solid: Bools) -> Floats:
    """For each cell: its neighbours' number, their mean volume, and sum (volume / mean - 1)^2."""
    moments = np.zeros((len(volumes), 3))
    _accumulate(volumes, pairs, solid, moments)
    return moments


@kernel
def _accumulate(volumes: Floats, pairs: Ints, solid: Bools, moments: Floats) -> None:
    for face in range(len(pairs)):
        if solid[face]:
            for side in range(2):
                moments[pairs[face, side], 0] += 1
                moments[pairs[face, side], 1] += volumes[pairs[face, 1 - side]]
    for cell in range(len(volumes)):
        moments[cell, 1] /= moments[cell, 0]
    for face in range(len(pairs)):
        if solid[face]:
            for side in range(2):
                cell = pairs[face, side]
                excess = volumes[pairs[face, 1 - side]] - moments[cell, 1]
                moments[cell, 2] += excess * excess
    for cell in range(len(volumes)):
        moments[cell, 2] /= moments[cell, 1] * moments[cell, 1]
