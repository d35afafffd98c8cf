"""The signal and the background's pool, in the form in which they are ranked and binned."""

from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Bools
from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.model.choice import Chosen
from voroedge.model.events import Events
from voroedge.model.model import Background
from voroedge.model.pairs import Pairs, lack_of_flavors
from voroedge.questions.limit.ranking import FOLDS, Sample


@dataclass(frozen=True)
class Signal:
    """Each event's weight is its share of the nominal signal's selected events.

    is_tested, is_control: whether it is among the data's events, or its control's. A mask hides
    the rest.
    """

    sample: Sample
    is_tested: Bools
    is_control: Bools

    @classmethod
    def of(cls, events: Events, chosen: Chosen, total: float) -> "Signal":
        """events: in the box of the background's pool. total: the nominal sum of the weights."""
        weight, data = events.weight * events.unit_weight / total, events.data
        views = events.views[[0, -1]]
        if len(chosen.background.views) == 1:
            views = events.one_row_each()[None]
        # By the event's own number, so that it keeps its fold under another jet energy scale.
        numbers = data.frame["event"].to_numpy() if data.has_events else data.event
        sample, none = (
            Sample(views, weight, numbers[events.row] % FOLDS),
            np.zeros(len(weight), bool),
        )
        if not (chosen.masked and chosen.pairs):
            return cls(sample, ~none, none)
        cause = lack_of_flavors(events)
        if not cause and data.has_events != chosen.pairs.has_leptons:
            cause = "the data and the signal must both be events, or both tables"
        if cause:
            raise InputError(
                f"{data.source}: cannot be tested against the flavour control: {cause}"
            )
        pairs = Pairs.among(events)
        is_open = ~chosen.masked.hides(pairs)
        return cls(sample, is_open & ~pairs.is_mixed_flavor, is_open & pairs.is_mixed_flavor)

    @property
    def tested(self) -> Sample:
        return self.sample.take(self.is_tested)


@dataclass(frozen=True)
class Signals:
    """shifted: with the jets' energy scale one error up, and one down; or neither.

    selected: the nominal signal's events, by their weights.
    """

    nominal: Signal
    shifted: list[Signal]
    selected: float

    @classmethod
    def of(cls, events: list[Events], chosen: Chosen) -> "Signals":
        """events: the nominal ones first."""
        total = float(events[0].weight.sum() * events[0].unit_weight)
        nominal, *shifted = (Signal.of(one, chosen, total) for one in events)
        if not nominal.tested.weight.sum() > 0:
            advice = "--simulated lets the Z peak be searched"
            raise InputError(
                f"{events[0].data.source}: none of its events is of the same flavour and outside "
                f"the masks, so nothing can be said of it. {advice}"
            )
        return cls(nominal, shifted, total)


def pool_of(background: Background) -> Sample:
    """Each event's weight is what it adds to the data's background; 0 for the data themselves."""
    folds = stream(0, "folds").permutation(len(background.role)) % FOLDS
    return Sample(background.views, -background.nominal.values * ~background.is_data, folds)


def projected(background: Background, factor: float) -> Background:
    """With that many times the luminosity."""
    return replace(background, weight=background.weight * factor)
