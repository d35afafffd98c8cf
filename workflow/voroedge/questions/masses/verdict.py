"""From what a fit found to what it claims, in numbers and in words."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.special import ndtri_exp

from voroedge.core.array_types import Floats
from voroedge.core.errors import warn
from voroedge.core.summaries import rounded, two_digits
from voroedge.kinematics.topologies.base import MASSES, QUANTITIES
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.model.doubts import EVIDENCE
from voroedge.questions.comparison import Comparison
from voroedge.questions.masses.result import UNDECIDED, Fit, with_errors
from voroedge.stats.goodness import POOR_FIT
from voroedge.stats.intervals import Interval, curves, from_edge_alone, intervals
from voroedge.stats.profile import Profile, are_apart
from voroedge.tagging.signal.excess import Excess

_LEAST_P = 1e-300


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What a fit found, before it is judged.

    fields: those of `Fit` that need no judging. log_p: of the p-value.
    model_free_log_p: of one that holds even if the signal's model is poor.
    solutions: of every topology that is allowed, best first; none without masses.
    undecided: why there is no verdict at all.
    objection: why a significant signal gives no masses. edge: what is measured even so.
    advice: what to try after a poor fit. caveat: why the masses stand although that model is poor.
    notes: what a reader has to know. doubts: likewise, but with a warning.
    comparisons, probabilities: make the picture's histograms, and each row's chance of signal.
    excess: makes the data less their control, if they have one, for the picture's boundary.
    """

    source: str
    fields: dict[str, Any]
    log_p: float
    model_free_log_p: float = 0
    gain: float
    goodness_of_fit: float | None
    advice: str = ""
    comparisons: Callable[[], list[Comparison]] = list
    probabilities: Callable[[], Floats] | None = None
    excess: Callable[[], Excess | None] = lambda: None
    solutions: list[Profile] = field(default_factory=list)
    edge: Interval | None = None
    fraction: tuple[float, float] = 0, 0
    signal_events: tuple[float, float] = 0, 0
    nuisances: list[dict[str, Any]] = field(default_factory=list)
    converged: bool = True
    undecided: str = ""
    objection: str = ""
    caveat: str = ""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    quantities: tuple[str, ...] = QUANTITIES

    def with_drell_yan(self, count: float) -> "Finding":
        note = [f"a Z peak is fitted, with {rounded(count)} events of Drell-Yan"] * bool(count)
        return replace(
            self, fields=self.fields | {"drell_yan_events": count}, notes=self.notes + note
        )

    @property
    def is_poor(self) -> bool:
        goodness = self.goodness_of_fit
        return goodness is not None and goodness < POOR_FIT and not self.caveat


def judged(finding: Finding) -> Fit:
    """It warns of each doubt."""
    log_p = finding.model_free_log_p if finding.is_poor else finding.log_p
    p_value = max(math.exp(log_p), _LEAST_P)
    fields: dict[str, Any] = {"p_value": p_value, "z": max(-float(ndtri_exp(log_p)), 0.0)}
    fields |= finding.fields
    fields |= {"log_likelihood_gain": finding.gain, "goodness_of_fit": finding.goodness_of_fit}
    fields["converged"] = finding.converged
    fields["histograms"] = {one.mass: one.as_numbers() for one in finding.comparisons()}
    doubts: list[str] = []
    if finding.undecided:
        summary = f"there is no verdict, since {finding.undecided}"
        fields |= {"p_value": 1.0, "z": 0.0, "undecided": finding.undecided}
        warn(f"{finding.source}: {summary}")
    elif finding.is_poor:
        summary = _poor(finding, p_value)
    elif p_value > EVIDENCE:
        cause = f"the global p-value, {p_value:.2g}, is above the {EVIDENCE:.2g} of 3 sigma"
        summary = f"no significant signal: {cause}"
    elif not finding.converged:
        summary = f"there is a signal (p <= {p_value:.2g})"
        doubts = ["the fit has not converged, so it measures nothing"]
    elif finding.solutions:
        fields |= _yields(finding) | _measured(finding)
        summary = _sentence(fields, finding)
        doubts = [*finding.doubts, *_doubts(fields, finding)]
    elif finding.edge:
        fields |= _yields(finding) | {
            "intervals": from_edge_alone(finding.edge, finding.quantities)
        }
        summary = f"a dilepton edge, m_ll_max = {with_errors(finding.edge)} GeV; {_size(fields)}"
        doubts = [finding.objection, *finding.doubts]
    else:
        summary = f"there is an excess (p <= {p_value:.2g}), but {finding.objection}"
    for doubt in filter(None, [finding.caveat, *doubts]):
        warn(f"{finding.source}: {doubt}")
    summary = "; ".join(filter(None, [finding.caveat, summary, *finding.notes]))
    return Fit(**fields, message="; but ".join([summary, *doubts]))


def _poor(finding: Finding, p_value: float) -> str:
    method, goodness = finding.fields["method"], finding.goodness_of_fit
    poor = f"the model describes the {method} badly (p = {goodness:.1g})"
    warn(f"{finding.source}: {poor}")
    if p_value <= EVIDENCE:
        return f"{poor}, so its excess (p <= {p_value:.2g}) gives no masses. {finding.advice}"
    return f"{poor}, so no significant signal is claimed. {finding.advice}"


def _yields(finding: Finding) -> dict[str, float]:
    names = "signal_fraction", "signal_fraction_error", "signal_events", "signal_events_error"
    return dict(zip(names, map(float, (*finding.fraction, *finding.signal_events)), strict=True))


def _measured(finding: Finding) -> dict[str, Any]:
    solutions, best = finding.solutions, finding.solutions[0]
    is_decided = all(one.topology is best.topology for one in solutions)
    fields: dict[str, Any] = {"topology": best.topology.name if is_decided else UNDECIDED}
    fields |= {"intervals": intervals(solutions), "profile": curves(solutions)}
    fields["nuisances"] = finding.nuisances
    if best.topology.name == THREE_BODY.name:
        return fields
    fields |= _masses(best)
    fields["covariance"] = best.topology.mass_covariance(best.best, best.covariance).tolist()
    for other in solutions[1:]:
        if other.topology is best.topology and are_apart(other.best - best.best, best.covariance):
            gain = {"log_likelihood_gain": finding.gain - other.cost}
            return fields | {"second_solution": _masses(other) | gain}
    return fields


def _masses(solution: Profile) -> dict[str, Any]:
    errors = np.sqrt(np.diag(solution.topology.mass_covariance(solution.best, solution.covariance)))
    return {"masses": solution.topology.masses(solution.best).tolist(), "errors": errors.tolist()}


def _sentence(fields: dict[str, Any], finding: Finding) -> str:
    text = {name: with_errors(one) for name, one in fields["intervals"].items() if one}
    topology = finding.solutions[0].topology
    masses = ", ".join(text[name] for name in topology.mass_names)
    names = "" if topology.mass_names == MASSES else f"({', '.join(topology.mass_names)}) "
    decay = f"{fields['topology'].replace('_', '-')} decay; " * ("body" in fields["topology"])
    others = (k for k in topology.quantity_names if not re.fullmatch(r"m\d", k))
    gaps = ", ".join(f"{name.replace('_minus_', ' - ')} = {text[name]}" for name in others)
    return f"masses {names}{masses} GeV; {gaps} GeV; {decay}{_size(fields)}"


def _size(fields: dict[str, Any]) -> str:
    count, error = fields["signal_events"], two_digits(fields["signal_events_error"])
    return (
        f"{rounded(count)} +- {rounded(error)} signal events; "
        f"signal fraction {fields['signal_fraction']:.3f}; p <= {fields['p_value']:.2g}"
    )


def _doubts(fields: dict[str, Any], finding: Finding) -> list[str]:
    doubts, m1 = [], fields["intervals"]["m1"]
    if fields["topology"] == UNDECIDED:
        better = finding.solutions[0].topology.name.replace("_", "-")
        doubts.append(
            "the data allow a two-body and a three-body decay: the intervals cover both, and the "
            f"values are those of the {better} one, which fits better"
        )
    if m1["high_95"] is None:
        level = "68" if m1["high_68"] is None else "95"
        doubts.append(
            f"the data do not bound the mass scale: the {level}% intervals of the masses are open "
            "above, and only their differences are measured"
        )
    if second := fields.get("second_solution"):
        other = ", ".join(f"{mass:.4g}" for mass in second["masses"])
        doubts.append(f"a second solution, {other} GeV, fits nearly as well")
    return doubts
