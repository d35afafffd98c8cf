"""What each simulated background gives in a signal region, and how well that is known."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from voroedge.inputs.selection.weights import effective_count
from voroedge.jobs.settings import Config
from voroedge.validation.samples.regions import two_jet_events


def background_table(
    files: Sequence[str], processes: Mapping[str, str], region: Config
) -> pd.DataFrame:
    """A row for each process and one for `all`. processes: by sample."""
    events, generated = [], dict.fromkeys(processes.values(), 0)
    for sample, own, count in two_jet_events(files, region):
        selected = pd.DataFrame({"weight": own.weight, "is_mixed": own.is_mixed_flavor})
        events.append(selected.assign(process=processes[sample]))
        generated[processes[sample]] += count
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
