"""`weight` multiplies a simulated event's weight, and never enters the normalisation."""

import awkward as ak
import numpy as np
import pytest

import voroedge
from support.experiments import dileptons, write_nanoaod, write_trees
from support.formats import branches, lhe_text
from voroedge import InputError, masses
from voroedge.analysis.skimming import skim
from voroedge.inputs.events.skims import Skim

pytestmark = pytest.mark.filterwarnings("ignore:.*the rows have weights")
COUNT = 100
RATE = {"luminosity": 1, "cross_section": 2}


@pytest.fixture
def file(tmp_path, rng):
    events = dileptons(COUNT, rng, [13])
    more = {"SF": np.full(COUNT, 0.8), "SF_up": np.full(COUNT, 0.9)}
    more["Muon_SF"] = ak.Array([[0.5, 0.8]] * COUNT)
    return write_nanoaod(tmp_path / "mc.root", events, rng.uniform(60, 80, COUNT), **more)


@pytest.mark.parametrize(
    ("weight", "factor"),
    [("SF", 0.8), (0.8, 0.8), ("4 / 5", 0.8), ("SF * prod(Muon_SF)", 0.32), ("Muon_SF[1]", 0.8)],
)
def test_a_scale_factor_scales_the_yield(weight, factor, file):
    assert masses(file, weight=weight, **RATE)["weight"].sum() == pytest.approx(2000 * factor)


@pytest.mark.parametrize(
    ("weight", "cause"),
    [
        ("Sf_upp", r"mc\.root: the weight Sf_upp: the tree has no branch.*SF_up"),
        ("Muon_SF", r"is a list; take prod\(\)"),
        ("Muon_SF[2]", "event 0: the weight or a scale factor is NaN"),
        ("genWeight * SF", "genWeight is part of each event's weight already"),
        ("0", "weight must be above 0"),
        ("open('x')", "the weight open.*is not allowed"),
    ],
)
def test_a_wrong_one_is_refused(weight, cause, file):
    with pytest.raises(InputError, match=cause):
        masses(file, weight=weight)


def test_in_a_branch_map_it_does_not_cancel_silently(file):
    with pytest.raises(InputError, match=r"takes the place of genWeight.*--weight"):
        masses(file, branches={"weight": "SF"}, **RATE)


def test_a_branch_named_weight_that_a_map_leaves_out_is_named(tmp_path, rng):
    columns = branches(dileptons(COUNT, rng, [13])) | {"Weight": np.full(COUNT, 0.5)}
    fields = {key: key for key in ("pt", "eta", "phi")}
    muons = {key: f"Muon_{name}" for key, name in (fields | {"charge": "charge"}).items()}
    jets = {key: f"Jet_{name}" for key, name in (fields | {"mass": "m"}).items()}
    file = write_trees(tmp_path / "a.root", Events=columns)
    with pytest.warns(UserWarning, match="no weight is read, but it has Weight"):
        masses(file, branches={"leptons": muons, "jets": jets})


def test_a_text_file_takes_a_number(tmp_path, rng):
    (file := tmp_path / "e.lhe").write_text(lhe_text(dileptons(COUNT, rng), 2.0, 2.0, 4))
    assert masses(file, weight="0.8", luminosity=1)["weight"].sum() == pytest.approx(1600)
    with pytest.raises(InputError, match=r"e\.lhe: has no branches, so the weight SF must be"):
        masses(file, weight="SF")


def test_a_skim_keeps_varied_weights_apart(file, tmp_path):
    skim(file, {"weight": "SF", "varied_weights": ["SF_up"]}, str(path := tmp_path / "skim.npz"))
    yields = [
        masses([Skim(path, weight=one)], **RATE)["weight"].sum() for one in (None, "SF", "SF_up")
    ]
    assert yields == pytest.approx([2000, 1600, 1800])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_it_weakens_the_limit_on_a_point_of_a_scan_and_leaves_the_data_alone(tmp_path, rng):
    data = write_trees(tmp_path / "data.root", Events=branches(dileptons(400, rng)))
    more = {"SF": np.full(400, 0.8), "GenModel_A": np.arange(400) < 300}
    more["GenModel_B"] = ~more["GenModel_A"]
    columns = branches(dileptons(400, rng, [13])) | more
    signal = write_trees(tmp_path / "scan.root", Events=columns)
    plain, scaled = (
        voroedge.limit(data, signal, cuts="GenModel_A", weight=one, bins=1, **RATE)
        for one in (None, "SF")
    )
    assert scaled.cross_section_pb == plain.cross_section_pb == 2
    assert scaled.signal_events / plain.signal_events == pytest.approx(0.8)
    assert scaled.observed_pb / plain.observed_pb == pytest.approx(1.25, rel=1e-3)
