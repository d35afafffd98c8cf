"""All the answers of one analysis, and what follows from its regions together."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri_exp

from voroedge.analysis.settings import SIGNAL, Analysis
from voroedge.core.storage import read_json

Answer = Mapping[str, Any]

BANDS = ["expected_minus_2", "expected_minus_1", "expected", "expected_plus_1", "expected_plus_2"]


@dataclass(frozen=True)
class Results:
    analysis: Analysis
    folder: Path

    def path(self, region: str, question: str, signal: str | None = None) -> Path:
        return self.folder / region / (signal or "") / f"{question}.json"

    @cached_property
    def answers(self) -> dict[tuple[str, str, str | None], Answer]:
        """By region, question and signal."""
        return {key: read_json(self.path(*key)) for key in self.analysis.questions()}

    def of(self, question: str, signal: str | None = None) -> dict[str, Answer]:
        """By region, of those that have a result."""
        own = ((key, one) for key, one in self.answers.items() if key[1:] == (question, signal))
        return {key[0]: one for key, one in own if "error" not in one}

    @property
    def signals(self) -> list[str]:
        """Without the plane's."""
        names = (one.name for one in self.analysis.with_role(SIGNAL))
        return [name for name in names if name not in self.analysis.points]

    def largest_excess(self) -> tuple[str, Answer, float] | None:
        """Its region and answer, and its z among all the regions.

        They may share events, so the p-value is multiplied by their number, which is a bound.
        """
        tested = {
            name: one for name, one in self.of("significance").items() if one["z"] is not None
        }
        if not tested:
            return None
        region = max(tested, key=lambda name: tested[name]["z"])
        log_p = float(log_ndtr(-tested[region]["z"])) + math.log(len(tested))
        return region, tested[region], -float(ndtri_exp(min(log_p, -1e-9)))

    @property
    def totals(self) -> dict[str, Answer]:
        """Each region as one count; the control regions first, and the signal regions last."""
        own = {name: one for name, one in self.of("yields").items() if "total" in one}
        order = sorted(
            own, key=lambda name: ["control", "validation", "signal"].index(own[name]["role"])
        )
        return {name: own[name]["total"] | {"role": own[name]["role"]} for name in order}

    @property
    def control_fit(self) -> list[Answer]:
        return list(next((one.get("control_fit", []) for one in self.of("yields").values()), []))

    def limits(self, signal: str) -> Iterator[dict[str, Any]]:
        """For each region, in pb. Without data there is no observed one."""
        for region, one in self.of("limit" if self.analysis.has_data else "reach", signal).items():
            row = {"signal": signal, "region": region, "cross_section": one["cross_section_pb"]}
            if self.analysis.has_data:
                row |= {"signal_events": one["signal_events"], "observed": one["observed_pb"]}
                bands = one["expected_pb"]
            else:
                row |= {"signal_events": one["signal_events"][0], "observed": math.nan}
                bands = (
                    np.array(one["limit_bands"][0]) * row["cross_section"] / row["signal_events"]
                )
            yield row | dict(zip(BANDS, bands, strict=True))

    def best_limit(self, signal: str) -> dict[str, Any] | None:
        """From the region whose expected limit is best, so that the data do not choose it."""
        return min(self.limits(signal), key=lambda row: row["expected"], default=None)

    @cached_property
    def plane(self) -> pd.DataFrame:
        """A point that no region has a limit for has NaN."""
        columns = [
            "signal",
            "x",
            "y",
            "region",
            "cross_section",
            "signal_events",
            "observed",
            *BANDS,
        ]
        points = self.analysis.points
        rows = [
            {"signal": name, "x": point.x, "y": point.y} | (self.best_limit(name) or {})
            for name, point in points.items()
        ]
        table = pd.DataFrame(rows, columns=columns)
        errors = [point.error for point in points.values()]
        return table.assign(cross_section_error=table["cross_section"] * errors)

    def rankings(self) -> dict[str, tuple[str, list[Answer]]]:
        """For each signal: its best region, and the errors there by their impact."""
        question, found = "limit" if self.analysis.has_data else "reach", {}
        for name in self.signals:
            if best := self.best_limit(name):
                found[name] = (
                    best["region"],
                    self.of(question, name)[best["region"]].get("nuisances", []),
                )
        return {name: one for name, one in found.items() if one[1]}

    def doubts(self) -> Iterator[tuple[str, str]]:
        """Where each arose, and its words. A missing result is one too."""
        for (region, question, signal), one in self.answers.items():
            place = ", ".join(filter(None, [region, question, signal]))
            errors = [f"there is no result: {one['error']}"] if "error" in one else []
            yield from ((place, text) for text in errors + one["warnings"])
