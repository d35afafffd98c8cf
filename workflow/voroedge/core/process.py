"""Settings of the whole process, which calls from several threads must leave as they found them."""

import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

_BLAS, _FILTERS = threading.Lock(), threading.RLock()
_limit, _callers = ExitStack(), list[None]()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small, so more threads only wait. The last caller to leave restores them."""
    with _BLAS:
        if not _callers:
            _limit.enter_context(threadpool_limits(1))
        _callers.append(None)
    try:
        yield
    finally:
        with _BLAS:
            _callers.pop()
            if not _callers:
                _limit.close()


@contextmanager
def without_warnings(category: type[Warning] = UserWarning, message: str = "") -> Iterator[None]:
    """One thread at a time, or the last to leave might restore another's filter for good."""
    with _FILTERS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, category)
        yield


@contextmanager
def exiting_on_sigterm() -> Iterator[None]:
    """By an exception, so that scratch files are removed. Batch systems end a job that way."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
