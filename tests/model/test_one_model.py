"""A command's one region: what is stated is used, and what is learnt is learnt outside it."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from support.toys import cascades, decays, joined, records, ttbar, with_missing_pt, z_bosons
from voroedge import InputError, fit, limit, reach, significance

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TIGHT = {"met": 330}


def hard(mass, rng):
    return decays(mass, rng, missing=500, recoil=150)


def heavy(count, rng, edge=233):
    return hard(edge * np.sqrt(rng.random(count)), rng)


def same_flavor_masked(found):
    return sum(one["same_flavor"] for one in found.masked)


@pytest.mark.parametrize("edge", [40, 233, 400])
def test_a_signal_moves_neither_the_ratio_nor_its_error_nor_the_masks(edge, rng):
    background, signal = ttbar(12_000, rng), heavy(60, rng, edge)
    without, found, stated = (
        significance(with_missing_pt(events), **TIGHT, **options)
        for events, options in (
            (background, {}),
            (joined(background, signal), {}),
            (joined(background, signal), {"flavor_ratio": (1.02, 0.031)}),
        )
    )
    assert found.flavor_ratio == pytest.approx(without.flavor_ratio, rel=0.02)
    assert found.z > 3 and found.z == pytest.approx(stated.z, abs=0.3)
    assert {one["where"] for one in found.masked} <= {"below 12 GeV, where the quarkonia lie"}


def test_a_signal_with_no_control_event_is_all_tested(rng):
    background = joined(ttbar(3000, rng), z_bosons(3000, rng))
    signal = hard(rng.uniform(15, 80, 120), rng)
    found = significance(with_missing_pt(joined(background, signal)), met=600)
    assert found.total["expected"] < 3 and found.z > 5 and not same_flavor_masked(found)


def test_a_z_veto_takes_drell_yan_from_the_events_that_it_removes(rng):
    background = joined(ttbar(3000, rng), z_bosons(6000, rng))
    for cut in {"z_veto": 15}, {"require": "abs(m_ll - 91.2) > 15 && n_jets > 0"}:
        assert significance(records(background), **cut).z < 3
        found = significance(with_missing_pt(joined(background, heavy(200, rng))), **TIGHT, **cut)
        assert found.z > 5 and "no Z peak" not in found.message and same_flavor_masked(found) < 3


def test_a_chance_dip_is_no_removed_z_window(rng):
    def has_gap():
        events = joined(cascades(40, rng, edge=78), ttbar(40, rng))
        return "the Z was removed" in significance(records(events), experiments=19).message

    assert sum(has_gap() for _ in range(60)) <= 1


def test_a_signal_on_the_z_cannot_be_judged_without_a_simulation(rng):
    def on_z(count):
        return hard(rng.normal(91.2, 2.5, count), rng)

    background, signal = ttbar(3000, rng), with_missing_pt(on_z(1500))
    data, words = with_missing_pt(joined(background, on_z(40))), "cannot judge without a simulation"
    for cuts in {}, TIGHT:
        found = significance(data, **cuts)
        assert found.z is None and words in found.undecided and words in fit(data, **cuts).message
    with pytest.raises(InputError, match=words):
        limit(data, signal, **TIGHT)
    with pytest.raises(InputError, match=words):
        reach(signal, with_missing_pt(background), 1, cross_section={"*": 0.04, "the points": 3})
    dibosons = with_missing_pt(on_z(500), 0.004)
    assert significance(data, simulated=dibosons, **TIGHT).z > 4
    assert fit(data, simulated=dibosons, **TIGHT).z > 4


def test_the_expected_limit_ignores_the_tested_data_and_is_that_of_reach(rng):
    background, signal = ttbar(6000, rng), with_missing_pt(heavy(3000, rng))
    extra = heavy(60, rng)
    extra = extra.take(with_missing_pt(extra)["MET_pt"].to_numpy() > TIGHT["met"])
    without, found = (
        limit(with_missing_pt(events), signal, **TIGHT)
        for events in (background, joined(background, extra))
    )
    assert found.expected == pytest.approx(without.expected, rel=1e-3)
    assert found.observed > 2 * without.observed
    rates = {"*": 0.1, "the points": 6}
    foreseen = reach(
        signal, with_missing_pt(background), 1, cross_section=rates, masses=False, **TIGHT
    )
    assert foreseen.limit_events[0] == pytest.approx(found.expected[2], rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("count", [0, 1, 2, 5])
def test_one_to_five_events_give_rising_bands_from_three_events(count, rng):
    background, signal = ttbar(400, rng), with_missing_pt(heavy(1000, rng))
    missing = np.sort(with_missing_pt(background)["MET_pt"].to_numpy())[::-1]
    cut = {"met": missing[count] + 0.01}
    found = limit(with_missing_pt(background), signal, **cut)
    rates = {"*": 0.01, "the points": 0.4}
    (bands,) = reach(
        signal, with_missing_pt(background), 1, cross_section=rates, masses=False, **cut
    ).limit_bands
    for own in found.expected, bands:
        assert own == sorted(own) and own[0] > 2.99 and own[-1] > own[0]
    if not count:
        assert found.observed * found.tested_share == pytest.approx(3.0, rel=0.02)


def test_a_simulation_with_no_event_in_the_region_still_has_an_error(rng):
    data, signal = (
        with_missing_pt(one) for one in (joined(ttbar(2000, rng), heavy(40, rng)), heavy(1000, rng))
    )
    soft = z_bosons(300, rng)
    light, weighty = ({"simulated": with_missing_pt(soft, one), **TIGHT} for one in (0.01, 10))
    found = [significance(data, **one) for one in (light, weighty)]
    assert found[0].z == pytest.approx(significance(data, **TIGHT).z, abs=0.2)
    assert found[1].z < found[0].z - 0.3 and "one would count as 10" in found[1].message
    assert (
        limit(data, signal, bins=1, **weighty).expected[2]
        > 1.2 * limit(data, signal, bins=1, **light).expected[2]
    )


def test_a_whole_simulation_with_no_event_gives_the_binomial_z(rng):
    data = with_missing_pt(hard(rng.uniform(20, 70, 30), rng))
    options = {"simulated": with_missing_pt(z_bosons(300, rng), 0.5), "background": "simulation"}
    found = significance(data, **options, **TIGHT)
    exact = norm.isf((1 / 3) ** found.total["observed"])
    assert found.z == pytest.approx(exact, rel=0.2)


def test_negative_weights_keep_their_sum(rng):
    points = rng.random((60, 2))
    simulated = pd.DataFrame(points, columns=["x", "y"]).assign(
        weight=np.where(points[:, 0] < 1 / 3, -1, 1)
    )
    options = {"simulated": simulated, "bins": {"x": [0, 0.3, 0.6, 1]}, "box": ([0, 0], [1, 1])}
    found = limit(rng.random((20, 2)), rng.random((500, 2)), **options)
    (sample, _), total = found.workspace["channels"][0]["samples"], simulated["weight"].sum()
    assert min(own := found.bins["background"]["simulated"]) < 0 < min(sample["data"])
    assert sum(own) == pytest.approx(total) == pytest.approx(sum(sample["data"]), rel=0.02)


def test_dibosons_are_not_taken_for_the_whole_background_of_one_flavour(rng):
    events, dibosons = ttbar(1000, rng), records(z_bosons(500, rng, missing=200), 0.001)
    assert significance(records(events), flavor="same", simulated=dibosons).z < 3
    with pytest.raises(InputError, match="give --background simulation"):
        significance(records(events), flavor="opposite", simulated=dibosons)
    skim = records(events.take(~events.is_mixed_flavor))
    assert "--background simulation" in significance(skim, simulated=dibosons).undecided


@pytest.mark.parametrize("control", [0, 200])
def test_a_control_samples_factor_is_used_as_stated(control, rng):
    options = {"background": rng.random((control, 2)), "box": ([0, 0], [1, 1])}
    found = significance(rng.random((12, 2)), background_factor=(0.1, 0.02), **options).total
    variance = 0.1**2 * max(control, 1) + (0.02 * control) ** 2
    assert (found["expected"], found["error"]) == pytest.approx((0.1 * control, variance**0.5))
