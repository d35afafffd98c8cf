"""From the events and their dilepton edge to what the forward folding is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.topologies.steps import Steps
from voroedge.model.background import FREE
from voroedge.model.doubts import EVIDENCE
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.folding.acceptance import cut_masses
from voroedge.questions.masses.folding.agreement import p_value_of_rows
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.folding.counts import Entries
from voroedge.questions.masses.folding.priors import RADIATION
from voroedge.questions.masses.folding.problem import PairEdge, Problem
from voroedge.questions.masses.folding.toys import Response
from voroedge.stats.goodness import POOR_FIT, worst_of

_MOST_Z = 0.15  # Of a bin of m_ll. The toys have no Z.
_BEYOND_THE_EDGE = 1.02
_MOST_EDGE_ERROR = 0.08  # Relative. With more, the toys would not fill the data's range of m_ll.
_LEAST_EVENTS = 20
_MOST_EDGE_MISS, _MOST_MISS = 0.02, 4


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """jet_resolution: 0 if it is not known. is_measured: whether there was a detector."""

    decays: list[Steps]
    is_measured: bool
    jet_resolution: float = 0
    jet_scale_error: float = 0
    calibration: Calibration | None = None
    seed: int = 0


def problems_of(
    sample: EventSample, edges: Mapping[Steps, Edge], met: float, settings: FitSettings
) -> list[Problem]:
    """One for each decay, in the order of the edges. The first of those chooses the events."""
    edge, options = next(iter(edges.values()), None), sample.options
    options = replace(options, met=max(options.met, met))
    entries = entries_of(sample, edge, met)
    resolution = sample.lepton_resolution
    response = Response(
        settings.is_measured, settings.jet_resolution, resolution, RADIATION * bool(resolution)
    )
    shared = entries, options
    error, seed = settings.jet_scale_error, settings.seed
    if not edge:
        return [Problem(one, *shared, response, None, error, seed) for one in settings.decays]
    is_used, parts = _is_used(edge), edge.parts
    unknown = (
        parts["background"][0] @ is_used / max(entries.excess, 1) * (edge.histogram.ratio is None)
    )

    def in_use(masses: Floats) -> Bools:
        return edge.histogram.looked_up(is_used, masses)

    return [
        Problem(
            steps,
            *shared,
            replace(
                response,
                lepton=np.sqrt(2) * np.exp(one.value("lepton_resolution")) * bool(resolution),
                radiation=one.value("radiation") * bool(resolution),
            ),
            PairEdge(*one.measurement, in_use),
            error,
            seed,
            float(unknown),
        )
        for steps, one in edges.items()
    ]


def entries_of(sample: EventSample, edge: Edge | None, met: float) -> Entries:
    """Those below the edge and off any Z peak, less the background that its fit has found."""
    ratio, error = (sample.chosen and sample.chosen.ratio) or (1, 0)
    if not (edge and (pairs := sample.pairs)):
        return sample.entries(ratio, error)
    histogram, (own, control) = edge.histogram, edge.parts["background"]
    ratios = histogram.looked_up(own / (control + 1e-300), pairs.mass)
    if histogram.is_control_apart:  # Its histogram has weights of its own.
        ratios = ratios * histogram.control.weight.sum() / (sample.control_weight or 1)
        error = min(error, 1 / np.sqrt(1 + own[~_is_used(edge)].sum()))
    is_used = histogram.looked_up(_is_used(edge), pairs.mass) & ~(pairs.imbalance < met)
    return sample.entries(ratios, error).take(is_used)


def _is_used(edge: Edge) -> Bools:
    """For each bin of the dilepton mass."""
    histogram, parts = edge.histogram, edge.parts
    is_used = (parts["z"] <= _MOST_Z * sum(parts.values())).all(axis=0) & histogram.is_open
    return np.asarray(is_used & (np.exp(histogram.centres) < _BEYOND_THE_EDGE * edge.mass))


def objection_to(problem: Problem, sample: EventSample, edges: Mapping[Steps, Edge]) -> str:
    """Why those events can give no masses; or nothing."""
    if edges and all(
        k.is_open_above or k.measurement[1] > _MOST_EDGE_ERROR for k in edges.values()
    ):
        return "it is placed too loosely for the jets to give masses"
    if problem.entries.excess < _LEAST_EVENTS:
        return f"its events are too few for the {'jets' if edges else 'rows'} to give masses"
    if not edges and sample.chosen and sample.chosen.ratio and sample.chosen.ratio[1] >= FREE:
        return "the masses need the background's size. Give --background-factor, or --simulated"
    for one in sample.options.requirements:
        for name in cut_masses(one, problem.steps.signature):
            return f"a cut on {name} would pass for the boundary. Fit the events without it"
    return ""


def calibrated(
    sample: EventSample,
    steps: Steps,
    masses: Sequence[float],
    settings: FitSettings,
    varied: Mapping[str, Sequence[EventSample]],
) -> Calibration:
    """varied: the simulation under each of its errors."""
    source, stated = sample.data.source, ", ".join(f"{mass:g}" for mass in masses)
    edges, true = {}, steps.coordinates(masses)
    if steps.signature.has_edge:
        search, place = find_edge(sample.histogram) if sample.has_events else None, steps.edge(true)
        edge = search.fitted(steps.of_pair) if search and search.p_value <= EVIDENCE else None
        if (
            not edge
            or abs(edge.measurement[0] - np.log(place)) > _MOST_EDGE_MISS + 4 * edge.measurement[1]
        ):
            cause = f"no dilepton edge at {place:.1f} GeV, where the masses {stated} put it"
            raise InputError(f"{source}: the calibration shows {cause}")
        edges = {steps: edge}
    (problem,) = problems_of(sample, edges, 0, replace(settings, decays=[steps], jet_scale_error=0))
    if objection := objection_to(problem, sample, edges):
        raise InputError(f"{source}: cannot serve as a calibration: {objection}")
    entries = {
        k: [entries_of(one, edges.get(steps), 0) for one in own] for k, own in varied.items()
    }
    found = Calibration.of(problem, masses, entries)
    if found.miss > _MOST_MISS or worst_of(p_value_of_rows(found.fit)) < POOR_FIT**2:
        raise InputError(f"{source}: the calibration's rows do not fit the masses {stated}")
    return found
