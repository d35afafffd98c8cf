"""What the chain does when a program fails."""

import gzip

import pandas as pd
import pytest

from support.generators import OVERLAY, batch, provenance, with_simulation
from support.study import snakemake
from voroedge import masses
from voroedge.simulation.truth import LOST, MOMENTUM

pytestmark = [
    pytest.mark.generators,
    pytest.mark.filterwarnings("ignore:.*the rows have weights"),
]


def test_events_that_pythia_aborts_stay_empty_and_the_others_keep_their_places(run):
    partons = batch(run, "three_body", "partons")
    before = pd.read_parquet(batch(run, "three_body", "truth"))
    head, *events = gzip.decompress(partons.read_bytes()).split(b"<event>")

    def shower_with(broken, fails=False):
        # With a colour that ends nowhere.
        texts = [
            e.replace(b" 501 ", b" 777 ", 1) if k in broken else e for k, e in enumerate(events)
        ]
        partons.write_bytes(gzip.compress(b"<event>".join([head, *texts])))
        target = "results/simulation/three_body/truth/0.parquet"
        return snakemake(run, target, overlay=OVERLAY, conda=True, fails=fails)

    assert "aborted 50 of 300 events, too many" in shower_with(range(50), fails=True)
    assert "which stay empty: 0, 7, 299" in shower_with([0, 7, 299])
    assert provenance(run, "three_body")["pythia"]["aborted"] == [0, 7, 299]
    truth = pd.read_parquet(batch(run, "three_body", "truth"))
    pd.testing.assert_frame_equal(truth[MOMENTUM], before[MOMENTUM])
    is_lost = (truth[["shower", "detector"]] == LOST).all(axis=1).groupby(truth["event"]).all()
    assert is_lost[[0, 7, 299]].all() and is_lost.mean() < 0.05


def test_another_card_is_used_and_a_broken_one_fails_with_its_cause(run):
    target = "results/simulation/z_jets/detector/0.root"
    before = masses(run / target)
    (run / "my $card.tcl").write_text("set ExecutionPath {Absent}\nmistake\n")
    broken = with_simulation(card="my $card.tcl")
    snakemake(run, target, "--notemp", overlay=broken, conda=True, fails=True)
    log = (run / "results/logs/simulate_detector/z_jets/0.log").read_text()
    assert "Delphes failed" in log and 'invalid command name "mistake"' in log
    assert not (run / target).exists()
    snakemake(run, target, overlay=with_simulation(card="ATLAS"), conda=True)
    assert provenance(run, "z_jets")["delphes"]["card"] == "ATLAS"
    assert not masses(run / target).equals(before)
