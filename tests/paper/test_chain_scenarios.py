"""A scenario with a chain of its own."""

import re

import numpy as np
import pytest

from support.study import checked, snakemake
from voroedge import Cascade, InputError
from voroedge.kinematics.cascade import sheets
from voroedge.paper.figures.cascades import susy_slices
from voroedge.paper.scenarios.cell_tables import polygon_table
from voroedge.paper.scenarios.chains import region_of
from voroedge.paper.scenarios.kinds import build

CHAINS = {
    "X1 > j X2, X2 > z X3, z > l l": [650, 330, 130],
    "X1 > j j X2, X2 > l X3, X3 > l X4": [1400, 1000, 800, 600],
    "X1 > j j X2, X2 > j X3": [900, 500, 200],
}


def overlay(chain, masses):
    return {"scenarios": {"own": {"chain": chain, "masses": masses, "background_events": 3000}}}


def test_the_usual_chain_has_the_sheets_of_the_papers_cascade(rng):
    region = region_of("X1 > j X2, X2 > l X3, X3 > l X4", 350, 300, 250, 200)
    points = 1.2 * region.ends * rng.random((20_000, 3))
    assert (region.side(points) == sheets(Cascade(350, 300, 250, 200), points)).all()


@pytest.mark.parametrize("chain", CHAINS)
def test_its_sample_has_the_contrast_and_its_slices_fill_the_box(chain, rng):
    settings = checked(overlay(chain, CHAINS[chain]))["scenarios"]["own"]
    scenario = build(settings, 4)
    sample = scenario.draw_samples("own", 0, range(10))
    is_inside = scenario.side(sample[list(scenario.axes)].to_numpy()) > 0
    assert is_inside[sample["is_signal"]].mean() > 0.99
    assert is_inside.sum() / is_inside[~sample["is_signal"]].sum() == pytest.approx(4, rel=0.1)
    polygons = polygon_table(scenario, sample.query("experiment == 0"))
    corners = [np.concatenate(polygons[name]).max() for name in "uv"]
    assert corners == pytest.approx(scenario.box.upper[:2])
    assert susy_slices("rsd", settings, polygons).axes[0].lines


def test_one_entry_gives_its_figures(tmp_path):
    printed = snakemake(tmp_path, "figures", "-n", overlay=overlay(*next(iter(CHAINS.items()))))
    assert set(re.findall(r"figures/own/fig(\d\d)\.png", printed)) == set(map(str, range(14, 20)))


def test_its_faults_name_their_key():
    with pytest.raises(
        InputError, match=r"scenarios\.own\.chain: .*needs the masses of X1, X2, X3"
    ):
        checked(overlay(next(iter(CHAINS)), [500, 100]))
    with pytest.raises(InputError, match="a scenario of its own name"):
        checked({"scenarios": {"susy": {"chain": next(iter(CHAINS))}}})
