"""The commands that print a result: significance and fit."""

import json

import pandas as pd
import pytest

from support import lhe
from voroedge import Cascade, significance
from voroedge.commands.cli import main

SUSY = Cascade(350, 300, 250, 200)


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_significance_prints_json_with_its_warnings(capsys, rng):
    for name, count in ("points", 200), ("more", 300):
        pd.DataFrame(rng.random((count, 2)), columns=["u", "v"]).to_csv(f"{name}.csv", index=False)
    flags = ["--box", "-1:0.9,0:1", "--background", "more.csv", "--experiments", "19", "--json"]
    assert main(["significance", "points.csv", *flags]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    with pytest.warns(UserWarning, match="lie outside the box"):
        options = {"box": ([-1, 0], [0.9, 1]), "background": "more.csv", "experiments": 19}
        expected = significance("points.csv", **options)
    assert (found["p_value"], found["z"], found["format"]) == (expected.p_value, expected.z, 1)
    assert found["warnings"][0] in printed.err


def test_fit_takes_event_files_of_both_kinds_and_draws_the_boundary(capsys, tmp_path, rng):
    lhe.write_cascades(tmp_path / "signal.lhe", SUSY, 700, rng)
    lhe.write_dileptons(tmp_path / "other.lhe", 300, rng)
    flags = ["--box", "0:15000,0:15000,0:15000", "--plot", "fit.png", "--json"]
    flags += ["--cross-section", "signal.lhe=0.7", "--cross-section", "other.lhe=0.3"]
    assert main(["fit", "signal.lhe", "other.lhe", *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["folded"]
    assert found["masses"] == pytest.approx(SUSY.masses, abs=4 * max(found["errors"]))
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_fit_says_why_it_has_no_masses(capsys, rng):
    pd.DataFrame(rng.uniform(0, 1e4, (300, 3)), columns=list("abc")).to_csv("p.csv", index=False)
    flags = ["--columns", "a,b,c", "--resolution", "10%,1%", "--plot", "fit.svg"]
    assert main(["fit", "p.csv", *flags]) == 0
    assert capsys.readouterr().out.startswith("no significant signal: the global p-value")


def test_bad_input_gives_one_line_and_no_result(capsys):
    assert main(["fit", "absent.csv", "--json"]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    with pytest.raises(SystemExit, match="2"):
        main(["fit", "absent.csv", "--resolution", "0.1"])
