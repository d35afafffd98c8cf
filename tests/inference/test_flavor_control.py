"""The significance against the different-flavour events, on the detector-level example."""

from importlib.resources import files

import awkward as ak
import numpy as np
import pytest
from voroedge.inference.excess.drell_yan import z_peak
from voroedge.inference.excess.flavors import efficiency_ratios
from voroedge.inference.excess.pairs import Pairs

from voroedge import InputError, masses, significance
from voroedge.inputs.points.load import load_points
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.study.simulation.example import collections_of
from voroedge.study.sources.trees import write_tree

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
    assert np.sqrt(found.excess["high"][2]) == pytest.approx(77.3, abs=6)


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
    pairs = Dileptons.of(load_points(path))
    same, mixed = (~pairs.is_mixed_flavor).sum(), pairs.is_mixed_flavor.sum()
    assert same > 1.2 * mixed
    assert efficiency_ratios(Pairs.of(pairs))[pairs.is_mixed_flavor].sum() == pytest.approx(
        same, rel=0.1
    )
    assert significance(path, experiments=199).z < 2.5


def test_a_z_peak_is_named_and_is_no_signal(tmp_path, rng):
    z = some(TTBAR, 16000)
    z = {name: objects[ak.num(z["Muon"]) == 2] for name, objects in z.items()}
    eta, phi, pt = (ak.to_numpy(z["Muon"][key]).T for key in ("Eta", "Phi", "PT"))
    mass = np.sqrt(2 * pt[0] * pt[1] * (np.cosh(eta[0] - eta[1]) - np.cos(phi[0] - phi[1])))
    peak = 91.2 + 1.6 * rng.standard_cauchy(len(mass)).clip(-20, 20)
    z["Muon"] = ak.with_field(z["Muon"], z["Muon"]["PT"] * (peak / mass), "PT")
    z["Electron"] = ak.with_field(z["Muon"], z["Muon"]["Eta"] * 1.001, "Eta")[:, :0]
    half = len(mass) // 2
    z["Muon"], z["Electron"] = (
        ak.concatenate([z["Muon"][:half], z["Electron"][half:]]),
        ak.concatenate([z["Electron"][:half], z["Muon"][half:]]),
    )
    found = significance([TTBAR, written(tmp_path / "z.root", z)], experiments=199)
    assert "the Z peak is masked from" in found.message and found.z < 2.5


def test_drell_yan_too_faint_for_a_peak_is_allowed_for_among_soft_balanced_events():
    pairs = Dileptons.of(load_points(TTBAR))
    visible = pairs.leptons.sum(axis=1)
    np.add.at(visible, pairs.owner, pairs.jets)
    imbalance, activity = np.hypot(*visible[:, :2].T), np.bincount(pairs.owner, pairs.jet_pt)
    is_like, is_mixed = (imbalance < 35) & (activity < 140), pairs.is_mixed_flavor
    in_core = ~is_mixed & (np.abs(pairs.mass - 91.2) < 3)
    is_z = is_like & in_core

    def allowed(added):
        # A dip among the other events leaves no hint of a peak in all of them together.
        weight = np.where(is_z, 1 + added / is_z.sum(), np.where(in_core, 0.7, 1))
        found = z_peak(Pairs.of(pairs), weight, efficiency_ratios(Pairs.of(pairs)))
        assert not found.notes and not found.is_masked.any()
        return found.ratios

    assert 8 < (allowed(10) - allowed(2))[is_mixed].sum() < 40
    assert not allowed(10)[(imbalance > 60) | (activity > 250)].any()


def test_without_different_flavours_there_is_no_such_control():
    with pytest.raises(InputError, match="and 0 of different ones"):
        significance(TTBAR, flavor="same", background="flavor")
