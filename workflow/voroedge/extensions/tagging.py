"""Each tagger's Gini on the pseudo-experiments of one case."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pandas as pd

from voroedge.analysis.roc import curve_from_counts
from voroedge.arrays import Bools, Floats, Ints
from voroedge.extensions.other_taggers import gradient_scores, lloyd_scores
from voroedge.extensions.samples import Trial
from voroedge.geometry.cells import tessellate
from voroedge.multiscale.scoring import multiscale_scores

_LEVELS = 2000


def compare_taggers(trials: Iterable[Trial], with_others: bool) -> pd.DataFrame:
    found, truth = defaultdict(list), []
    for trial in trials:
        cells = tessellate(trial.points, trial.corners)
        features = cells.features()
        scores = {
            "multiscale": multiscale_scores(cells, features),
            "rsd": features["rsd"].to_numpy(),
        }
        if with_others:
            scores |= lloyd_scores(trial.points, cells, trial.box)
            scores |= gradient_scores(trial.points, trial.box)
        counted = slice(None) if trial.counted is None else trial.counted
        for name, score in scores.items():
            found[name].append(score[counted])
        truth.append(cells.crossed_by(trial.side)[counted])
    experiment = np.repeat(np.arange(len(truth)), [len(one) for one in truth])
    rows = [
        (name, *_gini(np.concatenate(scores), np.concatenate(truth), experiment), len(truth))
        for name, scores in found.items()
    ]
    return pd.DataFrame(rows, columns=["tagger", "gini", "error", "experiments"])


def _gini(score: Floats, is_edge: Bools, experiment: Ints) -> tuple[float, float]:
    """Of all cells together, with the error from leaving out one experiment at a time."""
    known, count = ~np.isnan(score), experiment.max() + 1
    level = np.searchsorted(
        np.quantile(score[known], np.arange(1, _LEVELS) / _LEVELS), score[known]
    )
    counts = np.zeros((count, 2, _LEVELS))
    np.add.at(counts, (experiment[known], 1 - is_edge[known], level), 1)
    total = counts.sum(axis=0)
    without = [curve_from_counts(*total - one).gini for one in counts]
    return curve_from_counts(*total).gini, float(np.std(without) * np.sqrt(count - 1))
