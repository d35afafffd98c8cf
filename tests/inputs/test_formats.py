"""The same random events in every format, and what is special to each."""

import os
import re

import numpy as np
import pytest

from support import formats, lhe
from support.formats import WRITERS, expected_rows, hepmc_text, lhco_text, lhe_text, random_events
from voroedge import InputError, masses
from voroedge.commands.cli import main
from voroedge.core import streams

COLUMNS = ["event", "m2_jl_low", "m2_jl_high", "m2_ll"]


@pytest.fixture
def events(rng):
    return random_events(60, rng)


def assert_rows(found, expected):
    np.testing.assert_allclose(found[COLUMNS], expected, rtol=1e-5, atol=0.02)


@pytest.mark.filterwarnings("ignore:.*mere candidates")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", WRITERS)
def test_random_events_come_back_from_every_format(kind, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(streams.text_blocks, "__defaults__", (1000 * seed + 700,))
    events, path = random_events(40, np.random.default_rng(seed)), tmp_path / "events"
    WRITERS[kind](path, events)
    assert_rows(masses(path), expected_rows(events))
    assert_rows(masses(path, b_jets=True), expected_rows(events, b_jets=True))
    assert_rows(masses(path, max_events=25), expected_rows(events[:25]))


@pytest.mark.parametrize("make", [lhco_text, hepmc_text])
def test_a_cut_file_is_refused_or_keeps_its_whole_events(make, events, tmp_path):
    path = tmp_path / "cut"
    path.write_text("\n".join(make(events).split("\n")[:-2]) + "\n")
    with pytest.raises(InputError, match=r"cut short.*--allow-truncated"):
        masses(path)
    with pytest.warns(UserWarning, match="cut short"):
        assert_rows(masses(path, allow_truncated=True), expected_rows(events[:-1]))


@pytest.mark.parametrize(
    ("make", "line", "cause"),
    [
        (lhco_text, "  1 ", r"line \d+: the objects are not numbered"),
        (hepmc_text, "P 3 ", "event 0"),
    ],
)
def test_a_lost_line_is_noticed(make, line, cause, events, tmp_path):
    lines = make([event for event in events if event]).split("\n")
    lines.remove(next(one for one in lines if one.startswith(line)))
    (tmp_path / "a.lhco").write_text("\n".join(lines))
    with pytest.raises(InputError, match=cause):
        masses(tmp_path / "a.lhco")


def test_a_showers_leptons_are_dressed_and_those_from_hadrons_are_not_counted(tmp_path):
    particles = [
        "P 1 0 2212 0 0 7000 7000 0 4",
        "P 2 0 2212 0 0 -7000 7000 0 4",
        "V -1 0 [1,2]",
        "P 3 -1 11 40 0 0 40 0 1",
        "P 4 -1 22 10 0 0 10 0 1",
        "P 5 -1 -13 -30 0 0 30 0 1",
        "P 6 -1 521 0 60 0 60 0 2",
        "P 7 6 -13 0 15 0 15 0 1",
        "P 8 6 211 0 35 0 35 0 1",
        "P 9 6 14 0 10 0 10 0 1",
    ]
    empty = hepmc_text([]).split("\n")
    path = tmp_path / "a.hepmc"
    path.write_text("\n".join([*empty[:2], "E 0 2 9", "U GEV MM", *particles, *empty[2:]]))
    assert_rows(masses(path, b_jets=True), [[0, 2 * 50 * 30, 2 * 50 * 50, 4 * 50 * 30]])
    assert [len(masses(path, met=least)) for least in (53, 54)] == [1, 0]


def test_a_madgraph_folder_stands_for_its_one_run(events, tmp_path):
    for run in "run_01", "run_02":
        folder = tmp_path / "Events" / run
        folder.mkdir(parents=True)
        (folder / "unweighted_events.lhe").write_text(lhe_text(events))
        assert_rows(masses(folder if run == "run_02" else tmp_path), expected_rows(events))
    with pytest.raises(InputError, match="has the runs Events/run_01, Events/run_02"):
        masses(tmp_path)


@pytest.mark.filterwarnings("error")
def test_event_files_are_followed_but_not_out_of_the_folder(events, tmp_path):
    (tmp_path / "one.lhe").write_text(lhe_text(events[:30]))
    (tmp_path / "two.lhe").write_text(lhe_text(events[30:]).split("</init>\n")[1][: -len(lhe.TAIL)])
    named = (
        '<eventfiles><eventfile name="one.lhe"/><eventfile neve="3" name="two.lhe"/></eventfiles>'
    )
    path = tmp_path / "main.lhe"
    path.write_text(lhe_text([]).replace("</init>", f"{named}\n</init>"))
    assert_rows(masses(path), expected_rows(events))
    assert_rows(masses(path, max_events=40), expected_rows(events[:40]))
    path.write_text(path.read_text().replace("two.lhe", "../two.lhe"))
    with pytest.raises(InputError, match="outside its folder"):
        masses(path)


def test_a_file_on_one_line_names_that_cause(events, tmp_path):
    (tmp_path / "a.lhe").write_text(lhe_text(events * 50).replace("\n", " "))
    with pytest.raises(InputError, match="have the line breaks been lost"):
        masses(tmp_path / "a.lhe")


def test_a_tree_is_named_after_a_colon(events, tmp_path, capsys):
    path = formats.write_root(tmp_path / "a.root", formats.branches(events), "dir/Events")
    assert_rows(masses(f"{path}:dir/Events"), expected_rows(events))
    with pytest.raises(InputError, match="is given twice"):
        masses([path, f"{path}:dir/Events"])
    before = path.read_bytes()
    assert main(["masses", f"{path}:dir/Events", "-o", os.fspath(path)]) == 1
    assert "is an input" in capsys.readouterr().err and path.read_bytes() == before


def test_a_negative_version_in_the_header_is_no_obstacle(events, tmp_path):
    path = formats.write_root(tmp_path / "a.root", formats.branches(events))
    content = path.read_bytes()
    path.write_bytes(content[:4] + (-937600).to_bytes(4, signed=True) + content[8:])
    assert_rows(masses(path), expected_rows(events))


def test_pgss_marks_weights_and_taus_in_lhco(events, tmp_path):
    head, *parts = lhco_text(events).split("\n  0 ")
    generated = " BeginStdhep\n 1 3 2212 0 0 0 0 0 0 1 1\n 0 1 2\n EndStdhep"
    framed = (
        f" BeginEvent 0\n{generated}\n BeginReco\n 0 {part.replace('3585', f'0 {k + 1}.0D-1')}\n"
        " EndReco\n EndEvent"
        for k, part in enumerate(parts)
    )
    (tmp_path / "a").write_text(
        re.sub(r"(?m)^(  \d) 4 (?=-)", r"\1 3 ", "\n".join([head, *framed]))
    )
    with pytest.warns(UserWarning, match="the rows have weights"):
        found = masses(tmp_path / "a")
    assert_rows(found, expected_rows(events))
    np.testing.assert_allclose(found["weight"], (found["event"] + 1) / 10)


@pytest.mark.parametrize(("parent", "rows"), [(9000006, 1), (1000023, 1), (9010221, 0), (443, 0)])
def test_new_particles_are_no_hadrons_and_are_missed(parent, rows, tmp_path):
    """FeynRules numbers them from 9000001, among the codes of mesons such as the f0."""
    particles = [f"P 1 0 {parent} 0 0 0 200 200 2", "P 2 1 11 40 0 0 40 0 1"]
    particles += ["P 3 1 -11 -40 0 0 40 0 1", "P 4 1 211 0 50 0 50 0 1"]
    particles += ["P 5 1 9000008 0 -50 0 70 49 1"]
    empty, path = hepmc_text([]).split("\n"), tmp_path / "a.hepmc"
    # As HepMC 3.0.0 heads its files.
    empty = [line.replace("Asciiv3", "IO_GenEvent") for line in empty]
    path.write_text("\n".join([*empty[:2], "E 0 1 5", "U GEV MM", *particles, *empty[2:]]))
    assert len(masses(path, require="abs(met - 50) < 0.01 && n_jets == 1")) == rows


def test_a_nan_in_a_list_is_named_with_a_remedy_that_works(events, tmp_path):
    columns, first = formats.branches(events), int(expected_rows(events)[0, 0])
    is_broken = np.arange(len(events)) == first
    columns["Jet_pt"] = columns["Jet_pt"] * np.where(is_broken, np.nan, 1)
    path = formats.write_root(tmp_path / "a.root", columns)
    with pytest.raises(InputError, match=f"event {first}: a momentum is NaN.*--cut"):
        masses(path)
    expected = expected_rows(events)
    assert_rows(masses(path, cuts="Jet_pt > 0"), expected[expected[:, 0] != first])
