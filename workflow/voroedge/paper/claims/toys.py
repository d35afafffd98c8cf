"""Claims about the line, the circle and the spheres."""

from functools import partial

import numpy as np

from voroedge.paper.claims.checks import (
    ROUGH_SHARE,
    SIGMAS,
    SLIGHT_GINI,
    USELESS_GINI,
    Claim,
    Outcome,
    above,
    below,
    near,
)
from voroedge.paper.claims.evidence import Evidence
from voroedge.paper.scoring.counts import distribution
from voroedge.paper.scoring.scores import ranked_name
from voroedge.tagging.ranked_bins import best_bins, plane_of

_RIVALS = ("normalized_volume", "isoperimetric", "n_neighbors")
_ENHANCED = "enhanced_sphere"


def _one_experiment(column: str, paper: int, run: Evidence) -> Outcome:
    run.require("line", "events", "figure_rho")
    values = run.table("line", "experiments")[column]
    note = "mean of the experiments; the tolerance is 3 standard deviations of a single one"
    return near(paper, values.mean(), SIGMAS * values.std(), note)


def _dense_share_of_edge(run: Evidence) -> Outcome:
    rho = run.scenarios["line"]["figure_rho"]
    table = run.table("line", "experiments")
    share = table["edge_inside"].sum() / table["edge"].sum()
    residual = table["edge_inside"] - share * table["edge"]
    return near(rho / (rho + 1), share, SIGMAS * residual.sem() / table["edge"].mean())


def _bulk_sides(run: Evidence, scenario: str) -> list[float]:
    """The share of bulk cells with 0, 1, 2, ... neighbours."""
    shares = distribution(run.table(scenario, "counts"), "n_neighbors", np.arange(100) - 0.5)
    return list(shares["bulk"])


def _five_or_six_sides(run: Evidence) -> Outcome:
    shares = _bulk_sides(run, "line")
    return above(0, min(shares[5:7]) - max(shares[:5] + shares[7:]))


def _fifteen_faces(run: Evidence) -> Outcome:
    return near(15, float(np.argmax(_bulk_sides(run, "sphere"))), 0)


def _bulk_volume(scenario: str, side: str, run: Evidence) -> Outcome:
    paper = 1 if side == "dense" else run.scenarios[scenario]["figure_rho"]
    measured = run.table(scenario, "experiments")[f"{side}_bulk_volume"].mean()
    return near(paper, measured, ROUGH_SHARE * paper)


def _useless(scenario: str, variable: str, run: Evidence) -> Outcome:
    run.require(scenario, "figure_rho")
    return near(0, run.gini(scenario, variable), USELESS_GINI)


def _smaller_at_edge(scenario: str, variable: str, run: Evidence) -> Outcome:
    run.require(scenario, "figure_rho")
    return below(0, run.gini(scenario, variable))


def _rsd_is_best(scenario: str, run: Evidence) -> Outcome:
    run.require(scenario, "figure_rho")
    rivals = {name: abs(run.gini(scenario, name)) for name in _RIVALS}
    best = max(rivals, key=rivals.__getitem__)
    return above(0, run.gini(scenario, "rsd") - rivals[best], f"the runner-up is {best}")


def _volume_least_correlated(run: Evidence) -> Outcome:
    run.require(_ENHANCED, "figure_rho")
    means = run.table(_ENHANCED, "experiments").mean()
    values = [means[f"rsd_correlation_{name}"] for name in _RIVALS]
    note = ", ".join(f"{name} {value:.3f}" for name, value in zip(_RIVALS, values, strict=True))
    return below(0, abs(values[0]) - min(map(abs, values[1:])), note)


def _two_variables_gain(run: Evidence) -> Outcome:
    run.require(_ENHANCED, "figure_rho")
    return above(0, run.ranked_gini(_ENHANCED, "own") - run.gini(_ENHANCED, "rsd"))


def _finer_bins_gain(run: Evidence, evaluation: str) -> float:
    run.require(_ENHANCED, "figure_rho", "bins")
    coarse, fine = (run.gini(_ENHANCED, ranked_name("own", n, evaluation)) for n in (20, 100))
    return fine - coarse


def _best_bins_upper_left(run: Evidence) -> Outcome:
    run.require(_ENHANCED, "figure_rho")
    ranking = run.table(_ENHANCED, "ranking")
    top = best_bins(ranking, plane_of(ranking).bins ** 2 // 10)
    upper_left = (top["relative_volume"] < 1) & (top["rsd"] > 1)
    return above(0.5, top["edge"][upper_left].sum() / top["edge"].sum())


CLAIMS = [
    Claim(
        "line_edge_cells",
        "2.1.1",
        "One line experiment has 21 edge cells",
        partial(_one_experiment, "edge", 21),
    ),
    Claim(
        "line_dense_events",
        "2.1.1",
        "One line experiment has 243 of its 280 events on the dense side",
        partial(_one_experiment, "inside", 243),
    ),
    Claim(
        "line_dense_edge_cells",
        "2.1.1",
        "One line experiment has 18 edge cells with their point on the dense side",
        partial(_one_experiment, "edge_inside", 18),
    ),
    Claim(
        "line_dense_edge_share",
        "2.1.1",
        "On average rho / (rho + 1) of the edge cells have their point on the dense side",
        _dense_share_of_edge,
    ),
    Claim(
        "polygon_sides",
        "2.1.1",
        "5 and 6 are the commonest numbers of sides: the rarer one's share of bulk cells less the "
        "next number's",
        _five_or_six_sides,
    ),
    Claim("polyhedron_faces", "2.2", "Bulk polyhedra most often have 15 faces", _fifteen_faces),
    *(
        Claim(
            f"{scenario}_{side}_volume",
            section,
            f"In the {scenario} toy, bulk cells on the {side} side have a normalized volume near "
            f"{value}: their mean",
            partial(_bulk_volume, scenario, side),
        )
        for scenario, section in (("line", "2.1.1"), ("sphere", "2.2"))
        for side, value in (("dense", "1"), ("sparse", "rho"))
    ),
    *(
        Claim(
            f"{scenario}_{variable}_useless",
            section,
            f"In the {scenario} toy, {variable} hardly tells edge from bulk: its Gini",
            partial(_useless, scenario, variable),
        )
        for scenario, section in (("line", "2.1.1"), ("sphere", "2.2"))
        for variable in ("n_neighbors", "isoperimetric")
    ),
    *(
        Claim(
            f"{scenario}_{variable}_smaller",
            section,
            f"In the {scenario} toy, edge cells have the smaller {variable}: its Gini",
            partial(_smaller_at_edge, scenario, variable),
        )
        for scenario, section, variable in (
            ("line", "2.1.1", "isoperimetric"),
            (_ENHANCED, "3.2", "isoperimetric"),
            (_ENHANCED, "3.2", "normalized_volume"),
        )
    ),
    *(
        Claim(
            f"{scenario}_rsd_best",
            section,
            f"In the {scenario} toy, rsd is the best of the four variables: its lead in |Gini|",
            partial(_rsd_is_best, scenario),
        )
        for scenario, section in (
            ("line", "2.1.1"),
            ("circle", "2.1.2"),
            ("sphere", "2.2"),
            (_ENHANCED, "3.3"),
        )
    ),
    Claim(
        "volume_least_correlated",
        "3.3",
        "Of the other three variables, normalized_volume is the least correlated with rsd: its "
        "|Spearman coefficient| less the smaller of the others'",
        _volume_least_correlated,
    ),
    Claim(
        "two_variables_gain",
        "3.3",
        "On the enhanced sphere, ranked bins beat rsd alone: the gain in held-out Gini",
        _two_variables_gain,
    ),
    Claim(
        "fine_bins_add_little",
        "3.3",
        "100x100 bins improve little on 20x20: the gain in held-out Gini",
        lambda run: below(SLIGHT_GINI, _finer_bins_gain(run, "held_out")),
    ),
    Claim(
        "best_bins_upper_left",
        "3.3",
        "The best bins lie at small volume and large rsd: of the edge cells in the top tenth of "
        "bins, the share with relative_volume < 1 and rsd > 1",
        _best_bins_upper_left,
    ),
    Claim(
        "subdividing_gains",
        "A.3",
        "Splitting bins raises the in-sample curve: in-sample Gini of 100x100 less 20x20",
        lambda run: above(0, _finer_bins_gain(run, "in_sample")),
    ),
]
