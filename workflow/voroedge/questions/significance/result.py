"""What `significance` returns, and its message."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from voroedge.core.colours import axes_or_current
from voroedge.core.errors import InputError
from voroedge.core.summaries import Summarised, Summary, rounded, two_digits
from voroedge.inputs.selection.weights import effective_count
from voroedge.model.assumptions import Refusal
from voroedge.model.doubts import HINT
from voroedge.model.events import EventPoints
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.location import Location
from voroedge.questions.significance.search import Search
from voroedge.questions.significance.tail import Tail

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEAST_P = 1e-300


@dataclass(frozen=True, kw_only=True, repr=False)
class Significance(Summarised):
    """What `significance` returns. It prints as a table; the manual explains each field.

    Attributes
    ----------
    z, z_error, p_value : float or None
        One-sided and global. They are None if nothing is left to test, or the data cannot decide.
    undecided : str or None
        In that second case: why, and the fact that would decide.
    is_bound : bool
        Whether z is only a lower limit.
    excess : dict or None
        The "centre", "low" and "high" of the largest excess on each of the "axes", in the data's
        units, and its "masses" in GeV. Then the events "observed" and "expected" there, the
        latter's "error", and the "local_z".
    total : dict or None
        Those last four for all the events as one region, unless they set the background's size.
    flavor_ratio : dict or None
        The "value" of the ratio of same to different flavour, and its "error".
    masked : list of dict
        What each mask hid.
    message : str
        The result in words.

    Examples
    --------
    >>> points = np.random.default_rng(0).random((300, 2))
    >>> voroedge.significance(points, background="uniform").z < 3
    True
    """

    p_value: float | None = None
    z: float | None = None
    is_bound: bool = False
    statistic: float | None = None
    tagged: int = 0
    experiments: int = 0
    points: int
    background: str
    message: str
    z_error: float | None = None
    excess: dict[str, Any] | None = None
    effective_events: float | None = None
    total: dict[str, float] | None = None
    flavor_ratio: dict[str, float | None] | None = None
    masked: list[dict[str, Any]] = field(default_factory=list)
    like_drell_yan: bool = False
    undecided: str | None = None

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
        from voroedge.questions.significance.panel import draw_nulls

        if (tail := getattr(self, "_tail", None)) is None:
            raise InputError(f"there is nothing to draw: {self.message}")
        draw_nulls(ax := axes_or_current(ax), tail)
        return ax

    def _summary(self) -> Summary:
        if self.z is None or self.p_value is None:
            return Summary("Significance: none", [], note=self.message)
        z = f"{self.z:.2f} +- {self.z_error or 0:.2f}"
        if self.is_bound:
            z = f"at least {self.z:.2f}"
        rows = [["z", z], ["p-value", f"{self.p_value:.2g}"], ["background", self.background]]
        return Summary("Significance", rows, note=self.message.partition("; ")[2])


def refused(events: EventPoints, refusal: Refusal) -> Significance:
    return Significance(
        **refusal.facts,
        points=int(events.rows.sum()),
        effective_events=effective_count(events.weight),
        background=refusal.background,
        undecided=refusal.cause if refusal.is_undecided else None,
        message="; ".join([f"there is no z, since {refusal.cause}", *refusal.notes]),
    )


def measured(
    events: EventPoints, search: Search, tail: Tail, location: Location, notes: list[str]
) -> Significance:
    """notes: for the end of the message."""
    background, p_value = search.background, max(math.exp(tail.log_p), _LEAST_P)
    parts = [f"p = {p_value:.2g}, z = {tail.z:.2f} +- {tail.z_error:.2f}"]
    if tail.is_bound:
        parts = [f"p <= {p_value:.2g}, z >= {tail.z:.2f}"]
    is_placed, total = p_value < HINT, None
    if is_placed:
        parts.append(f"{_counts(location.summary)} at {_place(location.summary)}")
        parts += [f"the excess looks like Drell-Yan: {location.likeness}"] * bool(location.likeness)
    if not background.is_scaled:
        every, whole = np.ones(len(background.role), bool), background.as_one_region()
        total = whole.counts(every)[0] | {"local_z": Contrast.of(whole).local_z(1.0 * every)}
        parts += [f"in all, {_counts(total)}"] * (not (is_placed and location.is_inside.all()))
    verdict: dict[str, Any] = {"p_value": p_value, "z": tail.z, "is_bound": tail.is_bound}
    verdict["z_error"] = None if tail.is_bound else tail.z_error
    if objection := location.objection(search, tail.log_p):
        verdict, parts[0] = {"undecided": objection}, f"there is no z, since {objection}"
    else:
        notes = [
            f"note that {one.cause}" for one in search.chosen.doubts if one.voids == "no excess"
        ] + notes
    result = Significance(
        **verdict,
        statistic=tail.statistic,
        tagged=int((location.is_inside & background.is_data).sum()),
        excess=location.summary,
        total=total,
        like_drell_yan=is_placed and bool(location.likeness),
        experiments=len(tail.statistics),
        points=int(events.rows.sum()),
        effective_events=effective_count(events.weight),
        background=background.name,
        message="; ".join(parts + background.notes + notes),
        **background.facts,
    )
    object.__setattr__(result, "_tail", tail)  # No field, since the fields are the JSON.
    return result


def _counts(summary: dict[str, Any]) -> str:
    seen, expected = rounded(summary["observed"]), rounded(summary["expected"])
    error = rounded(two_digits(summary["error"]))
    return f"{seen} events against {expected} +- {error} (local z = {summary['local_z']:.1f})"


def _place(summary: dict[str, Any]) -> str:
    ranges = zip(summary["axes"], zip(summary["low"], summary["high"], strict=True), strict=True)
    ends, unit = summary["masses"] or dict(ranges), " GeV" * bool(summary["masses"])
    parts = [
        f"{name} {rounded(low)} to {rounded(high)}{unit}" for name, (low, high) in ends.items()
    ]
    if least := summary["least_missing_pt"]:
        parts.append(f"missing pT above {least:.0f} GeV")
    return ", ".join(parts)
