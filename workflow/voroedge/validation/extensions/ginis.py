"""Each tagger's Gini on the pseudo-experiments of one case."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from voroedge.tagging.multiscale.scores import multiscale_scores
from voroedge.tagging.roc import pooled_curve
from voroedge.validation.extensions.baseline_taggers import gradient_scores, lloyd_scores
from voroedge.validation.extensions.samples import Trial
from voroedge.voronoi.cells import tessellate


def compare_taggers(trials: Iterable[Trial], with_others: bool) -> pd.DataFrame:
    found, truth = defaultdict(list), []
    for trial in trials:
        cells = tessellate(trial.points, trial.box.corners)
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
    rows = []
    for name, each in found.items():
        curve, error = pooled_curve(each, truth)
        rows.append((name, curve.gini, error, len(truth)))
    return pd.DataFrame(rows, columns=["tagger", "gini", "error", "experiments"])
