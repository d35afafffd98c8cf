"""The result of either fit: the masses, if the data show a decay, and the doubts."""

import re
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from voroedge.core.colours import axes_or_current
from voroedge.core.errors import InputError, some
from voroedge.core.summaries import Summarised, Summary
from voroedge.questions.comparison import Comparison
from voroedge.stats.intervals import Interval, Intervals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

UNDECIDED = "undecided"

_MASSES = {f"m{number}": f"m_{number}" for number in range(1, 6)}
SYMBOLS = _MASSES | {"m_ll_max": r"m_{\ell\ell}^\mathrm{max}"}
SYMBOLS |= {f"{k}_minus_{n}": f"{a} - {b}" for (k, a), (n, b) in combinations(_MASSES.items(), 2)}


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(Summarised):
    """What `fit` returns. It prints as a table; the manual's page on the fit explains each field.

    Attributes
    ----------
    topology : str
        "two_body", "three_body", or "undecided" if the data allow both or show neither.
        Any other chain is "stated".
    intervals : dict or None
        For "m1" to "m4", "m1_minus_m2", "m2_minus_m4" and "m_ll_max": the "value", "low_68",
        "high_68", "low_95" and "high_95" in GeV. They cover every decay that is allowed. An open
        end is None, as are the value of what is not measured and a three-body decay's "m3".
        Another chain has its own masses, and the second difference ends with its last.
    masses, errors : list of floats, or None
        Of a two-body cascade or a stated chain, in GeV, heaviest first; with `covariance`.
    p_value, z, goodness_of_fit : float
        The chance of such a signal without one, that in sigma, and the chance of so poor a fit.
    signal_events, signal_events_error : float or None
        The signal's yield among the selected events, with their weights.
    nuisances : list of dict
        Each one's "name", "pull" and "error", and its "impacts" on the quantities, in GeV.
    profile, histograms : dict
        The curves and the histograms of the picture, as numbers.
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
    intervals: Intervals | None = None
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
    z: float = 0.0
    topology: str = UNDECIDED
    topology_gain: float | None = None
    undecided: str | None = None
    signal_events: float | None = None
    signal_events_error: float | None = None
    drell_yan_events: float = 0.0
    m1_error_with_any_production: float | None = None
    nuisances: list[dict[str, Any]] = field(default_factory=list)
    profile: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    histograms: dict[str, dict[str, Any]] = field(default_factory=dict)

    @property
    def events(self) -> pd.DataFrame | None:
        """The input's rows with the column `signal_probability`, which is NaN where not known."""
        return getattr(self, "_events", None)  # No field, since the fields are the JSON.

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
        from voroedge.questions.panel import draw_comparison, draw_profile

        if mass not in (known := [*self.histograms, *["profile"] * bool(self.profile)]):
            raise InputError(f"this fit cannot draw {mass}; it has {some(known)}")
        ax = axes_or_current(ax)
        if mass == "profile":
            draw_profile(ax, self.profile["m1"])
        else:
            draw_comparison(ax, Comparison.from_numbers(mass, self.histograms[mass]))
            ax.legend(frameon=False)
        return ax

    def _summary(self) -> Summary:
        facts = f"p <= {self.p_value:.2g}; goodness of fit {self.goodness_of_fit or 0:.2g}"
        if self.intervals is None:
            return Summary("Mass fit: no masses", [], note=self.message)
        rows = [
            [name.replace("_minus_", " - "), with_errors(one), _span(one["low_95"], one["high_95"])]
            for name, one in self.intervals.items()
            if one and one["value"] is not None
        ]
        facts = f"topology {self.topology}; {facts}"
        note = "; but ".join([facts, *self.message.split("; but ")[1:]])
        return Summary("Mass fit", rows, ["GeV", "with 68% errors", "95% interval"], note)


def _span(low: float | None, high: float | None) -> str:
    return f"above {low:.4g}" if high is None else f"{low:.4g} to {high:.4g}"


def with_errors(interval: Interval) -> str:
    """The 68% interval, with two digits of its smaller side."""
    value, low, high = interval["value"] or 0, interval["low_68"] or 0, interval["high_68"]
    if high is None:
        return f"above {low:.0f}"
    smaller = max(min(value - low or np.inf, high - value), (high - low) / 100)
    digits = int(np.clip(1 - np.floor(np.log10(max(smaller, 1e-9))), 0, 9))
    down, up = f"{value - low:.{digits}f}", f"{high - value:.{digits}f}"
    return f"{value:.{digits}f} " + (f"+- {up}" if up == down else f"+{up} -{down}")


def errors_in_latex(text: str) -> str:
    """From what `with_errors` gives."""
    text = text.replace("+-", r"\pm").replace("above ", r"\mathrm{above}\ ")
    return re.sub(r" \+(\S+) -(\S+)", r"^{+\1}_{-\2}", text)
