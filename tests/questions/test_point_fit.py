import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from voroedge import Cascade, Detector, InputError, fit, fold
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.cascade import AXES
from voroedge.kinematics.fourvectors import pair_masses, with_pair_masses
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.questions.masses.point_fit.likelihood import as_shape
from voroedge.questions.masses.point_fit.signal_density import SignalDensity
from voroedge.questions.masses.point_fit.support import supported
from voroedge.questions.masses.verdict import Finding
from voroedge.validation.masses.baselines import fit_endpoints, fit_surface
from voroedge.voronoi.box import Box

SUSY, OTHER = Cascade(350, 300, 250, 200), Cascade(170, 120, 60, 30)
BOX = ([0] * 3, [15000] * 3)


def flat(count, rng):
    return rng.uniform(0, 15000, (count, 3))


def parameters_of(cascade):
    return np.append(np.log(cascade.endpoints), logit(cascade.m3 / cascade.m2))


def pulls(found, cascade):
    return np.abs(np.subtract(found.masses, cascade.masses) / found.errors)


@pytest.mark.parametrize("cascade", [SUSY, OTHER, Cascade(500, 350, 200, 0)])
def test_the_shape_fixes_the_masses(cascade):
    assert as_shape(parameters_of(cascade)) == pytest.approx(TWO_BODY.coordinates(cascade.masses))


@pytest.mark.parametrize("is_folded", [False, True])
@pytest.mark.parametrize(("jet", "lepton"), [(0.01, 0.001), (0.1, 0.01), (0.2, 0.04)])
def test_the_density_is_that_of_smeared_four_vectors(jet, lepton, is_folded, rng):
    box, probes = (
        Box(np.array([300.0, 0, 500]), np.array([9e3, 11e3, 12e3])),
        rng.random((600_000, 3)),
    )
    events = Detector(jet=jet, lepton=lepton).observe(SUSY, 200_000, rng)
    events = fold(events) if is_folded else events
    events = (events[box.contains(events)] - box.lower) / (box.upper - box.lower)
    density = SignalDensity(probes, box, is_folded).density(parameters_of(SUSY), jet, lepton)

    def sums(points, weights):
        return np.histogramdd(points, 6, [(0, 1)] * 3, weights=weights)[0].ravel()

    shares = np.full(len(events), 1 / len(events)), density / len(probes)
    difference = sums(events, shares[0]) - sums(probes, shares[1])
    variance = sums(events, shares[0] ** 2) + sums(probes, shares[1] ** 2)
    filled = variance > 1e-9
    assert (difference[filled] ** 2 / variance[filled]).mean() < 1.5


@pytest.mark.parametrize("cascade", [SUSY, OTHER])
@pytest.mark.parametrize("is_folded", [False, True])
def test_the_density_fades_out_before_points_are_skipped(cascade, is_folded, rng):
    box, along = Box.cube(0, 3 * cascade.endpoints.max(), 3), np.linspace(0.5, 1.8, 400)
    events = cascade.sample(200, rng)
    events = fold(events) if is_folded else events
    scales = np.where(np.arange(3) == (2 if is_folded else 1), 1, along[:, None] ** 2)
    rays = box.to_unit_cube((events[:, None] * scales).reshape(-1, 3))
    density = SignalDensity(rays, box, is_folded).density(parameters_of(cascade), 0.05, 0.005)
    density = density.reshape(len(events), -1)
    last = density[:, :-1][(density[:, :-1] > 0) & (density[:, 1:] == 0)]
    assert len(last) > 100 and last.max() < 1e-7 * density.max()


def test_ordered_columns_are_found_by_name_and_give_the_masses(rng):
    table = pd.DataFrame(np.vstack([OTHER.sample(800, rng), flat(3000, rng)]), columns=AXES)
    found = fit(table[list(AXES)[::-1]], box=BOX, background="uniform")
    assert pulls(found, OTHER).max() < 3.5
    assert max(found.errors) < 0.2
    assert found.signal_fraction == pytest.approx(800 / 3800, abs=3 * found.signal_fraction_error)
    assert found.p_value < 1e-50
    assert (found.folded, found.second_solution) == (False, None)


def test_folded_and_smeared_against_a_background_sample(rng):
    signal = fold(Detector(jet=0.1, lepton=0.01).observe(OTHER, 2500, rng))
    control = 15000 * rng.beta(1, 2, (12000, 3))
    options = {"background": control[2000:], "resolution": (0.1, 0.01), "folded": True}
    found = fit(np.vstack([signal, control[:2000]]), box=BOX, **options)
    assert pulls(found, OTHER).max() < 3.5
    assert found.goodness_of_fit > 0.001


def test_a_resolution_that_was_not_given_is_measured_and_warned_of(rng):
    points = np.vstack([Detector(jet=0.05, lepton=0.005).observe(SUSY, 2000, rng), flat(999, rng)])
    with pytest.warns(UserWarning, match="as wide as a jet resolution of 0.0[45]"):
        found = fit(points, box=BOX, background="uniform")
    assert pulls(found, SUSY).max() < 3.5


def test_a_wrong_background_is_warned_of(rng):
    points = np.vstack([SUSY.sample(1500, rng), 15000 * rng.beta(1, 1.5, (3000, 3))])
    with pytest.warns(UserWarning, match="describes the points badly"):
        found = fit(points, box=BOX, background="uniform")
    assert found.message.startswith("a uniform background describes")
    assert pulls(found, SUSY).max() < 3.5


@pytest.mark.parametrize("count", [300, 3000])
def test_a_z_peak_gives_no_masses(count, rng):
    points = rng.exponential(4000, (count, 3))
    points[:, 2] = (91.2 + 1.25 * rng.standard_cauchy(count).clip(-40, 40)) ** 2
    with pytest.warns(UserWarning, match="describes the points badly"):
        found = fit(points, folded=True)
    assert found.message.startswith("the model describes the points badly")
    assert (found.masses, found.intervals, found.p_value) == (None, None, 1)


def test_no_signal_gives_no_masses(rng):
    found = fit(flat(1500, rng), box=BOX)
    assert (found.masses, found.errors) == (None, None)
    assert found.p_value > 0.05
    assert "no significant signal" in found.message


def test_a_cascade_that_the_control_shows_too_is_no_signal(rng):
    data, control = (np.vstack([SUSY.sample(500, rng), flat(2000, rng)]) for _ in range(2))
    claim = Finding(source="", fields={}, log_p=-40, gain=60, goodness_of_fit=0.5)
    data, control, empty = (load_points(one, box=BOX) for one in (data, control, flat(2500, rng)))
    assert supported(claim, data, control, 0).log_p > np.log(0.01)
    assert supported(claim, data, empty, 0).log_p < -20


def test_each_point_gets_its_probability_of_being_signal(rng):
    found = fit(np.vstack([SUSY.sample(600, rng), flat(1500, rng)]), box=BOX, background="uniform")
    chances = found.events["signal_probability"]
    assert chances.sum() == pytest.approx(found.signal_events, rel=0.03)
    assert chances[:600].mean() > 0.6 > 0.15 > chances[600:].mean()


def test_folding_can_leave_a_second_solution(rng):
    """With m3 near m2 the boundary is nearly its own mirror image, so E12 and E13 can swap."""
    cascade = Cascade(410, 300, 290, 281.5)
    signal = fold(Detector(jet=0.1, lepton=0.01).observe(cascade, 600, rng))
    with pytest.warns(UserWarning) as caught:
        found = fit(signal, folded=True, box=BOX, background="uniform", resolution=(0.1, 0.01))
    assert any("second solution" in str(one.message) for one in caught)
    first, second = (Cascade(*m).endpoints for m in (found.masses, found.second_solution["masses"]))
    assert first == pytest.approx(second[::-1], rel=0.1)


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ("abc", {}, "say with --columns"),
        (AXES, {"columns": "m2_jl_near,m2_jl_far,m2_ll"}, "in that order"),
        (AXES, {"columns": "1,3,2"}, "in that order"),
        ("abc", {"columns": "a,b"}, "in that order"),
        (AXES, {"resolution": (10, 1)}, "resolution must be two shares"),
        (AXES, {"resolution": 0.1}, "resolution must be two shares"),
        (AXES, {"plot": "fit.jpg"}, "the plot's name"),
    ],
)
def test_bad_settings(names, options, message, rng):
    with pytest.raises(InputError, match=message):
        fit(pd.DataFrame(flat(100, rng), columns=list(names)), **options)


def test_ordered_columns_can_be_fitted_folded(rng):
    table = pd.DataFrame(np.vstack([SUSY.sample(600, rng), flat(300, rng)]), columns=AXES)
    with pytest.warns(UserWarning, match="a smooth one confirms the signal"):  # Folding tilts it.
        found = fit(table, folded=True, background="uniform", box=BOX)
    assert found.folded
    assert pulls(found, SUSY).max() < 3.5


def test_negative_squares_are_refused(rng):
    with pytest.raises(InputError, match="goes down to -"):
        fit(flat(100, rng) - 5000)


def test_the_methods_of_the_comparison_find_a_strong_signal(rng):
    points = np.vstack([OTHER.sample(40_000, rng), flat(10_000, rng)])
    assert fit_endpoints(points, 15000, rng) == pytest.approx(OTHER.masses, abs=4)
    probes = flat(5000, rng)
    on_edge = OTHER.contains(probes + [0, 0, 300]) != OTHER.contains(probes - [0, 0, 300])  # noqa: RUF005
    assert fit_surface(probes, on_edge, 15000, rng) == pytest.approx(OTHER.masses, abs=8)


def test_momenta_can_be_made_from_their_pair_masses(rng):
    squares = flat(100, rng)
    assert pair_masses(with_pair_masses(squares)) == pytest.approx(squares, abs=1e-6)


def test_each_effect_of_the_detector(rng):
    def outside(**effect):
        return 1 - SUSY.contains(Detector(**effect).observe(SUSY, 20_000, rng)).mean()

    assert outside() < 1e-3
    # Pythia leaves 1.3% outside at this width.
    assert 0.007 < outside(width=0.01) < 0.02
    assert outside(wrong_jet=0.5) == pytest.approx(outside(wrong_jet=1) / 2, rel=0.06)
    squares = np.ones((20_000, 3))
    spreads = Detector(jet=0.1, lepton=0.02).measure(with_pair_masses(squares), rng).std(axis=0)
    assert spreads == pytest.approx(np.hypot([0.1, 0.02, 0.1], 0.02), rel=0.03)
    with pytest.raises(InputError, match="jet must lie between 0 and 1"):
        Detector(jet=10)


def test_weights_decide_which_cascade_the_points_show(rng):
    table = pd.DataFrame(np.vstack([OTHER.sample(1500, rng), SUSY.sample(600, rng)]), columns=AXES)
    table["weight"] = np.repeat([1e-4, 2], [1500, 600])
    assert (pulls(fit(table, box=BOX, background="uniform"), SUSY) < 4).all()
    with pytest.raises(InputError, match="cannot take negative weights"):
        fit(table.assign(weight=table["weight"] - 0.01), box=BOX, background="uniform")
