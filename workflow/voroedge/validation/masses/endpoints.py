"""The classic way to the masses: the endpoints of four one-dimensional histograms, inverted.

The endpoints' formulas are those of Gjelsten, Miller and Osland, JHEP 12 (2004) 003.
"""

import itertools
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import norm

from voroedge.core.array_types import Floats
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.model.assumptions import Assumptions
from voroedge.model.background import CONTROL, DATA
from voroedge.model.doubts import EVIDENCE
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.folding.priors import LEPTON_RESOLUTION

_MASS_RESOLUTION = 0.05  # Half that of a jet's energy.
_FORM_ERROR = 0.01
_BINS = 50


def endpoint_masses(path: Path) -> list[float] | None:
    """None where the dilepton mass has no edge."""
    points = load_points(path, meaning="folded_masses")
    sample = EventSample.of(points, None, LEPTON_RESOLUTION, Assumptions(), InputOptions())
    if not sample.has_events or (search := find_edge(sample.histogram)).p_value > EVIDENCE:
        return None
    edge = search.fitted()
    events, histogram = points.dileptons.take(sample.samples[0].places), sample.histogram
    same, mixed = (
        events.take((sample.role == k) & (events.mass < edge.mass)) for k in (DATA, CONTROL)
    )
    weights = np.r_[np.ones(len(same)), np.full(len(mixed), -histogram.ratios.nominal.mean())]
    masses = np.vstack([_jet_masses(same), _jet_masses(mixed)])
    found = [(edge.mass, edge.mass * edge.error("edge"))]
    found += [falling_edge(column, weights) for column in masses.T]
    return inverted(*np.transpose(found))


def endpoints(masses: Floats) -> Floats:
    """Of m_ll, m_jl_low, m_jl_high and m_jll."""
    a, b, c, d = np.square(masses)
    ll, near, far = (b - c) * (c - d) / c, (a - b) * (b - c) / b, (a - b) * (c - d) / c
    equal = (a - b) * (c - d) / (2 * c - d)
    if a * d > b * b:
        jll = (a - b) * (b - d) / b
    elif b * b * d > a * c * c:
        jll = (a * c - b * d) * (b - c) / (b * c)
    elif c * c > a * d:
        jll = (a - c) * (c - d) / c
    else:
        jll = (masses[0] - masses[3]) ** 2
    return np.sqrt([ll, min(near, equal), max(near, far), jll])


def inverted(ends: Floats, errors: Floats) -> list[float]:
    """The masses whose endpoints come nearest. There are often several minima, so many starts."""
    errors = np.hypot(errors, ends * _FORM_ERROR * np.array([0.1, 1, 1, 1]))

    def masses(steps: Floats) -> Floats:
        return np.cumsum(np.exp(steps))[::-1]

    fits = [
        least_squares(
            lambda steps: (endpoints(masses(steps)) - ends) / errors,
            np.log(np.multiply(start, ends[0])),
            bounds=np.log(ends[0] * np.array([0.005, 200])),
        )
        for start in itertools.product([0.5, 3], [0.3, 1], [0.3, 1], [0.5, 4])
    ]
    return [float(mass) for mass in masses(min(fits, key=lambda one: one.cost).x)]


def falling_edge(masses: Floats, weights: Floats) -> tuple[float, float]:
    """Where a blurred straight line meets the tail of wrong jets, and the error of that."""
    span = 0, 1.5 * float(np.quantile(masses[weights > 0], 0.9))
    counts, edges = np.histogram(masses, _BINS, span, weights=weights)
    errors = np.sqrt(np.histogram(masses, edges, weights=weights**2)[0] + 1)
    smooth = np.convolve(counts, [0.25, 0.5, 0.25], "same")
    peak = min(int(smooth.argmax()), _BINS - 10)
    x, y, errors = (edges[1:] + edges[:-1])[peak:] / 2, counts[peak:], errors[peak:]

    def misses(at: Floats) -> Floats:
        end, height, tail, fall = at
        room = (end - x) / (_MASS_RESOLUTION * end)
        line = _MASS_RESOLUTION * (room * norm.cdf(room) + norm.pdf(room))
        return np.asarray((height * line + tail * np.exp(-fall * (x / x[0] - 1)) - y) / errors)

    top = max(y[0], 1)
    bounds = [x[0], 0, 0, 0], [x[-1], np.inf, np.inf, 3]
    fits = [
        least_squares(misses, [end, 3 * top, top / 5, 1], bounds=bounds, x_scale=[end, top, top, 1])
        for end in np.quantile(x, [0.15, 0.35, 0.6])
    ]
    best = min(fits, key=lambda one: one.cost)
    return float(best.x[0]), float(np.sqrt(np.linalg.pinv(best.jac.T @ best.jac)[0, 0]))


def _jet_masses(events: Dileptons) -> Floats:
    """(n, 3): m_jl_low, m_jl_high and m_jll.

    Each is the smaller of the two hardest jets', which lies below the endpoint if either is right.
    """
    squares, leading = np.sort(events.jet_lepton_squares, axis=1), events.rank < 2
    squares = np.column_stack([squares, squares.sum(axis=1) + events.mass[events.owner] ** 2])
    least = np.full((len(events), 3), np.inf)
    np.minimum.at(least, events.owner[leading], squares[leading])
    return np.asarray(np.sqrt(least))
