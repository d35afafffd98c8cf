"""The fit of events from start to end: the dilepton edge, then the jets below it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.seeds import stream
from voroedge.inference import goodness
from voroedge.inference.event_fit.agreement import jet_pulls, spectrum_pulls
from voroedge.inference.event_fit.calibration import Calibration
from voroedge.inference.event_fit.comparisons import of_jets, of_pairs
from voroedge.inference.event_fit.edge_search import Edge, find_edge
from voroedge.inference.event_fit.jet_model import JetModel
from voroedge.inference.event_fit.jet_sample import JetSample, jet_sample
from voroedge.inference.event_fit.right_jets import ACCEPTANCE, RESPONSE, SHAPE
from voroedge.inference.event_fit.scatter import variance_factor
from voroedge.inference.event_fit.spectrum import Spectrum
from voroedge.inference.event_fit.starts import STARTS, best_minima
from voroedge.inference.event_fit.valleys import trace
from voroedge.inference.fit_result import NEEDED_P, Finding
from voroedge.inference.poisson_fit import Minimum, minimized
from voroedge.inference.profile import DEPTH, solutions

JET_SCALE_ERROR = 0.03
_EDGE_ERROR = 0.002  # Relative: for the leptons' energy scale, and the form of their resolution.
# At a sharp edge the likelihood's curvature understates the scatter by this factor.
_EDGE_SCATTER = 1.15

STEPS = STARTS + 5
"""How often `fit_events` calls `advance`, at most."""

_NEEDED_JET_GAIN = 12
_MOST_UNPHYSICAL_COST = 8
_MOST_ABOVE_EDGE = 0.04
_ADVICE = (
    "It knows one cascade, the Z, and a background that the different-flavour events or "
    "--background FILE show. --plot shows where it fails"
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    jet_resolution: float
    jet_scale_error: float
    calibration: Calibration | None
    seed: int


def fit_events(
    spectrum: Spectrum,
    source: str,
    fields: Mapping[str, object],
    settings: Settings,
    advance: Callable[[], object],
) -> Finding:
    edge = find_edge(spectrum)
    advance()
    is_significant = edge.p_value <= NEEDED_P
    shown = edge.best if is_significant else edge.null
    of_spectrum = spectrum_pulls(spectrum, shown.at)
    total = spectrum.data.weight.sum() + (
        0 if spectrum.is_control_apart else spectrum.control.weight.sum()
    )
    finding = Finding(
        source=source,
        fields={
            **fields,
            "method": "events",
            "folded": True,
            "jet_scale_error": settings.jet_scale_error,
        },
        p_value=edge.p_value,
        gain=edge.gain,
        goodness_of_fit=goodness.p_value(of_spectrum),
        advice=_ADVICE,
        comparisons=lambda: [of_pairs(spectrum, shown.at)],
        fraction=(min(edge.value("signal") / total, 1), edge.error("signal") / total),
        converged=shown.converged,
    )
    if not is_significant or finding.is_poor:
        return finding

    sample = jet_sample(edge, settings.jet_resolution, stream(settings.seed, "mixing"))
    doubts = _doubts(edge, sample, settings.calibration)
    sample = settings.calibration.applied_to(sample) if settings.calibration else sample
    advance()
    minima = best_minima(sample.model, advance)
    advance()
    agreement = goodness.p_value(of_spectrum, jet_pulls(sample, minima[0].at))
    finding = replace(
        finding,
        goodness_of_fit=agreement,
        doubts=doubts,
        comparisons=lambda: [of_pairs(spectrum, shown.at), *of_jets(sample, minima[0].at)],
    )
    if not finding.is_poor:
        finding = _with_masses(finding, edge, sample, minima, settings)
    advance()
    return finding


def _with_masses(
    finding: Finding, edge: Edge, sample: JetSample, minima: list[Minimum], settings: Settings
) -> Finding:
    seen = f"the dilepton mass has an edge at {edge.mass:.1f} GeV (p <= {edge.p_value:.2g})"
    factor = variance_factor(sample, minima[0])
    if (_cost_without_cascade(sample.model) - minima[0].cost) / factor < _NEEDED_JET_GAIN:
        cause = "the jets show no boundary that belongs to it, so the masses are not measured"
        return replace(finding, objection=f"{seen}, but {cause}")
    valleys, converged = trace(sample.model, minima, DEPTH * factor)
    if (
        min(one.physical().cost for one in valleys)
        > minima[0].cost + _MOST_UNPHYSICAL_COST * factor
    ):
        cause = "the jets' boundary fits no cascade: it needs a negative m4^2"
        return replace(finding, objection=f"{seen}, but {cause}")
    errors = (
        np.hypot(_EDGE_SCATTER * edge.error("edge"), _EDGE_ERROR),
        settings.jet_scale_error,
        0,
        0,
    )
    added = np.diag(np.square(errors))
    found = solutions([one.widened(added, factor) for one in valleys])
    return replace(finding, solutions=found, converged=finding.converged and converged)


def _cost_without_cascade(model: JetModel) -> float:
    """With the constraints of the cascade's jet lifted, since it has none."""
    parameters = model.parameters
    start = parameters.changed(parameters.centre, right=-30)
    pull = start - parameters.centre
    held = [*SHAPE, *ACCEPTANCE, *RESPONSE, "blur", "bias", "right"]
    return minimized(model, start, held).cost - float(pull @ parameters.precision @ pull) / 2


def _doubts(edge: Edge, sample: JetSample, calibration: Calibration | None) -> list[str]:
    data, doubts = edge.spectrum.data, []
    beyond = data.weight[data.mass > 1.1 * edge.mass].sum() / data.weight.sum()
    if not len(edge.spectrum.control) and not edge.value("z") and beyond > _MOST_ABOVE_EDGE:
        doubts.append(
            f"{beyond:.0%} of the events lie beyond the edge, and no sample shows that "
            "background's jets, which may shift the masses. Keep the different-flavour events, "
            "or give --background"
        )
    if calibration and calibration.likeness(sample) < 0.5:
        doubts.append(
            "the calibration's jets or leptons are much harder or softer than the data's, so it "
            "counts for little. Simulate masses near the fitted ones"
        )
    return doubts
