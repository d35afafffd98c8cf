"""Work on several threads. The kernels release the GIL."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

Each = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


@contextmanager
def threads_for_each(threads: int) -> Iterator[Each]:
    """Gives `each(function, items)`, which returns the results in the items' order."""
    if threads == 1:
        yield lambda function, items: list(map(function, items))
        return
    with ThreadPoolExecutor(threads - 1) as pool:

        def each(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
            waiting, results = iter(list(enumerate(items))), {}

            def work() -> None:
                for place, item in waiting:
                    results[place] = function(item)

            # The caller works too: waking a thread can take as long as a short task.
            others = [pool.submit(work) for _ in range(threads - 1)]
            work()
            for other in others:
                other.result()
            return [results[place] for place in range(len(results))]

        yield each


def even_parts(start: int, stop: int, count: int) -> list[slice]:
    ends = [start + (stop - start) * part // count for part in range(count + 1)]
    return [slice(*pair) for pair in pairwise(ends)]
