"""What the files of the project's own simulation say of their process and its cross section."""

import json
import math
import re
from typing import Any

from voroedge.inputs.events.records import Run

IDENTITY_MARK = "# voroedge process: "
"""It starts a line in the <init> block of a Les Houches file."""

_IDENTITY = re.compile(re.escape(IDENTITY_MARK.encode()) + rb"([^\n]*)")


def identity_in(init: bytes) -> str | None:
    found = _IDENTITY.search(init)
    return found[1].decode(errors="replace").strip() if found else None


def stated_run(directory: Any) -> Run | None:
    """From the provenance in a ROOT file's object `settings`, a name that others may use too."""
    if directory.classnames(cycle=False, recursive=False).get("settings") != "TObjString":
        return None
    try:
        known = json.loads(str(directory["settings"]))
        value, error = (float(known[f"cross_section{key}_pb"]) for key in ("", "_error"))
        identity = str(known["identity"]) if "identity" in known else None
        share = float(known.get("kept_share", 1))
    except (ValueError, TypeError, LookupError, RecursionError):
        return None
    strategy = 4 if known.get("is_weighted") else 3
    origin = "the provenance in the file"
    run = Run(value, error, strategy, identity=identity, origin=origin, kept_share=share)
    return run if 0 < value < math.inf and 0 < share <= 1 else None
