"""What the fit of events says of other decays, of small signals, and of events with none."""

from dataclasses import replace

import numpy as np
import pytest

from support.toys import chains, decays, joined, records, ttbar, z_bosons
from voroedge import fit, significance
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.questions.masses.event_fit.mass_cut import MassCut
from voroedge.questions.masses.verdict import Finding, judged
from voroedge.stats.profile import Profile, solutions

SPS1A, THREE = (540, 177, 143, 96), (600, 250, 180)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def among_ttbar(rng, *parts, count=200):
    return records(joined(*parts, ttbar(count, rng)))


def holds(interval, value):
    """With half as much room again as 95%, so that a test seldom misses by chance."""
    low, high = (
        1.5 * (end - interval["value"])
        for end in (interval["low_95"], interval["high_95"] or np.inf)
    )
    return low < value - interval["value"] < high


def test_a_three_body_decay_is_told_from_a_cascade(rng, tmp_path):
    events = among_ttbar(rng, chains(THREE, 3000, rng))
    found = fit(events, plot=[tmp_path / "fit.png", tmp_path / "fit.html"])
    assert found.topology == "three_body" and found.topology_gain < -4
    assert (found.masses, found.errors, found.covariance, found.intervals["m3"]) == (None,) * 4
    assert all(map(holds, map(found.intervals.get, ("m1", "m2", "m4")), THREE))
    assert "masses (m1, m2, m4)" in found.message and "m3" not in repr(found)
    assert "fitted boundary" in (tmp_path / "fit.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("masses", [(903, 623, 241, 186), (1084, 849, 445, 388)])
def test_a_soft_far_lepton_is_not_taken_for_its_mirror_or_a_three_body_decay(masses, rng):
    found = fit(among_ttbar(rng, chains(masses, 1500, rng)))
    assert found.topology == "two_body"
    assert all(map(holds, map(found.intervals.get, ("m1", "m2", "m3", "m4")), masses))


def test_a_topology_can_be_fixed_and_a_wrong_one_fails(rng):
    found = fit(among_ttbar(rng, chains(SPS1A, 4000, rng)), topology="three_body")
    assert found.goodness_of_fit < 0.001 and found.intervals is None
    assert found.z > 10 and "describes the events badly" in found.message


def test_two_cascades_are_not_taken_for_one(rng):
    found = fit(among_ttbar(rng, chains(SPS1A, 400, rng), chains((560, 300, 250, 200), 400, rng)))
    assert found.intervals is None and "two edges, near 7" in found.message
    assert not found.drell_yan_events


def test_a_small_signal_has_the_shared_significance_and_a_measured_edge(rng):
    events = among_ttbar(rng, chains(SPS1A, 70, rng), count=40)
    found = fit(events)
    assert found.z == pytest.approx(significance(events).z, abs=0.1) and found.z > 4
    assert holds(found.intervals["m_ll_max"], 77.31)


def test_a_z_is_named_and_is_no_signal(rng):
    found = fit(among_ttbar(rng, z_bosons(800, rng), count=2000))
    assert found.p_value > 0.00135 and "a Z peak is fitted" in found.message
    assert found.drell_yan_events == pytest.approx(780, rel=0.15)


def test_a_z_veto_leaves_no_edge(rng):
    assert fit(among_ttbar(rng, z_bosons(800, rng), count=2000), z_veto=12).p_value > 0.00135


@pytest.mark.parametrize(("count", "cut"), [(1600, 70), (6000, 63.7)])
def test_a_cut_is_no_edge(count, cut, rng):
    events = ttbar(count, rng)
    found = fit(records(events.take((events.mass < cut) & ~events.is_mixed_flavor)))
    assert found.p_value > 0.00135 and "is taken for a cut" in found.message


def test_an_edge_that_may_be_a_cut_gives_no_masses(rng):
    events = chains(SPS1A, 400, rng)
    events = records(events.take(events.mass < 72.3))
    found = fit(events)
    assert found.intervals is None and "cut" in found.message


def test_an_edge_beside_a_z_with_missing_pt_is_measured(rng):
    parts = chains((900, 500, 400, 250), 70, rng), z_bosons(150, rng, missing=200)
    found = fit(among_ttbar(rng, *parts, count=30))
    assert not found.undecided and holds(found.intervals["m_ll_max"], 234.2)


@pytest.mark.slow
def test_a_simulated_background_is_subtracted(rng):
    """It is a second cascade, which the different-flavour events cannot show."""
    other = 560, 300, 250, 200
    events = among_ttbar(rng, chains(SPS1A, 600, rng), chains(other, 400, rng))
    found = fit(events, simulated=records(chains(other, 8000, rng), 0.05), simulated_error=0.05)
    assert all(map(holds, map(found.intervals.get, ("m1", "m2", "m3", "m4")), SPS1A))
    assert found.signal_events == pytest.approx(600, rel=0.15)
    assert "simulated" in found.histograms["m_ll"]["expected"]


def test_a_signal_whose_edge_was_cut_away_gives_no_masses(rng):
    events = joined(chains(SPS1A, 1500, rng), ttbar(1000, rng))
    found = fit(records(events.take(events.mass < 60)))
    assert found.z > 10 and found.masses is None
    assert found.intervals is None or found.intervals["m_ll_max"]["high_95"] is None


def test_the_flavour_control_can_be_insisted_on(rng):
    events = ttbar(600, rng)
    skim = records(events.take(~events.is_mixed_flavor))
    assert [fit(skim, background=one).background for one in ("smooth", "flavor")] == [
        "smooth",
        "flavor",
    ]


def test_an_edge_is_seldom_taken_for_a_cut(rng):
    def blurred(count):
        return rng.uniform(40, 140) * np.sqrt(rng.random(count)) * rng.lognormal(0, 0.01, count)

    assert sum(MassCut.of(blurred(count), 0.02).is_likely for count in [50, 300, 2000] * 20) <= 1


def test_pairs_as_light_as_quarkonia_are_no_signal(rng):
    events = decays(rng.uniform(2, 11, 3000), rng)
    found = fit(records(replace(events, flavors=np.full_like(events.flavors, 13))))
    assert found.p_value == 1 and "below 12 GeV" in found.message


def claimed(*places, **fields):
    true = TWO_BODY.coordinates(SPS1A)
    profiles = [Profile.gaussian(TWO_BODY, true + one, 1e-4 * np.eye(4), 0) for one in places]
    done = {"folded": True, "points": 100, "background": "flavor"}
    evidence = {"log_p": -30, "gain": 30, "goodness_of_fit": 0.5}
    return judged(
        Finding(source="", fields=done, solutions=solutions(profiles), **evidence, **fields)
    )


def test_a_fit_that_has_not_converged_quotes_nothing():
    found = claimed(0, converged=False)
    assert (found.intervals, found.masses) == (None, None) and "not converged" in found.message


def test_a_second_solution_is_a_different_one():
    assert claimed(0, 0.003).second_solution is None
    assert claimed(0, np.array([0, 0, 0, 0.1])).second_solution["masses"][0] > 560
