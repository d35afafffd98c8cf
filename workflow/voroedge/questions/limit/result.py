"""What `limit` returns, and its message."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from voroedge.core.colours import axes_or_current
from voroedge.core.summaries import Summarised, Summary, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BANDS = "-2 sigma", "-1 sigma", "median", "+1 sigma", "+2 sigma"


class InBins(Summarised):
    @property
    def regions(self) -> dict[str, Any]:
        """The definition of the bins, which `bins` takes to sort other events into them.

        Several regions that are combined have theirs under their names.
        """
        found = {name: one.as_numbers() for name, one in getattr(self, "_bins", {}).items()}
        return dict(*found.values()) if len(found) == 1 else found


@dataclass(frozen=True, kw_only=True, repr=False)
class Limit(InBins):
    """What `limit` returns. It prints as a table; the manual explains each field.

    Attributes
    ----------
    observed : float
        The 95% CLs upper limit on the signal, in selected events.
    expected : list of five floats
        The limit without signal, from -2 to +2 sigma. The tested data have no part in it.
    observed_pb, expected_pb, cross_section_pb, excluded
        With a luminosity: those as cross sections, the signal's own, and whether it is excluded.
    signal_events, cls : float
        The selected events that mu = 1 stands for in the workspace, and the CLs of that many.
    z : float
        The local significance of this signal in the data.
    scan, bins : dict
        The curves and the histograms of the picture, as numbers.
    nuisances : list of dict
        The pull of each error, and its impact on the signal.
    message : str
        The result in words, with every doubt.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> signal = rng.normal(0.5, 0.1, (2000, 2))
    >>> found = voroedge.limit(rng.random((300, 2)), signal, background="uniform")
    >>> found.expected == sorted(found.expected), found.excluded
    (True, None)
    """

    observed: float
    expected: list[float]
    observed_pb: float | None = None
    expected_pb: list[float] | None = None
    cross_section_pb: float | None = None
    excluded: bool | None = None
    signal_events: float
    cls: float
    cls_expected: list[float]
    cls_asymptotic: float
    asymptotic: dict[str, Any] = field(default_factory=dict)
    z: float
    goodness_of_fit: float | None
    method: str
    toys: int
    tested_share: float
    axes: list[str]
    scan: dict[str, list[Any]]
    bins: dict[str, Any]
    nuisances: list[dict[str, Any]] = field(default_factory=list)
    background: str
    flavor_ratio: dict[str, float | None] | None = None
    masked: list[dict[str, Any]] = field(default_factory=list)
    message: str

    @property
    def workspace(self) -> dict[str, Any]:
        """The HistFactory model, as `pyhf.Workspace` takes it."""
        return dict(getattr(self, "_workspace", {}))  # No field, since the fields are the JSON.

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws CLs against the signal's size, with the bands that are expected without one.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default the current one.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from voroedge.questions.limit.panel import draw_scan

        draw_scan(ax := axes_or_current(ax), self.scan, self.observed)
        return ax

    def _summary(self) -> Summary:
        columns = [["observed", *(f"expected, {one}" for one in BANDS)]]
        columns.append([rounded(one) for one in (self.observed, *self.expected)])
        if self.observed_pb and self.expected_pb:
            columns.append([f"{one:.3g}" for one in (self.observed_pb, *self.expected_pb)])
        heading = ["", "selected events", "pb"][: len(columns)]
        rows = list(map(list, zip(*columns, strict=True)))
        return Summary("Upper limit at 95% CL", rows, heading, self.message.partition("; ")[2])
