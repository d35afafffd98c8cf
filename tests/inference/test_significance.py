import numpy as np
import pytest
from scipy.stats import norm

from voroedge import InputError, significance
from voroedge.inference.background_model import fit_smooth

BOX = ([0, 0], [1, 1])


def with_a_disc(rng):
    extra = rng.random((5000, 2))
    return np.vstack([rng.random((1000, 2)), extra[np.hypot(*(extra - 0.5).T) < 0.3]])


def falling(count, rng):
    return -np.log1p(rng.random((count, 2)) * np.expm1(-5)) / 5


def test_a_clear_boundary_gives_a_bound_and_a_marked_extrapolation(rng):
    found = significance(with_a_disc(rng), box=BOX, experiments=99)
    assert (found.is_bound, found.p_value, found.experiments) == (True, 0.01, 99)
    assert found.z == pytest.approx(norm.isf(0.01))
    assert found.z_extrapolated > found.z
    assert found.tagged >= found.largest_cluster > 50
    assert "p <= 0.01" in found.message


@pytest.mark.parametrize("against", ["smooth", "sample"])
def test_a_falling_background_is_seldom_significant(against, rng):
    def p_value(seed):
        background = falling(3000, rng) if against == "sample" else against
        options = {"background": background, "experiments": 19, "seed": seed, "threads": 1}
        return significance(falling(300, rng), box=BOX, **options).p_value

    p_values = np.array([p_value(seed) for seed in range(40)])
    # An exact test has more than 11 of 40 at or below 0.1 once in 2,500 times.
    assert (p_values <= 0.1).sum() <= 11
    assert 0.35 < p_values.mean() < 0.8


def test_a_large_p_value_stops_early_and_depends_on_neither_threads_nor_order(rng):
    points = rng.random((400, 2))
    one = significance(points, box=BOX, background="uniform", threads=1)
    assert one == significance(points[::-1], box=BOX, background="uniform", threads=3)
    assert (one.p_value, one.is_bound, one.z_extrapolated) == (20 / one.experiments, False, None)


def test_a_boundary_that_the_background_sample_shares_is_not_significant(rng):
    control = np.vstack([with_a_disc(rng) for _ in range(6)])
    assert not significance(with_a_disc(rng), box=BOX, background=control, experiments=49).is_bound


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_smooth_density_is_normalised_and_samples_what_it_fitted(dimension, rng):
    points = rng.beta([0.9, 3, 1][:dimension], [4, 3, 1][:dimension], (8000, dimension))
    model = fit_smooth(points, 5)
    assert model.density(rng.random((100_000, dimension))).mean() == pytest.approx(1, abs=0.02)
    levels = [0.02, 0.3, 0.7, 0.98]
    made, given = (np.quantile(one, levels, axis=0) for one in (model.sample(50_000, rng), points))
    assert made == pytest.approx(given, abs=0.02)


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
        ({"seed": 0.5}, "seed must be"),
    ],
)
def test_bad_settings(options, message, rng):
    with pytest.raises(InputError, match=message):
        significance(rng.random((200, 2)), **options)


def test_the_points_cannot_be_their_own_background(rng):
    points = rng.random((200, 2))
    with pytest.raises(InputError, match="200 of its points are also in the points"):
        significance(points, background=points)
