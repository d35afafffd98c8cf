"""One decay fitted to the jets, and the comparison of the decays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.questions.masses.event_fit.edge import DECISIVE_GAIN, Edge
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.jet_profile import Walks, best_minima
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.quark_jets import RESPONSE
from voroedge.questions.masses.event_fit.scatter import variance_factor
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
        """For the jets of one event not being independent, and for weights."""
        return variance_factor(self.sample, self.model, self.best)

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
