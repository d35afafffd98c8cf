"""Which detectors the config means, and their cards."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

DEFAULT = "default"
"""The name of the detector with the card `simulation.card`, whose folders have no suffix."""

# A card lists its modules, or builds on another card that does.
_STATEMENT = re.compile(rb"^\W*(set\s+ExecutionPath|source)\s", re.MULTILINE)

_PILE_UP_CARDS = {"ATLAS_PileUp": "delphes_card_ATLAS_PileUp.tcl"}
INSTALLED_CARDS = {
    "ATLAS": "delphes_card_ATLAS.tcl",
    "CMS": "delphes_card_CMS.tcl",
    "CMS_blind": "delphes_card_CMS_blind.tcl",
    "CMS_PhaseII_noPU_v0": "CMS_PhaseII/CMS_PhaseII_noPU_v0.tcl",
    "HLLHC": "delphes_card_HLLHC.tcl",
    **_PILE_UP_CARDS,
}
"""Cards of the pinned Delphes that suit the LHC and that run, by their place in it."""


def detectors(simulation: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    own = {key: simulation[key] for key in ("card", "card_settings") if key in simulation}
    return {DEFAULT: own, **simulation["detectors"]}


def suffix(detector: str) -> str:
    return "" if detector == DEFAULT else f"_{detector}"


def card_files(card: str) -> list[str]:
    """The user's file, if the card is one."""
    return [] if card in INSTALLED_CARDS else [str(Path(card).expanduser())]


def card_changes(settings: Mapping[str, Mapping[str, Any]]) -> str:
    """In Tcl. Each is read first, so that one which the card lacks is an error."""
    named = {
        f"{module}::{key}": one for module, own in settings.items() for key, one in own.items()
    }
    values = {
        name: str(one).lower() if isinstance(one, bool) else one for name, one in named.items()
    }
    return "".join(f"set {name}\nset {name} {{{one}}}\n" for name, one in values.items())


def detector_faults(simulation: Mapping[str, Any]) -> Iterator[str]:
    if DEFAULT in simulation["detectors"]:
        yield f"simulation.detectors.{DEFAULT}: that name is kept for simulation.card"
    for name, detector in detectors(simulation).items():
        key = "simulation" if name == DEFAULT else f"simulation.detectors.{name}"
        card = detector["card"]
        yield from (f"{key}.card: {fault}" for fault in _card_faults(card))
        if card in _PILE_UP_CARDS and "pile_up" not in detector:
            yield f"{key}.card: {card} needs `pile_up`, in an entry of simulation.detectors"
        if "pile_up" in detector and card in INSTALLED_CARDS.keys() - _PILE_UP_CARDS.keys():
            yield f"{key}.pile_up: {card} has no pile-up; {', '.join(_PILE_UP_CARDS)} has"
        for sample in set(detector.get("samples", ())) - set(simulation["samples"]):
            yield f"{key}.samples: {sample} is not among simulation.samples"


def _card_faults(card: str) -> Iterator[str]:
    for path in map(Path, card_files(card)):
        if not path.is_file():
            yield f"{card} is neither a file nor one of {', '.join(INSTALLED_CARDS)}"
        elif not _STATEMENT.search(path.read_bytes()):
            yield f"{card} is no Delphes card: it sets no ExecutionPath"
