"""The far tail's z from importance sampling, against the count of very many plain nulls."""

import numpy as np
import pandas as pd
from scipy.stats import norm
from threadpoolctl import threadpool_limits

from voroedge.core.seeds import stream
from voroedge.inputs.points.load import load_points
from voroedge.model.assumptions import Assumptions, Chosen
from voroedge.model.choice import background_for
from voroedge.model.events import EventPoints
from voroedge.questions.significance.search import Search
from voroedge.questions.significance.tail import drawn, tail_beyond
from voroedge.validation.trials import Batch

_LEVELS = 2, 2.5, 3, 3.5, 4
_DEFAULT_DRAWS = 999


def of_nulls(batch: Batch) -> list[pd.DataFrame]:
    return [far_tail(**batch.settings, seed=batch.seed)]


def far_tail(against: str, points: int, nulls: int, seed: int) -> pd.DataFrame:
    """against: "sample" or "smooth". A row for each z that at least three nulls reach."""
    rng = stream(seed, "far tail")
    data, control = (
        load_points(rng.random((n, 3)), box=([0] * 3, [1] * 3)) for n in (points, 2 * points)
    )
    with threadpool_limits(1):
        assumptions = Assumptions(
            background=EventPoints.of(control) if against == "sample" else against, seed=seed
        )
        chosen = background_for(EventPoints.of(data), assumptions)
        assert isinstance(chosen, Chosen)
        evidence, rows = Search.of(chosen).evidence, []
        batches = drawn(evidence, evidence.log_prior[None], nulls, is_aimed=False, seed=seed + 1)
        statistics = np.sort(np.hstack(list(batches))[0])[::-1]
        for above in (round(nulls * norm.sf(level)) for level in _LEVELS):
            if above >= 3:
                tail = tail_beyond(statistics[above - 1], evidence, _DEFAULT_DRAWS, seed)
                z = norm.isf(above / nulls)
                row = {"against": against, "nulls": nulls, "above": above, "z_counted": z}
                row["counting_error"] = np.sqrt(above) / nulls / norm.pdf(z)
                rows.append(row | {"z": tail.z, "z_error": tail.z_error})
    return pd.DataFrame(rows)
