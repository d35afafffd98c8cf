"""Upper limits: against published ones, against pyhf's own fits, and on bad input."""

import json
import subprocess
import sys
from itertools import product
from pathlib import Path

import cabinetry
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import nbinom, norm, poisson

from support import toys
from support.study import ROOT
from voroedge import InputError, example, limit, masses
from voroedge.commands.cli import main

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
    files["regions"] = folder / "regions.json"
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


def test_the_asymptotic_bands_are_the_limits_of_the_counts_that_the_control_foresees(rng):
    control, signal = rng.random((12, 2)), rng.random((5000, 2))
    options = SQUARE | {"background": control, "background_factor": (1, 0), "bins": 1, "toys": 0}
    counts = nbinom.ppf(norm.cdf([-2, -1, 0, 1, 2]), 12.5, 0.5).astype(int)
    found = [limit(rng.random((count, 2)), signal, **options) for count in counts]
    assert found[0].expected == pytest.approx([one.observed for one in found], rel=0.05)


def test_an_empty_control_foresees_half_an_event_where_the_signal_is(rng):
    """Shared evenly among the bins, it would leave no event there in 87% of all data sets."""
    control, data = (0.3 + 0.7 * rng.random((5, 2)) for _ in range(2))
    options = {"background": control, "background_factor": (1, 0), "bins": {"x": [0, 0.2, 0.6, 1]}}
    found = limit(data, rng.random((3000, 2)) / 10, **SQUARE | options)
    assert found.expected[2] == pytest.approx(3, rel=0.03) and found.expected[3] > 3.8


def test_toys_give_three_events_where_none_is_seen(rng):
    data, signal = 0.5 + rng.random((1, 2)) / 2, rng.random((3000, 2)) / 10
    found = limit(data, signal, background_events=(1, 0), **SQUARE)
    assert found.method == "toys" and found.observed == pytest.approx(-np.log(0.05), rel=0.02)


@pytest.mark.parametrize("seen", [0, 1, 2, 5])
@pytest.mark.parametrize("background", [0.01, 3])
def test_few_events_give_the_limits_of_a_poisson_count(seen, background, rng):
    def exact(count):
        def excess(signal):
            return poisson.cdf(count, signal + background) / poisson.cdf(count, background) - 0.05

        return brentq(excess, 0, 50)

    found = counted(seen, (background, 0), rng, luminosity_error=0)
    assert found.observed == pytest.approx(exact(seen), rel=0.04)
    usual = poisson.ppf(norm.cdf([-2, -1, 0, 1]), background)
    assert found.expected[:4] == pytest.approx([exact(one) for one in usual], rel=0.07)
    assert found.expected == sorted(found.expected) and found.expected[0] > 2.99


def test_stored_voronoi_regions_sort_the_events_again(written, tmp_path):
    found, path = written[0], written[1] / "regions.json"
    other = limit(TTBAR, SIGNAL, bins=path, met=1e-9)
    assert other.bins["observed"] == found.bins["observed"] and len(found.bins["observed"]) > 4
    assert other.observed == pytest.approx(found.observed, rel=0.01)


def test_the_manuals_recipe_sorts_events_into_stored_regions(written):
    stored, rows = written[0].regions, masses(TTBAR).query("flavor_positive == flavor_negative")
    rows = rows.assign(m2_jl_gap=rows["m2_jl_high"] - rows["m2_jl_low"])
    counts = np.zeros(len(stored["borders"]) + 1)
    page = (ROOT / "docs/explanation/limits.md").read_text()
    exec(page.partition("```python")[2].partition("```")[0], recipe := {})
    for _, event in rows.sort_values("m2_jl_high").groupby("event"):
        counts[recipe["bin_of"](stored, event[stored["axes"]].to_numpy())] += 1
    masked = sum(one["same_flavor"] for one in written[0].masked)
    assert (counts >= written[0].bins["observed"]).all()
    assert counts.sum() - sum(written[0].bins["observed"]) == masked


def test_own_bins_hold_the_events_between_their_edges(capsys):
    flags = ["--bins", "m_ll=20,50,70", "--bins", "jet_pt[0]=0,80,inf", "--met", "100", "--json"]
    assert main(["limit", str(TTBAR), "--signal", str(SIGNAL), *flags]) == 0
    found = json.loads(capsys.readouterr().out)["bins"]
    cuts = product(
        ["m_ll >= 20 && m_ll < 50", "m_ll >= 50 && m_ll < 70"],
        ["jet_pt[0] < 80", "jet_pt[0] >= 80"],
    )
    counts = [masses(TTBAR, met=100, flavor="same", require=one)["event"].nunique() for one in cuts]
    assert found["observed"] == counts


def test_pyhfs_command_gives_our_cls_and_cabinetry_opens_the_workspace(written):
    found, path = written[0], written[1] / "model.json"
    command = [Path(sys.executable).with_name("pyhf"), "cls", path]
    theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert theirs["CLs_obs"] == pytest.approx(found.cls, rel=0.01)
    assert found.cls == pytest.approx(found.cls_asymptotic, rel=1e-3)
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
        (["--bins", "m_ll=50,20"], "the edges of m_ll must be two or more rising numbers"),
        (["--bins", "mll=20,50"], "there is no such name (is it m_ll?)"),
        (["--bins", "absent.json"], "absent.json: No such file"),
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
