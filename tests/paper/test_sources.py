import json

import numpy as np
import pytest
import uproot

from support import lhe
from support.study import ROOT, needs_pythia
from voroedge import Cascade, InputError, masses
from voroedge.inputs.selection.columns import FOLDED_COLUMNS
from voroedge.kinematics.cascade import AXES
from voroedge.kinematics.fourvectors import pair_masses
from voroedge.paper.sources import bundled, pythia
from voroedge.paper.sources.rows import check_masses, read_source
from voroedge.paper.sources.shares import pythia_request

SUSY = Cascade(350, 300, 250, 200)
BUNDLED = ROOT / "workflow" / "voroedge" / "data" / "ttbar.root"
LEPTONS = [lhe.massless(11, 10, 0, 0), lhe.massless(-13, 0, 20, 0)]
JET = lhe.massless(5, -30, 0, 0)
GOOD = lhe.event([*LEPTONS, JET])


def test_a_recorded_cascade_gives_its_own_quark_and_the_near_lepton(tmp_path, rng):
    final = lhe.write_cascades(tmp_path / "a.lhe", SUSY, 50, rng)
    rows = read_source([tmp_path / "a.lhe"])
    np.testing.assert_allclose(rows[list(AXES)], pair_masses(final), atol=1e-6)
    check_masses(rows, SUSY)
    with pytest.raises(InputError, match=r"a\.lhe: the cascade's masses are \[350\.0, 300\.0"):
        check_masses(rows, Cascade(350, 300, 245, 200))


def test_a_source_with_no_selected_event_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"a\.lhe: none of its 1 events"):
        read_source([lhe.write(tmp_path / "a.lhe", [lhe.event(LEPTONS)])])


def test_repeated_rows_and_uneven_weights_are_reported(tmp_path, caplog):
    other = lhe.event([*LEPTONS, lhe.massless(5, -31, 0, 0)], weight=-1.0)
    with pytest.warns(UserWarning, match="1 are negative"):
        rows = read_source([lhe.write(tmp_path / "a.lhe", [GOOD, GOOD, other])])
    assert len(rows) == 2
    assert "dropped 1 rows" in caplog.text
    assert "1 are negative" in rows.attrs["notes"][0]


def test_the_bundled_file_is_small_and_records_the_default_request(paper):
    assert BUNDLED.stat().st_size <= 2_000_000
    with uproot.open(BUNDLED) as file:
        recorded = json.loads(str(file["settings"]))
    request = pythia_request(paper, "ttbar")
    assert recorded["events"] == request["events"]
    assert f"Random:seed = {request['seed']}" in recorded["settings"]
    assert recorded["cross_section_pb"] == pytest.approx(28, abs=0.5)


@needs_pythia
def test_pythia_remakes_the_start_of_the_bundled_file(paper, tmp_path):
    made = tmp_path / "a folder" / "ttbar.lhe.gz"
    pythia.generate(made, **pythia_request(paper, "ttbar") | {"events": 300})
    bundled.pack(made, pythia.recorded_settings(made), tmp_path / "ttbar.root")
    rows = masses(made)[FOLDED_COLUMNS]
    assert len(rows) == 600
    for path in tmp_path / "ttbar.root", BUNDLED:
        np.testing.assert_allclose(masses(path)[FOLDED_COLUMNS][:600], rows, rtol=1e-4, atol=0.1)


@needs_pythia
def test_pythia_signal_fills_the_cascades_phase_space(tmp_path):
    count, path = 4000, tmp_path / "signal.lhe.gz"
    pythia.generate(path, count, 1, 14000, pythia.spectrum_card(SUSY, 0.01))
    rows = read_source([path])
    check_masses(rows, SUSY)
    points = rows[list(AXES)].dropna()
    assert len(points) == count
    for flags, share in (SUSY.q(points) < 0.05, 0.324), (~SUSY.contains(points), 0.013):
        assert flags.mean() == pytest.approx(share, abs=4 * np.sqrt(share / count))
