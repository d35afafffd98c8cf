"""Which events may hold the signal, and which show the background, by the background model."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import warn
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import in_one_box, whole
from voroedge.inputs.points.points import Points
from voroedge.kinematics.constants import Z_MASS
from voroedge.model.assumptions import Assumptions, Chosen, Refusal
from voroedge.model.background import CONTROL, DATA, FREE, SIMULATED, SIMULATED_CONTROL, Factor
from voroedge.model.choice import background_for, default_kind
from voroedge.model.events import LEAST_POINTS, EventPoints
from voroedge.model.flavor_ratio import LEAST_MASS
from voroedge.model.pairs import Pairs
from voroedge.model.simulation import Simulation
from voroedge.model.thresholds import gap_round_z
from voroedge.questions.masses.event_fit.dilepton_mass import MassHistogram, Ratio
from voroedge.questions.masses.event_fit.mass_cut import MassCut
from voroedge.questions.masses.folding.counts import Entries
from voroedge.questions.masses.folding.rows import Rows
from voroedge.tagging.signal.excess import Excess

_LEAST_EVENTS = 10
_LEAST_ROUND_GAP = 10
_UNUSED = -1
# In ln: a file's size is free, and its slope with ln(m) is known as well as the flavour ratio.
_FILE_ERRORS = 5, 0.03


@dataclass(frozen=True)
class EventSample:
    """The events of a fit: the data's, then any control sample's, then the simulated ones.

    role: (n,), of each. weight: (n,), in which the data scatter like counts. unit: of those.
    errors: (n, k), the simulation's. pairs: their leptons, if the chain has a pair.
    background: its name, a file's, "flavor" or "smooth". chosen: where it is tested against one.
    gaps: the ranges of the dilepton mass that were cut. undecided: why there can be no verdict.
    """

    samples: list[EventPoints]
    options: InputOptions
    role: Ints
    weight: Floats
    unit: float
    errors: Floats
    pairs: Pairs | None
    lepton_resolution: float
    background: str
    chosen: Chosen | None
    cut: MassCut | None
    gaps: tuple[tuple[float, float], ...]
    notes: list[str] = field(default_factory=list)
    undecided: str = ""

    @classmethod
    def of(
        cls,
        data: Points,
        background: Points | None,
        lepton_resolution: float,
        assumptions: Assumptions,
        options: InputOptions,
    ) -> "EventSample":
        simulation, signature = assumptions.simulation or Simulation([]), data.signature
        events, *apart = map(
            EventPoints.of, in_one_box([whole(k) for k in (data, background) if k])
        )
        samples, (simulated, errors) = [events, *apart, *simulation.events], simulation.weights()
        roles = [DATA, *[CONTROL] * len(apart), *[SIMULATED] * len(simulation.events)]
        role, unit = np.repeat(roles, [len(one.row) for one in samples]), _unit(events.counts)
        weight = np.concatenate([events.counts, *(one.counts for one in apart), simulated]) / unit
        pairs = (
            replace(Pairs.join(list(map(Pairs.among, samples))), weight=weight)
            if signature.has_pair
            else None
        )
        every = pairs.take(role == DATA) if pairs else None
        cut = MassCut.of(every.mass, lepton_resolution) if every and signature.has_edge else None
        is_skim = bool(every and cut and cut.is_likely and not every.is_mixed_flavor.any())
        name, found = _background(events, apart, assumptions, is_skim)
        if name == "smooth" and found is None:
            events.refuse_too_few()
        chosen, notes = found if isinstance(found, Chosen) else None, events.weight_notes()
        gaps: tuple[tuple[float, float], ...] = ()
        if pairs and every:
            is_used, gaps = _usable(pairs, every, chosen, assumptions.z_veto)
            if chosen and chosen.masks and not signature.has_edge:
                # Drell-Yan is masked by the balance of pT, which the toys take for a cut on that.
                hidden = every.imbalance[chosen.masks.hides(every) & is_used[role == DATA]]
                options = replace(options, met=max(options.met, *np.nan_to_num(hidden), 0))
                is_used &= ~chosen.masks.hides(pairs) & ~(
                    pairs.imbalance < np.max(hidden, initial=0)
                )
            gaps += ((cut.mass, np.inf),) if cut and cut.is_likely else ()
            notes = _notes(every, is_used[role == DATA], cut) + notes
            # Without a same-flavour pair, the user has asked for the others.
            is_mixed = pairs.is_mixed_flavor & (name == "flavor" or not every.is_mixed_flavor.all())
            mixed = (
                np.where(role == DATA, CONTROL, SIMULATED_CONTROL) if name == "flavor" else _UNUSED
            )
            role = np.where(is_used, np.where(is_mixed & (role != CONTROL), mixed, role), _UNUSED)
        if isinstance(found, Refusal):
            role, notes = np.full(len(role), _UNUSED), [found.cause, *found.notes]
        elif not _are_enough(weight[role == DATA]):
            notes.append("too few events are left to fit")
        undecided = found.cause if isinstance(found, Refusal) and found.is_undecided else ""
        errors = np.vstack([np.zeros((len(role) - len(errors), errors.shape[1])), errors])
        own = role, weight, unit, errors, pairs, lepton_resolution, name, chosen, cut, gaps
        return cls(samples, options, *own, notes[bool(undecided) :], undecided)

    @property
    def data(self) -> Points:
        return self.samples[0].data

    @property
    def has_events(self) -> bool:
        """Enough for a fit."""
        return _are_enough(self.weight[self.role == DATA])

    @cached_property
    def histogram(self) -> MassHistogram:
        """Of a chain with an edge. A simulation that is all the background stands for a control."""
        assert self.pairs
        own, control = (self.pairs.take(self.role == one) for one in (DATA, CONTROL))
        chosen, is_simulated = self.chosen, self.role >= SIMULATED
        ratio, simulated, is_apart = None, None, self.background != "flavor"
        if is_simulated.any():
            sizes = np.abs(self.weight[is_simulated])
            error = float(np.linalg.norm(sizes @ self.errors[is_simulated]) / sizes.sum()) + 1e-6
            simulated = self.pairs.take(is_simulated), error
        if chosen and chosen.pairs:
            ratio = Ratio(chosen.pairs.mass, chosen.background.ratios[0])
        elif len(control):
            stated = chosen.ratio if chosen and chosen.ratio and chosen.ratio[1] < FREE else None
            size = stated or (own.weight.sum() / control.weight.sum(), _FILE_ERRORS[0])
            control, ratio = _as_control(control, own, *size)
        elif simulated:
            (control, ratio), simulated = _as_control(simulated[0], own, 1, simulated[1]), None
        is_apart &= ratio is not None
        return MassHistogram(
            own, control, ratio, self.lepton_resolution, is_apart, self.gaps, simulated
        )

    @property
    def control_weight(self) -> float:
        return float(self.weight[self.role == CONTROL].sum())

    @cached_property
    def rows(self) -> Rows:
        return Rows.of(self.samples)

    def entries(self, ratios: Floats | float, error: float) -> Entries:
        """ratios: of the background to the control, at each event. error: theirs, relative."""
        factors = [self.role == DATA, -1.0 * (self.role == SIMULATED)]
        factors += [ratios * ((self.role == SIMULATED_CONTROL) - 1.0 * (self.role == CONTROL))]
        errors = np.column_stack([error * (self.role == CONTROL), self.errors])
        found = Entries(self.rows, self.weight * sum(factors), self.role == DATA, errors)
        return found.take(self.role != _UNUSED)

    def excess(self) -> Excess | None:
        return Excess.of(self.chosen) if self.chosen else None


def _unit(weight: Floats) -> float:
    """In which weights sum to the effective number of events, and so scatter like counts."""
    largest = float(np.abs(weight).max())
    return largest * float((weight / largest) @ (weight / largest) / (weight / largest).sum())


def _are_enough(weight: Floats) -> bool:
    return len(weight) >= _LEAST_EVENTS and bool(weight.sum() > 0)


def _as_control(control: Pairs, own: Pairs, size: float, error: float) -> tuple[Pairs, Ratio]:
    """In weights that scatter like counts. size: what one of its present weights counts."""
    terms, unit = (
        np.column_stack([np.ones(len(own)), np.log(own.mass / Z_MASS)]),
        _unit(control.weight),
    )
    factor = Factor(np.full(len(own), size * unit), terms * [error, _FILE_ERRORS[1]])
    return replace(control, weight=control.weight / unit), Ratio(own.mass, factor)


def _usable(
    pairs: Pairs, data: Pairs, chosen: Chosen | None, z_veto: float
) -> tuple[Bools, tuple[tuple[float, float], ...]]:
    """Also the gaps in their mass."""
    is_used, gaps = pairs.mass > LEAST_MASS, _z_gaps(data, z_veto)
    if chosen and (masks := chosen.masks):
        is_used &= masks.is_recorded(pairs)
        gaps = masks.gaps
    return is_used, tuple(one for one in gaps if z_veto or _is_firm(one, data))


def _background(
    events: EventPoints, apart: list[EventPoints], assumptions: Assumptions, is_skim: bool
) -> tuple[str, Chosen | Refusal | None]:
    """is_skim: whether the events were cut in the mass, and so most likely in flavour too."""
    if apart:
        chosen = background_for(events, replace(assumptions, background=apart[0]))
        return apart[0].data.source, chosen
    if not (events.data.signature.has_control or assumptions.simulation):
        return "smooth", None
    kind, lack, doubt = default_kind(events, assumptions)
    if (kind := assumptions.background or kind) == "simulation":  # type: ignore[assignment]
        return "simulated", background_for(events, assumptions)
    if assumptions.background or assumptions.flavor_ratio or (kind == "flavor" and not is_skim):
        return "flavor", background_for(events, assumptions)
    if doubt and events.rows.sum() < LEAST_POINTS:
        return "smooth", Refusal("smooth", doubt, is_undecided=True)
    if cause := (lack or doubt) * (not is_skim):
        warn(f"{events.data.source}: the background is smooth, since {cause}")
    return "smooth", None


def _z_gaps(events: Pairs, z_veto: float) -> tuple[tuple[float, float], ...]:
    if z_veto:
        return ((Z_MASS - z_veto, Z_MASS + z_veto),)
    gap = gap_round_z(events.mass[~events.is_mixed_flavor])
    return (gap,) if gap else ()


def _is_firm(gap: tuple[float, float], events: Pairs) -> bool:
    """An edge below the Z and a few events above it also leave a gap, which is then no cut."""
    (low, high), mass, is_mixed = gap, events.mass, events.is_mixed_flavor
    if low == 0 or high == np.inf:
        return True
    inside, above = ((mass > one) & (mass < other) for one, other in (gap, (high, 2 * high - low)))
    return bool((inside & is_mixed).sum() + (above & ~is_mixed).sum() >= _LEAST_ROUND_GAP)


def _notes(events: Pairs, is_used: Bools, cut: MassCut | None) -> list[str]:
    notes = []
    if hidden := np.count_nonzero(~is_used & ~events.is_mixed_flavor):
        light = np.count_nonzero((events.mass <= LEAST_MASS) & ~events.is_mixed_flavor)
        # Every sample has a few events down there.
        if hidden > 3 * math.sqrt(len(events)) or hidden > light:
            notes.append(
                f"masks hide {hidden} same-flavour events, {light} of them below {LEAST_MASS} GeV"
            )
    if cut and cut.is_likely:
        notes.append(
            f"the dilepton masses end abruptly at {cut.mass:.1f} GeV, which is taken for a cut"
        )
    return notes
