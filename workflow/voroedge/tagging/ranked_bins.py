"""Bins of the (relative_volume, rsd) plane, and tagging the cells in the best of a ranking."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Ints
from voroedge.core.storage import FORMAT_VERSION, check_format


@dataclass(frozen=True)
class Plane:
    """`bins` by `bins` from the origin; overflow goes to the last bin of its axis."""

    bins: int
    relative_volume_max: float
    rsd_max: float

    def bin_of(self, cells: pd.DataFrame) -> Ints:
        """column * bins + row for each cell, or -1 where it has too few neighbours for an rsd."""
        limits = self.relative_volume_max, self.rsd_max
        scaled = cells[["relative_volume", "rsd"]].to_numpy() / limits
        column, row = np.minimum(np.floor(scaled * self.bins), self.bins - 1).T
        return np.asarray(np.nan_to_num(column * self.bins + row, nan=-1), dtype=np.int64)

    def centres(self) -> pd.DataFrame:
        column, row = np.divmod(np.arange(self.bins**2), self.bins)
        return pd.DataFrame(
            {
                "bin": np.arange(self.bins**2),
                "relative_volume": (column + 0.5) * self.relative_volume_max / self.bins,
                "rsd": (row + 0.5) * self.rsd_max / self.bins,
            }
        )


def plane_of(table: pd.DataFrame) -> Plane:
    return Plane(**table.attrs["plane"])


def best_bins(ranking: pd.DataFrame, count: int) -> pd.DataFrame:
    """The top of the ranking. Of tied bins, the one with more edge cells comes first."""
    return ranking.sort_values(["rank", "edge", "bin"], ascending=[True, False, True]).head(count)


def tagged(cells: pd.DataFrame, ranking: pd.DataFrame, count: int) -> Bools:
    return np.isin(plane_of(ranking).bin_of(cells), best_bins(ranking, count)["bin"])


def ranking_as_json(ranking: pd.DataFrame, top_bins: int, made_from: Mapping[str, Any]) -> str:
    content = {"format": FORMAT_VERSION, "made_from": made_from, "top_bins": top_bins}
    content |= {"plane": ranking.attrs["plane"], "rank": ranking["rank"].round(6).tolist()}
    content["edge"] = ranking["edge"].tolist()
    return "{\n" + ",\n".join(f' "{key}": {json.dumps(v)}' for key, v in content.items()) + "\n}\n"


def read_ranking(file: Any) -> pd.DataFrame:
    content = json.loads(file.read_text(encoding="utf-8"))
    check_format(content, f"{file}:")
    ranking = Plane(**content["plane"]).centres().assign(rank=content["rank"], edge=content["edge"])
    ranking.attrs = {key: content[key] for key in ("plane", "top_bins", "made_from")}
    return ranking
