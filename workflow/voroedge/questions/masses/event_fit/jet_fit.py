"""One decay fitted to the jets, and the comparison of the decays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.edge import DECISIVE_GAIN, Edge
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.jet_profile import Walks, best_minima
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.mixing import smoothed
from voroedge.questions.masses.event_fit.quark_jets import RESPONSE
from voroedge.questions.masses.event_fit.true_jets import ACCEPTANCE
from voroedge.stats.minimiser import Minimum, minimized
from voroedge.stats.profile import DEPTH

# Every variance grows by this over the signal's events. In 41 design samples of 100 events in a
# tight region the masses scattered 1.2 times as much as the asymptotic thresholds say.
_FEW_EVENTS = 50


@dataclass(frozen=True)
class JetFit:
    """minima: best first."""

    edge: Edge
    sample: JetSample
    model: JetModel
    minima: list[Minimum]

    @classmethod
    def of(cls, edge: Edge, sample: JetSample, model: JetModel) -> "JetFit":
        return cls(edge, sample, model, best_minima(model))

    @property
    def best(self) -> Minimum:
        return self.minima[0]

    @cached_property
    def variance_factor(self) -> float:
        """How much more the coordinates scatter than with independent jets of equal weight.

        The jets of an event share its leptons and its weight, and the templates come from samples
        of finite size. Summing each event's whole influence takes all that in: a sandwich estimate.
        It is for whichever of the topology's own coordinates has the largest, and at least 1.
        """
        sample, model, best = self.sample, self.model, self.best
        bins, own = sample.bins, model.parameters.indices(model.decay.topology.ranges)
        rows, parts = best.covariance[own], model.components(best.at)
        influences = (rows @ model.jacobian(best.at, best.free)).reshape(-1, *bins.shape)
        influences /= sum(parts.values()) + 1e-9
        factors = []
        for row, influence, place in zip(rows, influences, own, strict=True):
            variance = _of_data(sample, influence, parts["other"])
            variance += _of_control(sample, influence, parts["background"])
            variance += row @ model.parameters.precision @ row
            factors.append(variance / row[place])
        return float(max(*factors, 1))

    @property
    def threshold_factor(self) -> float:
        """By which the intervals' thresholds exceed the asymptotic ones."""
        return self.variance_factor * (1 + _FEW_EVENTS / self.sample.signal_events)

    @cached_property
    def walks(self) -> Walks:
        return Walks.from_each(self.model, self.minima, DEPTH * self.threshold_factor)

    @cached_property
    def unphysical_cost(self) -> float:
        """What it costs to keep every squared mass positive."""
        least = min(one.physical().cost for one in self.walks.profiles)
        return max(least - self.best.least, 0) / self.variance_factor

    @cached_property
    def boundary_gain(self) -> float:
        """Over a fit without the decay's jet, whose constraints are lifted."""
        parameters = self.model.parameters
        start = parameters.centre_with(quark_jet_share=-30)
        held = [*self.model.coordinate_names, *ACCEPTANCE, *RESPONSE]
        held += ["angular_resolution", "modelling", "quark_jet_share"]
        without = minimized(self.model, start, held, 0.3).least - parameters.penalty(start)
        return (without - self.best.least) / self.variance_factor


def allowed(fits: list[JetFit]) -> tuple[list[JetFit], dict[str, float]]:
    """Those that the data do not rule out, best first; and each decay's cost above the best."""
    factor = max(one.variance_factor for one in fits)
    costs = np.array(
        [one.edge.best.least / one.edge.weight_factor + one.best.least / factor for one in fits]
    )
    least = np.inf
    for place in np.argsort(costs):  # Only those that may matter are walked.
        if costs[place] < least + DECISIVE_GAIN:
            costs[place] += fits[place].unphysical_cost
            least = min(least, costs[place])
    kept = [fits[place] for place in np.argsort(costs) if costs[place] < least + DECISIVE_GAIN]
    names = (one.model.decay.topology.name for one in fits)
    return kept, dict(zip(names, (costs - least).tolist(), strict=True))


def _of_data(sample: JetSample, influence: Floats, other: Floats) -> float:
    own = _summed(sample.data, influence, sample) - _through_mixing(sample, influence, other)
    variances = sample.variances(sample.data)
    if not sample.is_expected:
        return float(variances @ own**2)
    # The simulated events were not fitted, so they scatter more than data do about their own fit.
    # They show only how far the jets of one event go together.
    together = variances @ own**2 / (variances @ _summed(sample.data, influence**2, sample))
    return float(together * (influence**2 * sample.observed).sum())


def _summed(events: Dileptons, influence: Floats, sample: JetSample) -> Floats:
    of_jets = influence.ravel()[sample.bins.own_places(events)]
    return np.bincount(events.owner, of_jets, len(events)) * 1.0


def _through_mixing(sample: JetSample, influence: Floats, other: Floats) -> Floats:
    """An event's leptons also shape the template of the other jets, which pulls the other way."""
    mixed = sample.mixed
    total = other.sum(axis=(2, 3), keepdims=True)
    centred = influence - (influence * other).sum(axis=(2, 3), keepdims=True) / total
    per_pairing = other / np.maximum(sample.signal_mixed, 1e-3 * total / other[0, 0].size)
    of_pairings = (centred * per_pairing).ravel()[mixed.places] * mixed.weights
    return np.asarray(of_pairings.sum(axis=(0, 2)))


def _of_control(sample: JetSample, influence: Floats, background: Floats) -> float:
    control = sample.control
    if not background.any():
        return 0
    scale = background.sum() / control.weight[control.owner].sum()
    smooth = smoothed(influence * background) / (smoothed(background) + 1e-30)
    return float(sample.variances(control) @ (scale * _summed(control, smooth, sample)) ** 2)
