"""The run's tables, as the claims ask for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from voroedge.paper.scoring.scores import ranked_name

CLAIM_TABLES = {
    "line": ["experiments", "counts"],
    "sphere": ["experiments", "counts"],
    "enhanced_sphere": ["experiments", "ranking"],
    "samosa": ["sample", "cells"],
    "susy": ["ranking", "averaged_ranking", "rankings_by_rho"],
    "ttbar": ["sample", "cells"],
}

_PAPER_SETTINGS: dict[str, dict[str, Any]] = {
    "line": {"events": 280, "figure_rho": 6},
    "circle": {"events": 280, "figure_rho": 6},
    "sphere": {"events": 4200, "figure_rho": 6},
    "enhanced_sphere": {"events": 4200, "figure_rho": 6, "bins": [20, 100]},
    "samosa": {"masses": [500, 350, 200, 100], "events": 20000},
    "susy": {
        "masses": [350, 300, 250, 200],
        "rho": [1.2, 1.5, 2, 3, 4],
        "figure_rho": 4,
        "top_bins": 5,
    },
    "ttbar": {"masses": [350, 300, 250, 200], "rho": 4},
}


class NotApplicable(Exception):
    """This run is not the one that the statement is about, or too small to test it."""


@dataclass(frozen=True)
class Evidence:
    """tables: those of CLAIM_TABLES, named scenario_kind, and the list `scores`."""

    scenarios: Mapping[str, Mapping[str, Any]]
    seed: int
    tables: Mapping[str, Any]

    def require(self, scenario: str, *keys: str) -> None:
        """That the named settings are the paper's."""
        for key in keys:
            if self.scenarios[scenario][key] != (paper := _PAPER_SETTINGS[scenario][key]):
                raise NotApplicable(f"the paper has scenarios.{scenario}.{key} = {paper}")

    def table(self, scenario: str, kind: str) -> Any:
        return self.tables[f"{scenario}_{kind}"]

    def gini(self, scenario: str, variable: str, rho: float | None = None) -> float:
        rho = self.scenarios[scenario]["figure_rho"] if rho is None else rho
        scores = pd.concat(self.tables["scores"]).set_index(["scenario", "rho", "variable"])
        return float(scores.sort_index().loc[(scenario, rho, variable), "gini"])

    def ranked_gini(
        self, scenario: str, ranking: str, bins: int | None = None, rho: float | None = None
    ) -> float:
        """Held out, so that no comparison rewards overfitting; the first binning by default."""
        bins = bins or self.scenarios[scenario]["bins"][0]
        return self.gini(scenario, ranked_name(ranking, bins, "held_out"), rho)
