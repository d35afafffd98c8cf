"""Claims about the line, the circle and the spheres."""

import numpy as np

from voroedge.paper.claims.checks import (
    ROUGH_SHARE,
    SIGMAS,
    SLIGHT_GINI,
    USELESS_GINI,
    StudyRun,
    Verdict,
    above,
    below,
    claim,
    near,
)
from voroedge.paper.scoring.counts import distribution
from voroedge.paper.scoring.scores import ranked_name
from voroedge.tagging.ranked_bins import best_bins, plane_of

_RIVALS = ("normalized_volume", "isoperimetric", "n_neighbors")
_ENHANCED = "enhanced_sphere"
_DENSE = "on the dense side"
_EDGE_AND_DENSE = f"edge cells with their point {_DENSE}"


@claim("line_edge_cells", "2.1.1", column="edge", paper=21, what="edge cells")
@claim("line_dense_events", "2.1.1", column="inside", paper=243, what=f"of its 280 events {_DENSE}")
@claim("line_dense_edge_cells", "2.1.1", column="edge_inside", paper=18, what=_EDGE_AND_DENSE)
def _one_experiment(run: StudyRun, column: str, paper: int, what: str) -> Verdict:
    """One line experiment has {paper} {what}."""
    run.require("line", "events", "figure_rho")
    values = run.table("line", "experiments")[column]
    note = "mean of the experiments; the tolerance is 3 standard deviations of a single one"
    return near(paper, values.mean(), SIGMAS * values.std(), note)


@claim("line_dense_edge_share", "2.1.1")
def _dense_share_of_edge(run: StudyRun) -> Verdict:
    """On average rho / (rho + 1) of the edge cells have their point on the dense side."""
    rho = run.scenarios["line"]["figure_rho"]
    table = run.table("line", "experiments")
    share = table["edge_inside"].sum() / table["edge"].sum()
    residual = table["edge_inside"] - share * table["edge"]
    return near(rho / (rho + 1), share, SIGMAS * residual.sem() / table["edge"].mean())


def _bulk_sides(run: StudyRun, scenario: str) -> list[float]:
    """The share of bulk cells with 0, 1, 2, ... neighbours."""
    shares = distribution(run.table(scenario, "counts"), "n_neighbors", np.arange(100) - 0.5)
    return list(shares["bulk"])


@claim("polygon_sides", "2.1.1")
def _five_or_six_sides(run: StudyRun) -> Verdict:
    """5 and 6 are the commonest numbers of sides: the rarer one's share of bulk cells less the next
    number's.
    """
    shares = _bulk_sides(run, "line")
    return above(0, min(shares[5:7]) - max(shares[:5] + shares[7:]))


@claim("polyhedron_faces", "2.2")
def _fifteen_faces(run: StudyRun) -> Verdict:
    """Bulk polyhedra most often have 15 faces."""
    return near(15, float(np.argmax(_bulk_sides(run, "sphere"))), 0)


@claim("line_dense_volume", "2.1.1", toy="line", side="dense", value="1")
@claim("line_sparse_volume", "2.1.1", toy="line", side="sparse", value="rho")
@claim("sphere_dense_volume", "2.2", toy="sphere", side="dense", value="1")
@claim("sphere_sparse_volume", "2.2", toy="sphere", side="sparse", value="rho")
def _bulk_volume(run: StudyRun, toy: str, side: str, value: str) -> Verdict:
    """In the {toy} toy, bulk cells on the {side} side have a normalized volume near {value}: their
    mean.
    """
    paper = 1 if side == "dense" else run.scenarios[toy]["figure_rho"]
    measured = run.table(toy, "experiments")[f"{side}_bulk_volume"].mean()
    return near(paper, measured, ROUGH_SHARE * paper)


@claim("line_n_neighbors_useless", "2.1.1", toy="line", variable="n_neighbors")
@claim("line_isoperimetric_useless", "2.1.1", toy="line", variable="isoperimetric")
@claim("sphere_n_neighbors_useless", "2.2", toy="sphere", variable="n_neighbors")
@claim("sphere_isoperimetric_useless", "2.2", toy="sphere", variable="isoperimetric")
def _useless(run: StudyRun, toy: str, variable: str) -> Verdict:
    """In the {toy} toy, {variable} hardly tells edge from bulk: its Gini."""
    run.require(toy, "figure_rho")
    return near(0, run.gini(toy, variable), USELESS_GINI)


@claim("line_isoperimetric_smaller", "2.1.1", toy="line", variable="isoperimetric")
@claim(f"{_ENHANCED}_isoperimetric_smaller", "3.2", toy=_ENHANCED, variable="isoperimetric")
@claim(f"{_ENHANCED}_normalized_volume_smaller", "3.2", toy=_ENHANCED, variable="normalized_volume")
def _smaller_at_edge(run: StudyRun, toy: str, variable: str) -> Verdict:
    """In the {toy} toy, edge cells have the smaller {variable}: its Gini."""
    run.require(toy, "figure_rho")
    return below(0, run.gini(toy, variable))


@claim("line_rsd_best", "2.1.1", toy="line")
@claim("circle_rsd_best", "2.1.2", toy="circle")
@claim("sphere_rsd_best", "2.2", toy="sphere")
@claim("enhanced_sphere_rsd_best", "3.3", toy="enhanced_sphere")
def _rsd_is_best(run: StudyRun, toy: str) -> Verdict:
    """In the {toy} toy, rsd is the best of the four variables: its lead in |Gini|."""
    run.require(toy, "figure_rho")
    rivals = {name: abs(run.gini(toy, name)) for name in _RIVALS}
    best = max(rivals, key=rivals.__getitem__)
    return above(0, run.gini(toy, "rsd") - rivals[best], f"the runner-up is {best}")


@claim("volume_least_correlated", "3.3")
def _volume_least_correlated(run: StudyRun) -> Verdict:
    """Of the other three variables, normalized_volume is the least correlated with rsd: its
    |Spearman coefficient| less the smaller of the others'.
    """
    run.require(_ENHANCED, "figure_rho")
    means = run.table(_ENHANCED, "experiments").mean()
    values = [means[f"rsd_correlation_{name}"] for name in _RIVALS]
    note = ", ".join(f"{name} {value:.3f}" for name, value in zip(_RIVALS, values, strict=True))
    return below(0, abs(values[0]) - min(map(abs, values[1:])), note)


@claim("two_variables_gain", "3.3")
def _two_variables_gain(run: StudyRun) -> Verdict:
    """On the enhanced sphere, ranked bins beat rsd alone: the gain in held-out Gini."""
    run.require(_ENHANCED, "figure_rho")
    return above(0, run.ranked_gini(_ENHANCED, "own") - run.gini(_ENHANCED, "rsd"))


def _finer_bins_gain(run: StudyRun, evaluation: str) -> float:
    run.require(_ENHANCED, "figure_rho", "bins")
    coarse, fine = (run.gini(_ENHANCED, ranked_name("own", n, evaluation)) for n in (20, 100))
    return fine - coarse


@claim("fine_bins_add_little", "3.3")
def _fine_bins_add_little(run: StudyRun) -> Verdict:
    """100x100 bins improve little on 20x20: the gain in held-out Gini."""
    return below(SLIGHT_GINI, _finer_bins_gain(run, "held_out"))


@claim("best_bins_upper_left", "3.3")
def _best_bins_upper_left(run: StudyRun) -> Verdict:
    """The best bins lie at small volume and large rsd: of the edge cells in the top tenth of bins,
    the share with relative_volume < 1 and rsd > 1.
    """
    run.require(_ENHANCED, "figure_rho")
    ranking = run.table(_ENHANCED, "ranking")
    top = best_bins(ranking, plane_of(ranking).bins ** 2 // 10)
    upper_left = (top["relative_volume"] < 1) & (top["rsd"] > 1)
    return above(0.5, top["edge"][upper_left].sum() / top["edge"].sum())


@claim("subdividing_gains", "A.3")
def _subdividing_gains(run: StudyRun) -> Verdict:
    """Splitting bins raises the in-sample curve: in-sample Gini of 100x100 less 20x20."""
    return above(0, _finer_bins_gain(run, "in_sample"))
