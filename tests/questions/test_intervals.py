import numpy as np
import pytest

from voroedge.kinematics.topologies.base import QUANTITIES
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.questions.masses.result import with_errors
from voroedge.stats.intervals import LEVELS, intervals
from voroedge.stats.profile import Profile, solutions

SPS1A = TWO_BODY.coordinates([540, 177, 143, 96])


def test_the_intervals_are_the_shadows_of_the_likelihoods_contours(rng):
    root = np.diag([0.002, 0.03, 0.05, 0.03]) @ (np.eye(4) + 0.4 * np.tri(4, k=-1))
    found = intervals(solutions([Profile.gaussian(TWO_BODY, SPS1A, root @ root.T, 7)]))
    directions = rng.normal(size=(200_000, 4))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    for level, rise in LEVELS.items():
        contour = TWO_BODY.quantities(SPS1A + np.sqrt(2 * rise) * directions @ root.T)
        for name, values in zip(QUANTITIES, contour.T, strict=True):
            ends = [found[name][f"{side}_{level}"] for side in ("low", "high")]
            assert ends == pytest.approx([values.min(), values.max()], abs=0.02 * np.ptp(values))


def test_a_scale_without_bound_leaves_the_masses_open_and_the_differences_closed():
    shape = TWO_BODY.coordinates([1050, 1000, 950, 900])
    profile = Profile.gaussian(TWO_BODY, shape, np.diag([0.002, 0.03, 0.02, 0.07]) ** 2, 0)
    found = intervals(solutions([profile]))
    assert found["m1"]["high_95"] is None and found["m1"]["high_68"] > 1050
    assert found["m2_minus_m4"]["high_95"] == pytest.approx(100, abs=1)


def test_the_intervals_span_a_second_solution():
    covariance = np.diag([0.002, 0.01, 0.01, 0.005]) ** 2
    other = SPS1A + np.array([0, 0, 0, 0.1])
    found = intervals(
        solutions(
            [
                Profile.gaussian(TWO_BODY, SPS1A, covariance, 0),
                Profile.gaussian(TWO_BODY, other, covariance, 1),
            ]
        )
    )
    assert found["m2"]["high_68"] < 190 and found["m2"]["high_95"] > TWO_BODY.masses(other)[1]


def test_the_intervals_cover_both_decays_and_m3_is_the_cascades():
    two = solutions([Profile.gaussian(TWO_BODY, SPS1A, 0.01**2 * np.eye(4), 0)])
    heavier = THREE_BODY.coordinates([700, 300, 220])
    three = solutions([Profile.gaussian(THREE_BODY, heavier, 0.01**2 * np.eye(3), 3)])
    both = intervals(two + three)
    assert both["m1"]["low_68"] < both["m1"]["value"] == pytest.approx(540)
    assert both["m1"]["high_68"] > 700
    assert both["m3"] == intervals(two)["m3"] and intervals(three)["m3"] is None


@pytest.mark.parametrize(
    ("ends", "text"),
    [((97.96, 102.04), "100.0 +- 2.0"), ((80, 160), "100 +60 -20"), ((80, None), "above 80")],
)
def test_an_interval_as_text(ends, text):
    assert with_errors({"value": 100, "low_68": ends[0], "high_68": ends[1]}) == text
