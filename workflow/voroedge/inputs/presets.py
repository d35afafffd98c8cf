"""The experiments' usual identification and isolation of objects, as cuts on their branches."""

from dataclasses import dataclass

_ELECTRON, _MUON = "AnalysisElectronsAuxDyn", "AnalysisMuonsAuxDyn"
_PHOTON, _TAU = "AnalysisPhotonsAuxDyn", "AnalysisTauJetsAuxDyn"
_TRACKS, _OLD_TRACKS = "ptvarcone30_Nonprompt_All_MaxWeightTTVA", "ptvarcone30_TightTTVA"

NO_PRESET = "none"

Choices = tuple[str, ...]
"""One cut, as a format's releases spell it. The first that a file allows is applied."""


@dataclass(frozen=True)
class ObjectCuts:
    """pt: the branch of the objects that they are for."""

    pt: str
    acceptance: str
    identification: Choices
    further: tuple[Choices, ...] = ()


PRESETS = {
    # Medium identification. An electron's includes its isolation; a muon's is the tight one.
    # The second choices are for the open data of 2012, whose isolation is -999 where it is unknown.
    "nanoaod": (
        ObjectCuts(
            "Electron_pt",
            "Electron_pt > 10 && abs(Electron_eta) < 2.5",
            (
                "Electron_cutBased >= 3",
                "Electron_cutBasedId && abs(Electron_pfRelIso03_all) < 0.15",
            ),
        ),
        ObjectCuts(
            "Muon_pt",
            "Muon_pt > 10 && abs(Muon_eta) < 2.4",
            ("Muon_mediumId", "Muon_tightId"),
            (("abs(Muon_pfRelIso04_all) < 0.15",), ("abs(Muon_dxy) < 0.2 && abs(Muon_dz) < 0.5",)),
        ),
        ObjectCuts(
            "Photon_pt",
            "Photon_pt > 10 && abs(Photon_eta) < 2.5",
            ("Photon_cutBased >= 2",),
            (("Photon_electronVeto",),),
        ),
        # The later network numbers its working points, and the earlier one has a bit for each.
        ObjectCuts(
            "Tau_pt",
            "Tau_pt > 20 && abs(Tau_eta) < 2.3",
            (
                "Tau_idDeepTau2018v2p5VSjet >= 5",
                "Tau_idDeepTau2017v2p1VSjet >= 16",
                "Tau_idIsoMedium",
            ),
        ),
    ),
    # Medium identification and loose isolation, in MeV. A quality of 0 is tight, and 1 medium.
    # The second choices are for release 21.
    "physlite": (
        ObjectCuts(
            f"{_ELECTRON}_pt",
            f"{_ELECTRON}.pt > 10000 && abs({_ELECTRON}.eta) < 2.47",
            (f"{_ELECTRON}.DFCommonElectronsLHMedium",),
            (
                tuple(
                    f"{_ELECTRON}.{tracks}_pt1000 < 0.15 * {_ELECTRON}.pt"
                    for tracks in (f"{_TRACKS}LooseCone", _OLD_TRACKS)
                ),
                (f"{_ELECTRON}.topoetcone20 < 0.2 * {_ELECTRON}.pt",),
            ),
        ),
        ObjectCuts(
            f"{_MUON}_pt",
            f"{_MUON}.pt > 10000 && abs({_MUON}.eta) < 2.5",
            (f"({_MUON}.quality & 3) <= 1",),
            (
                tuple(
                    f"{_MUON}.{tracks}_pt1000 < 0.15 * {_MUON}.pt"
                    for tracks in (_TRACKS, _OLD_TRACKS)
                ),
                (f"{_MUON}.topoetcone20 < 0.3 * {_MUON}.pt",),
            ),
        ),
        ObjectCuts(
            f"{_PHOTON}_pt",
            f"{_PHOTON}.pt > 10000 && abs({_PHOTON}.eta) < 2.37",
            (f"{_PHOTON}.DFCommonPhotonsIsEMTight",),
            ((f"{_PHOTON}.topoetcone20 < 0.065 * {_PHOTON}.pt",),),
        ),
        ObjectCuts(
            f"{_TAU}_pt",
            f"{_TAU}.pt > 20000 && abs({_TAU}.eta) < 2.5",
            (f"{_TAU}.JetDeepSetMedium",),
        ),
    ),
}
PRESET_NAMES = (*PRESETS, NO_PRESET)
