"""Numerical derivatives. SciPy's take one point at a time, or refine their step at a high price."""

from collections.abc import Callable

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints


def linearised(
    function: Callable[[Floats], Floats],
    at: Floats,
    step: float | Floats = 1e-6,
    *,
    by: Ints | Bools | slice = slice(None),
    central: bool = False,
    vectorised: bool = False,
    value: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The function's value, and its difference quotients, with a first axis for the variables.

    at: (..., variables), where the leading axes hold separate points, and lead in the value too.
    step: one for all, or one for each number of `at`. by: the variables that are wanted.
    vectorised: the function takes all the moved points in one call, stacked on a new first axis.
    value: if it is known already.
    """
    unit = np.eye(at.shape[-1])[by]
    moves = np.expand_dims(unit, tuple(range(1, at.ndim))) * (step * np.ones(at.shape))
    points = np.array([*[at] * (value is None), *(at + moves), *(at - moves if central else [])])
    values = function(points) if vectorised else np.array([function(one) for one in points])
    if value is None:
        value, values = values[0], values[1:]
    values = values.reshape(1 + central, len(unit), *value.shape)
    rises = values[0] - (values[1] if central else value)
    spans = np.expand_dims((1 + central) * moves.sum(axis=-1), tuple(range(at.ndim, rises.ndim)))
    return value, rises / spans.astype(rises.dtype)
