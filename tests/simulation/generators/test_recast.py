"""One small point of the recast of ATLAS's search."""

import json

import pytest
import yaml

from support.generators import provenance
from support.study import ROOT, snakemake

pytestmark = pytest.mark.generators

POINT = "atlas_squarks_1200_100"


def test_a_point_has_about_the_limit_of_atlas_and_a_misspelt_setting_fails(run):
    overlay = yaml.safe_load((ROOT / "config" / "atlas_2204.13072.yaml").read_text())
    overlay["analyses"]["atlas_squarks"]["plane"]["events"] = 300
    settings, target = overlay["simulation"]["card_settings"], f"atlas_squarks/ZHigh/{POINT}"
    target = f"results/analyses/{target}/limit.json"
    settings["MuonIsolation"]["DeltaR"] = 0.3
    snakemake(run, target, "--notemp", overlay=overlay, conda=True, fails=True)
    log = (run / f"results/logs/simulate_detector/{POINT}/0.log").read_text()
    assert 'can\'t read "MuonIsolation::DeltaR"' in log
    del settings["MuonIsolation"]["DeltaR"]
    snakemake(run, target, overlay=overlay, conda=True)
    known, limit = provenance(run, POINT), json.loads((run / target).read_text())
    # Either Z may decay to electrons or muons, and a few of the taus do.
    assert known["jet_radius"] == 0.4 and known["kept_share"] == pytest.approx(0.138, abs=0.006)
    assert limit["cross_section_pb"] == pytest.approx(0.0171)
    assert limit["observed_pb"] == pytest.approx(0.002, rel=0.5)
