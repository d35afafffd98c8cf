"""Each model fitted to its own expectation, and its slopes against difference quotients."""

from dataclasses import replace

import numpy as np
import pytest

from support import toys
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.topologies.steps import decay_with
from voroedge.model.assumptions import Assumptions
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.questions.masses.event_fit.problems import FitSettings, problems_of
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.folding.counts import Counts
from voroedge.questions.masses.folding.likelihood import Folded
from voroedge.questions.masses.folding.scale import Valley
from voroedge.questions.masses.folding.search import regions_of_data
from voroedge.questions.masses.folding.templates import each_kind, wrong_rows
from voroedge.stats.goodness import chi_square_p
from voroedge.stats.minimiser import minimized


@pytest.fixture(scope="module", params=[[540, 177, 143, 96], [600, 250, 180]])
def fitted(request):
    """The edge, and the toys' model at the true masses."""
    masses, rng = request.param, np.random.default_rng(0)
    events = toys.joined(toys.chains(masses, 1500, rng), toys.ttbar(600, rng))
    points = load_points(toys.records(events), meaning="folded_masses")
    steps = decay_with(None, masses, "masses")
    sample = EventSample.of(points, None, 0.02, Assumptions(), InputOptions())
    edge = find_edge(sample.histogram).fitted(steps.of_pair)
    settings = FitSettings(decays=[steps], is_measured=True, jet_scale_error=0.03)
    (problem,) = problems_of(sample, {steps: edge}, 0, settings)
    true = problem.with_coordinates(problem.parameters.centre, steps.coordinates(masses))
    data = Counts(problem.entries, regions_of_data(problem))
    wrong = wrong_rows(problem, data.regions, 2**14, true)
    return edge, Folded.at(problem, data, wrong, 2**15, true), true


def test_the_rows_give_back_the_masses_that_made_them(fitted):
    _, model, true = fitted
    data, problem = replace(model.data), model.problem
    vars(data)["excess"] = model.parts(true).sum(axis=0)
    start = true + 0.05 * np.isin(np.arange(len(true)), problem.parameters.indices(["mass_ratio"]))
    found = Valley.through(replace(model, data=data).moved_to(start)).profile
    errors = np.sqrt(np.diag(found.covariance))
    assert (
        np.abs(found.best - problem.coordinates(true))
        < [0.3, 1, 1, 0.3][-len(errors) :] * errors + 0.005
    ).all()


@pytest.mark.slow
def test_a_calibration_with_a_cut_of_its_own_constrains_what_the_data_have(fitted):
    _, model, true = fitted
    problem = model.problem
    masked = replace(problem, options=replace(problem.options, met=20))
    calibration = Calibration.of(masked, problem.steps.masses(problem.coordinates(true)), {})
    usual, learnt = problem.parameters, calibration.applied_to(problem).parameters
    assert "partner" in calibration.names and list(learnt.places) == list(usual.places)
    own = usual.places["rows_in_an_event"]
    assert (learnt.widths[own] < usual.widths[own] / 2).all()


def test_the_smoothed_selection_counts_as_the_plain_one_does(fitted):
    _, model, true = fitted
    rows, chances = each_kind(model.problem, true, model.problem.toys(2**17, "other"))[0]
    plain, smoothed = model.data.regions.members(rows).T @ chances, model.parts(true)[0]
    plain *= smoothed.sum() / plain.sum()
    # So much would the events' own chi-square rise.
    assert ((plain - smoothed) ** 2 / (plain + 1)).sum() < 5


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


def test_the_slopes_are_those_of_the_dilepton_mass(fitted):
    model, sizes = fitted[0].model, {"z": 50, "control_z": 5, "second_signal": 40}
    at = model.parameters.changed(fitted[0].best.at, **sizes, second_edge=4.8, natural_width=0.002)
    slopes = model.jacobian(at, np.ones(len(at), bool))
    for name, places in model.parameters.places.items():
        step = 1e-5 * (np.arange(len(at)) == places.ravel()[0])
        quotient = (model.expected(at + step) - model.expected(at - step)) / 2e-5
        assert np.linalg.norm(slopes[step.argmax()] - quotient) <= 0.05 * np.linalg.norm(
            quotient
        ), name


@pytest.mark.parametrize("name", ["gaps", "mass_ratio", "jet_scale", "boost", "jet_resolution"])
def test_the_slopes_are_those_of_new_toys(fitted, name):
    _, model, at = fitted
    step = 0.01 * (np.arange(len(at)) == model.parameters.places[name].ravel()[0])
    up, down = (model.moved_to(one).expected(one) for one in (at + step, at - step))
    slopes, quotient = model.jacobian(at, np.ones(len(at), bool))[step.argmax()], (up - down) / 0.02
    assert np.linalg.norm(slopes - quotient) < 0.2 * np.linalg.norm(quotient)


def test_the_chi_square_is_uniform_after_a_constrained_fit(rng):
    design = rng.normal(size=(15, 12)) * np.geomspace(0.05, 3, 12)
    absorbed = design @ np.linalg.solve(design.T @ design + np.eye(12), design.T)
    seen = design @ rng.normal(size=(12, 2000)) + rng.normal(size=(15, 2000))
    p_values = [chi_square_p(one, absorbed) for one in (seen - absorbed @ seen).T]
    assert np.quantile(p_values, [0.05, 0.5, 0.9]) == pytest.approx([0.05, 0.5, 0.9], abs=0.03)
