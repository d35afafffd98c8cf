"""What the workflow makes, keeps and makes again."""

import re

import pytest

from support.generators import BACKGROUNDS, OVERLAY, TARGETS, provenance, with_simulation
from support.study import planned, snakemake

pytestmark = pytest.mark.generators


def test_a_second_run_has_nothing_to_do(run):
    assert "Nothing to be done" in snakemake(run, *TARGETS, overlay=OVERLAY, conda=True)
    assert not list(run.rglob("*.hepmc"))


def test_more_events_add_batches_and_redo_none(run):
    more = with_simulation(samples={"ttbar": {"events": 601}})
    again = planned(run, "collider", overlay=more, conda=True)
    made = [path for path in again if not path.startswith("collider/")]
    assert made and all(re.fullmatch(r"simulation/ttbar/.*/2\.[\w.]+", path) for path in made)


def test_a_run_without_conda_is_refused_and_loses_nothing(run):
    assert "envs/snakemake-conda" in snakemake(run, "collider", overlay=OVERLAY, fails=True)
    assert not planned(run, *TARGETS, overlay=OVERLAY, conda=True)


def test_each_process_is_compiled_once(run):
    assert len(list(run.glob("results/generators/*.tar.gz"))) == 3 + len(BACKGROUNDS)


def test_the_provenance_has_versions_seeds_cards_and_a_physical_cross_section(run):
    first, second = (provenance(run, "paper", number) for number in (0, 1))
    for program, version in ("madgraph", "3.5.7"), ("pythia", "8.312"), ("delphes", "3.5.1"):
        assert first[program]["version"].startswith(version)
        assert first[program]["seed"] != second[program]["seed"]
    assert "module TreeWriter" in first["delphes"]["card_text"]
    assert first["cross_section_pb"] == first["madgraph"]["cross_sections_pb"]["production"]
    assert provenance(run, "ttbar")["cross_section_pb"] == pytest.approx(26.9, rel=0.03)


def test_a_new_detector_repeats_no_madgraph_job(run):
    overlay = with_simulation(detectors={"new": {"card": "HLLHC", "samples": ["z_taus_met"]}})
    again = planned(run, "simulate_new_detector", overlay=overlay, conda=True)
    assert "simulation/z_taus_met/detector_new/0.root" in again
    assert not [path for path in again if re.search("^generators|partons|/detector/", path)]
