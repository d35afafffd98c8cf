"""The small neural network that turns descriptors into a score, and the file that holds it."""

import functools
import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Singles
from voroedge.core.provenance import made_by
from voroedge.core.storage import check_format, write_text
from voroedge.tagging.multiscale.descriptors import descriptors_of
from voroedge.voronoi.cells import Cells

MODEL_FORMAT = 1
"""Changes with the descriptors, which the weights belong to."""

_BLOCK = 2048
# In standard deviations. A descriptor far beyond the training's must not outvote the rest.
_REACH = 8


@dataclass(frozen=True)
class Network:
    """threshold: the score above which a cell is tagged by default."""

    mean: Singles
    spread: Singles
    weights: list[Singles]
    biases: list[Singles]
    threshold: float

    def standardized(self, descriptors: Singles) -> Singles:
        values = descriptors - self.mean[:, None]
        values /= self.spread[:, None]
        return np.clip(values, -_REACH, _REACH, out=values)

    def scores(self, descriptors: Singles) -> Floats:
        """From shape (descriptors, n): the chance of an edge cell among the training's samples."""
        odds = np.empty(descriptors.shape[1])
        for start in range(0, len(odds), _BLOCK):
            values = self.standardized(descriptors[:, start : start + _BLOCK])
            for layer, (weights, biases) in enumerate(zip(self.weights, self.biases, strict=True)):
                values = weights.T @ (np.maximum(values, 0, out=values) if layer else values)
                values += biases[:, None]
            odds[start : start + _BLOCK] = values[0]
        return np.asarray(np.exp(-np.logaddexp(0, -odds)))

    def as_plain(self) -> dict[str, Any]:
        def short(array: Singles) -> Any:
            return [short(row) if row.ndim else float(f"{row:.5g}") for row in array]

        arrays = {"mean": short(self.mean), "spread": short(self.spread)}
        layers = {name: list(map(short, getattr(self, name))) for name in ("weights", "biases")}
        return {"threshold": round(self.threshold, 3), **arrays, **layers}


def write_model(networks: Mapping[str, Any], path: str | Path) -> None:
    """networks: for the dimensions "2" and "3", what `as_plain` gives."""
    content = {"format": MODEL_FORMAT, "made_by": made_by(), "networks": networks}
    write_text(json.dumps(content, separators=(",", ":")) + "\n", path)


def read_model(file: Any) -> dict[int, Network]:
    content = json.loads(file.read_text(encoding="utf-8"))
    check_format(content, f"{file}: model", MODEL_FORMAT)
    single = functools.partial(np.array, dtype=np.float32)
    return {
        int(dimension): Network(
            single(one["mean"]),
            single(one["spread"]),
            list(map(single, one["weights"])),
            list(map(single, one["biases"])),
            one["threshold"],
        )
        for dimension, one in content["networks"].items()
    }


@functools.cache
def shipped_network(dimension: int, tagger: str = "multiscale") -> Network:
    package = resources.files("voroedge")
    models = {
        "multiscale": package / "data" / "multiscale.json",
        "blurred": package / "data" / "blurred.json",
        "signal": package / "data" / "signal.json",
    }
    return read_model(models[tagger])[dimension]


def multiscale_scores(
    cells: Cells, features: pd.DataFrame, network: Network | None = None
) -> Floats:
    network = network or shipped_network(cells._dimension)
    return network.scores(descriptors_of(cells, features))[cells._diagram.cell_of_row]
