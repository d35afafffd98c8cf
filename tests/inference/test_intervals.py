import numpy as np
import pytest

from voroedge import Cascade
from voroedge.inference.fit_result import with_errors
from voroedge.inference.intervals import LEVELS, QUANTITIES, intervals, quantities
from voroedge.inference.profile import Valley, solutions
from voroedge.inference.shape import Shape, masses_of

SPS1A = Shape.of(Cascade(540, 177, 143, 96)).vector


def test_the_shape_gives_its_masses_back():
    assert masses_of(SPS1A) == pytest.approx([540, 177, 143, 96])


def test_the_intervals_are_the_shadows_of_the_likelihoods_contours(rng):
    root = np.diag([0.002, 0.03, 0.05, 0.03]) @ (np.eye(4) + 0.4 * np.tri(4, k=-1))
    found, is_valid = intervals(solutions([Valley.gaussian(SPS1A, root @ root.T, 7)]))
    directions = rng.normal(size=(200_000, 4))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    for level, rise in LEVELS.items():
        contour = quantities(SPS1A + np.sqrt(2 * rise) * directions @ root.T)
        for name, values in zip(QUANTITIES, contour.T, strict=True):
            ends = [found[name][f"{side}_{level}"] for side in ("low", "high")]
            assert ends == pytest.approx([values.min(), values.max()], abs=0.02 * np.ptp(values))
    assert is_valid


def test_a_scale_without_bound_leaves_the_masses_open_and_the_differences_closed():
    shape = Shape.of(Cascade(1050, 1000, 950, 900)).vector
    valley = Valley.gaussian(shape, np.diag([0.002, 0.03, 0.02, 0.07]) ** 2, 0)
    found, _ = intervals(solutions([valley]))
    assert found["m1"]["high_95"] is None and found["m1"]["high_68"] > 1050
    assert found["m2_minus_m4"]["high_95"] == pytest.approx(100, abs=1)


def test_the_intervals_span_a_second_solution():
    covariance = np.diag([0.002, 0.01, 0.01, 0.005]) ** 2
    other = SPS1A + np.array([0, 0, 0, 0.1])
    found, _ = intervals(
        solutions([Valley.gaussian(SPS1A, covariance, 0), Valley.gaussian(other, covariance, 1)])
    )
    assert found["m2"]["high_68"] < 190 and found["m2"]["high_95"] > masses_of(other)[1]


@pytest.mark.parametrize(
    ("ends", "text"),
    [((97.96, 102.04), "100.0 +- 2.0"), ((80, 160), "100 +60 -20"), ((80, None), "above 80")],
)
def test_an_interval_as_text(ends, text):
    assert with_errors({"value": 100, "low_68": ends[0], "high_68": ends[1]}) == text
