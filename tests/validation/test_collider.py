"""The analysis of simulated events, on the detector-level example and on events made here."""

import json
from importlib.resources import files

import awkward as ak
import numpy as np
import pandas as pd
import pytest
import uproot

from voroedge import Cascade, masses
from voroedge.core.storage import write_table
from voroedge.kinematics.fourvectors import from_collider
from voroedge.paper.figures.cascades import ttbar_slices
from voroedge.paper.sources.rows import check_masses, read_source
from voroedge.simulation.trees import write_tree
from voroedge.simulation.truth import MOMENTUM, RECOILED
from voroedge.validation.detector.jets import jet_table, quark_fates
from voroedge.validation.taggers.levels import Collider, WholeEvents, gini_tables, polygon_table

SIGNAL, TTBAR = (files("voroedge") / "data" / f"example_{name}.root" for name in ("sps1a", "ttbar"))
SPS1A, PAPER = [540, 177, 143, 96], [350, 300, 250, 200]


@pytest.fixture(scope="module")
def mixed():
    pools = {"signal": read_source([SIGNAL]), "ttbar": read_source([TTBAR])}
    scenario = Collider({"kind": "sps1a", "masses": SPS1A, "background_events": 4000}, 4, pools)
    return scenario, scenario.sample(np.random.default_rng(0), 0)


@pytest.fixture(scope="module")
def events():
    return WholeEvents.of([SIGNAL, TTBAR])


def test_the_example_is_small_and_like_data():
    assert SIGNAL.stat().st_size + TTBAR.stat().st_size <= 3_000_000
    for path, events in (SIGNAL, 8000), (TTBAR, 16000):
        rows = masses(path)
        assert rows.attrs["cut_flow"]["events read"] == events
        assert (rows["weight"] == 1).all() and "m2_jl_near" not in rows
        with uproot.open(path) as file:
            batches = json.loads(str(file["settings"]))["batches"]
        assert sum(batch["events"] for batch in batches) == events
        assert all("card_text" not in batch["delphes"] for batch in batches)
    same_flavor = len(masses(TTBAR, flavor="same")) / len(masses(TTBAR))
    assert same_flavor == pytest.approx(0.5, abs=0.03)
    assert len(masses(TTBAR, b_jets=True)) > 5 * len(masses(SIGNAL, b_jets=True))


@pytest.mark.parametrize("spectrum", [SPS1A, PAPER])
def test_the_box_and_the_slices_follow_the_spectrum(spectrum, rng):
    scenario, cascade = Collider({"masses": spectrum}, 4), Cascade(*spectrum)
    near, ll, far = cascade.sample(5000, rng).T
    reach = np.array([np.minimum(near, far).max(), np.abs(near - far).max(), ll.max()])
    assert (reach < scenario.box.upper).all() and (reach > 0.4 * scenario.box.upper).all()
    assert 0.85 * ll.max() < scenario.slice_levels[-1] < ll.max()


def test_experiments_share_no_point_and_have_the_contrast_asked_for(mixed):
    scenario, sample = mixed

    def inside(rho):
        points = np.vstack([part for one in scenario.experiments(sample, 4, rho) for part in one])
        assert len(np.unique(points, axis=0)) == len(points)
        return np.count_nonzero(scenario.side(points))

    assert inside(4) == 4 * inside(1)
    assert inside(2) / inside(1) == pytest.approx(2, rel=0.05)


def test_each_of_our_taggers_beats_those_before_it_and_needs_the_signal(mixed, events):
    scores, curves = gini_tables(*mixed, events, 2, {"rho": [1], "experiments": []})
    gini = scores.set_index(["rho", "tagger"])["gini"]
    assert gini[4, "blurred"] > 0.15 + max(
        gini[4, "rsd"], gini[4, "multiscale"], gini[1, "blurred"]
    )
    assert gini[4, "signal"] > gini[4, "blurred"] + 0.05 and abs(gini[1, "signal"]) < 0.15
    for tagger, curve in curves.groupby("tagger"):
        area = np.trapezoid(curve["edge_efficiency"], curve["bulk_efficiency"])
        assert 2 * area - 1 == pytest.approx(gini[4, tagger], abs=0.005)


def test_slices_tile_the_box_and_name_the_masses(mixed, events):
    scenario, sample = mixed
    polygons = polygon_table(scenario, sample, events)
    cut = polygons[polygons["level"] == scenario.slice_levels[4]]
    areas = [
        np.dot(u, np.roll(v, -1)) - np.dot(v, np.roll(u, -1)) for u, v in cut[["u", "v"]].values
    ]
    assert sum(areas) / 2 == pytest.approx(scenario.box.upper[:2].prod())
    figure = ttbar_slices({"masses": SPS1A, "rho": 4, **polygons.attrs}, sample, polygons)
    title = figure.legends[0].get_title().get_text()
    assert "540, 177, 143, 96 GeV, from the card that MadGraph was given" in title


@pytest.mark.parametrize(("spectrum", "doubts"), [(SPS1A, 0), (PAPER, 1)])
def test_a_signal_without_truth_is_marked_and_another_spectrum_doubted(spectrum, doubts):
    pool = read_source([SIGNAL])
    check_masses(pool, Cascade(*spectrum))
    assert "not checked" in pool.attrs["masses_from"]
    assert sum("probably not its own" in note for note in pool.attrs["notes"]) == doubts


def test_the_cascades_jet_is_ranked_among_the_jets_that_the_selection_keeps(tmp_path):
    def collection(events):
        return ak.Array(
            [
                [
                    {"PT": pt, "Eta": 0.0, "Phi": phi, "Mass": 0.0, "Charge": charge}
                    for pt, phi, charge in one
                ]
                for one in events
            ]
        )

    pair = [(30.0, 0.0, 1), (40.0, 3.0, -1)]
    # The quark has a pT of 50 at phi = 1. In order: second; not selected; first; lost; later.
    jets = [
        [(60.0, 1.1, 0), (90.0, -1.0, 0)],
        [(50.0, 1.0, 0)],
        [(90.0, 0.1, 0), (40.0, 1.0, 0)],
        [(90.0, -1.0, 0)],
        [(90.0, -1.0, 0), (80.0, -2.0, 0), (50.0, 1.0, 0)],
    ]
    muons = [pair, pair[:1], pair, pair, pair]
    muons = [[(pt + number, phi, q) for pt, phi, q in one] for number, one in enumerate(muons)]
    objects = {"Muon": collection(muons), "Jet": collection(jets)}
    write_tree("Delphes", objects | {"Electron": objects["Muon"][:, :0]}, {}, tmp_path / "0.root")
    quarks = from_collider(*np.tile([[50.0], [0], [1], [0]], 5))
    truth = pd.DataFrame(np.tile(quarks, 2), columns=MOMENTUM + RECOILED)
    write_table(truth.assign(event=range(5), particle="quark", pid=2), tmp_path / "0.parquet")

    paths = [tmp_path / "0.root"]
    fates = quark_fates(paths, [tmp_path / "0.parquet"]).query("quark == 'recoiled'")
    assert fates["rank"].tolist() == ["second", "first", "lost", "later"]
    assert fates["response"].tolist() == pytest.approx([1.2, 0.8, np.nan, 1], nan_ok=True)
    table = jet_table(fates.assign(spectrum="a", level="b")).set_index("quantity")
    assert table.loc[["share_lost", "response_50"], "value"].tolist() == pytest.approx([0.25, 1])
