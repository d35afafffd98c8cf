"""From the events and their dilepton edge to the jets' histogram and its model."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.questions.masses.event_fit.detector_prior import jet_parameters
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.jet_bins import LL_EDGES, JetBins
from voroedge.questions.masses.event_fit.jet_model import JetModel
from voroedge.questions.masses.event_fit.mixing import Mixed, as_shares, control_jets, mix
from voroedge.questions.masses.event_fit.true_jets import EDGE_REACH, Decay
from voroedge.stats.parameters import Parameter, Parameters

_MOST_Z = 0.15  # Of a bin of m_ll. The model of the jets has no Z.
_LEAST_CONTROL = 5
_LEAST_LEFT = 0.2
# More nodes on a ray change the masses of so few signal events by under a tenth of their errors.
_FEW_EVENTS, _ON_A_RAY = 1000, (12, 24)


@dataclass(frozen=True)
class JetSample:
    """data, control: the events below the edge, outside any Z peak. is_used: for each bin of m_ll.

    mixed: the data's pairs with its own jets. signal_mixed: the same, less the background's part.
    background: the histogram of its jets. signal: its events in each of the histogram's m_ll bins.
    is_expected: whether `observed` is a model's, and `data` a simulation that stands for it.
    """

    data: Dileptons
    control: Dileptons
    is_used: Bools
    bins: JetBins
    observed: Floats
    mixed: Mixed
    signal_mixed: Floats
    background: Floats
    signal: Parameter
    is_expected: bool = False

    @classmethod
    def below(
        cls, edge: Edge, rng: np.random.Generator, bins: JetBins | None = None
    ) -> "JetSample":
        histogram, parts = edge.histogram, edge.parts
        is_used = (parts["z"] <= _MOST_Z * sum(parts.values())).all(axis=0) & histogram.is_open
        masses = np.exp(histogram.centres)
        is_used &= masses < LL_EDGES[-1] * edge.mass
        data, control = (
            one.take(histogram.looked_up(is_used, one.mass))
            for one in (histogram.data, histogram.control)
        )
        bins = bins or JetBins.around(data, edge.mass)
        data, control = (one.with_hardest(bins.most_jets) for one in (data, control))
        background = bins.by_ll(masses, parts["background"][0] * is_used)
        mixed = mix(data, data, bins, rng)
        own, its_jets = mixed.histogram, np.zeros(bins.shape)
        if len(control) >= _LEAST_CONTROL:
            of_control = mix(control, control, bins, rng)
            its_jets = background[:, None, None] * control_jets(control, of_control, bins)
            theirs = mix(control, data, bins, rng).histogram
            left = own - background[:, None, None] * as_shares(theirs)
            signal = bins.by_ll(masses, parts["signal"][0] * is_used)
            purity = (signal / (signal + background + 1e-9))[:, None, None]
            own = np.maximum(left, _LEAST_LEFT * purity * own)
        counted = bins.by_ll(data.mass, data.weight)
        # Without a control, any background's jets can only count among the signal's other ones.
        signal = np.maximum(counted - background * its_jets.any(), 1)
        events = Parameter(signal, np.sqrt(np.abs(counted) + 1), low=0.01)
        return cls(data, control, is_used, bins, bins.of_jets(data), mixed, own, its_jets, events)

    @property
    def signal_events(self) -> float:
        return float(np.sum(self.signal.centre))

    def variances(self, events: Dileptons) -> Floats:
        """What each adds to that of a count. A simulated one stands for events that count one."""
        return events.weight if self.is_expected else events.weight**2

    @property
    def background_variance(self) -> float:
        """Of the background's template, for each jet that it expects."""
        weights = self.control.weight[self.control.owner]
        return float(self.background.sum() * (weights @ weights) / max(weights.sum() ** 2, 1))

    def model(self, edge: Edge, resolution: float) -> JetModel:
        """For that edge's decay. resolution: the jets', or 0 if it is not known."""
        topology, (middle, error), bins = edge.model.topology, edge.measurement, self.bins
        reach, ranges = EDGE_REACH * error, topology.ranges
        parameters = {
            "edge": Parameter(middle, error, middle - reach, middle + reach),
            "jet_edge": Parameter(bins.size_centres.mean(), 10),
            **{name: Parameter(np.mean(ends), 100, *ends) for name, ends in ranges.items()},
            "signal_events": self.signal,
            **jet_parameters(self.data, self.control, bins, topology, resolution),
        }
        on_a_ray = _ON_A_RAY[self.signal_events > _FEW_EVENTS]
        return JetModel(
            Decay.of(edge, bins.endpoint, self.is_used, on_a_ray),
            bins,
            self.observed,
            as_shares(self.signal_mixed),
            self.background,
            Parameters.of(parameters),
        )
