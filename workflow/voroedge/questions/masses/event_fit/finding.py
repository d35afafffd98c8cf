"""The fit of events from start to end: whether there is a signal, its edge, then its jets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from voroedge.questions.masses.event_fit import agreement
from voroedge.questions.masses.event_fit.comparisons import of_pairs
from voroedge.questions.masses.event_fit.control import Sample
from voroedge.questions.masses.event_fit.edge_search import EdgeSearch, find_edge
from voroedge.questions.masses.event_fit.focus import focused, is_located
from voroedge.questions.masses.event_fit.measurement import Measurement, Settings
from voroedge.questions.masses.verdict import NEEDED_P, Finding
from voroedge.stats.goodness import worst_of

STEPS = 7
"""How often `fit_events` calls `advance`, at most."""

# Of the p-value's budget. The test of the edge seldom sees more than the model-free one does.
_EDGE_SHARE = 0.1
_LEAST_FOR_EDGE_TEST = 200  # Its p-value is asymptotic.
_ADVICE = (
    "It knows one decay, the Z, and a background that the different-flavour events or "
    "--background FILE show. --plot shows where it fails"
)


@dataclass(frozen=True)
class _Evidence:
    """The logs of two p-values. The second needs no model of the signal."""

    log_p: float
    model_free_log_p: float

    @classmethod
    def of(cls, sample: Sample, search: EdgeSearch, seed: int) -> "_Evidence":
        of_edge, model_free = math.log(search.p_value), sample.model_free_log_p(seed)
        if model_free is None:
            return cls(of_edge, 0)
        if sample.has_hole or len(sample.places) < _LEAST_FOR_EDGE_TEST:
            return cls(model_free, model_free)
        model_free = min(model_free - math.log(1 - _EDGE_SHARE), 0)
        return cls(min(model_free, of_edge - math.log(_EDGE_SHARE)), model_free)


def fit_events(sample: Sample, settings: Settings, advance: Callable[[], object]) -> Finding:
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
    )
    if sample.spectrum is None:
        return finding
    plain = find_edge(sample.spectrum)
    advance()
    evidence = _Evidence.of(sample, plain, settings.seed)
    finding = replace(finding, **vars(evidence), gain=plain.gain)
    advance()
    if evidence.log_p > math.log(NEEDED_P):
        return _without_signal(finding, sample, plain)
    search, focus = focused(plain)
    if not is_located(search, focus):
        cause = "its dilepton mass shows no edge, so the masses are not measured"
        return replace(
            _without_signal(finding, sample, plain), objection=cause, goodness_of_fit=None
        )
    advance()
    return Measurement.of(sample, search, focus, settings, advance).added_to(finding)


def _without_signal(finding: Finding, sample: Sample, search: EdgeSearch) -> Finding:
    model, null = search.model, search.null
    drell_yan = sample.unit * float(model.components(null.at)["z"][0].sum())
    return replace(
        finding.with_drell_yan(drell_yan),
        goodness_of_fit=worst_of(agreement.of_spectrum(model, null)),
        comparisons=lambda: [of_pairs(model, null)],
        converged=null.converged,
    )
