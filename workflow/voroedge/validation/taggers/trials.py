"""Each tagger's Gini on idealised points. It is that of all a sample's cells together."""

from collections import defaultdict
from collections.abc import Iterator

from voroedge.tagging.multiscale.network import multiscale_scores
from voroedge.tagging.roc import pooled_curve
from voroedge.validation.samples.idealised import draw
from voroedge.validation.samples.ttbar import TtbarRows
from voroedge.validation.taggers.baselines import gradient_scores, lloyd_scores
from voroedge.validation.trials import Batch, Row
from voroedge.voronoi.cells import tessellate


def ginis(batch: Batch) -> Iterator[Row]:
    ttbar = TtbarRows.of(batch.files, batch.settings["samples"][0]["sample"])
    for entry in batch.settings["samples"]:
        found, truth = defaultdict(list), []
        for number in range(entry["experiments"]):
            one = draw(entry["sample"], batch.seed, number, ttbar)
            cells = tessellate(one.points, one.box.corners)
            features = cells.features()
            scores = {
                "multiscale": multiscale_scores(cells, features),
                "rsd": features["rsd"].to_numpy(),
            }
            if entry["labels"]["group"] != "detector":
                scores |= lloyd_scores(one.points, cells, one.box)
                scores |= gradient_scores(one.points, one.box)
            counted = slice(None) if one.counted is None else one.counted
            for name, score in scores.items():
                found[name].append(score[counted])
            truth.append(cells.crossed_by(one.side)[counted])
        for name, each in found.items():
            curve, error = pooled_curve(each, truth)
            row = {"tagger": name, "gini": curve.gini, "error": error, "experiments": len(truth)}
            yield entry["labels"] | row
