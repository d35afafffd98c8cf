"""Requirements on the selected event, against a plain loop over the events."""

import math
import re

import numpy as np
import pytest

from support import formats
from support.formats import WRITERS, momentum, mt2_by_search, random_events
from voroedge import InputError, masses
from voroedge.commands.cli import main
from voroedge.inputs.requirements import LISTS

pytestmark = pytest.mark.filterwarnings("error")
EVENTS = random_events(400, np.random.default_rng(5))


def missing(event):
    return -sum((momentum(one)[:2] for one in event), np.zeros(2))


def by_hand(event):
    """Every name's value, or None if the event is not selected."""
    leptons, jets = (
        sorted((one for one in event if (abs(one[0]) > 10) == kind), key=lambda one: -one[1])
        for kind in (True, False)
    )
    if len(leptons) != 2 or leptons[0][0] * leptons[1][0] > 0 or not jets:
        return None

    def dphi(one, other):
        return math.acos(math.cos(one - other))

    def dr(one, other):
        return math.hypot(dphi(one[3], other[3]), one[2] - other[2])

    def mass(objects):
        *three, energy = sum(map(momentum, objects))
        return math.sqrt(energy**2 - np.dot(three, three))

    met, pair = missing(event), sum(map(momentum, leptons))
    phi = math.atan2(met[1], met[0])
    values = {
        "m_ll": mass(leptons),
        "m_jl_low": min(mass([jets[0], one]) for one in leptons),
        "m_jl_high": max(mass([jets[0], one]) for one in leptons),
        "pt_ll": math.hypot(*pair[:2]),
        "met": math.hypot(*met),
        "met_phi": phi,
        "ht": sum(jet[1] for jet in jets),
        "mt2": mt2_by_search(*map(momentum, leptons), met),
        "mt": math.sqrt(2 * leptons[0][1] * math.hypot(*met) * (1 - math.cos(leptons[0][3] - phi))),
        "n_jets": len(jets),
        "n_b_jets": sum(jet[0] == 5 for jet in jets),
        "same_flavor": leptons[0][0] == -leptons[1][0],
        "dphi_ll": dphi(leptons[0][3], leptons[1][3]),
        "deta_ll": abs(leptons[0][2] - leptons[1][2]),
        "dr_ll": dr(*leptons),
        "dphi_ll_met": dphi(math.atan2(pair[1], pair[0]), phi),
        "m_jj": mass(jets[:2]) if jets[1:] else math.nan,
        "dphi_jj": dphi(jets[0][3], jets[1][3]) if jets[1:] else math.nan,
        "lepton_flavor": [abs(one[0]) for one in leptons],
        "jet_is_b": [one[0] == 5 for one in jets],
    }
    for name, own, other, rest in (
        ("lepton", leptons, "jet", jets),
        ("jet", jets, "lepton", leptons),
    ):
        for place, field in enumerate(["pt", "eta", "phi"], 1):
            values[f"{name}_{field}"] = [one[place] for one in own]
        values[f"dphi_{name}_met"] = [dphi(one[3], phi) for one in own]
        values[f"dphi_{name}_{other}"] = [min(dphi(a[3], b[3]) for b in rest) for a in own]
        values[f"dr_{name}_{other}"] = [min(dr(a, b) for b in rest) for a in own]
    return values


@pytest.fixture(scope="module")
def known():
    return {number: values for number, one in enumerate(EVENTS) if (values := by_hand(one))}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The same events in each format, with the missing pT of what they show."""
    folder, met = tmp_path_factory.mktemp("require"), np.array(list(map(missing, EVENTS)))
    size, phi = np.hypot(*met.T), np.arctan2(met[:, 1], met[:, 0])
    for kind in "lhe", "hepmc 2", "hepmc 3 in mev":
        WRITERS[kind](folder / kind, EVENTS)
    lines = (f" 6 0 {angle} {pt} " for pt, angle in zip(size, phi, strict=True))
    lhco = re.sub(" 6 0 1 40 ", lambda _: next(lines), formats.lhco_text(EVENTS))
    (folder / "lhco").write_text(lhco)
    formats.write_root(
        folder / "nanoaod", formats.branches(EVENTS) | {"MET_pt": size, "MET_phi": phi}
    )
    in_mev = formats.atlas_branches(EVENTS) | {"met_et": 1000 * size, "met_phi": phi}
    formats.write_root(folder / "atlas", in_mev)
    parts = {"MET_px": met[:, 0].copy(), "MET_py": met[:, 1].copy()}
    formats.write_root(folder / "components", formats.branches(EVENTS) | parts)
    return folder


def passing(path, require, **options):
    return set(masses(path, require=require, **options)["event"])


@pytest.mark.parametrize(
    "kind", ["lhe", "lhco", "hepmc 2", "hepmc 3 in mev", "nanoaod", "atlas", "components"]
)
def test_every_format_selects_the_events_of_a_plain_loop(files, known, kind):
    region = {k for k, v in known.items() if v["m_ll"] > 20 and v["mt2"] > 80 and v["n_jets"] >= 2}
    assert 5 < len(region) < len(known) / 2
    assert passing(files / kind, "m_ll > 20 && mt2 > 80 && n_jets >= 2") == region
    assert passing(files / kind, "n_b_jets == 0") == {k for k in known if not known[k]["n_b_jets"]}


@pytest.mark.parametrize("name", next(filter(None, map(by_hand, EVENTS))))
def test_each_name_means_what_the_manual_says(files, known, name):
    for place in [0, 1] if name in LISTS else [None]:
        values = {
            k: float(v[name] if place is None else [*v[name], math.nan][place])
            for k, v in known.items()
        }
        distinct = np.unique([one for one in values.values() if not math.isnan(one)])
        for cut in (distinct[1:] + distinct[:-1])[len(distinct) // 4 :: len(distinct) // 2] / 2:
            text = f"{name}{'' if place is None else [place]} > {cut}"
            assert passing(files / "lhe", text) == {k for k in values if values[k] > cut}


def test_an_absent_jet_fails_its_comparison_so_that_a_veto_passes(files, known):
    vetoed = {k for k, v in known.items() if v["jet_pt"][2:] and v["jet_pt"][2] > 40}
    assert vetoed and passing(files / "lhe", "!(jet_pt[2] > 40)") == set(known) - vetoed
    assert passing(files / "lhe", "sum(jet_pt > 40) >= 3") == vetoed


def test_the_jets_are_those_that_pass_the_other_cuts(files, known):
    expected = {k for k, v in known.items() if sum(pt >= 100 for pt in v["jet_pt"]) == 1}
    assert passing(files / "nanoaod", "n_jets == 1", jet_pt=100) == expected


def test_with_a_requirement_on_b_jets_the_tag_drops_no_jet(files, known):
    found = masses(files / "atlas", require="n_b_jets == 0", b_tag="jet_MV1:0.6")
    assert len(found) == sum(min(v["n_jets"], 2) for v in known.values() if not v["n_b_jets"])


def test_each_requirement_shows_in_the_cut_flow(files, known, tmp_path, capsys):
    flags = ["--require", "ht > 200", "--require", "!same_flavor", "-o", str(tmp_path / "a.csv")]
    assert main(["masses", str(files / "lhco"), *flags]) == 0
    hard = [v for v in known.values() if v["ht"] > 200]
    mixed = sum(not v["same_flavor"] for v in hard)
    lines = [line.split(maxsplit=1) for line in capsys.readouterr().err.splitlines()[-3:-1]]
    assert lines == [[str(len(hard)), "requiring ht > 200"], [str(mixed), "requiring !same_flavor"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("m_ll > 20 && MT2 > 80", "character 14 (MT2 > 80): there is no such name (is it mt2?)"),
        ("m_ll > 20 && && met > 9", "character 14 (&& met > 9): invalid syntax"),
        ("  !(m_ll > 20) || met = 9", "character 23 (= 9): invalid syntax"),
        ("met > 150 GeV", "character 11 (GeV): invalid syntax"),
        ("m_ll >", "character 7, its end: invalid syntax"),
        ("m_ll > 20 && mt2", "character 14 (mt2): is a number, and needs a comparison"),
        ("m_ll > 20 & mt2 > 80", "join comparisons with &&"),
        ("met > 9 && jet_pt > 30", "character 12 (jet_pt > 30): gives an answer for each jet"),
        ("any(jet_pt > lepton_pt)", "mixes a list of leptons with one of jets"),
        ("lepton_pt[2] > 9", "the two leptons are [0] and [1]"),
        ("met > 1 && m_ll[0] > 9", "character 12 (m_ll[0] > 9): takes an element or a sum"),
        ("1 > 0", "names no quantity"),
        ("__import__('os')", "is not allowed"),
    ],
)
def test_a_bad_requirement_is_refused_with_its_place_and_the_names(text, message):
    with pytest.raises(InputError, match=f"{re.escape(message)}.*m_ll, pt_ll.*jet_pt\\[i\\]"):
        masses("never opened", require=text)


def test_what_a_tree_lacks_for_a_requirement_is_named(tmp_path):
    columns = formats.branches(EVENTS) | {"MET_pt": np.ones(400), "angle": np.full(400, np.nan)}
    path = formats.write_root(tmp_path / "a.root", columns)
    assert passing(path, "met < 2") == passing(path, ())
    with pytest.raises(InputError, match="no azimuth to go with MET_pt; name it in a branch map"):
        passing(path, "mt2 > 80")
    with pytest.raises(InputError, match=r"a\.root: event \d+: mt2 is NaN"):
        passing(path, "mt2 > 80", branches={"met_phi": "angle"})


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("nanoaod", {"cuts": ["Muon_pt > 999"]}, r"every muon, all \d+ of them; see Muon_pt > 999"),
        ("atlas", {"cuts": ["lep_type == 13"]}, "every electron.*see lep_type == 13"),
        ("lhe", {"jet_pt": 30000}, "every jet.*see --jet-pt"),
    ],
)
def test_a_cut_that_removes_every_object_of_a_kind_says_so(files, kind, options, message):
    with pytest.warns(UserWarning, match=message):
        masses(files / kind, **options)


def test_a_preset_that_removes_every_muon_says_so(tmp_path):
    columns = formats.branches(EVENTS)
    columns["Electron_cutBased"] = 4 + 0 * columns["Electron_pt"]
    for name in "pfRelIso04_all", "dxy":
        columns[f"Muon_{name}"] = 0 * columns["Muon_pt"]
    columns |= {"Muon_mediumId": columns["Muon_pt"] > 0, "Muon_dz": columns["Muon_pt"]}
    with pytest.warns(UserWarning, match="every muon.*Muon_dz.*of the preset"):
        masses(formats.write_root(tmp_path / "a.root", columns), preset="nanoaod")
