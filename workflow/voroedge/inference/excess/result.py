"""What `significance` returns, and its message."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from voroedge.core.colours import axes_or_current
from voroedge.core.errors import InputError
from voroedge.core.summaries import Summarised, Summary
from voroedge.inference.excess.events import Events
from voroedge.inference.excess.location import WORTH_PLACING, Location
from voroedge.inference.excess.search import Refusal, Search
from voroedge.inference.excess.tail import Tail
from voroedge.inputs.selection.weights import effective_count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_P = 1e-300


@dataclass(frozen=True, repr=False)
class Significance(Summarised):
    """What `significance` returns. It prints as a table; the manual explains each field.

    Attributes
    ----------
    z, z_error, p_value : float or None
        One-sided and global. They are None if a smooth background cannot describe the data.
    is_bound : bool
        Whether z is only a lower limit.
    excess : dict or None
        The "centre", "low" and "high" of the largest excess on each of the "axes", in the data's
        units, and the events "observed" and "expected" there.
    message : str
        The result in words.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((300, 2))
    >>> voroedge.significance(points, background="uniform").z < 3
    True
    """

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

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the data's statistic against its distribution without signal.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current one.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from voroedge.inference.excess.drawing import draw_nulls

        if (tail := getattr(self, "_tail", None)) is None:
            raise InputError(f"there is nothing to draw: {self.message}")
        draw_nulls(ax := axes_or_current(ax), tail)
        return ax

    def _summary(self) -> Summary:
        if self.z is None or self.p_value is None:
            return Summary("Significance: none", [], note=self.message)
        z = (
            f"at least {self.z:.2f}"
            if self.is_bound
            else f"{self.z:.2f} +- {self.z_error or 0:.2f}"
        )
        rows = [["z", z], ["p-value", f"{self.p_value:.2g}"], ["background", self.background]]
        return Summary("Significance", rows, note=self.message.partition("; ")[2])


def refused(events: Events, refusal: Refusal) -> Significance:
    message = f"a smooth background cannot describe these data, so there is no z: {refusal.cause}"
    counts = 0, 0, 0, int(events.rows.sum())
    effective = effective_count(events.weight)
    return Significance(
        None, None, False, None, None, *counts, refusal.background, message, None, None, effective
    )


def measured(events: Events, search: Search, tail: Tail, location: Location) -> Significance:
    p_value = max(math.exp(tail.log_p), _LEAST_P)
    relation = "<" if p_value == _LEAST_P else "="
    parts = [f"p {relation} {p_value:.2g}, z = {tail.z:.2f} +- {tail.z_error:.2f}"]
    if tail.is_bound:
        parts = [f"p <= {p_value:.2g}, z >= {tail.z:.2f}"]
    if p_value < WORTH_PLACING:
        parts.append(_place(location.summary))
    result = Significance(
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
    object.__setattr__(result, "_tail", tail)  # No field, since the fields are the JSON.
    return result


def _place(summary: dict[str, Any]) -> str:
    ranges = zip(summary["axes"], summary["low"], summary["high"], strict=True)
    where = ", ".join(f"{name} {_short(low)} to {_short(high)}" for name, low, high in ranges)
    return f"{_short(summary['observed'])} events against {_short(summary['expected'])} at {where}"


def _short(number: float) -> str:
    return f"{number:.0f}" if 100 <= abs(number) < 1e7 else f"{number:.3g}"
