"""A tree's cross section: from the provenance in its file, or from Delphes's own branch."""

from dataclasses import replace

import awkward as ak
import numpy as np

from voroedge.inputs.events.records import Run
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.events.running_rate import RunningRate

_BRANCH = "Event.CrossSection"
_FIELDS = ("CrossSection", "CrossSectionError", "Number")
# A shower may lose an event now and then.
_MOST_GAPS = 0.02


def delphes_run(first: Entries) -> Run | None:
    """Delphes copies it from each HepMC event. DelphesPythia8 leaves a negative value."""
    named = first.by_plain_name
    values, errors, numbers = (named.get(f"Event_{key}") for key in _FIELDS)
    if values is None:
        return None
    rate, gaps, last = RunningRate(f"Delphes's {_BRANCH}"), 0, np.zeros(0)
    has_rejected = False
    for entries in first.chunks(first.tree.num_entries):
        if not entries.start and "Weight_Weight" in named:
            has_rejected = _has_rejected(entries, named["Weight_Weight"])
        spreads = entries.first(errors, 0) if errors else np.zeros(len(entries))
        rate.add(entries.first(values, 0), spreads, entries.weights())
        if numbers:
            last = np.r_[last[-1:], entries.first(numbers, 0)]
            gaps += int(np.count_nonzero(np.diff(last) > 1))
    run = rate.run(is_complete=True)
    if run and run.cross_section == 1 and not errors:
        return Run(0, 0, doubt=f"its {_BRANCH} is the 1 that Delphes writes for any LHE file")
    if run and has_rejected and rate.is_sum(of_any_weight=True):
        cause = "some of its other weights are 0, as for events that a matching did not veto"
        return replace(run, doubt=f"{cause}; run Delphes on a shower with JetMatching:doVeto = on")
    if run and gaps > _MOST_GAPS * first.tree.num_entries:
        return replace(run, doubt=f"its Event.Number has {gaps:,} gaps, so it seems to be a skim")
    return run


def _has_rejected(entries: Entries, branch: str) -> bool:
    """Whether one of the weights is 0 in some events and not in others, unlike the event's own."""
    weights = entries.numbers(branch)[entries.weights() != 0]
    if weights.ndim != 2:
        return False
    return bool(ak.any(ak.any(weights == 0, axis=0) & ak.any(weights != 0, axis=0)))
