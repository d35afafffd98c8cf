"""From the templates to the limit, in numbers and in words."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import chi2

from voroedge.core.errors import warn
from voroedge.core.summaries import rounded, two_digits
from voroedge.inputs.selection.weights import effective_count
from voroedge.questions.limit.fitting import Fitter, fitting
from voroedge.questions.limit.result import Limit
from voroedge.questions.limit.samples import Question, Signals
from voroedge.questions.limit.scan import (
    MOST_EVENTS,
    Toys,
    asymptotic_cls,
    asymptotic_scan,
    discovery_z,
    toy_scan,
)
from voroedge.questions.limit.templates import Templates
from voroedge.questions.limit.workspace import workspace_of
from voroedge.questions.masses.verdict import POOR_FIT

TOYS = 4000

_CLEAR_EXCESS = 3
_LEAST_SIMULATED, _LEAST_TESTED = 100, 0.5


def limit_of(
    templates: Templates, question: Question, toys: int | None, advance: Callable[[], object]
) -> Limit:
    """toys: how many; 0 for the asymptotic formulae, and None for whichever holds."""
    toys = TOYS * templates.needs_toys if toys is None else toys
    selected, rate = question.signals.selected, question.cross_section
    with fitting(workspace_of(templates, 1, MOST_EVENTS)) as fitter:
        scan = toy_scan(fitter, toys, question.seed, advance) if toys else asymptotic_scan(fitter)
        observed, *expected = scan.limits.tolist()
        # With no rate of its own, a signal near the limit makes the most useful workspace.
        events = selected if rate else two_digits(expected[2])
        cls = asymptotic = asymptotic_cls(fitter, events)
        if toys and events < scan.events[-1]:
            cls = Toys(fitter, toys, question.seed).cls(events)
        fields: dict[str, Any] = {"z": discovery_z(fitter, fitter.data)}
        fields |= {"goodness_of_fit": _goodness(fitter), "bins": _bins(fitter, templates)}
    curves = {"observed": scan.cls[:, 0].tolist(), "expected": scan.cls[:, 1:].T.tolist()}
    fields |= {"observed": observed, "expected": expected, "signal_events": events}
    fields |= {"cls": float(cls[0]), "cls_expected": cls[1:].tolist()}
    fields |= {"cls_asymptotic": float(asymptotic[0])}
    fields["scan"] = {"events": scan.events.tolist(), **curves}
    fields |= {"method": "toys" if toys else "asymptotic", "toys": toys}
    fields["axes"] = [question.axes[one] for one in templates.axes]
    fields["tested_share"] = float(question.signals.tested.weight.sum())
    if rate:
        fields |= {"cross_section_pb": rate, "excluded": selected > observed}
        fields["observed_pb"], *fields["expected_pb"] = (rate * scan.limits / selected).tolist()
    doubts = _doubts(fields, question, templates)
    for doubt in doubts:
        warn(f"{question.source}: {doubt}")
    background = question.background
    message = "; but ".join(["; ".join([*_sentences(fields), *background.notes]), *doubts])
    result = Limit(**fields, **background.facts, background=background.name, message=message)
    object.__setattr__(result, "_workspace", workspace_of(templates, events, 5 * scan.events[-1]))
    return result


def _goodness(fitter: Fitter) -> float | None:
    """Against a perfect fit, with the signal free."""
    config = fitter.model.config
    free = sum(
        one.n_parameters for one in map(config.param_set, config.par_order) if not one.constrained
    )
    if (freedom := config.nmaindata - free) < 1:
        return None
    return float(chi2.sf(fitter.fitted(fitter.data[None], fitter.start, None)[1][0], freedom + 0.5))


def _bins(fitter: Fitter, templates: Templates) -> dict[str, Any]:
    """The background as its control predicts it, before any fit to the data."""
    region, control = templates.region, templates.channels.get("control")
    parts = {name: one.nominal for name, one in region.backgrounds.items()}
    variance = np.diag(region.covariance)
    variance = variance + sum(one.errors**2 for one in region.backgrounds.values())
    if control:
        size, simulated = control.yields["symmetric"].nominal, control.yields.get("simulated")
        seen = np.maximum(control.observed - (simulated.nominal if simulated else 0), 0)
        own = [name for name in parts if name != "simulated"]
        ratio = sum(parts[name] for name in own) / size
        variance += ratio**2 * control.unit * np.maximum(control.observed, control.unit)
        parts |= {name: parts[name] * seen / size for name in own}
    return {
        "observed": region.observed.tolist(),
        "control": control.observed.tolist() if control else None,
        "background": {name: one.tolist() for name, one in parts.items()},
        "background_error": np.sqrt(variance).tolist(),
        "signal_share": region.yields["signal"].nominal.tolist(),
    }


def _sentences(fields: dict[str, Any]) -> list[str]:
    def limits(observed: float, expected: list[float], unit: str) -> str:
        low, middle, high = map(rounded, expected[1:4])
        return f"{rounded(observed)} {unit} (expected {middle}, within 1 sigma {low} to {high})"

    in_events = limits(fields["observed"], fields["expected"], "selected events")
    found = [f"at 95% CL the signal has under {in_events}"]
    if rate := fields.get("cross_section_pb"):
        verdict = "excluded" if fields["excluded"] else "not excluded"
        found.append(f"that is {limits(fields['observed_pb'], fields['expected_pb'], 'pb')}")
        found.append(
            f"its own {rate:.3g} pb, or {rounded(fields['signal_events'])} events, are {verdict}"
        )
    count = len(fields["bins"]["observed"])
    method = f"{fields['toys']:,} toys" if fields["toys"] else "the asymptotic formulae"
    bins = f"{count} bins in ({', '.join(fields['axes'])})" if count > 1 else "one bin"
    return [*found, f"from {bins} and {method}"]


def doubts_of_signal(signals: Signals) -> list[str]:
    doubts, weight = [], signals.tested.weight
    if (share := weight.sum()) < _LEAST_TESTED:
        doubts.append(
            f"only {share:.0%} of the signal is of the same flavour and outside the masks"
        )
    if (count := effective_count(weight)) < _LEAST_SIMULATED:
        doubts.append(f"the signal's simulation has only {count:.0f} effective events")
    return doubts


def _doubts(fields: dict[str, Any], question: Question, templates: Templates) -> list[str]:
    doubts, goodness = [], fields["goodness_of_fit"]
    if fields["z"] > _CLEAR_EXCESS:
        doubts.append(f"the data have an excess like this signal, of local z = {fields['z']:.1f}")
    if goodness is not None and goodness < POOR_FIT:
        doubts.append(
            f"the background and this signal describe the bins badly (p = {goodness:.1g}), so the "
            "limit may be wrong"
        )
    if fields["observed"] < 0.9 * fields["expected"][0]:
        doubts.append("the data fall short of the background by more than 2 sigma")
    doubts += doubts_of_signal(question.signals)
    if templates.needs_toys and not fields["toys"]:
        doubts.append("with so few events the asymptotic limit may be up to a fifth too strong")
    if not np.isclose(unit := templates.region.unit[0], 1, rtol=0.05):
        doubts.append(
            f"the data's events have weights of about {unit:.3g}, so this is the limit of those "
            "events and no projection. `reach` gives one"
        )
    return doubts
