"""ROC curves from tallies, with errors from resampling whole pseudo-experiments."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.tagging.ranked_bins import plane_of
from voroedge.tagging.roc import RocCurve, curve_from_counts

KEY = ["scenario", "rho", "variable"]
Scored = tuple[dict[str, Any], pd.DataFrame]


@dataclass(frozen=True)
class Scorer:
    """Scores the taggers of one scenario and rho. The last four fields are the config's `roc`."""

    scenario: str
    rho: float
    seed: int
    resamples: int
    bulk_efficiency: float
    edge_efficiency: float
    min_bulk_efficiency: float

    def variables(self, counts: pd.DataFrame) -> Iterator[Scored]:
        for variable in counts["variable"].unique():
            rows = counts[counts["variable"] == variable]
            yield self.score(variable, rows, rows["bin"])

    def ranking(self, counts: pd.DataFrame, ranking: pd.DataFrame, kind: str) -> Iterator[Scored]:
        """In sample, and with each half of the pseudo-experiments ranked by the other half."""
        bins = plane_of(ranking).bins
        rank = ranking.iloc[counts["bin"]]
        odd = counts["group"].to_numpy() % 2 == 1
        held_out = np.where(odd, rank["rank_even"], rank["rank_odd"])
        for evaluation, value in ("in_sample", rank["rank"]), ("held_out", held_out):
            row, points = self.score(ranked_name(kind, bins, evaluation), counts, -value)
            yield row | {"bins": bins, "ranking": kind, "evaluation": evaluation}, points

    def score(self, variable: str, counts: pd.DataFrame, score: ArrayLike) -> Scored:
        """A row of the Gini table and the curve's points; `score` has a value for each count."""
        from scipy import sparse  # Only now, since the jobs that merely count do without.

        group = np.unique(counts["group"], return_inverse=True)[1]
        level = np.unique(score, return_inverse=True)[1]
        edge, bulk = (
            sparse.csr_array((counts[kind].to_numpy(), (level, group))) for kind in ("edge", "bulk")
        )
        experiments, groups = counts.attrs["experiments"], edge.shape[1]
        # The same resamples for every tagger, so that adding one changes no other's error.
        rng = stream(self.seed, "resample", self.scenario, self.rho)
        draws = rng.multinomial(groups, np.full(groups, 1 / groups), self.resamples)
        try:
            curve = curve_from_counts(edge.sum(axis=1), bulk.sum(axis=1))
            resampled = (curve_from_counts(edge @ draw, bulk @ draw) for draw in draws)
            ginis, shares = np.array([(one.gini, _edge_share(one)) for one in resampled]).T
        except InputError as error:
            raise InputError(
                f"scenarios.{self.scenario} at rho {self.rho:g} has too few events: {error}"
            ) from error
        key = dict(zip(KEY, (self.scenario, self.rho, variable), strict=True))
        gini = {"gini": curve.gini, "error": np.std(ginis, ddof=1)}
        row = {
            **key,
            **gini,
            **dict.fromkeys(["bins", "ranking", "evaluation"]),
            "experiments": experiments,
            "cells": int(curve.edge[-1] + curve.bulk[-1]),
            "edge_share": _edge_share(curve),
            "edge_share_error": np.std(shares, ddof=1),
            "edge_efficiency": curve.edge_efficiency_at(self.bulk_efficiency),
            "at_bulk_efficiency": self.bulk_efficiency,
            "bulk_efficiency": curve.bulk_efficiency_at(self.edge_efficiency),
            "at_edge_efficiency": self.edge_efficiency,
            "best_s_over_b": curve.best_s_over_b(self.min_bulk_efficiency),
            "best_s_over_sqrt_b": curve.best_s_over_sqrt_b(self.min_bulk_efficiency)
            / np.sqrt(experiments),
        }
        points = {
            "bulk_efficiency": curve.bulk_efficiency,
            "edge_efficiency": curve.edge_efficiency,
        }
        return row, pd.DataFrame({**key, **points, **gini})


def _edge_share(curve: RocCurve) -> float:
    return float(curve.edge[-1] / (curve.edge[-1] + curve.bulk[-1]))


def ranked_name(kind: str, bins: int, evaluation: str) -> str:
    """The `variable` of a binned ranking in the tables, such as own_20x20_held_out."""
    return f"{kind}_{bins}x{bins}_{evaluation}"


def as_tables(scored: Iterable[Scored]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the Gini table, and the points of all their curves."""
    rows, points = zip(*scored, strict=True)
    return pd.DataFrame(rows), pd.concat(points, ignore_index=True)
