"""A tree's cross section: from the provenance in its file, or from Delphes's own branch."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.inputs.events.records import Run
from voroedge.inputs.events.root_branches import Layout, last_name
from voroedge.inputs.events.root_entries import CHUNK_EVENTS, Entries
from voroedge.inputs.events.running_rate import RunningRate

_BRANCH = "Event.CrossSection"
_GENERATED = ("genEventCount", "genEventCount_")


def delphes_run(path: Path, tree: Any, layout: Layout) -> Run | None:
    """Delphes copies it from each HepMC event. DelphesPythia8 leaves a negative value."""
    named = {last_name(branch): branch for branch in tree.keys()}  # noqa: SIM118
    if _BRANCH not in named:
        return None
    rate, errors = RunningRate(f"Delphes's {_BRANCH}"), named.get(f"{_BRANCH}Error")
    for start in range(0, tree.num_entries, CHUNK_EVENTS):
        entries = Entries(path, tree, start, min(start + CHUNK_EVENTS, tree.num_entries), 1)
        spreads = entries.first(errors, 0) if errors else np.zeros(len(entries))
        rate.add(entries.first(named[_BRANCH], 0), spreads, entries.weights(layout.weight))
    run = rate.run(is_complete=True)
    if run and run.cross_section == 1 and not errors:
        return Run(0, 0, doubt=f"its {_BRANCH} is the 1 that Delphes writes for any LHE file")
    return run


def warn_of_a_skim(path: Path, directory: Any, events: int) -> None:
    """NanoAOD counts in its tree Runs the events that were generated, before any were dropped."""
    runs = directory["Runs"] if "Runs" in directory else {}  # noqa: SIM401
    counts = [runs[name].array() for name in _GENERATED if name in runs]
    if counts and (generated := int(np.sum(counts[0]))) > events:
        warnings.warn(
            f"{path}: holds {events:,} of the {generated:,} events that its tree Runs counts. If "
            "it is a skim, --cross-section must be that of the events which are left",
            stacklevel=1,
        )
