"""The backgrounds that the shared run leaves out: pytest -n 0 -m every_process."""

import pytest

from support.generators import BACKGROUNDS, batch, provenance
from support.study import snakemake
from voroedge import masses
from voroedge.simulation.processes.records import PROCESSES

pytestmark = pytest.mark.filterwarnings("ignore:.*the rows have weights")


OTHERS = [
    "ttbar_taus_met",
    "tw_met",
    "ww_met",
    "wz_met",
    "zz_met",
    "z_jets_met",
    "photon_pairs",
    "ttbar_one_lepton",
]


CHAINS = {"photon_pairs": "A > j B, B > a a C", "ttbar_one_lepton": "A > j j B, B > l C"}


def test_with_these_every_process_is_run(paper):
    samples = paper["simulation"]["samples"]
    names = [*OTHERS, *BACKGROUNDS, "paper", "three_body", "whole_spectrum", "pairs_b_jets"]
    # The simplified models differ in their spectra alone, and the recast's test runs one.
    others = {name for name, one in PROCESSES.items() if not one.simplified}
    assert {samples[name]["process"] for name in names} == others


@pytest.mark.every_process
def test_each_gives_events_that_share_its_cross_section(tmp_path):
    snakemake(
        tmp_path, *(f"results/simulation/{one}/detector/0.root" for one in OTHERS), conda=True
    )
    for name in OTHERS:
        rows = masses(batch(tmp_path, name, "detector"), chain=CHAINS.get(name), luminosity=1)
        selected = rows.drop_duplicates("event")["weight"]
        assert len(selected) > 10, name
        assert 0 < selected.sum() < 1000 * provenance(tmp_path, name)["cross_section_pb"], name
