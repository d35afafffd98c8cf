"""The flavour control behind triggers, skims and tight cuts, on toy events."""

from dataclasses import replace

import awkward as ak
import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import binom, norm

from support.toys import (
    cascades,
    decays,
    joined,
    lepton_pts,
    records,
    ttbar,
    with_missing_pt,
    z_bosons,
)
from voroedge import InputError, significance
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.model.by_flavor import has_long_tail, reaches_the_tail
from voroedge.model.flavor_ratio import FlavorRatio
from voroedge.model.masks import Masks
from voroedge.model.pairs import Pairs
from voroedge.model.thresholds import Thresholds
from voroedge.validation.samples.regions import is_triggered

TRIGGERS = {"ee": [25, 15], "e_mu": [25, 15], "mu_mu": [20, 10]}


def tested(events, **options):
    return significance(records(events), **{"experiments": 199, "threads": 1} | options)


tested.__test__ = False


def behind_turn_ons(events, rng):
    (harder, softer, _), are_muons = lepton_pts(events), (events.flavors == 13).all(axis=1)
    chances = ndtr((harder - np.where(are_muons, 19, 26)) / 2)
    chances *= ndtr((softer - np.where(are_muons, 9, 18)) / 2)
    return events.take(rng.random(len(events)) < chances)


def without_e_mu(share):
    def lose(events, rng):
        return events.take(~events.is_mixed_flavor | (rng.random(len(events)) > share))

    return lose


def with_resonance(mass):
    return lambda events, rng: joined(events, decays(rng.normal(mass, mass / 100, 200), rng))


def with_z(events, rng):
    return joined(events, z_bosons(len(events), rng))


def with_z_removed(events, rng):
    events = with_z(events, rng)
    return events.take(events.is_mixed_flavor | (np.abs(events.mass - 91.2) > 15))


def below_70(events, rng):
    events = with_z(events, rng)
    return events.take(events.mass < 70)


NO_SIGNAL = {
    "dilepton triggers": (lambda e, _: e.take(is_triggered(e, TRIGGERS)), "e-mu from 25 and 15"),
    "turn-ons": (behind_turn_ons, "unequal thresholds"),
    "a muon trigger": (lambda e, _: e.take(lepton_pts(e)[2] > 26), "the ee channel is missing"),
    "J/psi": (with_resonance(3.1), "where the quarkonia lie"),
    "Upsilon": (with_resonance(9.46), "where the quarkonia lie"),
    "Z+jets": (with_z, "near the Z mass"),
    "a gap": (with_z_removed, "from 76 to 106 GeV, where the Z was removed"),
    "a skim below the Z": (below_70, "with no Z peak to show it"),
    "a cut on the same flavour alone": (
        lambda e, _: e.take(e.is_mixed_flavor | (e.mass > 50)),
        "whose same-flavour pairs were removed",
    ),
}


@pytest.mark.parametrize(("count", "share"), [(8000, 0.3), (8000, 0.9), (400, 0.9)])
def test_lost_e_mu_events_get_no_verdict_and_their_stated_ratio_no_excess(count, share, rng):
    events = without_e_mu(share)(ttbar(count, rng), rng)
    with pytest.warns(UserWarning, match="as if a trigger had lost some.* --flavor-ratio"):
        assert tested(events).z is None
    assert tested(events, flavor_ratio=(1.02 / (1 - share), 0.05)).z < 3


@pytest.mark.parametrize("kind", NO_SIGNAL)
def test_known_physics_and_known_cuts_are_named_and_are_no_signal(kind, rng):
    change, words = NO_SIGNAL[kind]
    found = tested(change(ttbar(8000, rng), rng))
    assert found.z < 3 and words in found.message


@pytest.mark.parametrize("kind", ["dilepton triggers", "a muon trigger", "Z+jets", "a gap"])
def test_a_signal_survives_them(kind, rng):
    found = tested(NO_SIGNAL[kind][0](joined(ttbar(2000, rng), cascades(400, rng)), rng))
    assert found.z > 5 and found.excess["centre"][2] < 75**2 and not found.like_drell_yan


def test_the_upsilons_window_is_masked_only_where_one_shows(rng):
    def hidden(events):
        masks = Masks.of(FlavorRatio.of(pairs := Pairs.of(events)), 0)
        return masks.hides(pairs)[pairs.is_unbalanced & (np.abs(pairs.mass - 10) < 1)].mean()

    events = joined(ttbar(500, rng), cascades(1000, rng, edge=40))
    assert hidden(events) == 0
    assert hidden(joined(events, decays(np.full(60, 9.46), rng))) == 1


def test_the_backgrounds_own_tail_is_no_sign_of_a_lost_control(rng):
    background, signal = ttbar(2000, rng), cascades(1000, rng)
    events = joined(background, signal)
    assert has_long_tail(events.mass, 1.0 * ~events.is_mixed_flavor)
    assert not reaches_the_tail(events.mass, np.where(events.is_mixed_flavor, -1.0, 1))
    assert reaches_the_tail(background.mass, np.where(background.is_mixed_flavor, -0.3, 1))


def test_equal_thresholds_are_seldom_taken_for_unequal(rng):
    found = [Thresholds.of(Pairs.of(ttbar(500, rng))).least_pt.any() for _ in range(200)]
    assert sum(found) < 14


def test_the_systematic_error_covers_a_small_loss_that_a_stated_ratio_does_not(rng):
    events = without_e_mu(0.05)(ttbar(60_000, rng, electrons=0.5), rng)
    default, stated = tested(events), tested(events, flavor_ratio=(1, 0))
    assert default.z < 2.5 and stated.z > 3.5 and "as stated" in stated.message
    assert default.flavor_ratio["systematic"] == 0.03 and "a systematic 3%" in default.message


@pytest.mark.slow
def test_a_million_events_with_two_percent_of_e_mu_lost_are_no_signal(rng):
    assert tested(without_e_mu(0.02)(ttbar(1_000_000, rng), rng)).z < 3


def test_events_that_fail_the_cuts_give_the_ratio_and_the_thresholds(rng):
    events = without_e_mu(0.2)(with_z(ttbar(30_000, rng, electrons=0.5), rng), rng)
    events = with_missing_pt(events.take(is_triggered(events, TRIGGERS)))
    found = significance(events, met=330, experiments=19)
    assert found.total["observed"] < 300 and "e-mu from 25 and 15" in found.message
    assert found.flavor_ratio["value"] == pytest.approx(1 / 0.8, abs=0.08)
    assert found.flavor_ratio["error"] < 0.07


def test_a_cut_on_the_flavours_holds_for_the_failed_events_too(rng):
    options = InputOptions(require=["met > 200", "!same_flavor || m_ll > 100"])
    events = ttbar(500, rng)
    points = load_points(with_missing_pt(events), options, keeps_failed=True)
    failed = points.outside["failed"]
    assert (failed.is_mixed_flavor | (failed.mass > 100)).all()
    looser = load_points(records(events), InputOptions(require=options.require[1:]))
    assert len(failed) + len(points.dileptons) == len(looser.dileptons)


def test_the_ratio_follows_unequal_efficiencies(rng):
    pairs = Pairs.of(ttbar(20_000, rng, electrons=0.25))
    ratio, error = FlavorRatio.of(pairs).overall(pairs)
    assert ratio == pytest.approx((0.25**2 + 0.75**2) / (2 * 0.25 * 0.75), rel=0.04)
    assert 0.03 < error < 0.04


def unbalanced(count, rng, same):
    """With as many electrons as muons, and where no mask and no Drell-Yan lies."""
    events = decays(rng.uniform(30, 70, 5 * count + 50), rng, missing=400, recoil=70)
    events = events.take(Pairs.of(events).balance == 3)
    events = events.take(np.isin(np.arange(len(events)), load_events(events)))
    first = np.resize([11, 13], count)
    flavors = np.column_stack([first, first if same else 24 - first])
    return replace(events.take(np.arange(count)), flavors=flavors)


def load_events(events):
    """Those that keep both their jets."""
    rows = load_points(records(events)).frame
    return np.flatnonzero(np.bincount(rows["event"]) == 2)


@pytest.mark.parametrize("count", [1, 2, 5, 9])
def test_an_empty_control_gives_the_binomial_p_value(count, rng, tmp_path):
    options = {"flavor_ratio": (1, 0), "experiments": 4999, "plot": tmp_path / "a.png"}
    found = tested(unbalanced(count, rng, same=True), **options)
    assert found.background == "flavor" and found.total["expected"] == 0
    assert abs(found.z - norm.isf(0.5**count)) < 3.5 * found.z_error + 0.01
    assert found.total["local_z"] == pytest.approx(norm.isf(0.5**count), abs=0.1)


@pytest.mark.parametrize(("same", "mixed"), [(22, 1), (12, 5), (60, 40)])
def test_the_local_z_is_the_binomial_one(same, mixed, rng):
    events = joined(unbalanced(same, rng, True), unbalanced(mixed, rng, False))
    found = tested(events, flavor_ratio=(1.2, 0), experiments=19)
    exact = norm.isf(binom.sf(same - 1, same + mixed, 1.2 / 2.2))
    assert found.total["local_z"] == pytest.approx(exact, abs=0.03)


def test_one_region_gives_the_published_significance(rng):
    """865 against 737 times 1.013 +- 0.036, and 8.6 +- 2.7 of Drell-Yan, are 2.2 sigma."""
    events = joined(unbalanced(865, rng, True), unbalanced(737, rng, False))
    simulated = records(unbalanced(2000, rng, True), 8.6 / 2000)
    options = {"simulated": simulated, "simulated_error": 2.7 / 8.6, "experiments": 19}
    total = tested(events, flavor_ratio=(1.013, 0.036), **options).total
    assert (total["observed"], total["expected"]) == pytest.approx((865, 755.2), abs=0.1)
    assert total["error"] == pytest.approx(np.sqrt(737 * 1.013**2 + 26.5**2 + 2.7**2), rel=0.01)
    assert total["local_z"] == pytest.approx(2.2, abs=0.1)


def test_a_few_background_events_above_a_signal_do_not_pass_for_a_lost_control(rng):
    found = [tested(joined(cascades(100, rng, edge=70), ttbar(30, rng))).z for _ in range(12)]
    assert min(found) > 5


def test_a_file_with_no_e_mu_event_gets_no_verdict_until_those_are_said_to_be_recorded(rng):
    with pytest.warns(UserWarning, match="say so with --background flavor"):
        assert tested(events := cascades(20, rng)).z is None
    assert tested(events, background="flavor").z > 3
    skim = ttbar(600, rng)
    with pytest.warns(UserWarning, match="the background is smooth, since"):
        found = tested(skim.take(~skim.is_mixed_flavor))
    assert found.background == "smooth" and "as after a skim" in found.message


def test_a_z_peak_gets_no_z_from_a_smooth_background(rng):
    with pytest.warns(UserWarning):
        found = tested(joined(ttbar(200, rng), z_bosons(150, rng)), flavor="same")
    assert found.z is None and "has a Z peak" in found.message


def test_an_excess_like_drell_yan_is_called_that(rng):
    with pytest.warns(UserWarning, match="looks like Drell-Yan"):
        data = joined(ttbar(1000, rng), z_bosons(300, rng))
        found = tested(data, background=records(ttbar(3000, rng)))
    assert found.like_drell_yan and "it lies on the Z peak" in found.message


def test_a_simulation_opens_the_z_window_as_far_as_its_error_allows(rng):
    def z(count):
        return z_bosons(count, rng, missing=250)

    def against(events, **options):
        return tested(joined(ttbar(300, rng), events), simulated=records(z(2000), 0.05), **options)

    assert against(z(100)).z < 3
    assert against(joined(z(100), z_bosons(2000, rng))).z < 3
    with pytest.warns(UserWarning, match="looks like Drell-Yan"):
        assert against(z(260), simulated_error=0.05).z > 4.5
    assert against(z(260), simulated_error=2).z < 3


def test_a_simulations_cross_section_needs_the_luminosity_and_the_data_need_none(rng, tmp_path):
    data, simulated = tmp_path / "data.parquet", tmp_path / "zz.parquet"
    ak.to_parquet(records(ttbar(300, rng)), data)
    ak.to_parquet(records(unbalanced(500, rng, True)), simulated)
    options = {"simulated": simulated, "cross_section": {simulated: 0.004}, "experiments": 19}
    assert "adds 40 events +- 30%" in significance(data, luminosity=10, **options).message
    with pytest.raises(InputError, match=r"zz.parquet: has a cross section, so its rate needs"):
        significance(data, **options)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("count", [20, 200])
def test_false_alarms_keep_their_rate_behind_triggers_and_beside_a_z(count, rng):
    def p_value(seed):
        events = joined(ttbar(rng.poisson(count), rng), z_bosons(rng.poisson(count / 5), rng))
        return tested(events.take(is_triggered(events, TRIGGERS)), seed=seed).p_value or 1

    p_values = np.array([p_value(seed) for seed in range(300)])
    # An exact test exceeds 45 once in 400 times, and a doubled rate stays below once in 80.
    assert (p_values < 0.1).sum() <= 45 and np.median(p_values) < norm.sf(-0.7)


def test_a_hint_of_a_z_does_not_mask_a_plain_excess_with_no_control(rng):
    events = joined(cascades(150, rng, edge=100), z_bosons(20, rng, missing=130, recoil=70))
    assert tested(events, background="flavor").z > 5
