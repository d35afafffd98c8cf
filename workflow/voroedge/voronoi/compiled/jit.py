"""How the engine's functions are compiled and cached. Python hands them all their arrays."""

import functools
import hashlib
import inspect
import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
from llvmlite import binding
from numba import types
from numba.core import event
from numba.extending import lower_builtin, register_jitable, type_callable

Function = TypeVar("Function", bound=Callable[..., Any])

# A fused multiply-add only tightens the error bounds. Exact arithmetic must do without.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}
_PROCESSOR = (binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()).encode()
_FIRST_CALLS = threading.Lock()


@functools.cache
def _cache_name(folder: Path) -> str:
    """Numba names the cache after the function. It would miss an edit to the engine or to a file
    beside the function's, and unlike nodes of a cluster would race for one name.
    """
    paths = sorted({*Path(__file__).parents[1].rglob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(map(Path.read_bytes, paths)) + _PROCESSOR).hexdigest()[:12]


def _helper(function: Function, **options: Any) -> Function:
    register_jitable(**_OPTIONS | options)(function)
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


class Call(NamedTuple):
    """A place where LLVM's code is being written. kinds: Numba's types of the arguments."""

    context: Any
    builder: Any
    kinds: tuple[Any, ...]


def write_out(function: Any, returns: Any, write: Callable[..., Any], like: Any = None) -> None:
    """Where compiled code calls the function, `write(call, *arguments)` puts LLVM's code instead.

    returns: Numba's type of the result, or a function that finds it from the arguments' types.
    like: a function with the parameters that compiled code sees, if those are not its own.
    """

    def typer(*kinds: Any) -> Any:
        return returns if isinstance(returns, types.Type) else returns(*kinds)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = write(Call(context, builder, signature.args), *arguments)
        if isinstance(result, list):
            return context.make_tuple(builder, signature.return_type, result)
        return context.get_dummy_value() if result is None else result

    cast(Any, typer).pysig = inspect.signature(like or function)
    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.VarArg(types.Any))(generate)


def instruction(returns: Any = types.void) -> Callable[[Any], Callable[..., Any]]:
    """For a `write` of `write_out`. Compiled code calls it without the `Call`."""

    def register(write: Any) -> Any:
        write_out(write, returns, write, like=functools.partial(write, None))
        return write

    return register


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
            with _FIRST_CALLS, event.install_listener("numba:compile", _Announcer()):
                dispatcher = dispatcher or _compiled(function, tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return cast(Function, call)


@functools.cache
def _say_once(text: str) -> None:
    logging.getLogger(__name__).warning("%s", text)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        _say_once("Compiling for this machine, which takes about 20 s")

    def on_end(self, _: Any) -> None:
        pass


def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    compiler = functools.partial(numba.njit, function, nogil=True, **_OPTIONS)
    try:
        dispatcher = compiler(cache=True)
        try:
            dispatcher.compile(signature)
        except Exception:  # A damaged file raises whatever its unpacking does.
            dispatcher.recompile()  # It empties this function's cache.
            dispatcher.compile(signature)
    except (RuntimeError, OSError):
        _say_once(
            "The compiled code cannot be stored, so every run compiles it anew. Set "
            "NUMBA_CACHE_DIR to a folder that can be written"
        )
        (dispatcher := compiler()).compile(signature)
    return dispatcher
