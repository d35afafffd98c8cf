"""What each simulated background gives in a signal region, and how well that is known."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.inputs.events.reading import read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import whole_files
from voroedge.inputs.selection.weights import effective_count


def background_table(
    files: Sequence[str], processes: Mapping[str, str], region: Mapping[str, Any]
) -> pd.DataFrame:
    """A row for each process and one for `all`. processes: by sample, whose folder a file is in."""
    options = InputOptions(**{key: region[key] for key in ("lepton_pt", "jet_pt", "met")})
    events, generated = [], dict.fromkeys(processes.values(), 0)
    # In 1/fb the weights are in fb.
    for one in whole_files(select(read_events(files, options), options), luminosity=1):
        process, by_event = (
            processes[Path(one.path).parents[1].name],
            one.rows.groupby("event")["weight"],
        )
        first, second = one.leptons.flavor.reshape(-1, 2).T
        selected = {"process": process, "weight": by_event.first(), "is_mixed": first != second}
        events.append(pd.DataFrame(selected)[by_event.size() == 2])
        generated[process] += one.cut_flow.events_read
    passed = pd.concat(events)
    parts = {name: passed[passed["process"] == name] for name in generated} | {"all": passed}
    generated["all"] = sum(generated.values())
    table = pd.DataFrame(
        {"process": name, "events": generated[name], **_summary(part)}
        for name, part in parts.items()
    )
    return table.assign(share=table["cross_section_fb"] / passed["weight"].sum())


def _summary(events: pd.DataFrame) -> dict[str, float]:
    weights = events["weight"].to_numpy(float)
    return {
        "selected": len(weights),
        "effective_events": effective_count(weights) if len(weights) else 0,
        "cross_section_fb": weights.sum(),
        "error_fb": float(np.linalg.norm(weights)),
        "different_flavor_fb": weights[events["is_mixed"].to_numpy(bool)].sum(),
    }
