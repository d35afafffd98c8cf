import re

import pytest

from support.study import ROOT, checked
from voroedge import InputError


def susy(**settings):
    return {"scenarios": {"susy": settings}}


def sample(**settings):
    return {"simulation": {"samples": {"mine": {"process": "cascade", "events": 9, **settings}}}}


@pytest.mark.parametrize(
    ("overlay", "message"),
    [
        ({"sead": 1}, "sead: unknown key"),
        ({"engine": "voro"}, "engine: 'voro' is not one of"),
        ({"datasets": {"a": {"files": "absent.csv"}}}, "datasets.a.files[0]: there is no file"),
        ({"datasets": {"a": {"files": __file__, "jet": 1}}}, "datasets.a.jet: unknown key"),
        ({"datasets": {"a": {"files": __file__, "box": [[0, 1], [1, 0]]}}}, "datasets.a.box"),
        ({"datasets": {"../a": {"files": __file__}}}, "datasets: '../a'"),
        ({"version": 2}, "version"),
        ({"extensions": {"detector": {"scan": ["x"]}}}, "detector.scan: x is not among"),
        ({"extensions": {"detectors": {"x": {"jet": 10}}}}, "extensions.detectors.x.jet"),
        ({"extensions": {"spectra": {"susy": {"box_size": 9}}}}, "spectra.susy.box_size"),
        ({"extensions": {"ttbar": "absent.lhe"}}, "extensions.ttbar[0]: there is no file"),
        (susy(rhos=[2]), "scenarios.susy.rhos: unknown key"),
        (susy(plane={"rsd_min": 0}), "scenarios.susy.plane.rsd_min: unknown key"),
        (susy(rho=[2, 0.5]), "scenarios.susy.rho[1]: 0.5 is less than"),
        (susy(rho=[float("nan")]), "scenarios.susy.rho[0]"),
        (susy(rho=[2, 2.0]), "scenarios.susy.rho"),
        (susy(masses=[350, 250, 300, 200]), "scenarios.susy.masses: masses must fall"),
        (susy(masses=[900, 300, 250, 200], box_size=15000), "scenarios.susy.box_size"),
        (susy(box_size=[15000, 9000, 15000]), "endpoint at 9900.0 GeV^2"),
        (susy(box_size=[15000, 15000]), "scenarios.susy.box_size"),
        (susy(bins=[15, 2]), "scenarios.susy.top_bins"),
        ({"scenarios": {"ttbar": {"box_size": 11000}}}, "scenarios.ttbar.box_size"),
        (susy(figure_rho=7), "scenarios.susy.figure_rho"),
        (susy(slices=[20000]), "scenarios.susy.slices"),
        (susy(experiments=1), "scenarios.susy.experiments"),
        (susy(bins=[2]), "scenarios.susy.top_bins"),
        (susy(kind="line"), "scenarios.susy"),
        ({"scenarios": {"sphere": {"half_width": 1.2}}}, "scenarios.sphere.half_width"),
        ({"scenarios": {"ttbar": {"ll_ranges": [3000, 1000]}}}, "scenarios.ttbar.ll_ranges"),
        ({"scenarios": {"cube": {"events": 100}}}, "scenarios.cube: 'kind' is a required"),
        (sample(), "simulation.samples.mine: a cascade needs masses"),
        (sample(masses=[350, 250, 300, 200]), "samples.mine.masses: masses must fall"),
        (sample(masses=[350, 300, 250, 0]), "samples.mine.masses: MadGraph's neutralino needs"),
        (sample(masses=[9e3, 8e3, 7e3, 6e3]), "9000 + 6000 GeV cannot be made at an energy of"),
        (sample(masses=[350, 349.5, 250, 200]), "350 and 349.5 GeV are no further apart than"),
        (sample(process="ttbar", masses=[4, 3, 2, 1]), "mine: ttbar takes no masses, which is for"),
        (sample(process="higgs"), "simulation.samples.mine.process"),
        ({"simulation": {"card": "CMZ"}}, "simulation.card: CMZ is neither a file nor one of"),
        ({"simulation": {"card": str(ROOT / "CITATION.cff")}}, "is no Delphes card"),
        ({"simulation": {"example": {"top": 5}}}, "simulation.example: top is not among"),
        ({"sources": {"signal": "madgraph"}, "madgraph": {"width": 30}}, "scenarios.susy.masses"),
        ({"extensions": {"ttbar": "madgraph"}}, "extensions.ttbar"),
        ({"collider": {"spectra": ["ttbar"]}}, "collider.spectra: ttbar is no cascade"),
        ({"collider": {"background": "top"}}, "collider.background: top is no ttbar"),
        ({"collider": {"rho": 1.5}}, "collider.scan.rho"),
        ({"sources": {"ttbar": "builtin"}}, "sources.ttbar"),
        ({"sources": {"signal": ["absent.lhe"]}}, "sources.signal[0]: there is no file absent.lhe"),
        ({"sources": {"ttbar": [__file__, __file__]}}, "sources.ttbar"),
        ({"sources": {"ttbar": [__file__], "signal": [__file__]}}, "no event is used twice"),
    ],
)
def test_a_bad_setting_is_refused_by_name(overlay, message):
    with pytest.raises(InputError, match=re.escape(message)):
        checked(overlay)


def test_every_fault_is_listed_at_once():
    with pytest.raises(InputError, match=r"(?s)scenarios\.susy\.rho.*seed"):
        checked({"seed": -1} | susy(rho=[0]))


def test_numbers_may_arrive_as_text():
    settings = checked(susy(rho=["4.0", "1.5"], background_events="2e4"))["scenarios"]["susy"]
    assert (settings["rho"], settings["figure_rho"]) == ([1.5, 4], 4)
    assert type(settings["background_events"]) is int


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"require": "mll > 20"}, "datasets.a.require: the requirement mll > 20: at character 1"),
        ({"cross_section": {"*.lhe": 2}}, "datasets.a.cross_section: cross_section: *.lhe matches"),
    ],
)
def test_a_datasets_requirement_and_cross_section_are_checked_first(settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        checked({"datasets": {"a": {"files": __file__, **settings}}})
