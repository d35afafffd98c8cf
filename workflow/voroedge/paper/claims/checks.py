"""The forms that a claim can take, and the tolerances that claims share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from voroedge.paper.claims.evidence import Evidence

# The paper's words as numbers. These are our readings; docs/study/results.md lists them.
SLIGHT_GINI = 0.05
USELESS_GINI = 0.2
ROUGH_SHARE = 0.1
SAME_SET = 0.8
SIGMAS = 3
SMALLEST_P_VALUE = 0.001


@dataclass(frozen=True)
class Outcome:
    paper: str
    measured: float
    tolerance: float
    holds: bool
    note: str


@dataclass(frozen=True)
class Claim:
    """`text` gives the paper's statement in our words and, after a colon, what is measured."""

    name: str
    section: str
    text: str
    check: Callable[[Evidence], Outcome]


def near(paper: float, measured: float, tolerance: float, note: str = "") -> Outcome:
    return Outcome(f"{paper:.6g}", measured, tolerance, abs(measured - paper) <= tolerance, note)


def above(bound: float, measured: float, note: str = "") -> Outcome:
    return Outcome(f"> {bound:.6g}", measured, 0, measured > bound, note)


def below(bound: float, measured: float, note: str = "") -> Outcome:
    return Outcome(f"< {bound:.6g}", measured, 0, measured < bound, note)


def near_percentage(paper: float, measured: float, events: int, paper_events: int) -> Outcome:
    """A share printed as a whole percentage: allow its rounding and both samples' errors."""
    error = np.sqrt(paper * (1 - paper) * (1 / events + 1 / paper_events))
    return near(paper, measured, 0.005 + SIGMAS * float(error))
