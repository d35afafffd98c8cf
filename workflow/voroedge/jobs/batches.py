"""Pseudo-experiments in batches, each of which is a job and is named by its first and last."""

from typing import Any


def batch_ranges(experiments: int, size: int) -> list[dict[str, int]]:
    """The wildcards `first` and `last` of each batch."""
    return [
        {"first": first, "last": min(first + size, experiments) - 1}
        for first in range(0, experiments, size)
    ]


def experiments_in(wildcards: Any) -> range:
    return range(int(wildcards.first), int(wildcards.last) + 1)
