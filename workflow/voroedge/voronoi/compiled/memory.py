"""Arrays that are quick to touch: a fault for each small page costs more than most of our loops."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE, _HUGE_PAGE = 64, 2 << 20


def empty(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A large one lies in whole huge pages, which numpy asks Linux for from 4 MB on."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    unit = _HUGE_PAGE if size > _HUGE_PAGE // 4 else _CACHE_LINE
    raw = np.empty((size // unit + 2) * unit, dtype=np.uint8)
    start = -raw.ctypes.data % unit
    return raw[start : start + size].view(dtype).reshape(shape)


def zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    array = empty(shape, dtype)
    array.view(np.uint8).fill(0)
    return array
