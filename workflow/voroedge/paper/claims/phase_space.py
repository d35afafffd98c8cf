"""Claims about the cascade's kinematics."""

from functools import partial

import numpy as np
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
    Claim,
    Outcome,
    above,
    near,
    near_percentage,
)
from voroedge.paper.claims.evidence import Evidence

_PAPER_EVENTS = 20_000
_ROUNDING = 1e-9


def _cascade(run: Evidence, scenario: str) -> Cascade:
    return Cascade(*run.scenarios[scenario]["masses"])


def _decays(run: Evidence, scenario: str) -> Floats:
    """Four-vectors, which owe nothing to the formulae under test."""
    return decay(_cascade(run, scenario), _PAPER_EVENTS, stream(run.seed, "decays", scenario))


def _endpoint(axis: int, paper: int, run: Evidence) -> Outcome:
    run.require("susy", "masses")
    largest = pair_masses(_decays(run, "susy"))[:, axis].max()
    note = f"the largest of {_PAPER_EVENTS:,} decays is {largest:.0f}"
    return near(paper, _cascade(run, "susy").endpoints[axis], 0.5, note)


def _share_below(q: float, paper: float, run: Evidence) -> Outcome:
    sample = run.table("samosa", "sample")
    return near_percentage(paper, (sample["q"] <= q).mean(), len(sample), _PAPER_EVENTS)


def _edge_share(run: Evidence) -> Outcome:
    run.require("samosa", "masses", "events")
    cells = run.table("samosa", "cells")
    return near_percentage(0.38, cells["is_edge"].mean(), len(cells), _PAPER_EVENTS)


def _same_set(run: Evidence) -> Outcome:
    run.require("samosa", "masses", "events")
    low_q = run.table("samosa", "sample")["q"] < 0.05
    edge = run.table("samosa", "cells")["is_edge"]
    both = (low_q & edge).sum()
    note = f"{both / low_q.sum():.1%} of the first set and {both / edge.sum():.1%} of the second"
    return above(SAME_SET, both / (low_q | edge).sum(), note)


def _q_law(scenario: str, run: Evidence) -> Outcome:
    q = delta4(_decays(run, scenario)) / _cascade(run, scenario).delta4_max
    return above(SMALLEST_P_VALUE, stats.kstest(q, q_cumulative).pvalue)


def _density_factor(run: Evidence) -> Outcome:
    cascade = _cascade(run, "samosa")
    root_q = np.sqrt(run.table("samosa", "sample")["q"].clip(lower=0))
    # For a density C / sqrt(q) on a volume V, the mean of sqrt(q) is C V.
    factor = root_q * cascade.endpoints.prod() / cascade.volume
    note = f"a misprint: the inverse mass ratio gives {2 / np.pi * cascade.m2 / cascade.m3:.4f}"
    return near(2 / np.pi * cascade.m3 / cascade.m2, factor.mean(), SIGMAS * factor.sem(), note)


def _boundary_formula(run: Evidence) -> Outcome:
    cascade = _cascade(run, "susy")
    near_mass, ll, _ = pair_masses(_decays(run, "susy")).T
    q = [
        cascade.q(np.column_stack([near_mass, ll, far]))
        for far in boundary_far(cascade, near_mass, ll)
    ]
    # Rounded, since the last bits differ from one processor to another.
    return near(0, round(float(np.abs(q).max()), 12), _ROUNDING)


CLAIMS = [
    Claim(
        "density_factor",
        "3.1",
        "The density in xi is (2/pi)(m3/m2) / sqrt(q): the factor in front, sampled",
        _density_factor,
    ),
    *(
        Claim(
            f"q_law_{scenario}",
            "3.1",
            "dP/dq = arcsin(sqrt(1 - q)) / (2 sqrt(q)) whatever the masses: Kolmogorov-Smirnov "
            f"p-value of four-vector decays with the {scenario} masses",
            partial(_q_law, scenario),
        )
        for scenario in ("samosa", "susy")
    ),
    Claim(
        "q_below_0.001",
        "3.1",
        "About 5% of events have q <= 0.001",
        partial(_share_below, 0.001, 0.05),
    ),
    Claim(
        "q_below_0.05",
        "3.1",
        "About 33% of events have q < 0.05",
        partial(_share_below, 0.05, 0.33),
    ),
    Claim("samosa_edge_share", "3.1", "About 38% of 20,000 events are edge cells", _edge_share),
    Claim(
        "q_cut_matches_edge",
        "3.1",
        "The events with q < 0.05 and the edge cells are nearly one set: intersection over union",
        _same_set,
    ),
    *(
        Claim(
            f"endpoint_{name}",
            "4",
            f"{name} ends at {paper} GeV^2",
            partial(_endpoint, axis, paper),
        )
        for axis, (name, paper) in enumerate(zip(AXES, (9931, 9900, 11700), strict=True))
    ),
    Claim(
        "boundary_formula",
        "4",
        "The closed formula for the boundary is the surface q = 0: the largest |q| on it",
        _boundary_formula,
    ),
]
