"""A signal of an analysis as the calibration of its fit."""

import awkward as ak
import numpy as np
import pytest

from support.analyses import Run, analysis_of
from support.toys import chains, joined, ttbar, with_missing_pt
from voroedge import InputError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TRUE, NEAR = [540, 177, 143, 96], [580, 195, 160, 108]


@pytest.fixture
def settings(tmp_path, rng):
    samples = {
        "data": joined(chains(TRUE, 500, rng), ttbar(200, rng)),
        "near": chains(NEAR, 1500, rng),
    }
    for name, events in samples.items():
        tilt = np.bincount(events.owner, events.jet_lepton_squares.sum(axis=1)) ** 0.5
        own = ak.with_field(with_missing_pt(events), tilt / tilt.mean(), "tilt")
        ak.to_parquet(own, tmp_path / f"{name}.parquet")
    return {
        "luminosity": 1,
        "data": {"files": str(tmp_path / "data.parquet")},
        "signals": {"near": {"files": str(tmp_path / "near.parquet"), "cross_section": 0.5}},
        "calibration": {"signal": "near", "masses": NEAR},
        "systematics": {"heavier": {"samples": "near", "weight": {"up": "tilt"}}},
        "regions": {"SR": None},
    }


@pytest.mark.slow
def test_the_signals_systematic_errors_enter_the_masses(settings, tmp_path):
    found = Run(tmp_path, settings)("SR", "masses")
    assert (np.abs(np.subtract(found["masses"], TRUE)) < 3 * np.array(found["errors"])).all()
    impacts = {one["name"]: one["impacts"]["m1"] for one in found["nuisances"]}
    assert abs(impacts["heavier"]) > 0.1 and found["m1_error_with_any_production"] > 0


@pytest.mark.parametrize(
    ("calibration", "cause"),
    [
        ({"signal": "far", "masses": NEAR}, r"calibration\.signal: far is none of the signals"),
        ({"signal": "near", "masses": NEAR[:2]}, r"calibration\.masses: they must be four numbers"),
        ({"signal": "near", "masses": NEAR[::-1]}, r"calibration\.masses: X1 cannot decay"),
    ],
)
def test_a_wrong_calibration_is_refused_before_any_job(settings, calibration, cause):
    with pytest.raises(InputError, match=cause):
        analysis_of(settings | {"calibration": calibration})
