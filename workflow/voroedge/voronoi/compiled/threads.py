"""Work on several threads. The kernels release the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

Each = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


@contextmanager
def threads_for_each(threads: int) -> Iterator[Each]:
    """Gives `each(function, items)`, which returns the results in the items' order."""
    if threads == 1:
        yield lambda function, items: list(map(function, items))
        return
    with ThreadPoolExecutor(threads) as pool:
        yield lambda function, items: list(pool.map(function, items))
