"""What a simulation with known masses teaches: its detector, its production, its other particles.

It is fitted like data. That measures the nuisance parameters, and by how much the coordinates that
the toys need are off the true ones. Whatever the toys get wrong then cancels in the data's fit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.derivatives import linearised
from voroedge.kinematics.topologies.steps import Steps
from voroedge.questions.masses.folding.counts import Counts, Entries
from voroedge.questions.masses.folding.fit import Folding, folded
from voroedge.questions.masses.folding.priors import OTHER_OBJECTS, PRODUCTION
from voroedge.questions.masses.folding.problem import COORDINATES, Problem
from voroedge.stats.parameters import Parameters

# How far the toys' coordinates may be off: in each gap, and in ln(1 - mass_ratio).
_OFFSETS = 0.05, 0.15
_LEAST_DRIFT = 0.05
_NOT_LEARNT = {*COORDINATES, "offsets", "events", "jet_scale", "lepton_scale", "background"}
OF_PRODUCTION = {*PRODUCTION, *OTHER_OBJECTS, "rows_in_an_event"}


@dataclass(frozen=True)
class Calibration:
    """names: of the learnt parameters, the offsets first. values, covariance: theirs.

    shifts: by each of the user's systematic errors, how those values move.
    """

    fit: Folding
    names: list[str]
    values: Floats
    covariance: Floats
    shifts: dict[str, Floats]

    @classmethod
    def of(
        cls, problem: Problem, masses: Sequence[float], varied: Mapping[str, Sequence[Entries]]
    ) -> "Calibration":
        """varied: its entries under each error, up and perhaps down."""
        true = problem.steps.coordinates(masses)
        units = np.r_[np.ones(len(true) - 1), 1 - true[-1]]
        near = np.diag((_offset_widths(len(true)) * units) ** 2)
        problem = replace(problem, constrained=lambda k: k.constrained(COORDINATES, true, near))
        ((fit, _),) = folded([problem], [0], lambda: None, [true])
        assert fit
        (at, covariance), parameters = fit.valleys[0].estimate, problem.parameters
        names = [name for name in parameters.places if name not in _NOT_LEARNT]
        own = parameters.indices(COORDINATES + names)
        units = np.r_[units, np.ones(len(own) - len(true))]
        values = at[own] - np.r_[true, np.zeros(len(own) - len(true))]
        values[len(true) - 1] = np.log((1 - true[-1]) / (1 - at[own][len(true) - 1])) * (
            1 - true[-1]
        )
        shifts = {name: _shift(fit, one)[own] / units for name, one in varied.items()}
        covariance = covariance[np.ix_(own, own)] / np.outer(units, units)
        return cls(fit, ["offsets", *names], values / units, covariance, shifts)

    @property
    def steps(self) -> Steps:
        return self.fit.problem.steps

    @property
    def miss(self) -> float:
        """The largest offset, in units of what the toys' faults would explain."""
        size = len(self.fit.lowest.coordinates)
        return float(np.abs(self.values[:size] / _offset_widths(size)).max())

    def distance(self, problem: Problem) -> float:
        """In ln: how much heavier or harder its rows are than those, at most."""
        own, its = (one.middles for one in (self.fit.problem, problem))
        return float(np.abs(own - its).max())

    def shared_with(self, others: Parameters) -> tuple[list[str], Bools]:
        """The names that they have too, and which of the values those are.

        A mask may cut on the missing pT in one sample alone, which gives it more parameters.
        """
        names, own = [k for k in self.names if k in others.places], self.fit.problem.parameters
        return names, np.isin(own.indices(self.names), own.indices(names))

    def applied_to(self, problem: Problem, is_production_free: bool = False) -> Problem:
        """What holds at its masses drifts away with the distance, up to the usual constraints."""
        drift = min(_LEAST_DRIFT + self.distance(problem), 1)

        def constrained(usual: Parameters) -> Parameters:
            names, own = self.shared_with(usual)
            size, widths = len(usual.places["offsets"]), usual.widths[usual.indices(names)]
            widths[:size] = _offset_widths(size)
            is_free = [is_production_free and one.split()[0] in OF_PRODUCTION for one in names]
            drifts = np.repeat(np.where(is_free, 1, drift), [usual.places[k].size for k in names])
            shifts = np.reshape([one[own] for one in self.shifts.values()], (-1, len(widths)))
            moves = np.diag(drifts * widths)
            if problem.edge:  # Its fit needs no toys, so it does not drift.
                along = linearised(problem.steps.edge, self.fit.lowest.coordinates)[1]
                moves[:, :size] -= np.outer(moves[:, :size] @ along, along) / (along @ along)
            covariance = self.covariance[np.ix_(own, own)] + moves.T @ moves + shifts.T @ shifts
            return usual.constrained(names, self.values[own], covariance)

        return replace(problem, constrained=constrained)


def _offset_widths(count: int) -> Floats:
    return np.asarray(np.r_[np.full(count - 1, _OFFSETS[0]), _OFFSETS[1]])


def _shift(fit: Folding, varied: Sequence[Entries]) -> Floats:
    """Of every parameter, to first order. A change of the rate alone moves none but the number."""
    model, at = fit.lowest.model, fit.lowest.best.at
    nominal, free = model.data.excess, np.ones(len(at), bool)
    up, down = ([Counts(one, model.data.regions).excess for one in varied] + [nominal])[:2]
    change = (up / up.sum() - down / down.sum()) * nominal.sum() / len(varied)
    information = model.descent_and_information(at, free)[1] + model.parameters.precision
    return np.linalg.solve(information, model.jacobian(at, free) @ (change / model.expected(at)))
