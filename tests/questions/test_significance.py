from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, norm, poisson

from voroedge import InputError, significance
from voroedge.inputs.points.load import load_points
from voroedge.model.assumptions import Assumptions
from voroedge.model.by_sample import by_density
from voroedge.model.by_smooth import smooth_fit
from voroedge.model.choice import background_for
from voroedge.model.events import EventPoints
from voroedge.model.smooth_density import fit_smooth
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.edge_evidence import EdgeEvidence
from voroedge.questions.significance.search import Search
from voroedge.questions.significance.tail import drawn, statistic_of, tail_beyond
from voroedge.validation.significance.far_tail import far_tail

BOX = ([0, 0], [1, 1])


def with_a_disc(rng):
    extra = rng.random((5000, 2))
    return np.vstack([rng.random((1000, 2)), extra[np.hypot(*(extra - 0.5).T) < 0.3]])


def falling(count, rng):
    return -np.log1p(rng.random((count, 2)) * np.expm1(-5)) / 5


@pytest.mark.parametrize("against", ["smooth", "uniform", "sample"])
def test_a_disc_passes_five_sigma_and_is_found_where_it_lies(against, rng, tmp_path):
    background = rng.random((500, 2)) if against == "sample" else against
    found = significance(with_a_disc(rng), box=BOX, background=background, plot=tmp_path / "a.png")
    assert found.z > 5 and found.p_value == pytest.approx(norm.sf(found.z), rel=1e-6, abs=0)
    assert found.is_bound or found.z_error < 0.15
    assert found.excess["centre"] == pytest.approx([0.5, 0.5], abs=0.2)
    assert found.excess["observed"] > 1.2 * found.excess["expected"]
    assert found.tagged > 50
    assert (tmp_path / "a.png").exists()


def test_a_rim_counts_more_where_the_fitted_density_falls(rng):
    points = with_a_disc(rng)
    found = smooth_fit(points, np.ones(len(points)), seed=0)
    contrast = Contrast.of(by_density("smooth", points, np.ones(len(points)), found.quantiles))
    downhill, anywhere, uphill = (
        statistic_of(EdgeEvidence(contrast, False, lambda at, sign=sign: sign * found.relief(at)))
        for sign in (1, 0, -1)
    )
    assert downhill > anywhere > uphill


def twin_rows(count, rng):
    """Each event has two rows, close together, and only one shared value says so."""
    points = rng.random((count, 2))
    return np.vstack([points, points * [1, 0.999]])


def weighted(count, rng):
    points = rng.random((count, 2))
    weight = np.exp(-5 * points.sum(axis=1)) * rng.choice([1, 2, -1], count, p=[0.6, 0.3, 0.1])
    return pd.DataFrame(points, columns=[*"xy"]).assign(weight=weight)


NULLS = {
    "smooth": lambda rng: (falling(300, rng), "smooth"),
    "sample": lambda rng: (falling(300, rng), falling(150, rng)),
    "two rows": lambda rng: (twin_rows(150, rng), twin_rows(300, rng)),
    "rows drawn one by one": lambda rng: np.split(
        rng.permutation(np.column_stack([np.repeat(rng.random(900), 2), rng.random(1800)])), [300]
    ),
    "one axis": lambda rng: (rng.exponential(size=300), rng.exponential(size=900)),
    "one rounded axis": lambda rng: tuple(rng.normal(size=n).round(1) for n in (300, 900)),
    "rounded": lambda rng: (rng.random((400, 2)).round(1), "uniform"),
    "weighted control": lambda rng: (
        pd.DataFrame(falling(200, rng), columns=[*"xy"]),
        weighted(1500, rng),
    ),
    "weighted data": lambda rng: (
        weighted(1500, rng),
        pd.DataFrame(falling(200, rng), columns=[*"xy"]),
    ),
}


@pytest.mark.filterwarnings("ignore:.*events count as")
def test_no_signal_is_seldom_significant(rng):
    def p_value(kind, seed):
        data, background = NULLS[kind](rng)
        options = {"background": background, "experiments": 79, "seed": seed, "threads": 1}
        return significance(data, box=BOX if data.ndim == 2 else None, **options).p_value

    found = pd.DataFrame({kind: [p_value(kind, seed) for seed in range(30)] for kind in NULLS})
    alarms, most = (found <= 0.1).sum(), binom.isf(0.003, found.size, 0.1)
    assert alarms.sum() <= most and binom.cdf(most, found.size, 0.2) < 0.05  # A doubled rate fails.
    assert (alarms <= binom.isf(0.001, len(found), 0.1)).all(), alarms
    assert found.mean().between(0.35, 0.9).all(), found.mean()


@pytest.mark.parametrize("against", ["sample", pytest.param("smooth", marks=pytest.mark.slow)])
def test_the_weighted_tail_is_the_counted_one(against):
    table = far_tail(against, 60, 4000, seed=3)
    errors = np.hypot(table["counting_error"], table["z_error"])
    assert len(table) == 3 and ((table["z"] - table["z_counted"]).abs() < 3.5 * errors).all()


def test_the_weighted_tail_is_the_counted_one_where_a_nuisance_parameter_matters(rng):
    data, control = (EventPoints.of(load_points(rng.random((n, 2)), box=BOX)) for n in (60, 900))
    chosen = background_for(data, Assumptions(background=control, size=(60, 15)))
    evidence = Search.of(chosen).evidence
    batches = drawn(evidence, evidence.log_prior[None], 10_000, is_aimed=False, seed=1)
    statistics = np.sort(np.hstack(list(batches))[0])
    assert len(evidence.observed.scores) == 1 and np.exp(statistics).mean() < 1.3
    tail = tail_beyond(statistics[-50], evidence, 2000, seed=2)
    assert not tail.is_bound and np.exp(tail.log_p) == pytest.approx(0.005, rel=0.45)


def test_a_known_rate_shows_an_excess_that_scaling_would_hide_as_far_as_its_error_allows(rng):
    data, control = rng.random((260, 2)), rng.random((20_000, 2))
    scaled, known, vague = (
        significance(data, background=control, background_events=size, experiments=199)
        for size in (None, 200, (200, 60))
    )
    assert scaled.total is None and scaled.z < 2.3 < known.z and vague.z < 2.3
    assert known.total["local_z"] == pytest.approx(norm.isf(poisson.sf(259, 200)), abs=0.1)
    assert vague.total["expected"] == pytest.approx(200)
    assert vague.total["error"] == pytest.approx(60, rel=0.01)


def test_a_few_events_in_a_tail_are_found_and_drawn(rng, tmp_path):
    data = np.r_[rng.exponential(size=3000), rng.normal(7.5, 0.2, 14)]
    options = {"background_events": 3000, "experiments": 299, "plot": tmp_path / "a.png"}
    found = significance(data, background=rng.exponential(size=100_000), **options)
    assert found.z > 3 and found.excess["centre"] == pytest.approx([7.5], abs=0.4)


@pytest.mark.parametrize("shapes", [([2, 2, 2], [5, 5, 5]), ([0.5, 0.5, 2], [0.5, 3, 2])])
def test_a_product_of_beta_densities_gets_a_p_value_and_no_signal(shapes, rng):
    found = significance(rng.beta(*shapes, (8000, 3)), experiments=39)
    assert found.z < 2.5 and "a step in it goes unseen" in found.message


def test_weights_alone_make_an_excess(rng):
    points = pd.DataFrame(rng.random((2000, 2)), columns=[*"xy"])
    found = significance(points.assign(weight=1 + 1.0 * (points.x < 0.3)), background="uniform")
    assert found.z > 5 and found.excess["high"][0] == pytest.approx(0.3, abs=0.05)
    assert found.effective_events == pytest.approx(2000 * 1.3**2 / 1.9, rel=0.02)


def test_one_huge_weight_is_no_discovery(rng):
    points = pd.DataFrame(rng.random((500, 2)), columns=[*"xy"]).assign(weight=[300] + [1] * 499)
    with pytest.warns(UserWarning, match="500 events count as 7"):
        assert significance(points, box=BOX, background="uniform").z < 3


def test_neither_threads_nor_the_order_of_rows_change_the_result(rng):
    points, control = with_a_disc(rng)[::8], rng.random((400, 2))
    one = significance(points, box=BOX, background=control, threads=1)
    assert one == significance(points[::-1], box=BOX, background=control[::-1], threads=3)


def test_a_boundary_that_the_background_sample_shares_is_not_significant(rng):
    control = np.vstack([with_a_disc(rng) for _ in range(3)])
    assert significance(with_a_disc(rng), box=BOX, background=control).z < 3


def test_smooth_gives_no_z_for_ttbar():
    with pytest.warns(UserWarning, match="cannot describe these data"):
        found = significance(files("voroedge") / "data" / "ttbar.root", background="smooth")
    assert (found.z, found.p_value, found.excess) == (None, None, None)
    assert "--background FILE" in found.message


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_smooth_density_is_normalised_and_samples_what_it_fitted(dimension, rng):
    points = rng.beta([0.9, 3, 1][:dimension], [4, 3, 1][:dimension], (8000, dimension))
    model = fit_smooth(points, 5)
    assert model.density(rng.random((100_000, dimension))).mean() == pytest.approx(1, abs=0.02)
    levels = [0.02, 0.3, 0.7, 0.98]
    given = np.quantile(points, levels, axis=0)
    for made in model.sample(50_000, rng), model.quantiles(rng.random((50_000, dimension))):
        assert np.quantile(made, levels, axis=0) == pytest.approx(given, abs=0.02)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_smooth_density_has_the_moments_that_its_terms_give(dimension, rng):
    model = fit_smooth(rng.beta(2, 3, (3000, dimension)), 4)
    terms = model.terms(model.sample(400_000, rng))
    shares = model._shares(model.coefficients)[1]
    assert model._means(shares) == pytest.approx(terms.mean(axis=1), abs=0.004)
    assert model._mean_products(shares) == pytest.approx(terms @ terms.T / 400_000, abs=0.004)


def test_repeats_and_points_outside_are_left_out_with_a_warning(rng):
    points = rng.random((200, 2))
    with pytest.warns(UserWarning) as caught:
        found = significance(np.vstack([points, points[:9], [[2, 0]]]), box=BOX, experiments=19)
    assert found.points == 200
    assert "1 of 210 points lie outside" in str(caught[0].message)
    assert "9 of 210 points repeat" in str(caught[1].message)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"experiments": 5}, "experiments must be a whole number from 19"),
        ({"background": "flat"}, "uniform, smooth or a file; flat is neither"),
        ({"box": ([0, 0], [0.2, 0.2])}, "distinct points lie in the box; 50 are the least"),
        ({"background": "flavour"}, "only event files, and the table of"),
        ({"flavor_ratio": 1.1}, "flavor_ratio must be a value above 0 and its error, not 1.1"),
        ({"flavor_ratio": (1.1, 0.1), "background": "uniform"}, "only where the background is fl"),
        ({"background_events": (-3, 1)}, "background_events must be a value above 0"),
        ({"background_events": 200}, "only where the background is a file or uniform"),
        ({"simulated_error": 0.2}, "simulated_error needs simulated"),
        ({"simulated": [[0, 1], [1, 0]], "simulated_error": 20}, "a share from 0 to 2"),
        ({"simulated": [[0, 1], [1, 0]], "background": "smooth"}, "or alone; not smooth"),
        ({"box": ([2, 2], [3, 3])}, "no point lies in the box"),
        ({"seed": 0.5}, "seed must be"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lie outside the box")
def test_bad_settings(options, message, rng):
    with pytest.raises(InputError, match=message):
        significance(rng.random((200, 2)), **options)


def test_the_points_cannot_be_their_own_background(rng):
    points = rng.random((200, 2))
    with pytest.raises(InputError, match="200 of its points are also in the points"):
        significance(points, background=points)
