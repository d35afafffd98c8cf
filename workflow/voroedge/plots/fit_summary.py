"""The picture of `voroedge fit`: the data against the model, the profile, and the boundary."""

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from voroedge.plots import style
from voroedge.plots.fitted_boundary import fitted_boundary
from voroedge.plots.scene import Scene
from voroedge.questions.comparison import Comparison
from voroedge.questions.masses.result import SYMBOLS, UNDECIDED, Fit, errors_in_latex, with_errors
from voroedge.questions.panel import draw_profile, draw_with_ratio
from voroedge.tagging.signal.boundary import FALSE_ALARMS

_WIDTH, _ROW, _SLICES, _MARGIN = 10, 3.0, 6.6, 0.5


def fit_summary(found: Fit, scene: Scene) -> Figure:
    # Without a signal the cells would show only the background's slopes.
    has_slices = found.p_value <= FALSE_ALARMS
    comparisons = [Comparison.from_numbers(*one) for one in found.histograms.items()]
    profile = found.profile.get("m1")
    rows = (len(comparisons) + bool(profile)) // 3 + 1
    heights = [rows * _ROW, *[_SLICES] * has_slices]
    figure = style.blank(_WIDTH, sum(heights) + _MARGIN)
    figure.suptitle(_title(found), fontsize=12)
    style.footnote(figure, found.message.split("; but ")[bool(found.intervals) :], 190)
    halves = figure.add_gridspec(len(heights), height_ratios=heights)
    above = figure.add_subfigure(halves[0])
    grid = above.add_gridspec(2 * rows, 3, height_ratios=[3, 1] * rows)
    cells = ((2 * row, column) for row in range(rows) for column in range(3))
    entries: dict[str, Artist] = {}
    for comparison, (row, column) in zip(comparisons, cells, strict=False):
        counts = above.add_subplot(grid[row, column])
        draw_with_ratio(counts, above.add_subplot(grid[row + 1, column]), comparison, "fit")
        entries |= dict(zip(*counts.get_legend_handles_labels()[::-1], strict=True))
    if profile:
        row, column = next(cells)
        draw_profile(above.add_subplot(grid[row : row + 2, column]), profile)
    row, column = next(cells)
    key = above.add_subplot(grid[row : row + 2, column])
    key.set_axis_off()
    names = sorted(entries, key=lambda name: (name != "data", "cascade" not in name))
    key.legend(map(entries.__getitem__, names), names, loc="center", fontsize=10, handlelength=1.5)
    if has_slices:
        fitted_boundary(figure.add_subfigure(halves[1]), scene)
    return figure


def _title(found: Fit) -> str:
    masses = [
        f"${SYMBOLS[name]} = {errors_in_latex(with_errors(one))}$"
        for name, one in (found.intervals or {}).items()
        if one and one["value"] is not None and "minus" not in name
    ]
    decay = f"{found.topology.replace('_', '-').capitalize()} decay"
    decay = "Decay undecided" if found.topology == UNDECIDED else decay
    return f"{decay}: {', '.join(masses)} GeV" if masses else "No masses are measured"
