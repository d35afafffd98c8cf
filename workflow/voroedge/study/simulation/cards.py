"""Which detector card the config means."""

import re
from pathlib import Path

# A card lists its modules, or builds on another card that does.
_STATEMENT = re.compile(rb"^\W*(set\s+ExecutionPath|source)\s", re.MULTILINE)

INSTALLED_CARDS = {
    "ATLAS": "delphes_card_ATLAS.tcl",
    "CMS": "delphes_card_CMS.tcl",
    "CMS_blind": "delphes_card_CMS_blind.tcl",
    "CMS_PhaseII_noPU_v0": "CMS_PhaseII/CMS_PhaseII_noPU_v0.tcl",
    "HLLHC": "delphes_card_HLLHC.tcl",
}
"""Cards of the pinned Delphes that suit the LHC and need no pile-up file, by their place in it."""


def card_files(card: str) -> list[str]:
    """The user's file, if the card is one."""
    return [] if card in INSTALLED_CARDS else [str(Path(card).expanduser())]


def card_fault(card: str) -> str | None:
    for path in map(Path, card_files(card)):
        if not path.is_file():
            return f"{card} is neither a file nor one of {', '.join(INSTALLED_CARDS)}"
        if not _STATEMENT.search(path.read_bytes()):
            return f"{card} is no Delphes card: it sets no ExecutionPath"
    return None
