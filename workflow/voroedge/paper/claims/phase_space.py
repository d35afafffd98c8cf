"""Claims about the cascade's kinematics."""

import numpy as np
import pandas as pd
from scipy import stats

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.kinematics.cascade import AXES, Cascade
from voroedge.kinematics.fourvectors import decay, delta4, pair_masses
from voroedge.kinematics.phase_space import boundary_far, q_cumulative
from voroedge.paper.claims.checks import (
    SAME_SET,
    SIGMAS,
    SMALLEST_P_VALUE,
    StudyRun,
    Verdict,
    above,
    claim,
    near,
)

_PAPER_EVENTS = 20_000
_ROUNDING = 1e-9


def _cascade(run: StudyRun, scenario: str) -> Cascade:
    return Cascade(*run.scenarios[scenario]["masses"])


def _decays(run: StudyRun, scenario: str) -> Floats:
    """Four-vectors, which owe nothing to the formulae under test."""
    return decay(_cascade(run, scenario), _PAPER_EVENTS, stream(run.seed, "decays", scenario))


def _near_percentage(paper: float, flags: pd.Series) -> Verdict:
    """A share printed as a whole percentage: allow its rounding and both samples' errors."""
    error = np.sqrt(paper * (1 - paper) * (1 / len(flags) + 1 / _PAPER_EVENTS))
    return near(paper, flags.mean(), 0.005 + SIGMAS * float(error))


@claim("density_factor", "3.1")
def _density_factor(run: StudyRun) -> Verdict:
    """The density in xi is (2/pi)(m3/m2) / sqrt(q): the factor in front, sampled."""
    cascade = _cascade(run, "samosa")
    root_q = np.sqrt(run.table("samosa", "sample")["q"].clip(lower=0))
    # For a density C / sqrt(q) on a volume V, the mean of sqrt(q) is C V.
    factor = root_q * cascade.endpoints.prod() / cascade.volume
    note = f"a misprint: the inverse mass ratio gives {2 / np.pi * cascade.m2 / cascade.m3:.4f}"
    return near(2 / np.pi * cascade.m3 / cascade.m2, factor.mean(), SIGMAS * factor.sem(), note)


@claim("q_law_samosa", "3.1", scenario="samosa")
@claim("q_law_susy", "3.1", scenario="susy")
def _q_law(run: StudyRun, scenario: str) -> Verdict:
    """dP/dq = arcsin(sqrt(1 - q)) / (2 sqrt(q)) whatever the masses: Kolmogorov-Smirnov p-value of
    four-vector decays with the {scenario} masses.
    """
    q = delta4(_decays(run, scenario)) / _cascade(run, scenario).delta4_max
    return above(SMALLEST_P_VALUE, stats.kstest(q, q_cumulative).pvalue)


@claim("q_below_0.001", "3.1", q=0.001, relation="<=", paper=0.05)
@claim("q_below_0.05", "3.1", q=0.05, relation="<", paper=0.33)
def _share_below(run: StudyRun, q: float, relation: str, paper: float) -> Verdict:
    """About {paper:.0%} of events have q {relation} {q}."""
    return _near_percentage(paper, run.table("samosa", "sample")["q"] <= q)


@claim("samosa_edge_share", "3.1")
def _edge_share(run: StudyRun) -> Verdict:
    """About 38% of 20,000 events are edge cells."""
    run.require("samosa", "masses", "events")
    return _near_percentage(0.38, run.table("samosa", "cells")["is_edge"])


@claim("q_cut_matches_edge", "3.1")
def _same_set(run: StudyRun) -> Verdict:
    """The events with q < 0.05 and the edge cells are nearly one set: intersection over union."""
    run.require("samosa", "masses", "events")
    low_q = run.table("samosa", "sample")["q"] < 0.05
    edge = run.table("samosa", "cells")["is_edge"]
    both = (low_q & edge).sum()
    note = f"{both / low_q.sum():.1%} of the first set and {both / edge.sum():.1%} of the second"
    return above(SAME_SET, both / (low_q | edge).sum(), note)


@claim("endpoint_m2_jl_near", "4", axis="m2_jl_near", paper=9931)
@claim("endpoint_m2_ll", "4", axis="m2_ll", paper=9900)
@claim("endpoint_m2_jl_far", "4", axis="m2_jl_far", paper=11700)
def _endpoint(run: StudyRun, axis: str, paper: int) -> Verdict:
    """{axis} ends at {paper} GeV^2."""
    run.require("susy", "masses")
    largest = pair_masses(_decays(run, "susy"))[:, AXES.index(axis)].max()
    note = f"the largest of {_PAPER_EVENTS:,} decays is {largest:.0f}"
    return near(paper, _cascade(run, "susy").endpoints[AXES.index(axis)], 0.5, note)


@claim("boundary_formula", "4")
def _boundary_formula(run: StudyRun) -> Verdict:
    """The closed formula for the boundary is the surface q = 0: the largest |q| on it."""
    cascade = _cascade(run, "susy")
    near_mass, ll, _ = pair_masses(_decays(run, "susy")).T
    q = [
        cascade.q(np.column_stack([near_mass, ll, far]))
        for far in boundary_far(cascade, near_mass, ll)
    ]
    # Rounded, since the last bits differ from one processor to another.
    return near(0, round(float(np.abs(q).max()), 12), _ROUNDING)
