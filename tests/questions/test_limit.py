"""Upper limits: against published ones, against pyhf's own fits, and on bad input."""

import json
import subprocess
import sys
from pathlib import Path

import cabinetry
import numpy as np
import pandas as pd
import pyhf
import pytest

from support import toys
from voroedge import InputError, example, limit
from voroedge.commands.cli import main
from voroedge.questions.limit.fitting import fitting
from voroedge.questions.limit.scan import q_tilde

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SIGNAL, TTBAR = example()
SQUARE = {"box": ([0, 0], [1, 1]), "background": "uniform"}


def counted(seen, background, rng, **options):
    data, signal = rng.random((seen, 2)), rng.random((5000, 2))
    return limit(data, signal, background_events=background, bins=1, **SQUARE, **options)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The example's limit with a luminosity, and the folder of its files."""
    folder = tmp_path_factory.mktemp("limit")
    files = {"workspace": folder / "model.json", "plot": folder / "limit.png"}
    return limit(TTBAR, SIGNAL, luminosity=0.6, cross_section=0.1, **files), folder


@pytest.mark.parametrize(
    ("seen", "background", "observed", "expected"),
    [
        (7, (6.3, 1.9), 8.4, 8.3),
        (9, (6.8, 2.8), 11.0, 8.0),
        (18, (16.8, 2.6), 12.6, 11.6),
        (38, (42, 5), 13.6, 18.8),
        (18, (22.7, 3.2), 8.9, 13.0),
    ],
)
def test_one_bin_gives_the_limits_that_atlas_published(seen, background, observed, expected, rng):
    found = counted(seen, background, rng, toys=0)
    assert (found.observed, found.expected[2]) == pytest.approx((observed, expected), rel=0.25)
    found = counted(seen, background, rng)
    assert (found.method, found.toys) == ("toys", 4000)
    assert found.observed == pytest.approx(observed, rel=0.12)
    assert found.expected[2] == pytest.approx(expected, rel=0.17)


def test_the_backgrounds_error_weakens_the_limit_as_it_should(rng):
    found = [counted(900, (900, error), rng).expected[2] for error in (0, 40)]
    assert found == pytest.approx([1.96 * 30, 1.96 * 50], rel=0.06)


def test_toys_give_three_events_where_none_is_seen(rng):
    data, signal = 0.5 + rng.random((1, 2)) / 2, rng.random((3000, 2)) / 10
    found = limit(data, signal, background_events=(1, 0), **SQUARE)
    assert found.method == "toys" and found.observed == pytest.approx(-np.log(0.05), rel=0.1)


def test_the_fits_of_many_toys_agree_with_pyhfs_own(written, rng):
    workspace = written[0].workspace
    with fitting(workspace) as fitter:
        data = fitter.toys(fitter.start, 3, rng)
        ours = q_tilde(fitter, 1.5, data, *fitter.fitted(data, fitter.start, None))
    config = (model := pyhf.Workspace(workspace).model()).config
    settings = config.suggested_init(), config.suggested_bounds(), config.suggested_fixed()
    theirs = [pyhf.infer.test_statistics.qmu_tilde(1.5, one, model, *settings) for one in data]
    assert ours == pytest.approx(np.array(theirs), abs=0.02) and ours.max() > 0.1
    assert pyhf.get_backend()[1].name == "scipy"


def test_pyhfs_command_gives_our_cls_and_cabinetry_opens_the_workspace(written):
    found, path = written[0], written[1] / "model.json"
    command = [Path(sys.executable).with_name("pyhf"), "cls", path]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert theirs["CLs_obs"] == pytest.approx(found.cls, rel=0.01)
    assert theirs["CLs_exp"] == pytest.approx(found.cls_expected, rel=0.01)
    model, data = cabinetry.model_utils.model_and_data(cabinetry.workspace.load(path))
    assert {"flavor_ratio", "jet_scale", "luminosity"} <= set(model.config.par_order)
    assert any(name.startswith("signal_statistics") for name in model.config.par_order)
    assert cabinetry.model_utils.prediction(model).model_yields and len(data) > 10


def test_a_luminosity_gives_cross_sections_and_a_verdict(written):
    found, folder = written
    assert found.signal_events == pytest.approx(60 * 3799 / 8000)
    assert found.observed_pb == pytest.approx(0.1 * found.observed / found.signal_events)
    assert found.excluded == (found.cls < 0.05) == (found.observed_pb < 0.1)
    assert found.expected == sorted(found.expected)
    assert "observed" in repr(found) and "<table>" in found._repr_html_()
    assert (folder / "limit.png").stat().st_size > 30_000


def test_three_masses_beat_the_dilepton_mass(written):
    assert written[0].expected[2] < 0.5 * limit(TTBAR, SIGNAL, columns=["m2_ll"]).expected[2]


def test_the_data_choose_no_bin(rng):
    signal, control = rng.normal(0.5, 0.1, (1500, 2)), rng.random((2000, 2))
    options = {"box": SQUARE["box"], "background": control, "background_events": (400, 20)}
    first, second = (limit(rng.random((400, 2)), signal, **options).bins for _ in range(2))
    assert first["control"] == second["control"] and first["observed"] != second["observed"]


def test_the_control_does_not_fluctuate_in_favour_of_the_first_bins(rng):
    """Regions that it had chosen would be short of its events, and the data would exceed it."""
    signal, seen, foreseen = rng.normal(0.5, 0.15, (1500, 3)), 0, 0
    for _ in range(6):
        data, control = rng.random((2, 1500, 3))
        bins = limit(data, signal, background=control, background_events=(1500, 1)).bins
        seen, foreseen = seen + sum(bins["observed"][:4]), foreseen + sum(bins["control"][:4])
    assert abs(seen - foreseen) < 3 * np.sqrt(seen + foreseen)


def test_a_signal_in_the_data_is_not_excluded_and_is_named(rng):
    data = toys.joined(toys.ttbar(2000, rng), toys.cascades(250, rng))
    found = limit(toys.records(data), toys.records(toys.cascades(2500, rng)))
    assert len(data) - 2000 < found.observed < 400 and found.z > 5
    assert "the data have an excess like this signal" in found.message


def test_a_simulated_background_counts_with_its_error(rng):
    data, signal = rng.random((600, 2)), rng.random((3000, 2))
    simulated = pd.DataFrame(rng.random((6000, 2)), columns=["x", "y"]).assign(weight=0.1)
    options = {"simulated": simulated, "bins": 1, "box": SQUARE["box"]}
    found = [limit(data, signal, simulated_error=e, **options).expected[2] for e in (0, 0.1)]
    assert found == pytest.approx([1.96 * np.sqrt(660), 1.96 * np.sqrt(660 + 3600)], rel=0.15)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--signal", str(TTBAR)], "both as the signal and as the data"),
        (["--luminosity", "10"], "example_sps1a.root: states no cross section"),
        (["--require", "m_ll > 200"], "example_sps1a.root: no event of this signal is selected"),
        (["--flavor", "same"], "a limit needs a background that is known apart from the data"),
        (["--workspace", "model.yaml"], "must end in .json"),
        (["--toys", "10"], "toys"),
    ],
)
def test_bad_input_is_refused_by_name(flags, cause, capsys):
    signal = [] if "--signal" in flags else ["--signal", str(SIGNAL)]
    assert main(["limit", str(TTBAR), *signal, *flags]) == 1
    assert cause in capsys.readouterr().err


def test_a_copy_of_the_data_is_no_signal(rng):
    data = rng.random((300, 2))
    with pytest.raises(InputError, match="the signal must be a sample of its own"):
        limit(data, data[:200], **SQUARE)
