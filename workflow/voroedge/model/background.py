"""`Background`: the data and the samples that predict them, combined, with their uncertainties.

An event of the data counts its weight. One of the control counts minus its weight times the ratio
expected of the two, and a simulated one minus its weight. So without a signal the sum is zero on
average, in any region. Each uncertainty is a nuisance parameter with a standard normal constraint.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.stats.minimiser import minimized
from voroedge.stats.parameters import Parameter, Parameters

DATA, CONTROL, SIMULATED, SIMULATED_CONTROL = range(4)
"""The last is a simulated event that the control holds too, and so must not be counted twice."""

_TOLERANCE = 5e-7
NEGLIGIBLE, FREE = 0.003, 10
"""A relative error that changes no result, and one that leaves a size open."""


@dataclass(frozen=True)
class Factor:
    """A positive number for each event. errors: (n, k), its relative change by each of k pulls.

    It grows linearly with large pulls, so that no excess is cheaply put down to one.
    """

    nominal: Floats
    errors: Floats

    def at(self, pulls: Floats) -> tuple[Floats, Floats]:
        """Also its slopes, (n, k)."""
        shift = self.errors @ pulls
        value = self.nominal * np.exp(np.arcsinh(shift))
        return value, self.errors * (value / np.hypot(1, shift))[:, None]

    def with_error(self, error: float) -> "Factor":
        return Factor(
            self.nominal, np.column_stack([self.errors, np.full(len(self.nominal), error)])
        )

    def take(self, which: Bools) -> "Factor":
        return Factor(self.nominal[which], self.errors[which])


@dataclass(frozen=True)
class Prediction:
    """The events at some pulls. values: (n,), what each event counts. slopes: (n, k), of those.

    ratios: (n,), of the data to the control at each event's place.
    gain: the data's usual weight. losses: (n,), what a predicting event usually counts there.
    design: (n, k), the design matrix. `values @ design` is the log-likelihood's slope by each pull.
    """

    pulls: Floats
    values: Floats
    slopes: Floats
    ratios: Floats
    gain: float
    losses: Floats
    design: Floats

    def information(self, is_data: Bools, is_used: Bools) -> Floats:
        """Fisher's, with the constraints."""
        variances = is_used * np.abs(self.values) * np.where(is_data, self.losses, self.gain)
        return np.asarray((self.design.T * variances) @ self.design + np.eye(len(self.pulls)))


@dataclass(frozen=True)
class Background:
    """name: as the JSON has it. pairings: (1 or 2, n, d), in the unit box. role, weight: (n,).

    ratios: they add up to the data's background for each unit of the control's weight.
    rate: of the simulation at each event's place. simulated_share: (n,), of the background there.
    own_errors: (m, k), those of `rate` for the m simulated events themselves.
    missed: the error in events of simulations that have none.
    quantities: (n,) each, what the user's bins and distributions are of.
    is_one_sample: whether the data and the control are two classes of the same events.
    is_scaled: whether the control's size is taken from the data.
    notes: what a reader has to know. facts: fields for the JSON.
    """

    name: str
    pairings: Floats
    role: Ints
    weight: Floats
    ratios: list[Factor]
    rate: Factor
    simulated_share: Floats
    own_errors: Floats | None = None
    missed: float = 0
    quantities: dict[str, Floats] = field(default_factory=dict)
    is_one_sample: bool = False
    is_scaled: bool = False
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def is_data(self) -> Bools:
        return np.asarray(self.role == DATA)

    @cached_property
    def nominal(self) -> Prediction:
        return self.at(np.zeros(self._ends[-1]))

    def at(self, pulls: Floats) -> Prediction:
        *own, of_rate = np.split(pulls, self._ends[:-1])
        parts = [factor.at(one) for factor, one in zip(self.ratios, own, strict=True)]
        ratios, by_ratios = sum(one for one, _ in parts), np.hstack([one for _, one in parts])
        rate, by_rate = self.rate.at(of_rate)
        # A simulation's different-flavour events stand for no Drell-Yan, so only the first counts.
        is_control, is_twice = self.role == CONTROL, self.role == SIMULATED_CONTROL
        simulated = is_twice * parts[0][0] - (self.role == SIMULATED)
        its_rate, by_its = self._own_rate.at(of_rate)
        values = self.weight * (self.is_data - is_control * ratios + simulated * its_rate)
        slopes = np.hstack([-1.0 * is_control[:, None] * by_ratios, simulated[:, None] * by_its])
        slopes[is_twice, : self._ends[0]] = (its_rate[:, None] * parts[0][1])[is_twice]

        share, (gain, control, simulation) = self.simulated_share, self._usual_weights
        losses = (1 - share) * ratios * control + share * rate * simulation
        changes = by_ratios * ((1 - share) / ratios)[:, None], by_rate * (share / rate)[:, None]
        design = np.hstack(changes) / (gain + losses)[:, None]
        slopes *= self.weight[:, None]
        return Prediction(pulls, values, slopes, np.asarray(ratios), gain, losses, design)

    def fitted(self, without: Bools | None = None) -> Prediction:
        """With the pulls that best describe the data, if there is no signal outside `without`."""
        used = np.ones(len(self.role), bool) if without is None else ~without
        score = _Score(self, used, self.nominal)
        return score.prediction(minimized(score, self.nominal.pulls, tolerance=_TOLERANCE).at)

    def shifts(self, prediction: Prediction, is_used: Bools) -> Floats:
        """(n, k): how far each event's value moves with each of k independent uncertainties."""
        covariance = np.linalg.inv(prediction.information(self.is_data, is_used))
        return np.asarray(prediction.slopes @ np.linalg.cholesky(covariance))

    def as_one_region(self) -> "Background":
        """With each part's mean error alone, so that no shape has a say in a plain count."""

        def flat(factor: Factor) -> Factor:
            sizes = np.abs(self.weight) * factor.nominal
            if (self.role == CONTROL).any():
                sizes *= self.role == CONTROL
            error = np.linalg.norm(sizes @ factor.errors) / max(sizes.sum(), 1e-300)
            return replace(constant(len(sizes), 1, float(error)), nominal=factor.nominal)

        sizes = -self.nominal.values * (self.role >= SIMULATED)
        error = np.linalg.norm(sizes @ self._own_rate.errors) / max(abs(sizes.sum()), 1e-300)
        rate = constant(len(sizes), 1, min(float(error), FREE))
        return replace(self, ratios=list(map(flat, self.ratios)), rate=rate, own_errors=None)

    def with_missed(self) -> "Background":
        """For a test, in which what an empty simulation may have missed is an error of the rest."""
        if not self.missed or (self.is_data.all() and not self.is_one_sample):
            return self  # The data then stand against those events themselves.
        share = self.missed / max(
            -self.nominal.values[~self.is_data].sum(), self.nominal.losses.mean()
        )
        ratios = [self.ratios[0].with_error(share), *self.ratios[1:]]
        rate, own = self.rate.with_error(share), self._own_rate.with_error(share)
        return replace(
            self, ratios=ratios, rate=rate, own_errors=own.errors[self.role >= SIMULATED]
        )

    def counts(self, region: Bools) -> tuple[dict[str, float], Floats]:
        """The events seen there, and the background with its error, as the rest predicts it.

        Also the values of all the events by that prediction.
        """
        outside = self.fitted(without=region)
        predicting = outside.values[region & ~self.is_data]
        shifts = self.shifts(outside, ~region)[region].sum(axis=0)
        # An empty control still allows for about one event.
        is_empty = (self.role == CONTROL).any() and not (self.role[region] == CONTROL).any()
        least = outside.losses[region].mean() if is_empty or not len(predicting) else 0
        variance = predicting @ predicting + least**2 + shifts @ shifts
        counts = {
            "observed": float(self.weight[region & self.is_data].sum()),
            "expected": float(0 - predicting.sum()),
            "error": float(np.sqrt(variance)),
        }
        return counts, outside.values

    @cached_property
    def _own_rate(self) -> Factor:
        errors = self.rate.errors.copy()
        if self.own_errors is not None:
            errors[self.role >= SIMULATED] = self.own_errors
        return Factor(self.rate.nominal, errors)

    @cached_property
    def _ends(self) -> Ints:
        return np.cumsum([one.errors.shape[1] for one in (*self.ratios, self.rate)])

    @cached_property
    def _usual_weights(self) -> tuple[float, float, float]:
        """Of the data, the control and the simulation: the weights' variance over their sum."""
        classes = [self.is_data, self.role == CONTROL, self.role >= SIMULATED]
        if self.is_one_sample:
            classes[:2] = [self.role <= CONTROL] * 2
        data, control, simulation = (usual_weight(self.weight[one]) for one in classes)
        return data or 1, control or data or 1, simulation or self.missed


@dataclass
class _Score:
    """What the minimiser takes for a likelihood. The pulls' slopes belong to none where a control
    and a simulation mix, so the cost is the score statistic, which is zero where they vanish."""

    background: Background
    is_used: Bools
    last: Prediction
    known: tuple[Floats, Floats] | None = None

    @property
    def parameters(self) -> Parameters:
        return Parameters.of({"pulls": Parameter(self.background.nominal.pulls)})

    def prediction(self, at: Floats) -> Prediction:
        if not np.array_equal(at, self.last.pulls):
            self.last, self.known = self.background.at(at), None
        return self.last

    def cost(self, at: Floats) -> float:
        descent, information = self.descent_and_information(at)
        return float(descent @ np.linalg.solve(information, descent) / 2)

    def descent_and_information(self, at: Floats, free: Any = None) -> tuple[Floats, Floats]:
        here = self.prediction(at)
        if self.known is None:
            descent = (here.values * self.is_used) @ here.design - at
            self.known = descent, here.information(self.background.is_data, self.is_used)
        return self.known


def constant(count: int, value: float, error: float) -> Factor:
    """error: relative. With 0 there is no nuisance parameter."""
    return Factor(np.full(count, float(value)), np.full((count, int(error > 0)), float(error)))


def usual_weight(weight: Floats) -> float:
    """Their variance over their sum; 0 for none."""
    return float(weight @ weight / np.abs(weight).sum()) if weight.any() else 0


def principal(errors: Floats) -> Floats:
    """The same covariance in as few columns as matter."""
    variances, directions = np.linalg.eigh(errors.T @ errors / max(len(errors), 1))
    return np.asarray(errors @ directions[:, variances > NEGLIGIBLE**2])
