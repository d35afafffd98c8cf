"""The fit of events, on the detector-level example."""

import json
from importlib.resources import files

import awkward as ak
import numpy as np
import pandas as pd
import pytest
import uproot

from voroedge import InputError, fit, masses
from voroedge.commands.cli import main
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.topologies.base import QUANTITIES
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.model.assumptions import Assumptions
from voroedge.questions.masses.event_fit.control import EventSample
from voroedge.questions.masses.event_fit.edge_search import find_edge
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

SIGNAL, TTBAR = (files("voroedge") / "data" / f"example_{name}.root" for name in ("sps1a", "ttbar"))
SPS1A = [540, 177, 143, 96]
TRUTH = dict(zip(QUANTITIES, TWO_BODY.quantities(TWO_BODY.coordinates(SPS1A)), strict=True))

# Most of these samples are signal alone.
pytestmark = pytest.mark.filterwarnings("ignore:.*the background is smooth")


def written(path, *parts, weights=None):
    """parts: (file, slice)."""
    taken = [{k: v[which] for k, v in collections_of(file).items()} for file, which in parts]
    joined = {name: ak.concatenate([one[name] for one in taken]) for name in taken[0]}
    if weights is not None:
        joined["Event"] = ak.zip({"Weight": ak.singletons(np.asarray(weights, float))})
    write_tree("Delphes", joined, {}, path, is_compressed=False)
    return path


def holds_the_truth(intervals):
    """Within three errors on its side: seven 95% intervals would miss too often for a test."""
    return all(
        3 * (one["low_68"] - one["value"])
        < TRUTH[name] - one["value"]
        < 3 * (one["high_68"] - one["value"])
        for name, one in intervals.items()
    )


def half_width(interval):
    return (interval["high_68"] - interval["low_68"]) / 2


def sample_of(path):
    points = load_points(path, meaning="folded_masses")
    return EventSample.of(points, None, 0.02, Assumptions(), InputOptions())


def search_in(path):
    return find_edge(sample_of(path).histogram)


def test_the_command_finds_the_masses_among_ttbar_with_no_flag(tmp_path, capsys):
    outputs = ["--plot", str(tmp_path / "fit.png"), "-o", str(tmp_path / "rows.csv")]
    main(["fit", str(SIGNAL), str(TTBAR), "--json", *outputs])
    found = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (found["method"], found["background"], found["converged"]) == ("events", "flavor", True)
    assert found["topology"] == "two_body" and found["warnings"] == []
    assert found["p_value"] < 1e-50 and found["goodness_of_fit"] > 0.001
    assert list(found["intervals"]) == list(QUANTITIES) and holds_the_truth(found["intervals"])
    assert found["masses"] == pytest.approx([found["intervals"][f"m{k}"]["value"] for k in "1234"])
    assert half_width(found["intervals"]["m1"]) < 30
    assert (tmp_path / "fit.png").stat().st_size > 50_000

    events = pd.read_csv(tmp_path / "rows.csv").drop_duplicates(["file", "event"]).dropna()
    is_signal, chance = events["file"].str.contains("sps1a"), events["signal_probability"]
    assert found["signal_events"] == pytest.approx(is_signal.sum(), rel=0.06)
    for _, alike in is_signal.groupby(pd.cut(chance, [-1, 0.1, 0.5, 0.9, 1]), observed=True):
        # Both the background's count and that of its control scatter.
        error = np.sqrt(2 * (~alike).sum()) / len(alike)
        assert alike.mean() == pytest.approx(chance[alike.index].mean(), abs=3 * error)

    m1, curve = found["intervals"]["m1"], found["profile"]["m1"]
    rises = np.interp([m1["low_95"], m1["high_95"]], curve["values"], curve["minus_2_log_l"])
    assert rises == pytest.approx([3.84] * 2, abs=0.15)
    for one in found["histograms"].values():
        assert np.sum(list(one["expected"].values())) == pytest.approx(
            sum(one["observed"]), rel=0.02
        )
    nuisances = {one["name"]: one for one in found["nuisances"]}
    # m1^2 - m2^2 goes as one over the jets' scale.
    gap = (m1["value"] ** 2 - found["masses"][1] ** 2) / (2 * m1["value"])
    assert nuisances["jet_scale"]["impacts"]["m1"] == pytest.approx(-0.03 * gap, rel=0.25)
    assert 0.3 < np.std([one["pull"] for one in nuisances.values()]) < 1.3


@pytest.mark.parametrize("flavor", ["any", "same"])
def test_ttbar_gives_no_masses(flavor, tmp_path):
    found = fit(TTBAR, flavor=flavor, plot=tmp_path / "none.png")
    assert (found.masses, found.intervals) == (None, None)
    assert found.p_value > 0.01 and found.message.startswith("no significant signal")
    assert (tmp_path / "none.png").exists()


@pytest.mark.slow
def test_the_jet_scale_widens_m1_most():
    sure, unsure = (fit(SIGNAL, jet_scale_error=error).intervals for error in (0, 0.1))
    assert half_width(unsure["m1"]) > 1.3 * half_width(sure["m1"])
    assert half_width(unsure["m2"]) == pytest.approx(half_width(sure["m2"]), rel=0.25)


@pytest.mark.slow
def test_a_calibration_takes_its_detectors_bias_away(tmp_path):
    def with_low_jets(name, which):
        events = {key: one[which] for key, one in collections_of(SIGNAL).items()}
        for field in "PT", "Mass":
            events["Jet"] = ak.with_field(events["Jet"], 0.85 * events["Jet"][field], field)
        write_tree("Delphes", events, {}, tmp_path / name, is_compressed=False)
        return tmp_path / name

    data, simulated = (
        with_low_jets("a.root", slice(3000)),
        with_low_jets("b.root", slice(3000, None)),
    )
    plain = fit(data, jet_scale_error=0).intervals["m1_minus_m2"]
    found = fit(data, jet_scale_error=0, calibration=simulated, calibration_masses=SPS1A)
    assert plain["high_95"] < TRUTH["m1_minus_m2"] and holds_the_truth(found.intervals)
    assert half_width(found.intervals["m1"]) <= 1.1 * found.m1_error_with_any_production
    assert "with the simulation's production" in found.message


@pytest.mark.slow
def test_a_table_with_two_jets_an_event_gets_the_fit_of_events(tmp_path):
    rows = masses([SIGNAL, TTBAR], max_events=3000)
    for table in rows, rows.drop(columns=["event", "file"]):
        found = fit(table, resolution=(0.1, 0.02))
        assert found.method == "events" and holds_the_truth(found.intervals)


@pytest.mark.slow
def test_the_users_cuts_act_on_the_toys_too():
    cuts = ["m_ll > 40 && mt2 > 30", "lepton_pt[0] > 50"]
    assert holds_the_truth(fit([SIGNAL, TTBAR], met=150, require=cuts).intervals)


def test_a_cut_on_a_mass_with_the_jet_leaves_the_edge_alone():
    with pytest.warns(UserWarning, match="a cut on m_jl_high would pass for the boundary"):
        found = fit(SIGNAL, require="m_jl_high < 300", max_events=1500)
    assert found.masses is None and found.intervals["m_ll_max"]["value"] == pytest.approx(77, abs=2)


@pytest.mark.slow
def test_a_background_file_takes_the_place_of_the_different_flavours(tmp_path):
    data = written(tmp_path / "data.root", (SIGNAL, slice(4000)), (TTBAR, slice(5000)))
    background = written(tmp_path / "ttbar.root", (TTBAR, slice(5000, None)))
    found = fit(data, background=background, flavor="same")
    assert found.background == str(background) and holds_the_truth(found.intervals)


def test_negative_weights_take_a_signal_away(tmp_path):
    parts = (TTBAR, slice(None)), (SIGNAL, slice(2000))
    assert search_in(written(tmp_path / "plain.root", *parts)).p_value < 1e-10
    weights = np.r_[np.ones(16000), np.tile([1, -1], 1000)]
    assert search_in(written(tmp_path / "nlo.root", *parts, weights=weights)).p_value > 0.01


def test_unequal_weights_count_as_fewer_events(tmp_path, rng):
    plain = search_in(written(tmp_path / "plain.root", (SIGNAL, slice(None)))).fitted()
    weights = 1e-3 * rng.lognormal(0, 1, 8000)
    with pytest.warns(UserWarning, match="events count as"):
        weighted = search_in(
            written(tmp_path / "w.root", (SIGNAL, slice(None)), weights=weights)
        ).fitted()
    assert weighted.mass == pytest.approx(TRUTH["m_ll_max"], abs=0.7)
    assert weighted.error("edge") > 1.3 * plain.error("edge")


def test_an_edge_with_unrelated_jets_gives_no_masses(tmp_path):
    signal, ttbar = collections_of(SIGNAL), collections_of(TTBAR)
    path = tmp_path / "unrelated.root"
    write_tree(
        "Delphes", {k: v[:2500] for k, v in (signal | {"Jet": ttbar["Jet"]}).items()}, {}, path
    )
    with pytest.warns(UserWarning, match="the jets show no boundary"):
        found = fit(path)
    assert found.masses is None and "the jets show no boundary" in found.message
    assert found.intervals["m1"]["value"] is None and found.intervals["m1"]["high_68"] is None
    assert found.intervals["m_ll_max"]["value"] == pytest.approx(TRUTH["m_ll_max"], abs=1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"jet_scale_error": 3}, "jet_scale_error must be a share"),
        ({"topology": "four_body"}, "topology must be two_body or three_body"),
        ({"topology": "three_body", "background": "uniform"}, "applies to the fit of events"),
        ({"flavor_ratio": (0, 1)}, "flavor_ratio must be a value above 0"),
        ({"background_factor": (1, 0.1)}, "need a background file"),
        ({"output": "rows.txt"}, "must end in"),
        ({"calibration_masses": SPS1A}, "needs a calibration"),
        ({"calibration": TTBAR}, "example_ttbar.root: is among the data too"),
        ({"calibration": SIGNAL, "calibration_masses": [1, 2]}, "must be four numbers"),
        ({"calibration": SIGNAL, "calibration_masses": [350, 300, 250, 200]}, "no dilepton edge"),
        ({"calibration": SIGNAL, "background": "uniform"}, "applies to the fit of events"),
        ({"background": TTBAR}, "must be a sample of its own"),
    ],
)
def test_bad_requests_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        fit(TTBAR, **options)


def test_a_calibration_without_provenance_asks_for_its_masses(tmp_path):
    path = written(tmp_path / "mine.root", (SIGNAL, slice(500)))
    assert "batches" not in str(uproot.open(path)["settings"])
    with pytest.raises(InputError, match=r"mine\.root: .*--calibration-masses"):
        fit(TTBAR, calibration=path)
