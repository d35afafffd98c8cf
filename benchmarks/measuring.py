"""What the benchmarks share: timing in turns, new processes, and Markdown tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

SHORTEST_TURN = 1.0


def best_seconds(runs: dict[str, Callable[[], Any]], rounds: int = 7) -> dict[str, float]:
    """In turns, so that a busy moment of the machine falls on all alike."""
    best = dict.fromkeys(runs, np.inf)
    for _ in range(rounds):
        for name, run in runs.items():
            turn_ends = time.perf_counter() + SHORTEST_TURN
            while (start := time.perf_counter()) < turn_ends:
                run()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def row(*cells: Any, heading: bool = False) -> None:
    if heading:
        print()
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if heading:
        print("|---" * len(cells) + "|")


def python(code: str, *arguments: str, **environment: str) -> str:
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.check_output(command, text=True, env=os.environ | environment)
