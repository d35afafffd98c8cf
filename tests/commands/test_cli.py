import gzip
import os
import pty
import re
import shlex
import subprocess
import sys
import termios
from pathlib import Path

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import uproot

from support import lhe
from voroedge import Cascade, masses
from voroedge.commands import masses as masses_module
from voroedge.commands.cli import main

SUSY = Cascade(350, 300, 250, 200)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys, rng):
    """Runs a command line in a folder with events.lhe and points.csv; returns its messages."""
    monkeypatch.chdir(tmp_path)
    lhe.write_dileptons(tmp_path / "events.lhe", 80, rng)
    pd.DataFrame(rng.uniform(-1, 1, (200, 2)), columns=["u", "v"]).to_csv("points.csv", index=False)

    def command(line, status=0):
        before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
        assert main(shlex.split(line)) == status
        printed = capsys.readouterr()
        assert not printed.out
        if status:
            assert before == {
                path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()
            }
        return printed.err

    return command


def load(name):
    if name.endswith(".root"):
        with uproot.open(name) as file:
            return pd.DataFrame(file["voroedge"].arrays(library="np"))
    return pd.read_csv(name) if "csv" in name else pd.read_parquet(name)


@pytest.mark.parametrize("output", ["m.csv", "m.parquet", "m.root"])
@pytest.mark.filterwarnings("ignore:.*the rows have weights")
def test_masses_of_several_files_in_each_format(run, rng, output, monkeypatch):
    monkeypatch.setattr(masses_module, "_ROWS_IN_A_CHUNK", 37)
    lhe.write_cascades(Path("signal.lhe"), SUSY, 50, rng)
    printed = run(f"masses events.lhe signal.lhe -o {output} --max-events 120")
    assert re.search(r"120 +events read(?s:.*) 200 +rows", printed)
    table, expected = load(output), masses(["events.lhe", "signal.lhe"], max_events=120)
    assert table["m2_jl_near"].notna().sum() == 40
    pd.testing.assert_frame_equal(table, expected, check_dtype=False, check_exact=True)


@pytest.mark.parametrize("output", ["m.csv", "m.parquet", "m.root"])
def test_with_no_event_left_the_cut_flow_shows_why(run, output):
    printed = run(f"masses events.lhe -o {output} --flavour same")
    assert re.search(r"80 +of opposite charge\n +0 +of same flavour", printed)
    assert load(output).shape == (0, 7)


@pytest.mark.filterwarnings("ignore:.*the cuts remove every jet")
def test_cuts_on_generator_records(run, rng):
    lhe.write_cascades(Path("signal.lhe"), SUSY, 20, rng)
    assert len(masses("events.lhe", b_jets=True)) == 160
    # The cascade's quark is light and soft, and no other jet stands in for it.
    assert masses("signal.lhe", b_jets=True).empty
    assert masses("signal.lhe", jet_pt=100).empty


@pytest.mark.parametrize("output", ["t.csv", "t.parquet", "t.root"])
def test_tag_with_a_box_and_a_plot(run, output):
    printed = run(f"tag points.csv -o {output} --box -1:0,-1:1 --plot t.png")
    table = load(output)
    outside = table["u"] > 0
    assert f"{outside.sum()} of 200 points lie outside" in printed
    assert table["n_neighbors"].isna().tolist() == outside.tolist()
    assert table["volume"].sum() == pytest.approx(2)
    assert matplotlib.image.imread("t.png").std() > 0.1


def test_users_text_stays_text(run):
    rows = [f"{n},{n * n % 17},=1+{n}" for n in range(-3, 17)]
    Path("odd.csv").write_text("\n".join(["$\\bad{$,@b\x1b[2J,note", *rows]))
    assert "\x1b" not in run("tag odd.csv -o t.csv --plot t.svg")
    header, first = Path("t.csv").read_text().splitlines()[:2]
    assert header.startswith("$\\bad{$,'@b")
    assert first.startswith("-3,9,'=1+-3,")


def endless(start, filler):
    return gzip.compress(start) + gzip.compress(filler * (2**24 // len(filler))) * 600


@pytest.mark.parametrize("command", ["masses", "tag"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file"),
        (lambda: b"", "is empty"),
        (lambda: b"PK\x03\x04....", "zip archive"),
        (lambda: np.random.default_rng(0).bytes(5000), "neither|binary"),
        (lambda: b"root\0" + bytes(500), "ROOT|no tree"),
        (lambda: b"PAR1....", "neither|cannot be read"),
        (lambda: lhe.HEAD.encode() + b"1" * 10**7, "line is longer than the limit"),
        (lambda: b"1," * 10**7, "neither|line is longer than the limit"),
        (lambda: endless(b"", b"\0"), "neither|limit"),
        (lambda: endless(b"", b"1,2\n"), "neither|limit"),
        (lambda: endless(lhe.HEAD.encode(), b"\n"), "limit"),
        (lambda: endless(lhe.HEAD.encode(), b"<!--\n"), "limit"),
        (lambda: endless(lhe.HEAD.encode() + b"<event>\n", b"# more\n"), "limit"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(run, command, content, message):
    if content:
        Path("input").write_bytes(content())
    (line,) = run(f"{command} input -o out.csv", status=1).splitlines()
    assert re.match(f"voroedge: error: input.*({message})", line)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tag points.csv -o points.csv", "is an input"),
        ("tag points.csv -o link.csv", "is an input"),
        ("tag points.csv ./points.csv -o t.csv", "given twice"),
        ("tag . -o t.csv", "is a folder"),
        ("tag points.csv -o t.xlsx", "must end in .csv"),
        ("tag points.csv -o t.csv --plot t.doc", "must end in .png"),
        ("tag points.csv -o t.csv --columns u,w", "has no column w; it has u, v"),
        ("tag points.csv -o t.csv --box 0:1,0:1,0:1", "the box has 3 ranges"),
        ("tag points.csv -o events.lhe/t.csv --plot t.png", "events.lhe"),
        ("masses points.csv -o t.csv", "neither a ROOT file nor"),
        ("masses events.lhe -o t.csv --jet-pt -5", "jet_pt must be"),
    ],
)
def test_bad_arguments_change_no_file(run, line, message):
    Path("link.csv").symlink_to("points.csv")
    assert message in run(line, status=1).splitlines()[-1]


@pytest.mark.parametrize("command", [[], ["masses"], ["tag"]])
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    assert re.search(r"examples?:\n  voroedge ", capsys.readouterr().out)


def test_a_progress_bar_only_on_a_terminal(run):
    assert "%|" not in run("masses events.lhe -o m.csv")
    terminal, inner = pty.openpty()
    termios.tcsetwinsize(inner, (24, 80))
    command = [sys.executable, "-m", "voroedge", "masses", "events.lhe", "-o", "m.csv"]
    subprocess.run(command, stderr=inner, check=True)
    assert b"%|" in os.read(terminal, 10_000)
    for descriptor in terminal, inner:
        os.close(descriptor)


def test_the_walk_from_madgraph_to_a_picture(tmp_path, rng):
    folder = tmp_path / "my_process" / "Events" / "run_01"
    folder.mkdir(parents=True)
    lhe.write_cascades(tmp_path / "made.lhe", SUSY, 1500, rng)
    (folder / "unweighted_events.lhe.gz").write_bytes(
        gzip.compress((tmp_path / "made.lhe").read_bytes())
    )
    script = """
        cd my_process
        events=Events/run_01/unweighted_events.lhe.gz
        voroedge tag $events -o tagged.csv --plot boundary.png
        voroedge masses $events -o masses.parquet --flavor same --jet-pt 20
        voroedge tag masses.parquet -o unfolded.parquet --plot unfolded.png \
            --columns m2_ll,m2_jl_near,m2_jl_far --box 0:15000,0:15000,0:15000
    """
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert len(pd.read_csv(tmp_path / "my_process" / "tagged.csv")) == 1500
    for picture in re.findall(r"--plot (\S+)", script):
        assert matplotlib.image.imread(tmp_path / "my_process" / picture).std() > 0.1
