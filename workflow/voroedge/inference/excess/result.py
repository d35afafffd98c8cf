"""What `significance` returns, and its message."""

import math
from dataclasses import dataclass
from typing import Any

from voroedge.inference.excess.events import Events
from voroedge.inference.excess.location import WORTH_PLACING, Location
from voroedge.inference.excess.search import Refusal, Search
from voroedge.inference.excess.tail import Tail
from voroedge.inputs.selection.weights import effective_count

_LEAST_P = 1e-300


@dataclass(frozen=True)
class Significance:
    """What `significance` returns; docs/significance.md explains each field."""

    p_value: float | None
    z: float | None
    is_bound: bool
    z_extrapolated: float | None
    statistic: float | None
    tagged: int
    largest_cluster: int
    experiments: int
    points: int
    background: str
    message: str
    z_error: float | None = None
    excess: dict[str, Any] | None = None
    effective_events: float | None = None


def refused(events: Events, refusal: Refusal) -> Significance:
    message = f"a smooth background cannot describe these data, so there is no z: {refusal.cause}"
    counts = 0, 0, 0, int(events.rows.sum())
    effective = effective_count(events.weight)
    return Significance(
        None, None, False, None, None, *counts, refusal.background, message, None, None, effective
    )


def measured(events: Events, search: Search, tail: Tail, location: Location) -> Significance:
    p_value = max(math.exp(tail.log_p), _LEAST_P)
    parts = [f"p = {p_value:.2g}, z = {tail.z:.2f} +- {tail.z_error:.2f}"]
    if tail.is_bound:
        parts = [f"p <= {p_value:.2g}, z >= {tail.z:.2f}"]
    if p_value < WORTH_PLACING:
        parts.append(_place(location.summary))
    return Significance(
        p_value=p_value,
        z=tail.z,
        z_error=None if tail.is_bound else tail.z_error,
        is_bound=tail.is_bound,
        z_extrapolated=tail.z if tail.is_bound else None,
        statistic=tail.statistic,
        tagged=int((location.is_inside & search.contrast.is_data).sum()),
        largest_cluster=location.largest_cluster,
        excess=location.summary,
        experiments=len(tail.statistics),
        points=int(events.rows.sum()),
        effective_events=effective_count(events.weight),
        background=search.background,
        message="; ".join(parts + search.notes),
    )


def _place(summary: dict[str, Any]) -> str:
    ranges = zip(summary["axes"], summary["low"], summary["high"], strict=True)
    where = ", ".join(f"{name} {_short(low)} to {_short(high)}" for name, low, high in ranges)
    return f"{_short(summary['observed'])} events against {_short(summary['expected'])} at {where}"


def _short(number: float) -> str:
    return f"{number:.0f}" if 100 <= abs(number) < 1e7 else f"{number:.3g}"
