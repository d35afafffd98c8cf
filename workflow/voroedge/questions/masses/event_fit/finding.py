"""The fit of events from start to end: whether there is a signal, its edge, then its rows."""

import math
from collections.abc import Callable
from dataclasses import replace

from scipy.special import chdtrc

from voroedge.core.summaries import two_digits
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.background import DATA
from voroedge.model.doubts import EVIDENCE, NEEDS_SIMULATION
from voroedge.questions.masses.event_fit.agreement import histogram_of_pairs, p_value_of_pairs
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge import Edge, edge_interval
from voroedge.questions.masses.event_fit.edge_search import EdgeSearch, find_edge
from voroedge.questions.masses.event_fit.measurement import Measurement
from voroedge.questions.masses.event_fit.nuisances import errors_by_production, nuisance_table
from voroedge.questions.masses.event_fit.problems import FitSettings
from voroedge.questions.masses.folding import fit as folding
from voroedge.questions.masses.folding.agreement import histograms_of_rows
from voroedge.questions.masses.verdict import Finding
from voroedge.questions.significance.location import location_of
from voroedge.questions.significance.search import EXPERIMENTS, Search
from voroedge.stats.goodness import POOR_FIT, worst_of

STEPS = 3 + folding.STEPS
"""How often `fit_events` calls `advance`, as a rule."""

# Of the p-value's budget. The test of the edge seldom sees more than the model-free one does.
_EDGE_SHARE = 0.1
_MOST_DISTANCE = 0.3  # In ln, of a calibration.
_LEAST_FOR_EDGE_TEST = 200  # Its p-value is asymptotic.
_MOST_ABOVE_EDGE = 0.04
_NEEDS_BACKGROUND = (
    "the rows alone show no clear boundary, and no sample shows their background. Give a control "
    "sample with --background FILE, or a simulation with --simulated FILE --luminosity L"
)
_UNKNOWN_BACKGROUND = (
    "no sample shows all the background, so a known process with a boundary of its own would "
    "pass for this signal. Give one with --simulated"
)
_ADVICE = (
    "It knows one decay, the Z, and a background that the different-flavour events or "
    "--background FILE show. --plot shows where it fails"
)


def _log_p_values(
    sample: EventSample, search: EdgeSearch | None, seed: int
) -> tuple[float, float, str]:
    """The second needs no model of the signal: it is that of `significance`, given a control.

    Also why they are no verdict, if they are none.
    """
    if sample.chosen is None:
        return math.log(search.p_value) if search else 0, 0, ""
    anywhere = Search.of(sample.chosen)
    log_p = model_free = anywhere.tail(EXPERIMENTS, seed).log_p
    # Where the Z is cut out, Drell-Yan may be there with no peak to show it.
    has_z_gap = any(low < Z_MASS < high for low, high in sample.gaps)
    is_large = (sample.role == DATA).sum() >= _LEAST_FOR_EDGE_TEST
    if search and is_large and not (has_z_gap or sample.histogram.simulated):
        model_free = min(model_free - math.log(1 - _EDGE_SHARE), 0)
        log_p = min(model_free, math.log(search.p_value) - math.log(_EDGE_SHARE))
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
        quantities=settings.decays[0].quantity_names,
    )
    if not sample.has_events:
        return finding
    plain = find_edge(sample.histogram) if sample.data.signature.has_edge else None
    advance()
    log_p, model_free, undecided = _log_p_values(sample, plain, settings.seed)
    finding = replace(finding, log_p=log_p, model_free_log_p=model_free, undecided=undecided)
    advance()
    if not plain:
        return _without_edge(finding, sample, settings, advance)
    # An edge beside a Z peak stands by itself, whatever the peak is.
    if undecided == NEEDS_SIMULATION and plain.p_value <= EVIDENCE:
        finding, undecided = replace(finding, undecided="", log_p=math.log(plain.p_value)), ""
    finding = replace(finding, gain=plain.gain)
    if undecided or log_p > math.log(EVIDENCE):
        return _without_signal(finding, sample, plain)
    search, cut = plain.with_best_cuts(), sample.cut
    cause = "its dilepton mass shows no edge" * (not search.is_located)
    if not cause and cut and cut.is_possible and sample.histogram.ratio is None:
        cause = f"its edge cannot be told from a cut on m_ll just above {cut.mass:.1f} GeV"
        cause += " (if e-mu events would have been recorded, say so with --background flavor)"
    if cause:
        finding, cause = (
            _without_signal(finding, sample, plain),
            f"{cause}, so the masses are not measured",
        )
        return replace(finding, objection=cause, goodness_of_fit=None)
    advance()
    return _with_signal(finding, Measurement.of(sample, search, settings, advance))


def _without_edge(
    finding: Finding, sample: EventSample, settings: FitSettings, advance: Callable[[], object]
) -> Finding:
    """Where no sample shows all the background, the boundary itself has to show the signal."""
    lacks_dibosons = sample.data.signature.has_z_pair and sample.background == "flavor"
    is_unknown = not sample.chosen or (lacks_dibosons and not sample.chosen.simulation.samples)
    if not is_unknown and (finding.undecided or finding.log_p > math.log(EVIDENCE)):
        return finding
    found = Measurement.of(sample, None, settings, advance)
    gain = found.fits[0].uncalibrated_gain if found.fits else 0
    finding = replace(finding, gain=gain)
    if not is_unknown:
        return _with_signal(finding, found)
    # A generous count of what the right rows were free in: their number, and twice each mass.
    p_value = float(chdtrc(1 + 2 * len(settings.decays[0].mass_names), 2 * max(gain, 0)))
    if p_value > EVIDENCE:
        cause = NEEDS_SIMULATION if sample.data.signature.has_z_pair else _NEEDS_BACKGROUND
        return finding if sample.chosen else replace(finding, undecided=cause)
    finding = replace(
        finding, undecided="", log_p=math.log(max(p_value, 1e-300)), model_free_log_p=0
    )
    finding = _with_signal(finding, found)
    return replace(finding, doubts=[*finding.doubts, _UNKNOWN_BACKGROUND])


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
    edge, fits, second, sample = found.edge, found.fits, found.second_edge, found.sample
    is_poor = found.goodness < POOR_FIT
    count, total = found.count("signal"), sample.samples[0].counts.sum()
    finding = finding.with_drell_yan(
        0 if second and second.replaces_z and is_poor else found.count("z")[0]
    )
    notes = [f"the masses are from the events with a missing pT above {found.met:g} GeV"] * bool(
        found.met
    )
    notes += [str(second)] if second and is_poor and second.p_value < POOR_FIT else []
    finding = replace(
        finding,
        goodness_of_fit=found.goodness,
        comparisons=lambda: [
            *([histogram_of_pairs(edge.model, edge.best)] if edge else []),
            *(histograms_of_rows(fits[0]) if fits else []),
        ],
        probabilities=found.probabilities,
        fraction=(min(count[0] / total, 1), count[1] / total),
        signal_events=count,
        converged=not edge or edge.best.converged,
        notes=finding.notes + notes,
        doubts=_doubts(found, edge) if edge else [],
    )
    if found.objection:
        interval = edge_interval(list(found.edges.values())) if edge else None
        return replace(finding, objection=found.objection, edge=interval)
    gain = found.costs["three_body"] - found.costs["two_body"] if len(found.costs) > 1 else None
    calibration = found.settings.calibration
    used = calibration if calibration and calibration.steps == fits[0].problem.steps else None
    finding = replace(
        finding,
        fields=finding.fields | {"topology_gain": gain},
        solutions=found.solutions(),
        nuisances=nuisance_table(fits[0], edge, used),
        converged=finding.converged and all(one.converged for one in fits),
    )
    return _with_calibration(finding, found) if calibration else finding


def _with_calibration(finding: Finding, found: Measurement) -> Finding:
    calibration, fit = found.settings.calibration, found.fits[0]
    assert calibration
    if calibration.steps != fit.problem.steps:
        doubt = "the calibration is of the other decay, so the values do not use it"
        return replace(finding, doubts=[*finding.doubts, doubt])
    tied, free = map(two_digits, errors_by_production(fit, calibration))
    note = (
        f"m1 has an error of {tied:g} GeV with the simulation's production, and {free:g} with any"
    )
    doubt = (
        "the calibration's masses or momenta are far from the data's, so it counts for little. "
        "Simulate masses near the fitted ones"
    )
    doubts = finding.doubts + [doubt] * (calibration.distance(fit.problem) > _MOST_DISTANCE)
    fields = finding.fields | {"m1_error_with_any_production": free}
    return replace(finding, fields=fields, notes=[*finding.notes, note], doubts=doubts)


def _doubts(found: Measurement, edge: Edge) -> list[str]:
    data, second, doubts = edge.histogram.data, found.second_edge, []
    beyond = data.weight[data.mass > 1.1 * edge.mass].sum() / data.weight.sum()
    if edge.histogram.ratio is None and not edge.value("z") and beyond > _MOST_ABOVE_EDGE:
        doubts.append(
            f"{beyond:.0%} of the events lie beyond the edge, and no sample shows that "
            "background's jets, which may shift the masses. Keep the different-flavour events, "
            "or give --background"
        )
    if second and second.p_value < POOR_FIT:
        doubts.append(f"{second}, which the fit leaves out")
    return doubts
