"""The significance against the different-flavour events, on the detector-level example."""

from importlib.resources import files

import awkward as ak
import numpy as np
import pytest

from support import toys
from voroedge import InputError, masses, significance
from voroedge.inputs.points.load import load_points
from voroedge.model.flavor_ratio import FlavorRatio
from voroedge.model.pairs import Pairs
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

SIGNAL, TTBAR = (files("voroedge") / "data" / f"example_{name}.root" for name in ("sps1a", "ttbar"))


def written(path, *parts):
    joined = {name: ak.concatenate([one[name] for one in parts]) for name in parts[0]}
    write_tree("Delphes", joined, {}, path, is_compressed=False)
    return path


def some(file, count):
    return {name: objects[:count] for name, objects in collections_of(file).items()}


def test_a_few_cascades_among_ttbar_are_found_with_no_flag(tmp_path):
    found = significance([TTBAR, written(tmp_path / "a.root", some(SIGNAL, 600))], experiments=199)
    assert found.background == "flavor" and "different-flavour events" in found.message
    assert found.z > 5
    assert found.excess["masses"]["m_ll"][1] == pytest.approx(77.3, abs=6)


def test_the_table_of_masses_keeps_its_control_after_a_cut_in_pandas(tmp_path):
    rows = masses([TTBAR, written(tmp_path / "a.root", some(SIGNAL, 900))])
    rows = rows[rows["m2_ll"] > 20**2]
    retyped = rows.rename(columns={"flavor_positive": "Flavor Positive"})
    found = significance(retyped, experiments=199)
    assert found.background == "flavor" and found.z > 5
    assert significance(rows[rows["file"] == str(TTBAR)], experiments=199).z < 2.5
    with pytest.raises(InputError, match="row 0: flavor_negative is 2, and not 11, 13"):
        significance(rows.assign(flavor_negative=2))


def test_losing_most_soft_electrons_fakes_no_signal(tmp_path, rng):
    ttbar = collections_of(TTBAR)
    pt = ttbar["Electron"]["PT"]
    shares = ak.unflatten(rng.random(ak.count(pt)), ak.num(pt))
    ttbar["Electron"] = ttbar["Electron"][shares < np.minimum(0.1 + pt / 150, 1)]
    path = written(tmp_path / "a.root", ttbar)
    pairs = load_points(path).dileptons
    same, mixed = (~pairs.is_mixed_flavor).sum(), pairs.is_mixed_flavor.sum()
    assert same > 1.2 * mixed
    ratio, _ = FlavorRatio.of(Pairs.of(pairs)).overall(Pairs.of(pairs))
    assert ratio * mixed == pytest.approx(same, rel=0.1)
    assert significance(path, experiments=199).z < 2.5


def test_a_soft_signal_or_a_threshold_gets_no_verdict_until_the_ratio_is_stated(rng):
    soft = toys.decays(40 * np.sqrt(rng.random(2000)), rng, missing=130, recoil=1)
    events = toys.records(toys.joined(toys.ttbar(300, rng), soft))
    with pytest.warns(UserWarning, match="no verdict.* by a soft signal. State --flavor-ratio"):
        found = significance(events, experiments=19)
    assert found.z is None and found.p_value is None and "threshold" in found.undecided
    assert significance(events, flavor_ratio=(1, 0.03), experiments=19).z > 10


def test_a_z_peak_with_missing_pt_is_masked_and_gets_no_verdict(tmp_path, rng):
    z = some(TTBAR, 16000)
    z = {name: objects[ak.num(z["Muon"]) == 2] for name, objects in z.items()}
    eta, phi, pt = (ak.to_numpy(z["Muon"][key]).T for key in ("Eta", "Phi", "PT"))
    mass = np.sqrt(2 * pt[0] * pt[1] * (np.cosh(eta[0] - eta[1]) - np.cos(phi[0] - phi[1])))
    peak = 91.2 + 1.6 * np.tan(rng.uniform(-1.52, 1.52, len(mass)))
    z["Muon"] = ak.with_field(z["Muon"], z["Muon"]["PT"] * (peak / mass), "PT")
    z["Electron"] = ak.with_field(z["Muon"], z["Muon"]["Eta"] * 1.001, "Eta")[:, :0]
    half = len(mass) // 2
    z["Muon"], z["Electron"] = (
        ak.concatenate([z["Muon"][:half], z["Electron"][half:]]),
        ak.concatenate([z["Electron"][:half], z["Muon"][half:]]),
    )
    with pytest.warns(UserWarning, match="cannot judge without a simulation"):
        found = significance([TTBAR, written(tmp_path / "z.root", z)], experiments=199)
    assert "the Z peak gives the size" in found.message and abs(found.total["local_z"]) < 2.5
    hidden = {one["where"]: one["same_flavor"] for one in found.masked}
    assert hidden["near the Z mass"] > 0.8 * len(mass) * 0.7


def test_the_different_flavours_are_the_control_of_the_same_and_have_none_themselves():
    found = [significance(TTBAR, flavor=one, background="flavor") for one in ("same", "any")]
    assert found[0] == found[1]
    with pytest.raises(InputError, match="--flavor opposite keeps one kind"):
        significance(TTBAR, flavor="opposite", background="flavor")


def test_the_example_behind_a_single_muon_trigger_is_a_discovery():
    found = significance([SIGNAL, TTBAR], cuts="any(Muon.PT > 26)", experiments=99)
    assert found.z > 10 and "the ee channel is missing" in found.message
    assert found.flavor_ratio["value"] < 0.7 and found.total["local_z"] < 5


def test_a_tight_region_with_a_handful_of_control_events_stays_far_above_ten(tmp_path):
    files = [TTBAR, written(tmp_path / "a.root", some(SIGNAL, 2000))]
    found = significance(files, met=200, require="n_b_jets == 0", experiments=199)
    assert found.total["expected"] < 20 and found.background == "flavor" and found.z > 13
    assert "events that fail the cuts" in found.message


def test_one_axis_will_do_and_an_events_two_rows_count_once(recwarn):
    found = significance([SIGNAL, TTBAR], columns=["m2_ll"], experiments=19)
    assert found.z > 10 and found.excess["masses"]["m_ll"][1] == pytest.approx(77.3, abs=6)
    assert found.points == masses([SIGNAL, TTBAR]).groupby(["file", "event"]).ngroups
    assert not recwarn.list


def test_beyond_the_pseudo_experiments_z_is_a_bound_below_the_local_one():
    found = significance([SIGNAL, TTBAR], experiments=19)
    assert found.is_bound and found.z_error is None and "z >= " in found.message
    assert 30 < found.z < found.excess["local_z"]


def test_a_luminosity_is_said_to_be_no_projection():
    options = {"luminosity": 300, "cross_section": 26.9, "experiments": 19}
    assert "no projection" in significance(TTBAR, **options).message
