"""The rows of any chain, from every format, against a plain loop."""

import itertools
import math

import awkward as ak
import numpy as np
import pandas as pd
import pytest

from support import formats
from support.formats import lists, momentum, write_root
from voroedge import InputError, masses
from voroedge.commands.cli import main
from voroedge.kinematics.signature import signature_of

pytestmark = pytest.mark.filterwarnings("error")
PHOTONS = "X1 > j X2, X2 > a X3, X3 > a X4"
TAUS = "X1 > j X2, X2 > ta X3, X3 > ta X4"
ON_Z = "X1 > j X2, X2 > z X3, z > l l"
GLUINO = "X1 > j j X2, X2 > l X3, X3 > l X4"
# For each chain, its particles in the order of the columns' names.
CHAINS = {
    ON_Z: "j l l",
    GLUINO: "j j l l",
    PHOTONS: "j a a",
    "X1 > b X2, X2 > l X3, X3 > l X4": "b l l",
    "X1 > j X2, X2 > j X3, X3 > l X4": "j j l",
    "A > b B, B > j C, C > a D": "j b a",
    "X1 > a X2, X2 > mu mu X3": "mu mu a",
}
CODES = {"j": [1, 5], "b": [5], "l": [11, 13], "mu": [13], "a": [22], "ta": [15]}


def busy_events(count, rng, others):
    """As `random_events`, but with up to twelve objects, which lie far apart."""
    places, events = list(itertools.product([-1.5, 0, 1.5], np.arange(6) - 2.6)), []
    for _ in range(count):
        codes = [*rng.choice([11, -11, 13, -13], rng.choice([0, 1, 2, 2, 2, 3]))]
        codes += [*rng.choice([1, 1, 5], rng.integers(6)), *rng.choice(others, rng.integers(5))]
        own = rng.permutation(places) + rng.uniform(0, 0.2, (len(places), 2))
        mass = {11: 0, 13: 0.10566, 22: 0, 15: 1}
        events.append(
            [
                (int(code), *np.round([rng.uniform(25, 90), *at], 3), mass.get(abs(code), 5))
                for code, at in zip(codes, own, strict=False)
            ]
        )
    return events


EVENTS = busy_events(400, np.random.default_rng(3), [22])
WITH_TAUS = busy_events(200, np.random.default_rng(4), [15, -15])


def square(*objects):
    *three, energy = sum(map(momentum, objects))
    return energy**2 - np.dot(three, three)


def by_hand(events, names, is_on_z=False):
    """The event and the sorted squares of each kind of pair, for every row."""
    rows, names = [], names.split()
    for number, event in enumerate(events):
        event = sorted(event, key=lambda one: -one[1])
        leptons = [one for one in event if abs(one[0]) in CODES["l"]]
        has_pair = names.count("l") + names.count("mu") == 2
        if has_pair and (len(leptons) != 2 or leptons[0][0] * leptons[1][0] > 0):
            continue
        if is_on_z and abs(math.sqrt(square(*leptons)) - 91.1876) > 10:
            continue
        codes, ways = CODES | ({"j": [1]} if "b" in names else {}), []
        for name in dict.fromkeys(names):
            own = [one for one in event if abs(one[0]) in codes[name]][: 2 * names.count(name)]
            ways.append(itertools.combinations(own, names.count(name)))
        for way in itertools.product(*ways):
            found, chosen = {}, list(zip(names, itertools.chain(*way), strict=True))
            if names.count("ta") == 2 and chosen[-1][1][0] == chosen[-2][1][0]:
                continue
            for (first, one), (second, other) in itertools.combinations(chosen, 2):
                found.setdefault(first + second, []).append(square(one, other))
            rows.append([number, *(x for key in found for x in sorted(found[key]))])
    return np.array(rows)


def tree(events, prefixes, tag):
    photons = lists(events, [22])
    own = {prefixes[3] + key: photons[key] for key in ("pt", "eta", "phi")}
    return formats.branches(events, prefixes[:3], tag) | own


def lhco(events):
    """Its jets stand for the photons and the taus first."""
    lines, codes = formats.lhco_text(events).split("\n"), iter(itertools.chain(*events))
    for place, words in enumerate(map(str.split, lines)):
        if len(words) == 11 and words[0] != "#" and words[1] != "6":
            code = next(codes)[0]
            if abs(code) in (22, 15):
                words[1], words[6] = "0" if code == 22 else "3", str(-np.sign(code) * (code != 22))
            lines[place] = " ".join(words)
    return "\n".join(lines)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chains")
    for kind in "lhe", "hepmc 2", "hepmc 3":
        formats.WRITERS[kind](folder / kind, EVENTS)
    (folder / "lhco").write_text(lhco(EVENTS))
    write_root(folder / "delphes", tree(EVENTS, ["Electron.", "Muon.", "Jet.", "Photon."], "BTag"))
    nano = tree(EVENTS, ["Electron_", "Muon_", "Jet_", "Photon_"], "btagDeepFlavB")
    ak.to_parquet(ak.Array(nano), folder / "parquet")
    return folder


def assert_rows(found, expected):
    assert len(expected) > 10
    tables = found.to_numpy()[:, : expected.shape[1]], expected
    np.testing.assert_allclose(
        *(one[np.lexsort((one.sum(axis=1), one[:, 0]))] for one in tables), 1e-6, 1e-2
    )


@pytest.mark.parametrize("kind", ["lhe", "hepmc 2", "hepmc 3", "lhco", "delphes", "parquet"])
@pytest.mark.parametrize("chain", CHAINS)
def test_the_rows_are_those_of_a_plain_loop(files, kind, chain):
    names, events = CHAINS[chain], EVENTS
    if "hepmc" in kind and "a" not in names:  # A photon is then a jet, as a calorimeter has it.
        events = [[(1, *k[1:]) if k[0] == 22 else k for k in one] for one in EVENTS]
    assert_rows(masses(files / kind, chain=chain), by_hand(events, names, chain == ON_Z))


def test_the_columns_are_named_after_the_particles_and_streamed_alike(files, tmp_path):
    pairs = ["m2_jj", "m2_jl_low", "m2_jl_2", "m2_jl_3", "m2_jl_high", "m2_ll"]
    rows = masses(files / "lhe", chain=GLUINO)
    assert list(rows)[1:9] == [*pairs, "m2_jjl_low", "m2_jjl_high"]
    # The three jets and leptons are all but massless.
    total = rows[pairs[1:5]].sum(axis=1) + 2 * rows["m2_jj"]
    assert (rows["m2_jjl_low"] + rows["m2_jjl_high"]).to_numpy() == pytest.approx(total, abs=300)
    main(["masses", str(files / "lhe"), "--chain", PHOTONS, "-o", str(tmp_path / "rows.csv")])
    rows = masses(files / "lhe", chain=PHOTONS)
    assert list(rows) == ["event", "m2_ja_low", "m2_ja_high", "m2_aa", "weight"]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "rows.csv", comment="#"), rows)
    assert list(rows.attrs["cut_flow"])[1:3] == ["at least two photons", "at least one jet"]


def test_the_usual_chain_in_any_spelling_is_the_default(files):
    for chain in "X1 > j X2, X2 > l X3, X3 > l X4", "sq > j n2, n2 > l+ l- n1":
        pd.testing.assert_frame_equal(masses(files / "lhe", chain=chain), masses(files / "lhe"))


def decayed_taus(events):
    """In HepMC 3, with half as much again in a neutrino."""
    lines = formats.hepmc_text(events).split("\n")
    for start in reversed([k for k, line in enumerate(lines) if line.startswith("E ")]):
        count, added = int(lines[start].split()[3]), []
        for place in range(start + 2, start + count + 3):
            words = lines[place].split()
            if words[0] == "P" and words[3] in ("15", "-15"):
                four = np.array(words[4:8], float)
                lines[place] = " ".join([*words[:4], *map(str, 1.5 * four), "0", "2"])
                for code, own in (211, four), (16, four / 2):
                    number = count + len(added) + 1
                    added.append(f"P {number} {words[1]} {code} {' '.join(map(str, own))} 0 1")
        lines[start] = f"E {lines[start].split()[1]} 1 {count + len(added)}"
        lines[start + count + 3 : start + count + 3] = added
    return "\n".join(lines)


@pytest.mark.parametrize("kind", ["lhe", "hepmc", "lhco", "delphes", "nanoaod"])
def test_taus_come_from_every_format_that_has_them(tmp_path, kind):
    path, taus = tmp_path / kind, lists(WITH_TAUS, [15])
    texts = {"lhe": formats.lhe_text, "hepmc": decayed_taus, "lhco": lhco}
    if kind in texts:
        path.write_text(texts[kind](WITH_TAUS))
    elif kind == "nanoaod":
        own = {f"Tau_{key}": taus[key] for key in ("pt", "eta", "phi", "m", "charge")}
        write_root(path, formats.branches(WITH_TAUS) | own)
    else:
        jets = lists(WITH_TAUS, [1, 5, 15])
        own = {f"Jet.{key}": jets[key] for key in ("pt", "eta", "phi", "m", "charge")}
        own |= {"Jet.TauTag": 1 * (jets["type"] == 15), "Jet.BTag": jets["b"]}
        write_root(path, formats.branches(WITH_TAUS, ["Electron.", "Muon.", "Jet."], "BTag") | own)
    assert_rows(masses(path, chain=TAUS), by_hand(WITH_TAUS, "j ta ta"))
    hard = {k for k, own in enumerate(taus["pt"].tolist()) if sum(pt > 50 for pt in own) > 1}
    usual = set(masses(path)["event"])
    assert set(masses(path, require="sum(tau_pt > 50) > 1")["event"]) == hard & usual != set()


@pytest.mark.parametrize("kind", ["lhe", "delphes"])
def test_requirements_and_cuts_know_the_photons(files, kind):
    def passing(require, **cuts):
        return set(masses(files / kind, chain=PHOTONS, require=require, **cuts)["event"])

    every = passing([])
    hardest = {k: sorted((x for x in EVENTS[k] if x[0] == 22), key=lambda x: -x[1]) for k in every}
    assert passing("n_photons == 3") == {k for k in every if len(hardest[k]) == 3}
    assert passing("m_aa > 150") == {k for k in every if square(*hardest[k][:2]) > 150**2}
    soft = {k for k in every if hardest[k][1][1] > 50}
    assert passing("photon_pt[1] > 50") == passing([], photon_pt=50) == soft != every
    first = masses(files / kind, chain=PHOTONS).drop_duplicates("event")
    assert passing("m_ja_high > 150") == set(first.query("m2_ja_high > 150**2")["event"])
    assert passing("n_leptons == 0") == every - passing("lepton_pt[0] > 0") != every


def test_a_tree_needs_only_the_chains_objects_and_a_map_may_name_them(tmp_path):
    own = tree(EVENTS, ["e_", "m_", "Jet_", "Photon_"], "tag")
    own = {key: one for key, one in own.items() if key[1] != "_"}
    expected = by_hand(EVENTS, "j a a")
    assert_rows(masses(write_root(tmp_path / "a.root", own), chain=PHOTONS), expected)
    renamed = {key.replace("Photon_", "g"): one for key, one in own.items()}
    branches = {"photons": {key: f"g{key}" for key in ("pt", "eta", "phi")}}
    path = write_root(tmp_path / "b.root", renamed)
    assert_rows(masses(path, chain=PHOTONS, branches=branches), expected)
    with pytest.raises(InputError, match="has no photon branches"):
        masses(write_root(tmp_path / "c.root", formats.branches(EVENTS)), chain=PHOTONS)


def test_the_preset_identifies_photons_and_their_scale_factor_applies():
    own = tree(EVENTS, ["Electron_", "Muon_", "Jet_", "Photon_"], "tag")
    own |= {
        "Photon_cutBased": 3 * (own["Photon_pt"] > 50),
        "Photon_electronVeto": own["Photon_pt"] > 0,
    }
    own |= {"mcWeight": np.ones(400), "scaleFactor_PHOTON": np.full(400, 0.9)}
    with pytest.warns(UserWarning, match="preset nanoaod goes without Electron_cutBased"):
        rows = masses(own, chain=PHOTONS)
    pd.testing.assert_frame_equal(rows, masses(own, chain=PHOTONS, preset="none", photon_pt=50))
    assert set(rows["weight"]) == {0.9} and set(masses(own)["weight"]) == {1}


@pytest.mark.parametrize(
    ("chain", "axes"),
    [
        (ON_Z, "m2_jll cos_z"),
        (GLUINO, "m2_jjl_low m2_jjl_gap m2_ll m2_jj"),
        ("X1 > j j X2, X2 > z X3, z > l l", "m2_jj m2_jjll_gap"),
        ("X1 > j X2, X2 > w X3, w > j j", "m2_j1j2j2 cos_w"),
        ("X1 > j j X2, X2 > j X3", "m2_jj_low m2_jj_lower_gap m2_jj_upper_gap"),
    ],
)
def test_the_axes_are_the_masses_that_carry_information(chain, axes):
    assert signature_of(chain).axes == axes.split()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"chain": "X1 > j X2, X2 > q X3"}, "at character 17"),
        ({"chain": "X1 > j X2, X2 > l X3, X3 > e X4"}, "write l for all its leptons"),
        ({"chain": "X1 > h X2, h > z a, z > l l"}, "comes from one known particle"),
        ({"chain": PHOTONS, "flavor": "same"}, "need a pair of leptons"),
        ({"chain": PHOTONS, "require": "m_jl_low > 5"}, "no such name.*m_ja_low"),
    ],
)
def test_what_a_chain_cannot_have_is_refused_before_any_file_is_read(given, words):
    with pytest.raises(InputError, match=words):
        masses("absent.lhe", **given)
