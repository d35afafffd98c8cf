"""The engine's exact arithmetic, its order of insertion, and its cache."""

import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from itertools import product

import numba
import numpy as np
import pytest

from support.rational import cross, dot, minus
from support.study import ROOT
from voroedge.voronoi.compiled import exact
from voroedge.voronoi.compiled.ordering import insertion_order

COMPILING = "Compiling for this machine, which takes about 20 s"
SCRIPT = """
import numpy, voroedge
points = numpy.random.default_rng(0).random((1000, 3))
print(voroedge.tessellate(points).features()["rsd"].sum())
"""


@numba.njit
def exact_answers(work, corners, point):
    return exact.orientation(work, corners), exact.in_sphere(work, corners, point)


def test_exact_signs_on_points_a_rounding_error_off_a_sphere_or_circle(rng):
    work, signs = exact.workspace(), set()
    for trial in range(400):
        directions = rng.normal(size=(5, 3)) * [1, 1, trial % 2]
        rotation = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        points = directions @ rotation / np.linalg.norm(directions, axis=1, keepdims=True)
        a, b, c, d = (minus(map(Fraction, p), map(Fraction, points[0])) for p in points[1:])
        volume = dot(a, cross(b, c))
        turns = (a, b, c), (b, c, a), (c, a, b)
        power = dot(d, d) * volume - sum(dot(u, u) * dot(d, cross(v, w)) for u, v, w in turns)
        *corners, point = map(tuple, points)
        orientation, inside = exact_answers(work, tuple(corners), point)
        assert orientation == pytest.approx(float(volume), rel=1e-15, abs=0)
        assert inside == (power < 0)
        signs.add(inside)
    assert signs == {True, False}


@pytest.mark.parametrize("step", [1 / 45, 0.01, 1.0, 1e-9 / 3])
def test_exact_signs_on_a_lattice_and_a_last_bit_beside_it(rng, step):
    work, signs = exact.workspace(), set()
    for _ in range(300):
        corners = rng.permutation(list(product([0, 1], repeat=3)))[:5] * rng.integers(1, 9, 3)
        points = (corners + rng.integers(1, 40, 3)) * step
        points[4] += rng.integers(-1, 2, 3) * np.spacing(points[4])
        a, b, c, d = (minus(map(Fraction, p), map(Fraction, points[0])) for p in points[1:])
        turns = (a, b, c), (b, c, a), (c, a, b)
        power = dot(d, d) * dot(a, cross(b, c))
        power -= sum(dot(u, u) * dot(d, cross(v, w)) for u, v, w in turns)
        *four, point = map(tuple, points)
        assert exact_answers(work, tuple(four), point)[1] == (power < 0)
        signs.add(np.sign(power))
    assert signs == {-1, 0, 1}


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_curve_steps_from_neighbour_to_neighbour(dimension):
    grid = np.array(list(product(range(16), repeat=dimension)), dtype=float)
    path = grid[insertion_order(grid, in_rounds=False)]
    assert (np.abs(np.diff(path, axis=0)).sum(axis=1) == 1).all()


def test_a_far_outlier_does_not_scramble_the_order(rng):
    points = np.vstack([1e-9 * rng.random((4000, 3)), [1, 1, 1]])
    path = points[insertion_order(points, in_rounds=False)]
    assert np.median(np.linalg.norm(np.diff(path, axis=0), axis=1)) < 1e-10


def run_together(count, folder=ROOT / "workflow", **environment):
    """Each process's result, and the lines that it said."""
    options = {"env": os.environ | environment, "cwd": folder, "text": True}
    options |= dict.fromkeys(["stdout", "stderr"], subprocess.PIPE)
    processes = [subprocess.Popen([sys.executable, "-c", SCRIPT], **options) for _ in range(count)]
    outputs = [process.communicate() for process in processes]
    assert [process.returncode for process in processes] == [0] * count
    return {(float(total), *said.splitlines()) for total, said in outputs}


@pytest.mark.slow
def test_a_cache_filled_twice_at_once_works_and_a_damaged_one_mends_itself(tmp_path):
    cold = run_together(2, NUMBA_CACHE_DIR=str(tmp_path))
    ((total,),) = run_together(1, NUMBA_CACHE_DIR=str(tmp_path))
    assert cold == {(total, COMPILING)}
    assert len(list(tmp_path.rglob("*.nbc"))) == len(list(tmp_path.rglob("*.nbi")))
    for pattern in "*add_pyramids*.nbc", "*sort_by_stage*.nbi":
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(file.read_bytes()[:100])
    assert run_together(1, NUMBA_CACHE_DIR=str(tmp_path)) == {(total, COMPILING)}
    assert run_together(1, NUMBA_CACHE_DIR=str(tmp_path)) == {(total,)}


def test_only_the_documented_modules_of_numba_are_imported():
    texts = (path.read_text() for path in (ROOT / "workflow" / "voroedge").rglob("*.py"))
    lines = {one for text in texts for one in re.findall(r"(?:from|import) numba\b.*", text)}
    allowed = r"import numba|from numba import types|from numba.extending .*|.*core import event"
    assert lines and all(re.fullmatch(allowed, line) for line in lines), lines


@pytest.mark.slow
def test_nowhere_to_write_a_cache(tmp_path):
    package = tmp_path / "voroedge"
    shutil.copytree(ROOT / "workflow" / "voroedge", package, ignore=lambda *_: ["__pycache__"])
    # A file in a folder's place stops root too, which permissions do not.
    blocked = package / "voronoi" / "compiled" / "__pycache__"
    blocked.touch()
    places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked))
    ((total, remedy, compiling),) = run_together(1, tmp_path, **places)
    assert "Set NUMBA_CACHE_DIR" in remedy and compiling == COMPILING
    assert not list(tmp_path.rglob("*.nbi"))
    assert total == run_together(1).pop()[0]
