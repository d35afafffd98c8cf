"""What Voronoi regions add to a search of stated numbers, on toy events."""

import awkward as ak
import numpy as np
import pytest

from support.analyses import Run, analysis_of
from support.toys import chains, ttbar, with_missing_pt, z_bosons
from voroedge import InputError
from voroedge.analysis.gain import gain_picture, gains, scale_factors
from voroedge.analysis.model import model_of, samples_of
from voroedge.analysis.settings import SHAPES
from voroedge.plots.saving import save_figure

PLANE = {"process": "cascade", "masses": ["x", 177, 143, "y"], "events": 100}
PLANE |= {"x": [540, 600], "y": [96, 110]}
COUNTS = np.array([150, 170, 260, 200])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("shapes"), np.random.default_rng(7)
    samples = {"top": ttbar(8000, rng), "zz": z_bosons(2000, rng, missing=200)}
    samples["signal"] = chains((540, 177, 143, 96), 2000, rng)
    for name, events in samples.items():
        ak.to_parquet(with_missing_pt(events), folder / f"{name}.parquet")
    return {name: str(folder / f"{name}.parquet") for name in samples}


def search(files, counts=COUNTS, cuts=(), points=([540, 96],), **control):
    shape = {"control": {"files": [files["top"]], "cross_section": 3} | control}
    shape["simulation"] = {"files": [files["zz"]], "cross_section": 0.01}
    numbers = {"events": {"SR": counts.tolist()}}
    return {
        "luminosity": 1,
        "data": numbers,
        "backgrounds": {"all": numbers | {"errors": {"SR": np.sqrt(counts).tolist()}}},
        "systematics": {"flavor_ratio": [1, 0.01], "jet_scale": 0},
        "regions": {"SR": {"require": list(cuts), "bins": {"m_ll": [12, 50, 81, 101, 400]}}},
        "plane": PLANE | {"gain": {"points": list(points), "shapes": {"toy": shape}}},
    }


def measured(folder, files, **changes):
    """The toy signal stands for the point's own sample."""
    run = Run(folder, search(files, **changes))
    signal = run.analysis.samples_for("gain", None, None)[-1]
    vars(signal)["files"], signal.settings["cross_section"] = [files["signal"]], 0.1
    settings, inputs = run.job(None, "gain")
    return gains(model_of(settings, inputs), samples_of(settings, inputs)[SHAPES], settings), run


def test_the_shapes_take_the_stated_yields_and_a_boundary_gains(files, tmp_path):
    table, run = measured(tmp_path, files)
    (row,) = table.to_dict("records")
    # The stated errors are those of a control of equal size, as the shapes' model has one.
    recast = run("SR", "limit", "a_540_96")["expected_pb"][2]
    assert row["stated_pb"] == pytest.approx(recast, rel=0.15)
    assert row["gain"] > 1.5 and 0 < row["error"] < 0.15 * row["gain"]
    larger = measured(tmp_path, files, counts=4 * COUNTS, cross_section=0.1)[0]
    assert larger["stated_pb"][0] == pytest.approx(2 * row["stated_pb"], rel=0.1)
    save_figure(lambda: gain_picture(table, {"luminosity": 1}), tmp_path / "gain.png")


def test_a_shape_may_skip_a_cut_that_leaves_it_no_event(files, tmp_path):
    cuts = ["jet_pt[0] > 30", "m_ll < 76"]
    with pytest.raises(InputError, match=r"toy\.control has no event in SR"):
        measured(tmp_path, files, cuts=cuts, require=["met > 5000"])
    loose = measured(tmp_path, files, cuts=cuts, without=["jet_pt"])[0]
    tight = measured(tmp_path, files, cuts=cuts, without=["jet_pt"], require=["jet_pt[0] > 150"])[0]
    assert tight["gain"][0] < loose["gain"][0]


def test_one_bin_keeps_the_proportions_and_two_tell_the_parts_apart():
    templates = np.array([[2.0, 2.0], [0.0, 5.0]])
    assert scale_factors(templates, np.array([6, 16]), np.ones(2)) == pytest.approx([3, 2])
    one_bin = scale_factors(templates[:, 1:], np.array([24]), np.array([1, 2]))
    assert one_bin == pytest.approx([2, 4])


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"points": [[540, 97]]}, r"gain\.points: \[540, 97\] is no point"),
        ({"sample": "mine"}, r"gain\.shapes\.toy\.control: needs either files"),
    ],
)
def test_a_faulty_gain_is_refused(files, changes, fault):
    with pytest.raises(InputError, match=fault):
        analysis_of(search(files, **changes))
