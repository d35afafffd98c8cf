"""What a limit or a reach is asked of, with the signal as it is ranked and binned."""

from dataclasses import dataclass

import numpy as np

from voroedge.core.errors import InputError
from voroedge.model.choice import Chosen
from voroedge.model.events import EventPoints
from voroedge.model.model import Background
from voroedge.model.pairs import Pairs, lack_of_flavors
from voroedge.questions.limit.ranking import FOLDS, SplitSample


@dataclass(frozen=True)
class Signals:
    """Each event's weight is its share of the `selected` ones of the nominal signal.

    tested, control: those among the data's events, and among its control's. Masks hide the rest.
    shifted: the tested ones with the jets' energy scale one error up, and one down; or neither.
    """

    tested: SplitSample
    control: SplitSample
    shifted: list[SplitSample]
    selected: float

    @classmethod
    def of(cls, events: list[EventPoints], chosen: Chosen) -> "Signals":
        """events: in the background's box, the nominal ones first."""
        total = float(events[0].weight.sum() * events[0].unit_weight)
        (tested, control), *shifted = (_tested_and_control(one, chosen, total) for one in events)
        if not tested.weight.sum() > 0:
            advice = "--simulated lets the Z peak be searched"
            raise InputError(
                f"{events[0].data.source}: none of its events is of the same flavour and outside "
                f"the masks, so nothing can be said of it. {advice}"
            )
        return cls(tested, control, [one for one, _ in shifted], total)


@dataclass(frozen=True, kw_only=True)
class Question:
    """source, axes: of the data. cross_section: the signal's in pb, if there is a luminosity."""

    source: str
    axes: list[str]
    background: Background
    signals: Signals
    cross_section: float | None
    luminosity_error: float
    most_bins: int | None
    seed: int


def _tested_and_control(
    events: EventPoints, chosen: Chosen, total: float
) -> tuple[SplitSample, SplitSample]:
    weight, data = events.weight * events.unit_weight / total, events.data
    pairings = events.pairings[[0, -1]]
    if len(chosen.background.pairings) == 1:
        pairings = events.one_row_each()[None]
    # By the event's own number, so that it keeps its fold under another jet energy scale.
    numbers = data.frame["event"].to_numpy() if data.has_events else data.event
    sample = SplitSample(pairings, weight, numbers[events.row] % FOLDS)
    if not (chosen.masked and chosen.pairs):
        return sample, sample.take(np.zeros(len(weight), bool))
    cause = lack_of_flavors(events)
    if not cause and data.has_events != chosen.pairs.has_leptons:
        cause = "the data and the signal must both be events, or both tables"
    if cause:
        raise InputError(f"{data.source}: cannot be tested against the flavour control: {cause}")
    pairs = Pairs.among(events)
    is_open, is_mixed = ~chosen.masked.hides(pairs), pairs.is_mixed_flavor
    return sample.take(is_open & ~is_mixed), sample.take(is_open & is_mixed)
