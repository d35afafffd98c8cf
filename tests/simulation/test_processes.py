"""The processes' records: their config, and the truth of their decays."""

import re

import numpy as np
import pandas as pd
import pytest

from support import lhe
from support.study import checked, planned
from voroedge import InputError
from voroedge.inputs.events.reading import read_events
from voroedge.simulation import plan
from voroedge.simulation.processes.chains import roles
from voroedge.simulation.processes.records import PROCESSES, Process
from voroedge.simulation.processes.requests import identity, request_name


def with_sample(**settings):
    return {"simulation": {"samples": {"mine": {"events": 9, **settings}}}}


def three_body(**settings):
    return with_sample(process="three_body", **{"masses": [600, 250, 180]} | settings)


def with_detector(**settings):
    return {"simulation": {"detectors": {"mine": settings}}}


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        (three_body(), "mine: a three_body needs slepton_mass"),
        (three_body(slepton_mass=251), "mine.slepton_mass: must exceed 253.3 GeV"),
        (three_body(slepton_mass=300, masses=[6, 5, 4, 3]), "has 3 masses, not 4"),
        (three_body(slepton_mass=300, bias={"pt": 9, "factor": 9}), "three_body takes no bias"),
        (with_sample(process="slha", spectrum="absent"), "mine.spectrum: absent is neither a file"),
        (with_sample(process="ww", bias={"pt": 100, "factor": 1}), "mine.bias.factor"),
        (with_sample(process="ww", use="both"), "mine.use"),
        (with_detector(card="ATLAS_PileUp"), "detectors.mine.card: ATLAS_PileUp needs `pile_up`"),
        (with_detector(card="CMS", pile_up=20), "detectors.mine.pile_up: CMS has no pile-up"),
        (with_detector(card="CMS", samples=["top"]), "mine.samples: top is not among"),
        ({"simulation": {"detectors": {"default": {"card": "CMS"}}}}, "kept for simulation.card"),
        ({"simulation": {"example": {"ww_met": 5}}}, "ww_met is biased"),
        ({"collider": {"background": "design_ttbar"}}, "design_ttbar is a design sample"),
        ({"collider": {"background": "ttbar_met"}}, "ttbar_met is biased"),
        ({"collider": {"region": {"backgrounds": ["design_wz_met"]}}}, "is a design sample"),
        (
            {"collider": {"false_alarms": {"regions": {"loose": {"simulated": ["paper"]}}}}},
            "loose.simulated: paper is not among its backgrounds",
        ),
        ({"collider": {"region": {"backgrounds": ["top"]}}}, "top is not among"),
    ],
)
def test_a_bad_sample_or_detector_is_refused_by_name(overlay, message):
    with pytest.raises(InputError, match=re.escape(message)):
        checked(overlay)


def test_a_new_process_needs_only_its_record(monkeypatch):
    monkeypatch.setitem(PROCESSES, "ttz", Process(diagrams=("p p > t t~ z",), threshold=437))
    config = checked(with_sample(process="ttz", bias={"pt": 100, "factor": 5}))
    commands = plan.process_settings(config, plan.sample_request(config, "mine"))["commands"]
    assert {"generate p p > t t~ z", "set custom_fcts bias.f"} <= set(commands["gridpack"])


def test_a_bias_needs_its_own_gridpack_but_samples_the_same_process(paper):
    plain, biased, twin, other = (
        plan.sample_request(paper, name) | {"energy": 14000}
        for name in ("ttbar", "ttbar_met", "design_ttbar_met", "ttbar_taus_met")
    )
    assert request_name(plain) != request_name(biased) == request_name(twin)
    assert identity(plain) == identity(biased) != identity(other)


def test_null_drops_a_default_and_a_detector_takes_only_its_samples(tmp_path):
    mine = {"card": "HLLHC", "samples": ["heavy"]}
    overlay = {"simulation": {"detectors": {"pile_up": None, "mine": mine}}}
    overlay["simulation"]["samples"] = {"wide": None}
    overlay["collider"] = {"fits": {"spectra": ["paper"]}}
    files = planned(tmp_path, "simulate", overlay=overlay)
    assert not [path for path in files if re.search("pile_up|minimum_bias|/wide/", path)]
    assert {path for path in files if re.search(r"_mine/.*(root|parquet)", path)} == {
        "simulation/heavy/shower_mine/0.root",
        "simulation/heavy/detector_mine/0.root",
        "simulation/heavy/truth_mine/0.parquet",
    }


def decayed(*particles):
    """Each is a code and its mother's line. Those with daughters have decayed."""
    mothers = {mother for _, mother in particles}
    return lhe.event(
        [
            lhe.particle(pid, (1, 2, 3, 9), 2 if line in mothers else 1, mother)
            for line, (pid, mother) in enumerate(particles, 1)
        ]
    )


START = (1000002, 0), (2, 1), (1000023, 1)


@pytest.mark.parametrize(
    ("particles", "expected"),
    [
        ([*START, (11, 3), (-2000011, 3), (1000022, 5), (-11, 5)], "- quark - near - - far"),
        ([*START, (13, 3), (-13, 3), (1000022, 3)], "- quark - lepton lepton -"),
        ([*START, (23, 3), (1000022, 3), (13, 4), (-13, 4)], "- quark - - - lepton lepton"),
        ([(1000023, 0), (11, 1), (-1000011, 1), (1000022, 3), (-11, 3)], "- near - - far"),
        ([*START, (15, 3), (-1000015, 3), (1000022, 5), (-15, 5)], "- - - - - - -"),
        ([*START, (23, 3), (1000022, 3), (1, 4), (-1, 4)], "- - - - - - -"),
    ],
)
def test_the_chains_of_a_whole_spectrum_are_found(tmp_path, particles, expected):
    (events,) = read_events([lhe.write(tmp_path / "a.lhe", [decayed(*particles)] * 2)])
    found = pd.Series(roles(events.record, PROCESSES["slha"].truth), dtype=object)
    assert found.reindex(np.arange(2 * len(particles))).fillna("-").tolist() == expected.split() * 2
