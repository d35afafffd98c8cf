import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import lhe
from support.study import checked
from voroedge import Cascade, InputError
from voroedge.paper.scenarios.kinds import build
from voroedge.paper.sources.rows import read_source
from voroedge.paper.sources.shares import share_signal


def drawn(settings, rho, experiments=1, sources=None):
    scenario = build(settings, rho, sources)
    samples = scenario.draw_samples(settings["kind"], 5, range(experiments))
    return samples, scenario.side(samples[list(scenario.axes)].to_numpy()) > 0


@pytest.fixture
def signal(tmp_path, paper, rng):
    cascade = Cascade(*paper["scenarios"]["susy"]["masses"])
    lhe.write_cascades(tmp_path / "signal.lhe", cascade, 1500, rng)
    return read_source([tmp_path / "signal.lhe"])


@pytest.fixture
def background(tmp_path, rng):
    return read_source([lhe.write_dileptons(tmp_path / "background.lhe", 1000, rng)])


@pytest.mark.parametrize(
    ("name", "ratio"), [("line", 6), ("circle", 6), ("sphere", 6), ("enhanced_sphere", 19.2)]
)
def test_the_dense_side_holds_its_share(paper, name, ratio):
    settings = paper["scenarios"][name]
    samples, inside = drawn(settings, 6, 100)
    events = 100 * settings["events"]
    assert len(samples) - np.sum(samples.get("is_padding", 0)) == events
    assert stats.binomtest(inside.sum(), events, ratio / (ratio + 1)).pvalue > 1e-4


@pytest.mark.parametrize("name", ["circle", "sphere", "enhanced_sphere"])
def test_padding_continues_the_shells_density(paper, name):
    samples, inside = drawn(paper["scenarios"][name], 6, 200)
    box, core = (3.4**2, np.pi) if name == "circle" else (3.4**3, 4 * np.pi / 3)
    shell = (~inside & ~samples["is_padding"]).sum() / core
    assert samples["is_padding"].sum() / (box - 2 * core) == pytest.approx(shell, rel=0.05)


def test_an_experiment_does_not_depend_on_its_batch(paper):
    scenario = build(paper["scenarios"]["circle"], 6)
    batch = scenario.draw_samples("circle", 5, range(4)).query("experiment == 2")
    alone = scenario.draw_samples("circle", 5, [2])
    pd.testing.assert_frame_equal(batch.reset_index(drop=True), alone)
    assert scenario.draw_samples("circle", 6, [2])["x"][0] != alone["x"][0]


def test_rho_is_counted_inside_the_allowed_region(paper):
    samples, inside = drawn(paper["scenarios"]["susy"], 3, 10)
    assert inside.sum() / (inside & ~samples["is_signal"]).sum() == pytest.approx(3, rel=0.02)


def test_ttbar_keeps_rho_and_says_when_it_scales_down(paper, background, caplog):
    samples, inside = drawn(paper["scenarios"]["ttbar"], 4, sources={"ttbar": background})
    assert inside.sum() == 4 * (inside & ~samples["is_signal"]).sum()
    assert not samples.duplicated(["m2_jl_low", "m2_jl_gap", "m2_ll"]).any()
    assert "the ttbar source has too few events" in samples.attrs["notes"][0]
    assert "scaled down from 20,000" in caplog.text


def test_ttbar_scales_down_to_a_small_signal(paper, background, signal):
    sources = {"ttbar": background, "signal": signal.iloc[:300]}
    samples, inside = drawn(paper["scenarios"]["ttbar"], 4, sources=sources)
    assert samples["is_signal"].sum() == 300
    assert (inside & ~samples["is_signal"]).sum() == 100
    assert "the signal source has too few events" in samples.attrs["notes"][0]


def test_a_region_without_ttbar_stops_only_a_signal_from_files(background, signal):
    settings = checked({"scenarios": {"susy": {"masses": [300, 299, 298, 297]}}})["scenarios"][
        "ttbar"
    ]
    samples, _ = drawn(settings, 4, sources={"ttbar": background})
    assert samples["is_signal"].sum() == 3
    assert "rho is undefined" in samples.attrs["notes"][0]
    with pytest.raises(InputError, match="rho is undefined"):
        drawn(settings, 4, sources={"ttbar": background, "signal": signal})


def test_no_signal_event_is_used_twice(paper, signal):
    settings = paper["scenarios"]["susy"] | {"background_events": 300, "experiments": 3}
    used = [signal["m2_ll"][:100]]
    for rho in settings["rho"]:
        sources = {"signal": share_signal(signal, 100, settings, rho)}
        samples, _ = drawn(settings, rho, 3, sources)
        used.append(samples["m2_ll"][samples["is_signal"]])
        assert len(used[-1]) == 3 * build(settings, rho).signal_events > 0
    assert pd.concat(used).is_unique


def test_susy_refuses_too_little_signal(paper, signal):
    with pytest.raises(InputError, match=r"signal\.lhe.*enough for 0 of 50"):
        share_signal(signal, 0, paper["scenarios"]["susy"], 2)


def test_susy_refuses_signal_without_a_cascade(paper, background):
    with pytest.raises(InputError, match="near lepton"):
        share_signal(background, 0, paper["scenarios"]["susy"], 2)
