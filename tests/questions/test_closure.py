"""Each model fitted to its own expectation, and its slopes against difference quotients."""

from dataclasses import replace

import numpy as np
import pytest

from support import toys
from voroedge.core.seeds import stream
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT
from voroedge.model.assumptions import Assumptions
from voroedge.questions.masses.event_fit import jet_bins
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.jet_fit import JetFit
from voroedge.questions.masses.event_fit.jet_profile import best_minima
from voroedge.questions.masses.event_fit.jet_sample import JetSample
from voroedge.stats.goodness import chi_square_p
from voroedge.stats.intervals import intervals
from voroedge.stats.minimiser import minimized
from voroedge.stats.profile import solutions


@pytest.fixture(scope="module", params=[(540, 177, 143, 96), (600, 250, 180)])
def fitted(request):
    """The edge, the jets' model, and its parameters at the true masses."""
    masses, rng = request.param, np.random.default_rng(0)
    events = toys.joined(toys.chains(masses, 1500, rng), toys.ttbar(600, rng))
    points = load_points(toys.records(events), meaning="folded_masses")
    topology = BY_MASS_COUNT[len(masses)]
    edge = find_edge(EventSample.of(points, None, 0.02, Assumptions()).histogram).fitted(topology)
    model = JetSample.below(edge, rng).model(edge, 0)
    true = dict(zip(model.coordinate_names[1:], topology.coordinates(masses)[1:], strict=True))
    return edge, model, model.parameters.changed(model.parameters.centre, **true)


def test_the_jets_give_back_the_masses_that_made_them(fitted):
    _, model, true = fitted
    best = best_minima(replace(model, observed=model.expected(true).reshape(model.bins.shape)))[0]
    own = model.parameters.indices(model.coordinate_names)
    assert best.converged
    assert (np.abs(best.at - true)[own] < 0.25 * np.sqrt(np.diag(best.covariance))[own]).all()


def test_the_dilepton_mass_gives_back_the_edge_that_made_it(fitted):
    model, limits = fitted[0].model, fitted[0].model.parameters
    kept = {name: limits.named(fitted[0].best.at)[name] for name in ("edge", "signal", "smooth")}
    true, histogram = limits.changed(limits.centre, **kept), replace(model.histogram)
    vars(histogram)["counts"] = model.expected(true)
    start = limits.changed(true, edge=kept["edge"] - 0.03)
    found = minimized(replace(model, histogram=histogram), start, fitted[0].best.held)
    assert limits.named(found.at)["edge"] == pytest.approx(
        kept["edge"], abs=fitted[0].error("edge") / 4
    )


def test_the_slopes_are_those_of_the_models(fitted):
    edge, jets, true = fitted
    sizes = {"z": 50, "control_z": 5, "second_signal": 40, "second_edge": 4.8}
    sizes["natural_width"] = 0.002  # Away from its limit.
    for model, at in (
        (jets, true),
        (edge.model, edge.model.parameters.changed(edge.best.at, **sizes)),
    ):
        slopes = model.jacobian(at, np.ones(len(at), bool))
        for name, places in model.parameters.places.items():
            index, size = places.ravel()[0], 2e-3 if model is jets else 1e-5
            step = size * (np.arange(len(at)) == index)
            quotient = (model.expected(at + step) - model.expected(at - step)) / (2 * size)
            assert np.linalg.norm(slopes[index] - quotient) <= 0.05 * np.linalg.norm(quotient), name


def test_the_chi_square_is_uniform_after_a_constrained_fit(rng):
    design = rng.normal(size=(15, 12)) * np.geomspace(0.05, 3, 12)
    absorbed = design @ np.linalg.solve(design.T @ design + np.eye(12), design.T)
    seen = design @ rng.normal(size=(12, 2000)) + rng.normal(size=(15, 2000))
    p_values = [chi_square_p(one, absorbed) for one in (seen - absorbed @ seen).T]
    assert np.quantile(p_values, [0.05, 0.5, 0.9]) == pytest.approx([0.05, 0.5, 0.9], abs=0.03)


def whole_sps1a_fitted(folder):
    points = load_points(folder / "sps1a_inclusive.root", meaning="folded_masses")
    edge = find_edge(EventSample.of(points, None, 0.02, Assumptions()).histogram).fitted()
    jets = JetSample.below(edge, stream(0, "mixing"))
    return JetFit.of(edge, jets, jets.model(edge, 0))


@pytest.mark.slow
def test_a_walk_that_leaps_between_two_valleys_invents_no_better_fit(collider_files, monkeypatch):
    monkeypatch.setattr(jet_bins, "_BUSY", np.inf)
    fit = whole_sps1a_fitted(collider_files)
    costs = [one.cost - fit.best.least for one in fit.walks.profiles]
    assert len(costs) == 2 and min(costs) > -0.1


@pytest.mark.slow
def test_the_later_jets_of_busy_events_do_not_pull_the_masses(collider_files):
    found = intervals(solutions(whole_sps1a_fitted(collider_files).walks.profiles))["m2_minus_m4"]
    assert found["low_95"] < 84.4 < found["high_95"]


@pytest.mark.parametrize(("jets", "kept"), [(3, 3), (4, 2)])
def test_only_busy_events_lose_jets(fitted, jets, kept):
    events = fitted[0].histogram.data
    hardest = events.with_hardest(1)
    events = replace(events, jets=hardest.jets.repeat(jets, 0), owner=hardest.owner.repeat(jets))
    most = jet_bins.JetBins.around(events, fitted[0].mass).most_jets
    assert len(events.with_hardest(most).jets) == kept * len(events)
