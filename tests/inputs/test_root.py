"""The same events in each layout of ROOT tree, against masses worked out one event at a time."""

import itertools

import awkward as ak
import numpy as np
import pandas as pd
import pytest
import uproot
import yaml

from support import lhe
from voroedge import Cascade, InputError, masses
from voroedge.inputs.events import root_entries
from voroedge.inputs.selection.columns import FLAVOR_COLUMNS
from voroedge.kinematics.fourvectors import decay

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*mere candidates", "ignore:.*jets have only other bits"
)
MASSES = ["m2_jl_low", "m2_jl_high", "m2_ll"]


def objects(rng, counts, mass, pid=0):
    total = counts.sum()
    pt, eta, phi = rng.uniform(5, 90, total), rng.normal(0, 1.5, total), rng.uniform(-3, 3, total)
    fields = {"pt": pt, "eta": eta, "phi": phi, "mass": np.full(total, mass)}
    fields |= {"px": pt * np.cos(phi), "py": pt * np.sin(phi), "pz": pt * np.sinh(eta)}
    fields |= {"energy": np.hypot(pt * np.cosh(eta), mass), "btag": rng.integers(4, size=total)}
    fields |= {"charge": rng.choice([-1, 1], total), "type": np.full(total, pid)}
    return ak.unflatten(ak.zip(fields), counts)


@pytest.fixture(scope="module")
def events():
    rng = np.random.default_rng(2)
    electrons, muons, jets = (rng.poisson(mean, 300) for mean in (1, 1, 2.5))
    made = {"e": objects(rng, electrons, 0.0, 11), "mu": objects(rng, muons, 0.10566, 13)}
    return made | {"l": ak.concatenate(list(made.values()), axis=1), "j": objects(rng, jets, 7.0)}


def by_hand(events, lepton=lambda _: True, jet=lambda _: True, pair=lambda *_: True):
    def m2(a, b):
        return (a["energy"] + b["energy"]) ** 2 - sum(
            (a[p] + b[p]) ** 2 for p in ("px", "py", "pz")
        )

    def apart(a, b):
        return np.hypot(a["eta"] - b["eta"], np.angle(np.exp(1j * (a["phi"] - b["phi"])))) >= 0.4

    rows = []
    for index, (leptons, jets) in enumerate(
        zip(events["l"].tolist(), events["j"].tolist(), strict=True)
    ):
        two = list(filter(lepton, leptons))
        if len(two) == 2 and two[0]["charge"] != two[1]["charge"] and pair(*two):
            clean = [j for j in filter(jet, jets) if all(apart(j, one) for one in two)]
            for j in sorted(clean, key=lambda j: -j["pt"])[:2]:
                rows.append([index, *sorted(m2(j, one) for one in two), m2(*two)])
    assert len(rows) > 10
    return rows


def branches(events, prefixes, names, unit=1, dtype=np.float32):
    made = {}
    for (kind, prefix), (field, name) in itertools.product(prefixes.items(), names.items()):
        values = events[kind][field]
        if field not in ("charge", "type", "btag"):
            values = ak.values_astype(values * (1 if field in ("eta", "phi") else unit), dtype)
        made[prefix + name] = values
    return made


def same(*names):
    return {name: name for name in names}


def without(made, *names):
    return {key: value for key, value in made.items() if key not in names}


def nanoaod(events):
    prefixes = {"e": "Electron_", "mu": "Muon_", "j": "Jet_"}
    made = branches(events, prefixes, same("pt", "eta", "phi", "mass", "charge"))
    return made | {
        "Electron_mass": made["Electron_mass"] - 0.01,
        "Jet_btagDeepFlavB": events["j"].btag % 2,
    }


def delphes(events):
    names = {"pt": "PT", "eta": "Eta", "phi": "Phi", "charge": "Charge"}
    made = branches(events, {"e": "Electron.", "mu": "Muon.", "j": "Jet."}, names)
    return made | branches(events, {"j": "Jet."}, {"mass": "Mass", "btag": "BTag"})


def open_data(events):
    names = same("pt", "eta", "phi", "charge", "type") | {"energy": "E"}
    made = branches(events, {"l": "lep_", "j": "jet_"}, names, unit=1000)
    return without(made, "jet_type") | {
        "mcWeight": np.zeros(300),
        "jet_MV2c10": events["j"].btag % 2,
    }


def physlite(events):
    prefixes = {"e": "Electrons", "mu": "Muons", "j": "Jets"}
    prefixes = {kind: f"Analysis{name}AuxDyn." for kind, name in prefixes.items()}
    made = branches(events, prefixes, same("pt", "eta", "phi", "charge") | {"mass": "m"}, unit=1000)
    return without(made, "AnalysisMuonsAuxDyn.m")


def cartesian(events):
    names = {"px": "Px", "py": "Py", "pz": "Pz", "energy": "E", "charge": "Charge"}
    return branches(events, {"e": "Electron_", "mu": "Muon_", "j": "Jet_"}, names)


def signed_codes(events):
    made = branches(
        events, {"l": "lepton_", "j": "jets_"}, same("pt", "eta", "phi") | {"mass": "m"}
    )
    return made | {"lepton_pdgId": -events["l"].charge * events["l"]["type"]}


def write(path, trees, rntuple=False):
    with path.open("w+b") as stream, uproot.recreate(stream) as file:
        for name, made in trees if isinstance(trees, list) else [("Events", trees)]:
            if rntuple:
                file.mkrntuple(name, made)
                continue
            tree = file.mktree(
                name, {key: ak.Array(values).type.content for key, values in made.items()}
            )
            if len(next(iter(made.values()))):
                tree.extend(made)
    return path


def assert_rows(table, rows):
    assert table["event"].tolist() == [row[0] for row in rows]
    np.testing.assert_allclose(table[MASSES], np.array(rows)[:, 1:], rtol=1e-4, atol=0.1)


@pytest.mark.parametrize("layout", [nanoaod, delphes, open_data, physlite, cartesian, signed_codes])
def test_each_layout_is_recognised(events, tmp_path, layout, monkeypatch):
    monkeypatch.setattr(root_entries, "CHUNK_EVENTS", 70)
    table = masses(write(tmp_path / "a:b.root", layout(events)))
    assert_rows(table, by_hand(events))
    assert (table["weight"] == 1).all()


def test_rntuples_with_flat_and_nested_fields(events, tmp_path):
    nested = {"Electron": events["e"], "Muon": events["mu"], "Jet": events["j"]}
    for made in nanoaod(events), nested:
        assert_rows(masses(write(tmp_path / "a.root", made, rntuple=True)), by_hand(events))


@pytest.mark.parametrize(
    ("options", "rules"),
    [
        ({"flavor": "same"}, {"pair": lambda a, b: a["type"] == b["type"]}),
        ({"flavor": "opposite"}, {"pair": lambda a, b: a["type"] != b["type"]}),
        ({"lepton_pt": 20}, {"lepton": lambda one: one["pt"] > 20}),
        ({"lepton_eta": 2}, {"lepton": lambda one: abs(one["eta"]) < 2}),
        ({"jet_pt": 40, "jet_eta": 2}, {"jet": lambda j: j["pt"] > 40 and abs(j["eta"]) < 2}),
        ({"b_jets": True}, {"jet": lambda j: j["btag"] % 2}),
    ],
)
@pytest.mark.parametrize("layout", [nanoaod, delphes, open_data])
def test_selection_options(events, tmp_path, layout, options, rules):
    table = masses(write(tmp_path / "a.root", layout(events)), **options)
    assert_rows(table, by_hand(events, **rules))


def test_a_b_tag_of_ones_own(events, tmp_path):
    path = write(tmp_path / "a.root", cartesian(events) | {"my_btag": events["j"].btag})
    with pytest.raises(InputError, match=r"--b-tag BRANCH:CUT; likely: .*my_btag"):
        masses(path, b_jets=True)
    assert_rows(masses(path, b_tag="my_btag:1.5"), by_hand(events, jet=lambda j: j["btag"] > 1))


def test_one_branch_for_each_object_with_absent_ones_filled_in(events, tmp_path):
    few = {"l": events["l"][:, :3], "j": events["j"][:, :2]}
    made = {}
    for kind, prefix, count in ("l", "lep", 3), ("j", "jet", 2):
        for place, field in itertools.product(range(count), ("pt", "eta", "phi", "mass", "charge")):
            padded = ak.fill_none(ak.pad_none(few[kind][field], count), -999)
            made[f"{prefix}{place + 1}_{field}"] = np.asarray(padded[:, place])
    path = write(tmp_path / "a.root", made)
    assert_rows(masses(path), by_hand(few))
    with pytest.raises(InputError, match="flavour is not known"):
        masses(path, flavor="same")


def test_mev_is_not_taken_for_gev(events, tmp_path):
    names = same("pt", "eta", "phi", "mass", "charge")
    path = write(tmp_path / "a.root", branches(events, {"l": "lep_", "j": "jet_"}, names, 1000))
    with pytest.raises(InputError, match="looks like MeV"):
        masses(path)
    assert_rows(masses(path, units="MeV"), by_hand(events))


def test_single_precision_energies_do_not_spoil_a_collinear_pair(tmp_path):
    pz, px = np.float32([[3000.1, 2000.2]]), np.float32([[20.3, 13.9]])
    made = {
        "lep_px": px,
        "lep_py": 0 * px,
        "lep_pz": pz,
        "lep_e": np.hypot(px, pz),
        "lep_q": [[1, -1]],
    }
    made |= {
        f"jet_{name}": [[value]] for name, value in dict(pt=50.0, eta=0.0, phi=2.0, m=0.0).items()
    }
    table = masses(
        write(tmp_path / "a.root", {k: ak.Array(np.asarray(v)) for k, v in made.items()})
    )
    angle = np.diff(np.arctan2(px, pz, dtype=np.float64)).item()
    assert table["m2_ll"][0] == pytest.approx(3000.17 * 2000.25 * angle**2, rel=1e-3)


def test_trees_cycles_and_folders(events, tmp_path):
    full = nanoaod(events)
    short, empty = ({key: values[:count] for key, values in full.items()} for count in (50, 0))
    trees = [("dir/t", short), ("dir/t", full), ("Runs", {"n": np.arange(3)}), ("none", empty)]
    path = write(tmp_path / "a.root", trees)
    assert_rows(masses(path), by_hand(events))
    assert masses(path, tree="dir/t;1").attrs["cut_flow"]["events read"] == 50
    assert list(masses(path, tree="none")) == ["event", *MASSES, "weight", *FLAVOR_COLUMNS]
    with pytest.raises(InputError, match="no tree T; its trees: dir/t, Runs, none"):
        masses(path, tree="T")
    with pytest.raises(InputError, match="trees a, b would all do"):
        masses(write(tmp_path / "b.root", [("a", short), ("b", full)]))


def test_only_the_needed_branches_are_read(events, tmp_path, monkeypatch):
    path = write(tmp_path / "a.root", delphes(events) | {"Track.PT": events["j"].pt})
    asked, read = set(), uproot.TBranch.array
    monkeypatch.setattr(uproot.TBranch, "array", lambda b, **k: asked.add(b.name) or read(b, **k))
    masses(path)
    assert asked == set(delphes(events)) - {"Jet.BTag"}


def test_an_exrootanalysis_tree_matches_its_lhe_file(tmp_path, rng):
    cascade = Cascade(350, 300, 250, 200)
    q, near, far, lost = decay(cascade, 20, rng).transpose(1, 0, 2)
    lhe.write(tmp_path / "a.lhe", map(lhe.cascade_event, q, near, far, lost))
    momenta = np.stack(
        [q + near + far + lost, near + far + lost, far + lost, far, q, near, lost], 1
    )
    made = {f"P{axis}": momenta[..., place] for place, axis in enumerate("xyz")}
    made |= {"M": [350.0, 300, 250, 0, 0, 0, 200], "Mother1": [-1, 0, 1, 2, 0, 1, 2]}
    made |= {"PID": [1000002, 1000023, 2000011, 11, 2, -11, 1000022], "Status": [2] * 3 + [1] * 4}
    made = {
        f"Particle.{k}": ak.Array(np.broadcast_to(v, (20, 7)).tolist()) for k, v in made.items()
    }
    table = masses(write(tmp_path / "a.root", [("LHEF", made)]))
    assert table["m2_jl_near"].notna().all()
    pd.testing.assert_frame_equal(table, masses(tmp_path / "a.lhe"), atol=1e-6)


@pytest.fixture
def odd_tree(events, tmp_path):
    names = same("pt", "eta", "phi", "mass", "charge")
    return write(tmp_path / "odd.root", [("nt", branches(events, {"l": "A", "j": "B"}, names))])


MAP = {
    "leptons": [{name: f"A{name}" for name in ("pt", "eta", "phi", "mass", "charge")}],
    "jets": {name: f"B{name}" for name in ("pt", "eta", "phi", "mass")},
}


def test_an_unknown_tree_takes_a_branch_map(events, odd_tree, tmp_path):
    with pytest.raises(
        InputError, match=r"tree nt has no lepton.*likely branches: .*Apt.*--branches"
    ):
        masses(odd_tree)
    (tmp_path / "map.yaml").write_text(yaml.safe_dump(MAP))
    assert_rows(masses(odd_tree, branches=tmp_path / "map.yaml"), by_hand(events))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lepton": []}, "unknown key lepton"),
        ({"version": 2}, "version 2"),
        ({"jets": None}, "jets must be a list"),
        ({"jets": {"pt": "Bpt", "eta": "Beta"}}, r"jets\[0\] lacks phi, mass or energy"),
        ({"jets": MAP["jets"] | {"pt": "Cpt"}}, r"jets\[0\]\.pt: the tree has no branch Cpt"),
        ({"jets": MAP["jets"] | {"eta": "Aeta"}}, "event .*Bpt and Aeta differ in length"),
    ],
)
def test_a_bad_branch_map_is_refused_by_key(odd_tree, change, message):
    with pytest.raises(InputError, match=message):
        masses(odd_tree, branches=MAP | change)


def test_a_missing_branch_is_named(events, tmp_path):
    with pytest.raises(InputError, match="has Muon_pt but no phi"):
        masses(write(tmp_path / "a.root", without(nanoaod(events), "Muon_phi")))


def test_a_file_cut_anywhere_is_refused(events, tmp_path, rng):
    content = write(tmp_path / "a.root", nanoaod(events)).read_bytes()
    for size in [8, 60, *rng.integers(100, len(content), 10)]:
        (tmp_path / "cut.root").write_bytes(content[:size])
        with pytest.raises(InputError, match=r"cut\.root"):
            masses(tmp_path / "cut.root")
