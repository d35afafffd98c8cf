"""How the engine's functions are compiled and cached.

They allocate nothing, which lets Numba drop its reference counting: Python hands them their arrays.
"""

import functools
import hashlib
import logging
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from voroedge.voronoi.compiled import helpers
from voroedge.voronoi.compiled.pipeline import OptimisedOnce, hurried

Function = TypeVar("Function", bound=Callable[..., Any])

# A fused multiply-add only tightens the error bounds. Exact arithmetic must do without.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_KERNEL = {**_OPTIONS, "nogil": True, "no_cfunc_wrapper": True}
_INTERNAL = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_PROCESSOR = (binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()).encode()


@functools.cache
def _cache_name(folder: Path) -> str:
    """Numba names the cache after the function. It would miss an edit to the engine or to a file
    beside the function's, and unlike nodes of a cluster would race for one name.
    """
    paths = sorted({*Path(__file__).parents[1].rglob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(map(Path.read_bytes, paths)) + _PROCESSOR).hexdigest()[:12]


def _helper(function: Function, **options: Any) -> Function:
    helpers.register(function, _INTERNAL | options)
    return function


def inlined(function: Function) -> Function:
    """For small functions that only compiled code calls."""
    return _helper(function, forceinline=True)


def separate(function: Function) -> Function:
    """For larger ones, which may ask with `never_inline` to stay out of their callers."""
    return _helper(function, forceinline=False)


def summing(function: Function) -> Function:
    """For long sums that may be added in any order, and so several terms at once."""
    return _helper(function, forceinline=False, fastmath={"contract", "reassoc"})


def exactly_rounded(function: Function) -> Function:
    """For functions in which every operation must round just as written."""
    return _helper(function, forceinline=False, fastmath=False)


def kernel(function: Function) -> Function:
    """For functions that Python calls: cached on disk where possible, and free of the GIL.

    Give each one set of argument types: processes that cache two at once can mix up their files.
    """
    function.__qualname__ += f"_{_cache_name(Path(function.__code__.co_filename).parent)}"
    dispatcher = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal dispatcher
        if dispatcher is None:
            dispatcher = _compiled(function, tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return cast(Function, call)


def awaits_caching(kernel: Any) -> bool:
    """Whether there is a cache, and this kernel is not in it yet."""
    try:
        folder = Path(numba.njit(cache=True)(kernel.__wrapped__).stats.cache_path)
    except RuntimeError:  # No writable folder.
        return False
    return not any(folder.glob(f"*.{kernel.__qualname__}-*.nbi"))


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    """A cache fails on a read-only or full disk, or if damaged. Haste may, with another Numba."""
    for is_cached, is_hurried in (True, True), (False, True), (True, False):
        try:
            options = _KERNEL | ({"pipeline_class": OptimisedOnce} if is_hurried else {})
            dispatcher = numba.njit(cache=is_cached, **options)(function)
            if not (is_cached and _load_quickly(dispatcher, signature)):
                with hurried() if is_hurried else nullcontext():
                    dispatcher.compile(signature)
            return dispatcher
        except Exception as error:
            logging.getLogger(__name__).info("compiling in another way, after %r", error)
    return numba.njit(**_KERNEL)(function)


def _load_quickly(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Numba's own way to its cache first imports all that it can compile: half of our start-up."""
    try:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            found = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
            if found is not None:
                dispatcher.add_overload(found)
    except (ImportError, AttributeError, TypeError):  # These names are not Numba's public ones.
        return False
    return found is not None
