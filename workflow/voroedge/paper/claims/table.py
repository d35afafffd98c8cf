"""All claims as one table."""

from typing import Any

import numpy as np
import pandas as pd

from voroedge.paper.claims import phase_space, searches, toys  # noqa: F401 (they fill CLAIMS)
from voroedge.paper.claims.checks import CLAIMS, Check, NotApplicable, StudyRun

_COLUMNS = ["claim", "paper", "measured", "tolerance", "verdict", "name", "section", "note"]


def claims_table(run: StudyRun) -> pd.DataFrame:
    rows = [labels | _judged(check, run) for labels, check in CLAIMS]
    return pd.DataFrame(rows, columns=_COLUMNS).sort_values("section", kind="stable")


def _judged(check: Check, run: StudyRun) -> dict[str, Any]:
    try:
        verdict = check(run)
        if not np.isfinite([verdict.measured, verdict.tolerance]).all():
            raise NotApplicable("the sample is too small to measure this")
    except NotApplicable as reason:
        return {"verdict": "not applicable", "note": str(reason)}
    return {**vars(verdict), "verdict": "reproduced" if verdict.holds else "not reproduced"}
