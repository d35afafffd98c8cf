"""The result of either fit: the four masses, if the data show a cascade, and the doubts."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr

from voroedge.core.colours import axes_or_current
from voroedge.core.errors import InputError, some
from voroedge.core.summaries import Summarised, Summary
from voroedge.inference.comparison import Comparison
from voroedge.inference.intervals import MASSES, Interval, intervals
from voroedge.inference.profile import Valley
from voroedge.inference.shape import mass_covariance, masses_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NEEDED_P = float(ndtr(-3))
POOR_FIT = 0.001


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Summarised):
    """What `fit` returns. It prints as a table; the manual's page on the fit explains each field.

    Attributes
    ----------
    intervals : dict or None
        For "m1" to "m4", "m1_minus_m2", "m2_minus_m4" and "m_ll_max": the "value", "low_68",
        "high_68", "low_95" and "high_95" in GeV. An open end is None. Without a signal all is.
    masses, errors : list of four floats, or None
        In GeV, heaviest first. `covariance` is their matrix (4, 4).
    p_value, goodness_of_fit : float
        The chance of such a signal without one, and of so poor a description.
    message : str
        The result in words, with every doubt.

    Examples
    --------
    >>> found = voroedge.fit(voroedge.example()[1])  # ttbar alone
    >>> found.masses is None, found.message.partition(":")[0]
    (True, 'no significant signal')
    """

    masses: list[float] | None = None
    errors: list[float] | None = None
    covariance: list[list[float]] | None = None
    intervals: dict[str, Interval] | None = None
    signal_fraction: float | None = None
    signal_fraction_error: float | None = None
    p_value: float
    log_likelihood_gain: float
    goodness_of_fit: float | None
    fitted_jet_resolution: float | None = None
    second_solution: dict[str, Any] | None = None
    folded: bool
    points: int
    background: str
    message: str
    method: str = "points"
    converged: bool = True
    jet_scale_error: float = 0.0

    def plot(self, ax: "Axes | None" = None, *, mass: str = "m_ll") -> "Axes":
        """Draws the data against the fitted components in one invariant mass.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current one.
        mass : str
            "m_ll", "m_jl_low", "m_jl_high" or "m_jll"; for unfolded points "m_jl_near" and
            "m_jl_far" instead of the middle two. "profile" draws the likelihood against m1.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from voroedge.inference.drawing import draw_comparison, draw_profile

        drawn: tuple[dict[str, Comparison], list[Any]] = getattr(self, "_drawn", ({}, []))
        comparisons, solutions = drawn
        if mass not in (known := [*comparisons, *["profile"] * bool(solutions)]):
            raise InputError(f"this fit cannot draw {mass}; it has {some(known)}")
        ax = axes_or_current(ax)
        if mass == "profile":
            draw_profile(ax, solutions)
        else:
            draw_comparison(ax, comparisons[mass])
            ax.legend(frameon=False)
        return ax

    def _summary(self) -> Summary:
        facts = f"p <= {self.p_value:.2g}; goodness of fit {self.goodness_of_fit or 0:.2g}"
        if self.intervals is None:
            return Summary("Mass fit: no masses", [], note=self.message)
        rows = [
            [name.replace("_minus_", " - "), with_errors(one), _span(one["low_95"], one["high_95"])]
            for name, one in self.intervals.items()
        ]
        note = "; but ".join([facts, *self.message.split("; but ")[1:]])
        return Summary("Mass fit", rows, ["GeV", "with 68% errors", "95% interval"], note)


def _span(low: float | None, high: float | None) -> str:
    return f"above {low:.4g}" if high is None else f"{low:.4g} to {high:.4g}"


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What a fit found, before it is judged.

    fields: those of `Fit` that say what was done. solutions: best first; none without masses.
    objection: why a significant signal gives no masses. advice: what to try after a poor fit.
    caveat: why the masses stand although the model asked for is poor.
    comparisons: makes the histograms for a picture.
    """

    source: str
    fields: dict[str, Any]
    p_value: float
    gain: float
    goodness_of_fit: float
    advice: str
    comparisons: Callable[[], list[Comparison]]
    solutions: list[Valley] = field(default_factory=list)
    fraction: tuple[float, float] = 0, 0
    converged: bool = True
    objection: str = ""
    caveat: str = ""
    doubts: list[str] = field(default_factory=list)

    @property
    def is_poor(self) -> bool:
        return self.goodness_of_fit < POOR_FIT and not self.caveat


def judged(finding: Finding) -> Fit:
    """It warns of each doubt."""
    result = _verdict(finding)
    # No field, since the fields are the JSON.
    drawn = {one.mass: one for one in finding.comparisons()}
    object.__setattr__(result, "_drawn", (drawn, finding.solutions if result.masses else []))
    return result


def _verdict(finding: Finding) -> Fit:
    common: dict[str, Any] = {"log_likelihood_gain": finding.gain, "p_value": finding.p_value}
    common |= finding.fields
    common |= {"goodness_of_fit": finding.goodness_of_fit, "converged": finding.converged}
    if finding.is_poor:
        poor = (
            f"the model describes the {finding.fields['method']} badly "
            f"(p = {finding.goodness_of_fit:.1g})"
        )
        warnings.warn(f"{finding.source}: {poor}", stacklevel=1)
        message = f"{poor}, so no significant signal is claimed. {finding.advice}"
        common["p_value"] = 1.0
        return Fit(**common, message=message)
    if finding.objection:
        return Fit(**common, message=finding.objection)
    if finding.p_value > NEEDED_P:
        cause = f"the global p-value, {finding.p_value:.2g}, is above the {NEEDED_P:.2g} of 3 sigma"
        return Fit(**common, message=f"no significant signal: {cause}")

    best, *others = finding.solutions
    found, is_valid = intervals(finding.solutions)
    common["converged"] = finding.converged and is_valid
    second = _masses(others[0]) if others else None
    doubts = [*finding.doubts, *_doubts(found, second, common["converged"])]
    summary = "; ".join(filter(None, [finding.caveat, _sentence(found, finding)]))
    for doubt in filter(None, [finding.caveat, *doubts]):
        warnings.warn(f"{finding.source}: {doubt}", stacklevel=1)
    return Fit(
        **common,
        **_masses(best),
        covariance=mass_covariance(best.best, best.covariance).tolist(),
        intervals=found,
        signal_fraction=finding.fraction[0],
        signal_fraction_error=finding.fraction[1],
        second_solution=second and second | {"log_likelihood_gain": finding.gain - others[0].cost},
        message="; but ".join([summary, *doubts]),
    )


def _masses(solution: Valley) -> dict[str, Any]:
    errors = np.sqrt(np.diag(mass_covariance(solution.best, solution.covariance)))
    return {"masses": masses_of(solution.best).tolist(), "errors": errors.tolist()}


def _sentence(found: dict[str, Interval], finding: Finding) -> str:
    text = {name: with_errors(interval) for name, interval in found.items()}
    return (
        f"masses {', '.join(text[name] for name in MASSES)} GeV; m1 - m2 = {text['m1_minus_m2']}, "
        f"m2 - m4 = {text['m2_minus_m4']}, m_ll_max = {text['m_ll_max']} GeV; "
        f"signal fraction {finding.fraction[0]:.3f}; p <= {finding.p_value:.2g}"
    )


def with_errors(interval: Interval) -> str:
    """The 68% interval, with two digits of its smaller side."""
    value, low, high = interval["value"] or 0, interval["low_68"] or 0, interval["high_68"]
    if high is None:
        return f"above {low:.0f}"
    smaller = min(value - low or np.inf, high - value)
    digits = int(np.clip(1 - np.floor(np.log10(max(smaller, 1e-9))), 0, 9))
    down, up = f"{value - low:.{digits}f}", f"{high - value:.{digits}f}"
    return f"{value:.{digits}f} " + (f"+- {up}" if up == down else f"+{up} -{down}")


def _doubts(
    found: dict[str, Interval], second: dict[str, Any] | None, converged: bool
) -> list[str]:
    doubts = [] if converged else ["the fit has not converged"]
    if found["m1"]["high_95"] is None:
        level = "68" if found["m1"]["high_68"] is None else "95"
        doubts.append(
            f"the data do not bound the mass scale: the {level}% intervals of the masses are open "
            "above, and only their differences are measured"
        )
    if second is not None:
        other = ", ".join(f"{mass:.4g}" for mass in second["masses"])
        doubts.append(f"a second solution, {other} GeV, fits nearly as well")
    return doubts
