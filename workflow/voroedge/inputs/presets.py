"""The experiments' usual identification and isolation of leptons, as cuts on their branches."""

from dataclasses import dataclass

_ELECTRON, _MUON = "AnalysisElectronsAuxDyn", "AnalysisMuonsAuxDyn"
_TRACKS, _OLD_TRACKS = "ptvarcone30_Nonprompt_All_MaxWeightTTVA", "ptvarcone30_TightTTVA"

NO_PRESET = "none"

Choices = tuple[str, ...]
"""One cut, as a format's releases spell it. The first that a file allows is applied."""


@dataclass(frozen=True)
class LeptonCuts:
    """pt: the branch of the leptons that they are for."""

    pt: str
    acceptance: str
    identification: Choices
    further: tuple[Choices, ...] = ()


PRESETS = {
    # Medium identification. An electron's includes its isolation; a muon's is the tight one.
    # The second choices are for the open data of 2012, whose isolation is -999 where it is unknown.
    "nanoaod": (
        LeptonCuts(
            "Electron_pt",
            "Electron_pt > 10 && abs(Electron_eta) < 2.5",
            (
                "Electron_cutBased >= 3",
                "Electron_cutBasedId && abs(Electron_pfRelIso03_all) < 0.15",
            ),
        ),
        LeptonCuts(
            "Muon_pt",
            "Muon_pt > 10 && abs(Muon_eta) < 2.4",
            ("Muon_mediumId", "Muon_tightId"),
            (("abs(Muon_pfRelIso04_all) < 0.15",), ("abs(Muon_dxy) < 0.2 && abs(Muon_dz) < 0.5",)),
        ),
    ),
    # Medium identification and loose isolation, in MeV. A quality of 0 is tight, and 1 medium.
    # The second choices are for release 21.
    "physlite": (
        LeptonCuts(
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
        LeptonCuts(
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
    ),
}
PRESET_NAMES = (*PRESETS, NO_PRESET)
