"""What `reach` returns, and its message."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from voroedge.core.colours import axes_or_current
from voroedge.core.summaries import Summary, rounded, two_digits
from voroedge.questions.limit.result import InBins

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TEST = (
    "z is the median local significance of this known signal, in the bins and the likelihood of "
    "`limit`; `significance` does not know the signal, and gives less"
)

_SHOWN_ERRORS = {"m1": "m1", "m2_minus_m4": "m2 - m4", "m_ll_max": "m_ll_max"}
_CAUSES = {
    "systematics": "the systematic errors set the result",
    "simulation": "the simulation is too small for the purest bins, so more of it would change z",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Reach(InBins):
    """What `reach` returns. It prints as a table; the manual explains each field.

    Attributes
    ----------
    luminosities : list of float
        In 1/fb, as given. Every other list is in their order.
    z, z_error : list of float
        The median significance with the signal, and its error from the simulation's statistics.
    limit_events, limit_pb : list of float
        The median 95% CLs upper limit without it, in selected events and as a cross section.
    mass_errors : list of dict
        The errors in GeV that `fit` would give; None for what it would not measure.
    limited_by : list of lists of str
        What sets each z: "statistics" or "systematics", and "simulation" if that is too small.
    discovery_luminosity : float or None
        The luminosity for 5 sigma, in 1/fb.
    message : str
        The result in words, with every doubt.

    Examples
    --------
    >>> signal, ttbar = voroedge.example()
    >>> rates = {signal.name: 0.5, ttbar.name: 26.9}
    >>> found = voroedge.reach(signal, ttbar, 0.3, cross_section=rates, bins=2, masses=False)
    >>> found.limited_by, found.mass_errors
    ([['statistics']], [None])
    """

    luminosities: list[float]
    z: list[float]
    z_error: list[float]
    z_without_systematics: list[float]
    limit_events: list[float]
    limit_pb: list[float]
    limit_bands: list[list[float]]
    signal_events: list[float]
    background_events: list[float]
    mass_errors: list[dict[str, float | None] | None]
    limited_by: list[list[str]]
    discovery_luminosity: float | None
    cross_section_pb: float
    simulated_luminosity: dict[str, float]
    masses: dict[str, float | None] | None
    curve: dict[str, list[Any]]
    nuisances: list[dict[str, Any]] = field(default_factory=list)
    background: str
    test: str = TEST
    message: str

    @property
    def workspaces(self) -> list[dict[str, Any]]:
        """For each luminosity, the HistFactory model, with the expected background as its data."""
        return list(getattr(self, "_workspaces", []))  # No field, since the fields are the JSON.

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the expected significance against the luminosity.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current one.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from voroedge.questions.limit.panel import draw_significances

        draw_significances(ax := axes_or_current(ax), self.curve)
        return ax

    def _summary(self) -> Summary:
        pairs = zip(self.z, self.z_error, strict=True)
        columns = {
            "1/fb": [f"{one:g}" for one in self.luminosities],
            "signal": list(map(rounded, self.signal_events)),
            "background": list(map(rounded, self.background_events)),
            "z": [f"{z:.1f} +- {error:.1f}" for z, error in pairs],
            "limit": list(map(rounded, self.limit_events)),
            "in pb": [f"{one:.2g}" for one in self.limit_pb],
        }
        for name, label in _SHOWN_ERRORS.items() if self.masses else ():
            errors = [one and one[name] for one in self.mass_errors]
            columns[label] = [f"+- {two_digits(one):g}" if one else "-" for one in errors]
        columns["limited by"] = list(map(", ".join, self.limited_by))
        rows = list(map(list, zip(*columns.values(), strict=True)))
        title = "Expected reach; events are selected ones, and the masses' errors are in GeV"
        return Summary(title, rows, list(columns), self.message)


def limits_in_words(luminosities: list[float], limited_by: list[list[str]]) -> list[str]:
    found = []
    for cause, words in _CAUSES.items():
        pairs = sorted(zip(luminosities, limited_by, strict=True))
        if own := [f"{luminosity:g}" for luminosity, causes in pairs if cause in causes]:
            found.append(f"at {', '.join(own)}/fb {words}")
    return found
