"""Claims about finding the cascade's boundary over a background."""

import numpy as np
import pandas as pd

from voroedge.paper.claims.checks import (
    ROUGH_SHARE,
    SLIGHT_GINI,
    NotApplicable,
    StudyRun,
    Verdict,
    above,
    below,
    claim,
)
from voroedge.tagging.ranked_bins import best_bins
from voroedge.tagging.roc import roc_curve

_HIGHEST_RSD = 0.05
_FEWEST_CELLS = 20


@claim("susy_edge_signature", "4.1")
def _edge_signature(run: StudyRun) -> Verdict:
    """Edge cells have large rsd and small relative_volume: the weaker Gini in those directions."""
    run.require("susy", "masses", "figure_rho")
    rsd, volume = (run.gini("susy", name) for name in ("rsd", "relative_volume"))
    return above(0, min(rsd, -volume), f"rsd {rsd:.3f}, relative_volume {volume:.3f}")


@claim("susy_two_variables_gain", "1")
def _two_variables_gain(run: StudyRun) -> Verdict:
    """The two variables together beat either alone: the gain in held-out Gini at rho 4."""
    run.require("susy", "masses", "figure_rho")
    alone = max(abs(run.gini("susy", name)) for name in ("rsd", "relative_volume"))
    return above(0, run.ranked_gini("susy", "own") - alone)


def _ginis(run: StudyRun, ranking: str) -> pd.Series:
    run.require("susy", "masses", "rho")
    rhos = run.scenarios["susy"]["rho"]
    return pd.Series({rho: run.ranked_gini("susy", ranking, rho=rho) for rho in rhos})


@claim("susy_falls_with_rho", "4.1")
def _falls_with_rho(run: StudyRun) -> Verdict:
    """The curves get worse as rho falls: the smallest step in held-out Gini."""
    return above(0, _ginis(run, "own").diff().min())


def _top(run: StudyRun, ranking: pd.DataFrame) -> pd.DataFrame:
    run.require("susy", "masses", "rho", "figure_rho", "top_bins")
    return best_bins(ranking, run.scenarios["susy"]["top_bins"])


@claim("top_bins_slide", "4.1")
def _top_bins_slide(run: StudyRun) -> Verdict:
    """The best bins move to lower rsd as rho falls: the top five's mean rsd at 1.2 less at 4."""
    rsd = [_top(run, ranking)["rsd"].mean() for ranking in run.table("susy", "rankings_by_rho")]
    return below(0, rsd[0] - rsd[-1], "by rising rho: " + ", ".join(f"{x:.2f}" for x in rsd))


@claim("top_bins_stay_left", "4.1")
def _top_bins_stay_left(run: StudyRun) -> Verdict:
    """The best bins stay at the smallest volumes: the top five's median relative_volume, at the rho
    where it is largest.
    """
    rankings = run.table("susy", "rankings_by_rho")
    volumes = [_top(run, ranking)["relative_volume"].median() for ranking in rankings]
    return below(0.5, max(volumes), "by rising rho: " + ", ".join(f"{x:.2f}" for x in volumes))


@claim("averaging_costs_little", "4.1")
def _averaging_costs_little(run: StudyRun) -> Verdict:
    """The averaged ranking is only slightly worse than each rho's own: the largest loss in held-out
    Gini.
    """
    loss = _ginis(run, "own") - _ginis(run, "averaged")
    return below(SLIGHT_GINI, loss.max(), f"at rho {loss.idxmax():g}")


def _purity(run: StudyRun, kind: str) -> tuple[float, str]:
    counts = run.table("susy", "ranking")
    top = counts.iloc[_top(run, run.table("susy", kind))["bin"]]
    edge, bulk = top["edge"].sum(), top["bulk"].sum()
    if not edge + bulk:
        raise NotApplicable("no cell falls into the top bins")
    return edge / (edge + bulk), f"they hold {edge / counts['edge'].sum():.2%} of all edge cells"


@claim("own_top_bins_pure", "4.1")
def _own_top_bins_pure(run: StudyRun) -> Verdict:
    """The own top five bins seldom tag a bulk cell: their share of edge cells, in sample."""
    return above(1 - ROUGH_SHARE, *_purity(run, "ranking"))


@claim("averaged_top_bins_mostly_edge", "4.1")
def _averaged_top_bins_mostly_edge(run: StudyRun) -> Verdict:
    """The averaged top five bins tag mostly cells at the boundary: their share of edge cells."""
    return above(0.5, *_purity(run, "averaged_ranking"))


@claim("averaged_top_bins_mistag_more", "4.1")
def _averaged_top_bins_mistag_more(run: StudyRun) -> Verdict:
    """The averaged top five bins mistag more than the own: the drop in their edge share."""
    return above(0, _purity(run, "ranking")[0] - _purity(run, "averaged_ranking")[0])


@claim("ttbar_clusters_at_origin", "4.2")
def _ttbar_clusters_at_origin(run: StudyRun) -> Verdict:
    """Folded ttbar is denser near the origin: its density in the first third of both jet-lepton
    axes over its mean density.
    """
    run.require("ttbar", "masses")  # Others have another box.
    sample, sides = run.table("ttbar", "sample"), np.full(3, run.scenarios["ttbar"]["box_size"])
    rows = sample.loc[~sample["is_signal"], ["m2_jl_low", "m2_jl_gap"]]
    return above(1, (rows < sides[:2] / 3).all(axis=1).mean() * 9)


def _ttbar_cells(run: StudyRun) -> pd.DataFrame:
    run.require("ttbar", "masses", "rho")
    return run.table("ttbar", "cells").assign(m2_ll=run.table("ttbar", "sample")["m2_ll"])


@claim("ttbar_highest_rsd", "4.2")
def _highest_rsd_at_boundary(run: StudyRun) -> Verdict:
    """Over ttbar, the largest rsd values lie at the boundaries: the share of edge cells in the top
    5%.
    """
    cells = _ttbar_cells(run)
    top = cells.nlargest(int(_HIGHEST_RSD * len(cells)), "rsd")
    if len(top) < _FEWEST_CELLS:
        raise NotApplicable(f"only {len(cells)} cells")
    return above(0.5, top["is_edge"].mean(), f"among all cells it is {cells['is_edge'].mean():.3f}")


@claim("ttbar_best_in_middle", "4.2")
def _best_where_sheets_meet(run: StudyRun) -> Verdict:
    """The method does best where the two boundaries overlap: Gini of rsd for m2_ll in 4000 to 5000
    GeV^2 less that for the rest of 1000 to 9000.
    """
    cells = _ttbar_cells(run)
    middle = cells["m2_ll"].between(4000, 5000)
    parts = cells[middle], cells[~middle & cells["m2_ll"].between(1000, 9000)]
    if min(np.bincount(part["is_edge"], minlength=2).min() for part in parts) < _FEWEST_CELLS:
        raise NotApplicable(f"only {len(cells)} cells")
    there, elsewhere = (roc_curve(part["rsd"], part["is_edge"]).gini for part in parts)
    return above(0, there - elsewhere, f"{there:.3f} against {elsewhere:.3f}")
