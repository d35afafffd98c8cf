"""The memory and time that a job asks of a cluster. docs/study/clusters.md has the measurements."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# A cluster's job holds a Snakemake of its own, and on a new kind of node it compiles the engine.
_START_MEGABYTES, _START_SECONDS = 650, 60
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 5


@dataclass(frozen=True)
class Cost:
    """As measured, beyond the start of the job."""

    megabytes: float = 0
    seconds: float = 0

    def __mul__(self, factor: float) -> "Cost":
        return Cost(self.megabytes * factor, self.seconds * factor)

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.megabytes + other.megabytes, self.seconds + other.seconds)


def resources_for(cost: Cost | Callable[[Any], Cost]) -> dict[str, Callable[..., int]]:
    """A rule's resources, from its cost or a function of its wildcards. A retry doubles them."""

    def of(wildcards: Any) -> Cost:
        return cost if isinstance(cost, Cost) else cost(wildcards)

    def megabytes(wildcards: Any, attempt: int) -> int:
        first = (_START_MEGABYTES + of(wildcards).megabytes) * _MEMORY_MARGIN
        return math.ceil(first / 100) * 100 << attempt - 1

    def minutes(wildcards: Any, attempt: int) -> int:
        first = (_START_SECONDS + of(wildcards).seconds) * _TIME_MARGIN
        return math.ceil(first / 60) << attempt - 1

    return {
        "mem_mb": megabytes,
        "runtime": minutes,
        # The HTCondor plugin reads neither of those.
        "htcondor_request_mem_mb": megabytes,
        "allowed_execute_duration": lambda wildcards, attempt: 60 * minutes(wildcards, attempt),
    }
