"""What the events say of a signal that is there: which decay, its masses, and how well it fits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from voroedge.core.seeds import stream
from voroedge.kinematics.topologies.base import Topology
from voroedge.questions.masses.event_fit.agreement import (
    SecondEdge,
    histogram_of_pairs,
    histograms_of_jets,
    p_value_of_jets,
    p_value_of_pairs,
)
from voroedge.questions.masses.event_fit.calibration import Calibration
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.detector_prior import LEPTON_SCALE_ERROR
from voroedge.questions.masses.event_fit.edge import Edge, edge_interval
from voroedge.questions.masses.event_fit.edge_search import EdgeSearch, TightCuts
from voroedge.questions.masses.event_fit.jet_fit import JetFit, allowed
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.questions.masses.event_fit.nuisances import nuisance_table
from voroedge.questions.masses.event_fit.yields import Yields
from voroedge.questions.masses.verdict import POOR_FIT, Finding
from voroedge.stats.goodness import worst_of
from voroedge.stats.profile import Profile, solutions

# With unrelated jets, eight samples of 50 to 600 events gained up to 5, and three of 1,100 up to 8:
# what the mixing gets wrong grows with the events.
_NEEDED_BOUNDARY_GAIN, _FOR_EACH_EVENT = 8, 0.005
_MOST_UNPHYSICAL_COST = 8
_MOST_EDGE_ERROR = 0.08  # Relative. With more, the jets cannot be sorted by m_ll over its endpoint.
_LEAST_FOR_JETS = 20
_MOST_ABOVE_EDGE = 0.04
# A fainter second decay counts among the background, with a warning.
_MOST_SECOND_SHARE = 0.15
_SECOND_EDGE_BUDGET = 0.2


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    topologies: list[Topology]
    jet_resolution: float
    jet_scale_error: float
    calibration: Calibration | None
    seed: int


@dataclass(frozen=True)
class Measurement:
    """edges: one for each topology, best first. fits: of the jets, for the decays still allowed.

    costs: of each topology, above the best. objection: why the jets give no masses.
    """

    sample: EventSample
    cuts: TightCuts | None
    settings: FitSettings
    edges: list[Edge]
    fits: list[JetFit]
    costs: dict[str, float]
    objection: str

    @classmethod
    def of(
        cls,
        sample: EventSample,
        search: EdgeSearch,
        settings: FitSettings,
        advance: Callable[[], object],
        jets_below: Callable[[Edge, np.random.Generator], JetSample] = JetSample.below,
    ) -> "Measurement":
        edges = search.fitted_with_each(settings.topologies)
        stopped = partial(cls, sample, search.cuts, settings, edges, [], {})
        if all(one.is_open_above or one.measurement[1] > _MOST_EDGE_ERROR for one in edges):
            return stopped("it is placed too loosely for the jets to give masses")
        if edges[0].value("signal") < _LEAST_FOR_JETS:
            return stopped("its events are too few for the jets to give masses")
        # The same bins and templates serve all the decays, so that their costs can be compared.
        jets, fits = jets_below(edges[0], stream(settings.seed, "mixing")), []
        advance()
        for edge in edges:
            model, calibration = jets.model(edge, settings.jet_resolution), settings.calibration
            fits.append(
                JetFit.of(edge, jets, calibration.applied_to(model, jets) if calibration else model)
            )
            advance()
        fits, costs = allowed(fits)
        advance()
        objection = ""
        if fits[0].boundary_gain < _NEEDED_BOUNDARY_GAIN + _FOR_EACH_EVENT * jets.signal_events:
            objection = (
                "the jets show no boundary that belongs to it, so the masses are not measured"
            )
        elif fits[0].unphysical_cost > _MOST_UNPHYSICAL_COST:
            objection = "the jets' boundary fits no cascade: it needs a negative m4^2"
        return cls(sample, search.cuts, settings, edges, fits, costs, objection)

    def added_to(self, finding: Finding) -> Finding:
        edge, yields = self.edge, Yields(self.sample, self.edge, self.cuts)
        count, total = yields.count("signal"), self.sample.data.dileptons.weight.sum()
        notes = [f"the masses are from the events with {self.cuts}"] * bool(self.cuts)
        is_z_false = self._second_edge.replaces_z and self.goodness < POOR_FIT
        finding = replace(
            finding.with_drell_yan(0 if is_z_false else yields.count("z")[0]),
            goodness_of_fit=self.goodness,
            comparisons=lambda: [
                histogram_of_pairs(edge.model, edge.best),
                *(histograms_of_jets(self.fits[0]) if self.fits else []),
            ],
            probabilities=partial(yields.probabilities, self.fits[0] if self.fits else None),
            fraction=(min(count[0] / total, 1), count[1] / total),
            signal_events=count,
            converged=edge.best.converged,
            doubts=self._doubts(),
        )
        if finding.is_poor:
            notes += [str(self._second_edge)] * (self._second_edge.p_value < POOR_FIT)
        finding = replace(finding, notes=finding.notes + notes)
        if self.objection:
            return replace(finding, objection=self.objection, edge=edge_interval(self.edges))
        return self._with_masses(finding)

    @property
    def edge(self) -> Edge:
        return self.fits[0].edge if self.fits else self.edges[0]

    @cached_property
    def _second_edge(self) -> SecondEdge:
        return SecondEdge.beside(self.edge)

    @cached_property
    def goodness(self) -> float:
        """The second edge has a small part of the budget, since its p-value is only a bound."""
        tests = [p_value_of_pairs(self.edge.model, self.edge.best)]
        tests += [p_value_of_jets(one.sample, one.model, one.best) for one in self.fits[:1]]
        second = self._second_edge
        is_large = second.share > _MOST_SECOND_SHARE and second.p_value < POOR_FIT * 10
        return min(worst_of(*tests), second.p_value / _SECOND_EDGE_BUDGET if is_large else 1)

    @property
    def _scale_errors(self) -> dict[str, float]:
        return {"edge": LEPTON_SCALE_ERROR, "jet_edge": self.settings.jet_scale_error}

    def solutions(self) -> list[Profile]:
        errors = self._scale_errors
        return [
            solution
            for fit in self.fits
            for solution in solutions(
                [one.widened(errors, fit.threshold_factor) for one in fit.walks.profiles]
            )
        ]

    def _with_masses(self, finding: Finding) -> Finding:
        gain = self.costs["three_body"] - self.costs["two_body"] if len(self.costs) > 1 else None
        return replace(
            finding,
            fields=finding.fields | {"topology_gain": gain},
            solutions=self.solutions(),
            nuisances=nuisance_table(self.fits[0], self._scale_errors),
            converged=finding.converged and all(one.walks.converged for one in self.fits),
        )

    def _doubts(self) -> list[str]:
        edge, calibration, doubts = self.edge, self.settings.calibration, []
        data, cut = edge.histogram.data, self.sample.cut
        beyond = data.weight[data.mass > 1.1 * edge.mass].sum() / data.weight.sum()
        if edge.histogram.ratio is None and not edge.value("z") and beyond > _MOST_ABOVE_EDGE:
            doubts.append(
                f"{beyond:.0%} of the events lie beyond the edge, and no sample shows that "
                "background's jets, which may shift the masses. Keep the different-flavour events, "
                "or give --background"
            )
        if cut.is_possible and not len(edge.histogram.control):
            doubts.append(
                f"a cut on m_ll just above {cut.mass:.1f} GeV would give such an edge too"
            )
        if self._second_edge.p_value < POOR_FIT:
            doubts.append(f"{self._second_edge}, which the fit leaves out")
        if calibration and self.fits and calibration.likeness(self.fits[0].sample) < 0.5:
            doubts.append(
                "the calibration's jets or leptons are much harder or softer than the data's, so "
                "it counts for little. Simulate masses near the fitted ones"
            )
        return doubts
