"""The masses of any chain, in coordinates that its boundary measures apart from each other.

Each step has one: ln of a gap in GeV. For three bodies that is the mass which the step sets free.
For two it is twice their momentum, times the parent's mass over that of the last particle that
decays; the endpoints are then nearly products of two gaps. The last coordinate, `mass_ratio`,
goes from 0 for a massless invisible particle to 1 for an infinitely heavy one, and sets the scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.chain import Chain, two_body_momentum
from voroedge.kinematics.notation import RESONANCES
from voroedge.kinematics.signature import KINDS, USUAL_CHAIN, Signature, signature_of
from voroedge.kinematics.topologies.base import Coordinates, Topology
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.kinematics.topologies.two_body import TWO_BODY

USUAL_DECAYS = {"two_body": USUAL_CHAIN, "three_body": "X1 > j X2, X2 > l l X3"}
"""Between which the fit chooses, where the user's chain is a jet and then two leptons."""

_LEAST_RIVAL = 0.1  # Of the mass ratio: a massless last particle has no mirror.


@dataclass(frozen=True)
class Steps(Coordinates):
    notation: str

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self.notation)

    @cached_property
    def name(self) -> str:
        return self.of_pair.name if self.signature.is_usual else "stated"

    @cached_property
    def mass_names(self) -> tuple[str, ...]:
        numbers = range(1, len(self._given_off) + 2)
        return (
            self.of_pair.mass_names if self.signature.is_usual else tuple(f"m{k}" for k in numbers)
        )

    @cached_property
    def quantity_names(self) -> tuple[str, ...]:
        if self.signature.is_usual:
            return self.of_pair.quantity_names
        first, second, *later = self.mass_names
        gaps = [f"{first}_minus_{second}", *(f"{second}_minus_{one}" for one in later[-1:])]
        return (*self.mass_names, *gaps, *["m_ll_max"] * self.signature.has_edge)

    @cached_property
    def of_pair(self) -> Topology:
        """What gives its two leptons the shape of their mass."""
        return TWO_BODY if len(set(self._lepton_steps)) > 1 else THREE_BODY

    def chain(self, coordinates: Floats) -> Chain:
        return Chain(self.notation, self.masses(coordinates).tolist())

    def coordinates(self, masses: Sequence[float]) -> Floats:
        own = np.array(Chain(self.notation, masses).masses)
        heavy, light, known = own[:-1], own[1:], self._given_off
        momenta = two_body_momentum(heavy, light, known)
        gaps = np.where(self._has_three, heavy - light - known, 2 * momenta * heavy / own[-2])
        root = 2 * own[-1] / (gaps[-1] + np.hypot(gaps[-1], 2 * own[-1]))
        return np.asarray(np.r_[np.log(gaps), root**2])

    def masses(self, coordinates: ArrayLike) -> Floats:
        *logs, ratio = np.moveaxis(np.asarray(coordinates), -1, 0)
        gaps, ratio = np.exp(logs), np.clip(ratio, 0, 1 - 1e-6)
        masses = [gaps[-1] * np.sqrt(ratio) / (1 - ratio)]
        for gap, known, has_three in [*zip(gaps, self._given_off, self._has_three, strict=True)][
            ::-1
        ]:
            light = masses[-1]
            if has_three:
                masses.append(light + known + gap)
            elif len(masses) == 1:
                masses.append(np.hypot(gap / 2, light) + np.hypot(gap / 2, known))
            else:
                product = np.hypot(2 * light * known, gap * masses[1])
                masses.append(np.sqrt(light**2 + known**2 + product))
        return np.stack(masses[::-1], axis=-1)

    def edge(self, coordinates: Floats) -> Floats:
        """Of the two leptons' mass in GeV."""
        masses, (first, second) = self.masses(coordinates), self._lepton_steps
        heavy, middle, light = (masses[..., one] for one in (first, second, second + 1))
        if first == second:
            return np.asarray(heavy - light)
        return np.asarray(np.sqrt((heavy**2 - middle**2) * (middle**2 - light**2)) / middle)

    def quantities(self, coordinates: Floats) -> Floats:
        named = dict(
            zip(self.mass_names, np.moveaxis(self.masses(coordinates), -1, 0), strict=True)
        )
        named |= {
            f"{k}_minus_{n}": one - two for k, one in named.items() for n, two in named.items()
        }
        if self.signature.has_edge:
            named["m_ll_max"] = self.edge(coordinates)
        unknown = np.nan * named["m1"]
        return np.stack([named.get(one, unknown) for one in self.quantity_names], axis=-1)

    def rivals(self, coordinates: Floats) -> list[Floats]:
        """Where two steps give off the same, the data cannot tell which came first."""
        given = [[self.signature.labels[one] for one in step] for step in self.signature.steps]
        own, found = self.masses(np.r_[coordinates[:-1], max(coordinates[-1], _LEAST_RIVAL)]), []
        for step in (k for k in range(1, len(given)) if given[k - 1] == given[k]):
            masses = own.copy()
            masses[step] = (
                own[step - 1] * own[step + 1] / own[step]
            )  # The two ratios change places.
            if (-np.diff(masses) > self._given_off).all():
                found.append(self.coordinates(masses.tolist()))
        return found

    @cached_property
    def _given_off(self) -> Floats:
        """The known masses among each step's products."""
        steps = (one.products for one in self.signature.first.new[:-1])
        return np.array([sum(RESONANCES.get(one.name, 0.0) for one in own) for own in steps])

    @cached_property
    def _has_three(self) -> list[bool]:
        return [len(one.products) == 3 for one in self.signature.first.new[:-1]]

    @cached_property
    def _lepton_steps(self) -> list[int]:
        names, steps = self.signature.names, enumerate(self.signature.steps)
        return [k for k, own in steps for place in own if KINDS[names[place]] == "lepton"]


def decays_of(chain: str | None, topology: str | None = None) -> list[Steps]:
    """Those that the fit tries. A jet and two leptons may be either of the usual ones."""
    if topology not in (None, *USUAL_DECAYS):
        raise InputError(f"topology must be {' or '.join(USUAL_DECAYS)}, not {topology!r}")
    if chain is None or signature_of(chain).is_usual:
        return [Steps(one) for name, one in USUAL_DECAYS.items() if topology in (None, name)]
    if topology:
        raise InputError(
            f"topology chooses the decay of a jet and two leptons; {chain} states its own"
        )
    return [Steps(chain)]


def decay_with(chain: str | None, masses: Any, name: str) -> Steps:
    """The one that has those masses."""
    decays = {len(one.mass_names): one for one in decays_of(chain)}
    if (
        not isinstance(masses, list)
        or len(masses) not in decays
        or not all(isinstance(k, Real) for k in masses)
    ):
        count = "four" if len(decays) > 1 else next(iter(decays))
        other = ", or three for a three-body decay" * (len(decays) > 1)
        raise InputError(f"{name} must be {count} numbers in GeV{other}; not {masses!r}")
    decays[len(masses)].coordinates(masses)  # It refuses masses that no decay has.
    return decays[len(masses)]
