"""The fit of events from start to end: whether there is a signal, its edge, then its jets."""

import math
from collections.abc import Callable
from dataclasses import replace

from voroedge.kinematics.constants import Z_MASS
from voroedge.model.doubts import EVIDENCE
from voroedge.questions.masses.event_fit.agreement import (
    histogram_of_pairs,
    histograms_of_jets,
    p_value_of_pairs,
)
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge import edge_interval
from voroedge.questions.masses.event_fit.edge_search import EdgeSearch, find_edge
from voroedge.questions.masses.event_fit.measurement import FitSettings, Measurement
from voroedge.questions.masses.event_fit.nuisances import nuisance_table
from voroedge.questions.masses.verdict import Finding
from voroedge.questions.significance.location import location_of
from voroedge.questions.significance.search import EXPERIMENTS, Search
from voroedge.stats.goodness import POOR_FIT, worst_of

STEPS = 7
"""How often `fit_events` calls `advance`, at most."""

# Of the p-value's budget. The test of the edge seldom sees more than the model-free one does.
_EDGE_SHARE = 0.1
_LEAST_FOR_EDGE_TEST = 200  # Its p-value is asymptotic.
_MOST_ABOVE_EDGE = 0.04
_ADVICE = (
    "It knows one decay, the Z, and a background that the different-flavour events or "
    "--background FILE show. --plot shows where it fails"
)


def _log_p_values(sample: EventSample, search: EdgeSearch, seed: int) -> tuple[float, float, str]:
    """The second needs no model of the signal: it is that of `significance`, given a control.

    Also why they are no verdict, if they are none.
    """
    of_edge = math.log(search.p_value)
    if sample.chosen is None:
        return of_edge, 0, ""
    anywhere = Search.of(sample.chosen)
    log_p = model_free = anywhere.tail(EXPERIMENTS, seed).log_p
    # Where the Z is cut out, Drell-Yan may be there with no peak to show it.
    has_z_gap = any(low < Z_MASS < high for low, high in search.model.histogram.gaps)
    if not (has_z_gap or len(sample.places) < _LEAST_FOR_EDGE_TEST):
        model_free = min(model_free - math.log(1 - _EDGE_SHARE), 0)
        log_p = min(model_free, of_edge - math.log(_EDGE_SHARE))
    return log_p, model_free, location_of(anywhere, sample.data).objection(anywhere, log_p)


def fit_events(
    sample: EventSample, settings: FitSettings, advance: Callable[[], object]
) -> Finding:
    fields = {"points": len(sample.data.values), "background": sample.background}
    fields |= {"method": "events", "folded": True, "jet_scale_error": settings.jet_scale_error}
    finding = Finding(
        source=sample.data.source,
        fields=fields,
        log_p=0,
        gain=0,
        goodness_of_fit=None,
        advice=_ADVICE,
        notes=sample.notes,
        excess=sample.excess,
        undecided=sample.undecided,
    )
    if sample.histogram is None:
        return finding
    plain = find_edge(sample.histogram)
    advance()
    log_p, model_free, undecided = _log_p_values(sample, plain, settings.seed)
    finding = replace(finding, log_p=log_p, model_free_log_p=model_free, gain=plain.gain)
    finding = replace(finding, undecided=undecided)
    advance()
    if undecided or log_p > math.log(EVIDENCE):
        return _without_signal(finding, sample, plain)
    search = plain.with_best_cuts()
    if not search.is_located:
        cause = "its dilepton mass shows no edge, so the masses are not measured"
        finding = _without_signal(finding, sample, plain)
        return replace(finding, objection=cause, goodness_of_fit=None)
    advance()
    return _with_signal(finding, Measurement.of(sample, search, settings, advance))


def _without_signal(finding: Finding, sample: EventSample, search: EdgeSearch) -> Finding:
    model, null = search.model, search.null
    drell_yan = sample.unit * float(model.components(null.at)["z"][0].sum())
    return replace(
        finding.with_drell_yan(drell_yan),
        goodness_of_fit=worst_of(p_value_of_pairs(model, null)),
        comparisons=lambda: [histogram_of_pairs(model, null)],
        converged=null.converged,
    )


def _with_signal(finding: Finding, found: Measurement) -> Finding:
    edge, fits, second = found.edge, found.fits, found.second_edge
    is_poor = found.goodness < POOR_FIT
    count, total = found.count("signal"), found.sample.data.dileptons.weight.sum()
    finding = finding.with_drell_yan(0 if second.replaces_z and is_poor else found.count("z")[0])
    notes = [f"the masses are from the events with {found.cuts}"] * bool(found.cuts)
    notes += [str(second)] * (is_poor and second.p_value < POOR_FIT)
    finding = replace(
        finding,
        goodness_of_fit=found.goodness,
        comparisons=lambda: [
            histogram_of_pairs(edge.model, edge.best),
            *(histograms_of_jets(fits[0]) if fits else []),
        ],
        probabilities=found.probabilities,
        fraction=(min(count[0] / total, 1), count[1] / total),
        signal_events=count,
        converged=edge.best.converged,
        notes=finding.notes + notes,
        doubts=_doubts(found),
    )
    if found.objection:
        return replace(finding, objection=found.objection, edge=edge_interval(found.edges))
    gain = found.costs["three_body"] - found.costs["two_body"] if len(found.costs) > 1 else None
    return replace(
        finding,
        fields=finding.fields | {"topology_gain": gain},
        solutions=found.solutions(),
        nuisances=nuisance_table(fits[0], found.scale_errors),
        converged=finding.converged and all(one.walks.converged for one in fits),
    )


def _doubts(found: Measurement) -> list[str]:
    edge, calibration, doubts = found.edge, found.settings.calibration, []
    data, cut = edge.histogram.data, found.sample.cut
    beyond = data.weight[data.mass > 1.1 * edge.mass].sum() / data.weight.sum()
    if edge.histogram.ratio is None and not edge.value("z") and beyond > _MOST_ABOVE_EDGE:
        doubts.append(
            f"{beyond:.0%} of the events lie beyond the edge, and no sample shows that "
            "background's jets, which may shift the masses. Keep the different-flavour events, "
            "or give --background"
        )
    if cut.is_possible and not len(edge.histogram.control):
        doubts.append(f"a cut on m_ll just above {cut.mass:.1f} GeV would give such an edge too")
    if found.second_edge.p_value < POOR_FIT:
        doubts.append(f"{found.second_edge}, which the fit leaves out")
    if calibration and found.fits and calibration.likeness(found.fits[0].sample) < 0.5:
        doubts.append(
            "the calibration's jets or leptons are much harder or softer than the data's, so "
            "it counts for little. Simulate masses near the fitted ones"
        )
    return doubts
