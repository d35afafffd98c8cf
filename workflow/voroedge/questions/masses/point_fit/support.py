"""What a control sample leaves of the fit's p-value.

The fit's background is a polynomial, and a cascade may merely patch what that misses. The control
would then show the same patch, so the test against the control has the last word.
"""

import math
from dataclasses import replace

from voroedge.core.process import without_warnings
from voroedge.inputs.points.points import Points
from voroedge.model.assumptions import Assumptions, Refusal
from voroedge.model.choice import background_for
from voroedge.model.doubts import EVIDENCE
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.pairs import lack_of_flavors
from voroedge.questions.masses.verdict import Finding
from voroedge.questions.significance.search import EXPERIMENTS, Search

_WORTH_TESTING = math.log(0.05)


def supported(finding: Finding, data: Points, background: str | Points, seed: int) -> Finding:
    """The control is a file, or else a table's rows of different flavour."""
    if finding.log_p > _WORTH_TESTING or finding.is_poor:
        return finding
    with without_warnings():  # The fit gave them.
        events = EventPoints.of(data)
        if isinstance(background, Points):
            chosen = background_for(events, Assumptions(background=EventPoints.of(background)))
        elif background == "smooth" and _has_flavor_control(events):
            chosen = background_for(events, Assumptions(background="flavor"))
        else:
            return finding
    log_p = 0.0
    if not isinstance(chosen, Refusal):
        log_p = Search.of(chosen).tail(EXPERIMENTS, seed).log_p
    if log_p <= finding.log_p:
        return finding
    control = background.source if isinstance(background, Points) else "the different-flavour rows"
    note = f"the fit alone would see a cascade, but the points hardly differ from {control}"
    is_lost = finding.log_p <= math.log(EVIDENCE) < log_p
    return replace(finding, log_p=log_p, notes=finding.notes + [note] * is_lost)


def _has_flavor_control(events: EventPoints) -> bool:
    if events.data.has_events or lack_of_flavors(events):
        return False
    flavors = events.data.flavors[events.row]
    return LEAST_POINTS <= int((flavors[:, 0] != flavors[:, 1]).sum()) < len(flavors)
