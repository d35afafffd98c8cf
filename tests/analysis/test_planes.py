"""A plane's points, and the cross sections that they get."""

import tarfile

import numpy as np
import pytest
import yaml

from support.study import ROOT, checked
from voroedge import InputError
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.plane import contour, exclusion
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis
from voroedge.core.storage import write_json
from voroedge.plots.saving import save_figure
from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.spectra import BUNDLED_SPECTRA, read_spectrum

SQUARKS = {"process": "squarks_z", "masses": ["x", "(x + y) / 2", "y"], "events": 100}
SQUARKS |= {"x": [800, 1225], "y": [100, 700]}
COUNTED = {"luminosity": 139, "regions": {"SR": None}, "data": {"events": {"SR": 5}}}
COUNTED["backgrounds"] = {"all": {"events": {"SR": 5}, "errors": {"SR": 1}}}


def analysis_of(energy=13000, **plane):
    analyses = {"a": COUNTED | {"plane": {k: v for k, v in (SQUARKS | plane).items() if v}}}
    return Analysis(
        "a", checked({"simulation": {"energy": energy}, "analyses": analyses})["analyses"]["a"]
    )


def test_a_simplified_model_at_13_tev_has_the_reference_cross_sections():
    found = analysis_of(points=[[1600, 100]], least_leptons=2)
    assert list(found.points) == ["a_800_100", "a_1225_100", "a_1225_700", "a_1600_100"]
    # Eight of the working group's ten squarks, at 800 GeV and between 1200 and 1250.
    own = [one.cross_section / 0.8 for one in found.points.values()]
    assert own == pytest.approx([0.328, 0.0145, 0.0145, 0.00144], rel=0.005)
    assert found.points["a_800_100"].error == pytest.approx(0.031 / 0.328, rel=0.01)
    assert found.plane.title == "pairs of squarks that decay through a Z, 13 TeV, at NNLO+NNLL"
    assert found.samples[-1].for_a_job()["is_unfiltered"]
    other = analysis_of(14000, k_factor=1.5)
    assert other.points["a_800_100"].cross_section is None
    assert other.plane.title.endswith("14 TeV, at leading order, times 1.5")


def test_a_users_table_is_interpolated_as_a_power_of_the_mass(tmp_path):
    (path := tmp_path / "mine.csv").write_text("Cross section;Mass\n0,001;1600\n0,256;400\n")
    found = analysis_of(cross_section=str(path), order="NLO")
    assert found.points["a_800_100"].cross_section == pytest.approx(0.016)
    assert found.plane.title.endswith("at NLO")


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("mass,cross_section\n900,1\n2000,0.1\n", "cover 900 to 2000 GeV, and not 800"),
        ("mass,cross_section,error\n500,1,5\n2000,0.1,0\n", "line 2: needs .* above its error"),
        ("mass,cross_section\n500,1\n500,2\n2000,0.1\n", "line 3: needs a mass of its own"),
        ("mass,cross_section\n500,1\n2000,\n", "line 3: cross_section is empty"),
        ("mass,cross_section,percent\n500,1,5\n2000,0.1,7\n", "its columns must be"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(table, fault, tmp_path):
    (path := tmp_path / "mine.csv").write_text(table)
    with pytest.raises(InputError, match=f"analyses.a.plane: .*{fault}"):
        analysis_of(cross_section=str(path))


@pytest.mark.parametrize(
    ("plane", "fault"),
    [
        ({"energy": 14000, "cross_section": "reference"}, "at a simulation.energy of 13000"),
        ({"cross_section": "refrence"}, "neither a file nor generator, reference or spectrum"),
        ({"cross_section": "spectrum"}, "only the process slha"),
        ({"process": "gluinos_slepton"}, "masses: it has 4 masses, not 3"),
        ({"masses": None}, "a squarks_z needs masses"),
    ],
)
def test_a_faulty_plane_is_refused(plane, fault):
    with pytest.raises(InputError, match=fault):
        analysis_of(**plane)


def test_spectra_give_the_sum_of_their_xsection_blocks_at_the_highest_order(tmp_path):
    blocks = """
XSECTION 1.3E+04 2212 2212 2 1000021 1000021
 0 0 0 1.0 1.0 0 0.5 code
 0 1 0 1.0 1.0 0 {} code
 0 2 0 2.0 2.0 0 9.0 code
XSECTION 1.3E+04 2212 2212 2 -1000002 1000002
 0 0 0 1.0 1.0 0 0.25 code
XSECTION 8.0E+03 2212 2212 2 1000021 1000021
 0 1 0 1.0 1.0 0 7.0 code
"""
    places, text = [[1, 1], [2, 1], [1, 2]], BUNDLED_SPECTRA["example"].read_text()
    for x, y in places:
        (tmp_path / f"{x}_{y}.slha").write_text(text + blocks.format(x))
    plane = {"process": "slha", "spectrum": f"{tmp_path}/{{x}}_{{y}}.slha", "points": places}
    plane |= {"cross_section": "spectrum", "masses": None, "x": None, "y": None}
    assert [one.cross_section for one in analysis_of(**plane).points.values()] == [1.25, 2.25, 1.25]
    with pytest.raises(InputError, match="has no XSECTION at 14000 GeV"):
        analysis_of(14000, **plane)


@pytest.mark.parametrize("name", [name for name, one in PROCESSES.items() if one.simplified])
def test_a_simplified_spectrum_needs_no_mending(name, tmp_path):
    model = PROCESSES[name].simplified
    masses = [1200, 700, *[450] * model.has_slepton, 200]
    (path := tmp_path / "own.slha").write_text(model.spectrum(masses))
    assert read_spectrum(str(path), 13000)[1] == []


def test_the_figure_and_hepdata_name_the_theory_and_show_its_band(tmp_path):
    analysis = analysis_of(x=[1000, 1400], compare={"at $5": [[1100, 100], [1100, 700]]})
    results = Results(analysis, tmp_path)
    for question in "yields", "significance":
        write_json({"warnings": [], "error": "none"}, results.path("SR", question))
    for name, point in analysis.points.items():
        limit = {"cross_section_pb": point.cross_section, "signal_events": 10, "warnings": []}
        limit |= {"expected_pb": [0.01, 0.012, 0.014, 0.016, 0.018], "observed_pb": 0.014}
        write_json(limit, results.path("SR", "limit", name))
    ends = [contour(results.plane, "observed", side)[0][:, 0].mean() for side in (-1, 0, 1)]
    assert ends[1] == pytest.approx(1205, abs=5) and np.diff(ends) == pytest.approx(20, abs=3)
    save_figure(lambda: exclusion(results), tmp_path / "plane.png")
    (tmp_path / "none").mkdir()
    write_submission(results, tmp_path / "none", str(tmp_path / "hepdata.tar.gz"))
    with tarfile.open(tmp_path / "hepdata.tar.gz") as archive:
        (name,) = (one for one in archive.getnames() if one.endswith("submission.yaml"))
        text = " ".join(archive.extractfile(name).read().decode().split())
    assert "observed, theory plus 1" in text and analysis.plane.title in text


def test_the_recast_of_atlas_is_a_valid_config():
    config = checked(yaml.safe_load((ROOT / "config" / "atlas_2204.13072.yaml").read_text()))
    own = config["simulation"]["samples"]["atlas_gluinos_2100_100"]
    assert own["masses"] == [2100, 1100, 600, 100] and own["least_leptons"] == 2
