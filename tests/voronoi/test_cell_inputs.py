import dataclasses

import numpy as np
import pandas as pd
import pytest

from voroedge import InputError, tessellate
from voroedge.voronoi.compiled import engine

SQUARE = [0, 0], [1, 1]


@pytest.mark.parametrize(
    ("points", "box", "message"),
    [
        ([1, 2, 3], None, r"shape.*not \(3,\)"),
        (np.zeros((5, 4)), None, r"not \(5, 4\)"),
        (np.zeros((0, 3)), None, r"not \(0, 3\)"),
        (None, None, "shape"),
        ([[0, 0], [1, 1], [1], [2, 2]], None, "1 of 4 points are not 2 numbers.*row 2"),
        (pd.DataFrame({"x": [0, 1, 2], "y": [1, "one", 2]}), None, "1 of 3.*row 1"),
        (np.ones((3, 2), dtype=complex), None, "real numbers"),
        (np.ma.masked_equal([[0, 0], [1, 9]], 9), None, "1 of 2 points are masked.*row 1"),
        ([[0, 0], [1, np.nan], [np.inf, 1]], None, "2 of 3 points hold NaN.*row 1"),
        ([[0, 0], [1, 1], [2, 0]], SQUARE, "1 of 3 points lie outside.*row 2"),
        ([[0, 0], [1, 0]], None, "axis 1.*no finite, positive width; give a box"),
        ([[0, 0]], ([0, 1], [1, 0]), "axis 1.*width"),
        ([[0, 0]], ([0, 0], [np.nan, 1]), "axis 0.*width"),
        ([[0, 0]], ([0, 0, 0], [1, 1, 1]), "2 values"),
        ([[0, 0]], 1, "2 values"),
        ([[0, 0], [1e200, 1e200]], None, "needs a width from"),
        ([[0, 0], [1e-9, 1e12]], None, "rescale the axes"),
        (np.broadcast_to(np.float32(0), (10**11, 3)), None, "above the limit of 20,000,000"),
    ],
)
def test_bad_points_are_refused(points, box, message):
    with pytest.raises(InputError, match=message):
        tessellate(points, box)


@pytest.mark.parametrize("option", [{"threads": 0}, {"threads": 1.5}, {"engine": "voro"}])
def test_bad_options_are_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        tessellate(SQUARE, **option)


@pytest.mark.parametrize(
    "convert", [np.ndarray.tolist, np.asfortranarray, pd.DataFrame, np.float32, np.int16]
)
def test_any_table_of_numbers_will_do(rng, convert):
    points = rng.permutation(300).reshape(100, 3).astype(float)
    points.flags.writeable = False
    cells = tessellate(convert(points))
    np.testing.assert_array_equal(cells.volumes, tessellate(points).volumes)
    assert cells.volumes.sum() == pytest.approx(np.ptp(points, axis=0).prod())


def test_a_side_that_gives_no_labels_is_refused():
    with pytest.raises(InputError, match="not float64"):
        tessellate(SQUARE).crossed_by(lambda positions: positions[:, 0] - 0.5)


def test_volumes_that_miss_the_box_are_never_returned(monkeypatch):
    sound = engine.diagram

    def faulty(*arguments):
        diagram = sound(*arguments)
        return dataclasses.replace(diagram, volumes=diagram.volumes * (1 + 1e-8))

    monkeypatch.setattr(engine, "diagram", faulty)
    with pytest.raises(InputError, match=r"miss the box's volume by 1\.0e-08"):
        tessellate(SQUARE)
