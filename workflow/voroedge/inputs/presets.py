"""The experiments' usual identification and isolation of leptons, as cuts on their branches."""

_ELECTRON, _MUON = "AnalysisElectronsAuxDyn", "AnalysisMuonsAuxDyn"
_TRACKS = "ptvarcone30_Nonprompt_All_MaxWeightTTVA"

PRESET_CUTS = {
    # Medium identification. An electron's includes its isolation; a muon's is the tight one.
    "nanoaod": (
        "Electron_pt > 10 && abs(Electron_eta) < 2.5",
        "Electron_cutBased >= 3",
        "Muon_pt > 10 && abs(Muon_eta) < 2.4",
        "Muon_mediumId && Muon_pfRelIso04_all < 0.15",
        "abs(Muon_dxy) < 0.2 && abs(Muon_dz) < 0.5",
    ),
    # Medium identification and loose isolation, in MeV. A quality of 0 is tight, and 1 medium.
    "physlite": (
        f"{_ELECTRON}.pt > 10000 && abs({_ELECTRON}.eta) < 2.47",
        f"{_ELECTRON}.DFCommonElectronsLHMedium",
        f"{_ELECTRON}.{_TRACKS}LooseCone_pt1000 < 0.15 * {_ELECTRON}.pt",
        f"{_ELECTRON}.topoetcone20 < 0.2 * {_ELECTRON}.pt",
        f"{_MUON}.pt > 10000 && abs({_MUON}.eta) < 2.5",
        f"({_MUON}.quality & 3) <= 1",
        f"{_MUON}.{_TRACKS}_pt1000 < 0.15 * {_MUON}.pt",
        f"{_MUON}.topoetcone20 < 0.3 * {_MUON}.pt",
    ),
}
PRESET_MARKS = {
    "nanoaod": ("Electron_cutBased", "Muon_mediumId", "Muon_tightId"),
    "physlite": (f"{_ELECTRON}.pt", f"{_MUON}.pt"),
}
"""Branches that show a tree's leptons to be mere candidates."""
