"""How the engine's functions are compiled and cached.

They allocate nothing, which lets Numba drop its reference counting: Python hands them their arrays.
"""

import functools
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# A fused multiply-add only tightens the error bounds. Exact arithmetic must do without.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def inlined(function: Function) -> Function:
    """For small functions that only compiled code calls."""
    return cast(Function, numba.njit(forceinline=True, **_INTERNAL)(function))


def separate(function: Function) -> Function:
    """For larger ones, which may ask with `never_inline` to stay out of their callers."""
    return cast(Function, numba.njit(forceinline=False, **_INTERNAL)(function))


def exactly_rounded(function: Function) -> Function:
    """For functions in which every operation must round just as written."""
    return cast(
        Function, numba.njit(forceinline=False, **_INTERNAL | {"fastmath": False})(function)
    )


def kernel(function: Function) -> Function:
    """For functions that Python calls: cached on disk where possible, and free of the GIL."""
    # Numba names the cache after the function, and would miss an edit to a callee's file.
    function.__qualname__ += f"_{_DIGEST}"
    build = functools.partial(numba.njit, function, nogil=True, **_OPTIONS)
    uncached = None

    @functools.cache
    def cached() -> Any:
        return build(cache=True)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal uncached
        if uncached is None:
            try:
                return cached()(*arguments)
            except Exception as error:  # No writable folder, a full disk or a damaged file.
                logging.getLogger(__name__).info("compiling without a cache: %r", error)
                uncached = build()
        return uncached(*arguments)

    return cast(Function, call)
