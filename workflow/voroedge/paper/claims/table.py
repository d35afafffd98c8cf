"""All claims as one table."""

from typing import Any

import numpy as np
import pandas as pd

from voroedge.paper.claims import phase_space, searches, toys
from voroedge.paper.claims.checks import Claim
from voroedge.paper.claims.evidence import Evidence, NotApplicable

CLAIMS = [*toys.CLAIMS, *phase_space.CLAIMS, *searches.CLAIMS]
_COLUMNS = ["claim", "paper", "measured", "tolerance", "verdict", "name", "section", "note"]


def claims_table(run: Evidence) -> pd.DataFrame:
    rows = [
        {"claim": claim.text, "name": claim.name, "section": claim.section, **_judged(claim, run)}
        for claim in sorted(CLAIMS, key=lambda claim: claim.section)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _judged(claim: Claim, run: Evidence) -> dict[str, Any]:
    try:
        outcome = claim.check(run)
        if not np.isfinite([outcome.measured, outcome.tolerance]).all():
            raise NotApplicable("the sample is too small to measure this")
    except NotApplicable as reason:
        return {"verdict": "not applicable", "note": str(reason)}
    return {**vars(outcome), "verdict": "reproduced" if outcome.holds else "not reproduced"}
