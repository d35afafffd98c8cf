"""Results are never lost or half written, and a call leaves the process as it found it."""

import json
import os
import resource
import signal
import stat
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from support import lhe
from voroedge import significance, tag
from voroedge.commands import fit as fit_module
from voroedge.commands.cli import main

COMMAND = [sys.executable, "-m", "voroedge"]


@pytest.fixture
def points(tmp_path, rng):
    pd.DataFrame(rng.random((300, 2)), columns=["u", "v"]).to_csv(tmp_path / "p.csv", index=False)
    return tmp_path / "p.csv"


def test_two_threads_that_write_one_output_leave_one_of_theirs_whole(tmp_path, rng):
    samples, path = [rng.random((size, 2)) for size in (8000, 9000)], tmp_path / "t.csv"
    with ThreadPoolExecutor(2) as pool:
        tables = list(pool.map(lambda one: tag(one, path), samples))
    written = pd.read_csv(path)
    (own,) = (one for one in tables if len(one) == len(written))
    pd.testing.assert_frame_equal(written, own, check_dtype=False)
    assert list(tmp_path.iterdir()) == [path]


def test_calls_from_threads_leave_blas_matplotlib_and_the_warnings_as_they_were(tmp_path, rng):
    def settings():
        threads = [one["num_threads"] for one in threadpool_info()]
        return threads, dict(matplotlib.rcParams), list(warnings.filters)

    def call(number):
        plot = tmp_path / f"{number}.png"
        return significance(samples[number], background="uniform", experiments=19, plot=plot).z

    samples = rng.random((4, 100, 2))
    first = call(0)
    with threadpool_limits(2), matplotlib.rc_context({"font.size": 17}):
        before = settings()
        with ThreadPoolExecutor(4) as pool:
            assert next(pool.map(call, range(4))) == pytest.approx(first)
        assert settings() == before


@pytest.mark.parametrize("flag", ["--plot", "-o"])
def test_an_unwritable_output_is_refused_before_the_fit(points, flag, monkeypatch, capsys):
    monkeypatch.setattr(fit_module, "fitted", lambda _: pytest.fail("the fit has started"))
    name = points / ("f.png" if flag == "--plot" else "f.csv")
    assert main(["fit", str(points), flag, str(name)]) == 1
    assert (
        capsys.readouterr().err == f"voroedge: error: {name}: cannot be written: Not a directory\n"
    )


def test_a_full_disk_names_the_file_that_met_it_and_leaves_neither(points):
    def fill_at_100_kb():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    tag(points)  # Its compiled code is larger than that.
    command = [*COMMAND, "tag", points.name, "-o", "t.parquet", "--plot", "big.png"]
    options = {"cwd": points.parent, "capture_output": True, "text": True}
    done = subprocess.run(command, preexec_fn=fill_at_100_kb, **options)
    assert done.returncode == 1 and done.stderr.endswith("error: big.png: File too large\n")
    assert list(points.parent.iterdir()) == [points]


def test_sigterm_leaves_no_part(tmp_path, rng):
    lhe.write_dileptons(source := tmp_path / "e.lhe", 200, rng)
    head, tag_, events = source.read_text().removesuffix(lhe.TAIL).partition("<event")
    source.write_text(head + 2000 * (tag_ + events) + lhe.TAIL)
    with subprocess.Popen([*COMMAND, "masses", source, "-o", tmp_path / "m.csv"]) as run:
        while not list(tmp_path.glob(".*.part")):
            assert run.poll() is None
            time.sleep(0.01)
        run.terminate()
    assert run.returncode == 128 + signal.SIGTERM and list(tmp_path.iterdir()) == [source]


@pytest.mark.parametrize("how", ["closed", "unread"])
def test_the_result_needs_no_stderr(points, how):
    def lose_stderr():
        reading, writing = os.pipe()
        os.dup2(writing, 2)
        for one in reading, writing, *[2] * (how == "closed"):
            os.close(one)

    flags = ["--background", "uniform", "--box", "0:0.9,0:1", "--experiments", "19", "--json"]
    printed = subprocess.check_output(
        [*COMMAND, "significance", points, *flags], preexec_fn=lose_stderr
    )
    assert "outside the box" in json.loads(printed)["warnings"][0]


def test_an_output_keeps_its_link_and_its_mode(points, tmp_path):
    (real := tmp_path / "real.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(real)
    tag(points, link)
    assert link.is_symlink() and len(pd.read_csv(real)) == 300
    assert stat.S_IMODE(real.stat().st_mode) == 0o600
