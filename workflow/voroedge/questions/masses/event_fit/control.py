"""Which events may hold the signal, and which show the background, by the background model."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.core.errors import warn
from voroedge.inputs.points.load import folded_and_whole, in_one_box
from voroedge.inputs.points.points import Points
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.assumptions import Assumptions, Chosen, Refusal
from voroedge.model.background import Factor
from voroedge.model.choice import background_for, default_kind
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.pairs import Pairs
from voroedge.model.thresholds import gap_round_z
from voroedge.questions.masses.event_fit.dilepton_mass import MassHistogram, Ratio
from voroedge.questions.masses.event_fit.mass_cut import MassCut
from voroedge.tagging.signal.excess import Excess

_LEAST_EVENTS = 10
_LEAST_ROUND_GAP = 10
# In ln: a file's size is free, and its slope with ln(m) is known as well as the flavour ratio.
_FILE_ERRORS = 5, 0.03


@dataclass(frozen=True)
class EventSample:
    """The events of a fit. background: its name, a file's, "flavor" or "smooth".

    histogram: None if the masks leave too few events. places: of its data, in `data.dileptons`.
    chosen: the background, where it is tested against a control.
    unit: what a weight of 1 in the histogram is in the input's weights.
    undecided: why its events can give no verdict.
    """

    events: EventPoints
    background: str
    histogram: MassHistogram | None
    places: Ints
    chosen: Chosen | None
    cut: MassCut
    unit: float
    notes: list[str] = field(default_factory=list)
    undecided: str = ""

    @classmethod
    def of(
        cls,
        data: Points,
        background: Points | None,
        lepton_resolution: float,
        assumptions: Assumptions,
    ) -> "EventSample":
        points = in_one_box([folded_and_whole(one) for one in (data, background) if one])
        events, *apart = map(EventPoints.of, points)
        every = data.dileptons.take(events.places)
        scaled, is_mixed = every.rescaled(), every.is_mixed_flavor
        cut = MassCut.of(every.mass, lepton_resolution)
        name, found = _background(events, apart, assumptions, cut.is_likely and not is_mixed.any())
        if name == "smooth" and not isinstance(found, Refusal):
            events.refuse_too_few()
        chosen = found if isinstance(found, Chosen) else None
        is_used: Bools = every.mass > LEAST_MASS
        gaps = _z_gaps(every, assumptions.z_veto)
        if chosen and chosen.masks:
            is_used, gaps = (
                is_used & chosen.masks.is_recorded(Pairs.among(events)),
                chosen.masks.gaps,
            )
        gaps = tuple(one for one in gaps if assumptions.z_veto or _is_firm(one, every))
        # Without a same-flavour pair, the user has asked for the others.
        is_own = is_used & (~is_mixed | (name != "flavor" and is_mixed.all()))
        own, control = scaled.take(is_own), scaled.take(is_used & is_mixed & (name == "flavor"))
        if background:
            control = background.dileptons.take(apart[0].places).rescaled()
        histogram = None
        if len(own) >= _LEAST_EVENTS and own.weight.sum() > 0 and not isinstance(found, Refusal):
            gaps += ((cut.mass, np.inf),) * cut.is_likely
            ratio = _ratio(chosen, own, control)
            histogram = MassHistogram(own, control, ratio, lepton_resolution, bool(apart), gaps)
        unit = float(every.weight.sum() / scaled.weight.sum())
        notes = _notes(every, is_used, cut) + events.weight_notes()
        if isinstance(found, Refusal):
            notes = [found.cause, *found.notes]
        elif histogram is None:
            notes.append("too few events are left to fit")
        undecided = found.cause if isinstance(found, Refusal) and found.is_undecided else ""
        own_places = events.places[is_own]
        return cls(
            events,
            name,
            histogram,
            own_places,
            chosen,
            cut,
            unit,
            notes[bool(undecided) :],
            undecided,
        )

    @property
    def data(self) -> Points:
        return self.events.data

    def excess(self) -> Excess | None:
        return Excess.of(self.chosen) if self.chosen else None


def _background(
    events: EventPoints, apart: list[EventPoints], assumptions: Assumptions, is_skim: bool
) -> tuple[str, Chosen | Refusal | None]:
    """is_skim: whether the events were cut in the mass, and so most likely in flavour too."""
    if apart:
        chosen = background_for(events, replace(assumptions, background=apart[0]))
        return apart[0].data.source, chosen
    kind, lack, doubt = default_kind(events, assumptions)
    if (kind := assumptions.background or kind) == "simulation":  # type: ignore[assignment]
        return "smooth", background_for(events, assumptions)
    if assumptions.background or assumptions.flavor_ratio or (kind == "flavor" and not is_skim):
        return "flavor", background_for(events, assumptions)
    if doubt and events.rows.sum() < LEAST_POINTS:
        return "smooth", Refusal("smooth", doubt, is_undecided=True)
    if cause := (lack or doubt) * (not is_skim):
        warn(f"{events.data.source}: the background is smooth, since {cause}")
    return "smooth", None


def _z_gaps(events: Dileptons, z_veto: float) -> tuple[tuple[float, float], ...]:
    if z_veto:
        return ((Z_MASS - z_veto, Z_MASS + z_veto),)
    gap = gap_round_z(events.mass[~events.is_mixed_flavor])
    return (gap,) if gap else ()


def _is_firm(gap: tuple[float, float], events: Dileptons) -> bool:
    """An edge below the Z and a few events above it also leave a gap, which is then no cut."""
    (low, high), mass, is_mixed = gap, events.mass, events.is_mixed_flavor
    if low == 0 or high == np.inf:
        return True
    inside, above = ((mass > one) & (mass < other) for one, other in (gap, (high, 2 * high - low)))
    return bool((inside & is_mixed).sum() + (above & ~is_mixed).sum() >= _LEAST_ROUND_GAP)


def _ratio(chosen: Chosen | None, own: Dileptons, control: Dileptons) -> Ratio | None:
    if chosen is None or chosen.ratio is None:
        return None
    if chosen.pairs:
        return Ratio(chosen.pairs.mass, chosen.background.ratios[0])
    terms = np.column_stack([np.ones(len(own)), np.log(own.mass / Z_MASS)])
    size = np.full(len(own), own.weight.sum() / control.weight.sum())
    return Ratio(own.mass, Factor(size, terms * _FILE_ERRORS))


def _notes(events: Dileptons, is_used: Bools, cut: MassCut) -> list[str]:
    notes = []
    if hidden := np.count_nonzero(~is_used & ~events.is_mixed_flavor):
        light = np.count_nonzero((events.mass <= LEAST_MASS) & ~events.is_mixed_flavor)
        # Every sample has a few events down there.
        if hidden > 3 * math.sqrt(len(events)) or hidden > light:
            notes.append(
                f"masks hide {hidden} same-flavour events, {light} of them below {LEAST_MASS} GeV"
            )
    if cut.is_likely:
        notes.append(
            f"the dilepton masses end abruptly at {cut.mass:.1f} GeV, which is taken for a cut"
        )
    return notes
