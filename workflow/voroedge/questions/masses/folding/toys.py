"""Toy events at any masses, always from the same random numbers.

The first particle gets a boost as in pair production, decays by phase space, and its products pass
a detector. A row is of one *kind*: that says which of its objects are not the chain's own, but
unrelated ones with the pT that the data's have.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, compress

import numpy as np
from scipy.special import ndtri

from voroedge.core.array_types import Floats
from voroedge.kinematics.chain import boosted_along
from voroedge.kinematics.signature import KINDS
from voroedge.kinematics.topologies.steps import Steps
from voroedge.questions.masses.folding import priors
from voroedge.questions.masses.folding.acceptance import SHARES, Acceptance
from voroedge.questions.masses.folding.rows import Particles, open_places

Features = dict[str, Floats]
"""By the name of their parameters, (k, n) each."""

_FOR_EACH_OBJECT, _FOR_AN_OTHER, _FOR_THE_EVENT = 3, 3, 6
_MIDDLE_PT = 150  # GeV


def legendre(shares: Floats, degree: int) -> Floats:
    """(degree, n): the polynomials from the first on, of numbers in (0, 1)."""
    return np.polynomial.legendre.legvander(2 * shares - 1, degree).T[1:]


@dataclass(frozen=True)
class Response:
    """jet: its relative resolution, if stated. lepton: 0 for partons, which do not radiate."""

    is_measured: bool
    jet: float = 0
    lepton: float = 0
    radiation: float = 0


@dataclass(frozen=True)
class Toys:
    steps: Steps
    acceptance: Acceptance
    response: Response
    count: int
    rng: np.random.Generator

    @cached_property
    def kinds(self) -> list[tuple[int, ...]]:
        """The places of the wrong objects. The first kind has none."""
        places = open_places(self.steps.signature)
        return [one for size in range(len(places) + 1) for one in combinations(places, size)]

    def at_rest(self, coordinates: Floats, jet_scale: float) -> tuple[Floats, Floats]:
        """The momenta (particles, 4, n) where X1 rests, as they are measured; and the masses.

        jet_scale: in ln.
        """
        chain = self.steps.chain(coordinates)
        momenta = chain.momenta(self._numbers["decay"])
        for place, own in enumerate(momenta[:-1]):
            factor, normal, sideways = self._errors[place]
            if self._kind(place) == "jet":
                usual = np.sqrt(priors.CONSTANT_TERM**2 + priors.STOCHASTIC_TERM / (own[3] + 10))
                width = self.response.jet or usual * self.response.is_measured
                kick = priors.DEFLECTION[0] + priors.DEFLECTION[1] * np.abs(np.log(factor)) * own[3]
                own[:3] += kick * sideways
                own[:3] *= own[3] / np.sqrt((own[:3] ** 2).sum(axis=0))
                factor = factor * np.exp(jet_scale + width * normal)
            own *= factor
        return momenta, np.array(chain.masses)

    def in_laboratory(
        self, momenta: Floats, masses: Floats, count: int
    ) -> tuple[Particles, Floats]:
        """The first of those decays, and their missing pT (2, n). X1 flies along x."""
        boost, rapidity, share, *partner = self._of_events[:, :count]
        momenta, (heavy, *_, light) = momenta[:, [2, 1, 0, 3], :count], masses.tolist()
        boosted_along(momenta, 0, boost, np.sqrt(1 + boost**2))
        boosted_along(momenta, 2, np.sinh(rapidity), np.cosh(rapidity))
        # The partner shows none of its energy, as a neutralino does, or up to a squark's share.
        shown = share * ((heavy**2 - light**2) / (2 * heavy))
        missing = momenta[-1, :2] + (heavy - shown) * partner[:2] + shown * partner[2:]
        return Particles(self.steps.signature, list(momenta[:-1])), missing

    def with_others(self, rows: Particles, kind: tuple[int, ...]) -> Particles:
        own = [self._others[k] if k in kind else one for k, one in enumerate(rows.momenta)]
        return Particles(rows.signature, own)

    def features(self, rows: Particles) -> Features:
        """Of right rows in the laboratory."""
        count, found = len(rows.pt[0]), dict[str, Floats]()
        _, rapidity, recoil, share = self._numbers["event"][:4, :count]

        def add(name: str, values: Floats | list[Floats]) -> None:
            found[name] = found.get(name, 0) + np.asarray(values)

        add("boost", legendre(self._boost_shares[:count], 3))
        add("rapidity", legendre(rapidity, 2)[1:])
        if self.acceptance.needs_missing:
            found |= {"partner": legendre(share, 1), "recoil": legendre(recoil, 2)}
        found |= {name: one[:, :count] for name, one in self.features_at_rest.items()}
        for place, name in enumerate(rows.signature.names):
            if KINDS[name] != "jet":
                softness = (float(self.acceptance.spectra[name][0]) / rows.pt[place]).clip(0, 1)
                add(f"turn_on {KINDS[name]}", [softness, softness**4])
            elif self.response.is_measured:
                hard = np.log(rows.pt[place] / self._errors[place][0][:count] / _MIDDLE_PT)
                add("response_trend", legendre(self._energies[place, :count], 3) * hard.clip(-2, 2))
        for kinds, distances in rows.distances():
            add(f"isolation {' '.join(kinds)}", [np.exp(-2 * distances**2)])
        return found

    @cached_property
    def features_at_rest(self) -> Features:
        """The decay's allow for spin and for matrix elements, which phase space leaves out."""
        found, numbers = dict[str, Floats](), self._numbers["decay"]
        for place, name in enumerate(self._variables):
            own = legendre(numbers[place], 4)
            if name == "pair":
                found[f"pair {place}"] = np.array([own[1], own[1] * (2 * numbers[place - 1] - 1)])
            elif name != "azimuth":
                found[f"{name} {place}"] = {"resonance": own[1::2], "step": own[:2]}.get(
                    name, own[:3]
                )
        for place, shares in enumerate(self._energies if self.response.is_measured else ()):
            own, (low, high) = legendre(shares, 4), _depths(shares)
            added = {"visible_share": own[:3]} if self._kind(place) == "tau" else {}
            if self._kind(place) == "jet":
                deflection = np.sum(
                    [legendre(one, 2)[1:] for one in self._numbers[f"object {place}"]], 0
                )
                added = {"jet_resolution": own[1::2], "deflection": deflection}
                added["jet_tails"] = np.array([low, low**2 / 2, high])
            found |= {name: found.get(name, 0) + one for name, one in added.items()}
        return found

    def other_features(self, right: Particles, kind: tuple[int, ...]) -> Features:
        """A hard object recoils against the chain, the more so the harder that is.

        A soft jet is often one that the chain's own has radiated.
        """
        found = dict[str, Floats]()
        boost, rapidity = 2 * self._boost_shares - 1, 2 * self._numbers["event"][1] - 1
        for place in kind:
            size, azimuth, forward = self._numbers[f"other {place}"]
            sizes, (side, far) = legendre(size, 5), legendre(forward, 2)
            along, hard = np.cos(2 * np.pi * azimuth), sizes[0]
            of_direction = [along, along * hard, along * boost, 2 * along**2 - 1, far, far * hard]
            added = {
                "other_pt": np.array([*sizes, boost, hard * boost]),
                "other_direction": np.array([*of_direction, side * rapidity, far * boost]),
            }
            if self._kind(place) == "jet":
                pair = Particles(right.signature, [right.momenta[place], self._others[place]])
                near = pair.squares[0, 1] / (pair.pt[0] * pair.pt[1])
                near = (near > 0.2) / (0.5 + near)
                added["radiated"] = np.array([near, near * hard])
            for feature, one in added.items():
                name = f"{feature} {self.steps.signature.names[place]}"
                found[name] = found.get(name, 0) + one
        return found

    @cached_property
    def smooth_functions(self) -> Floats:
        """(k, n): of the random numbers that the masses depend on."""
        own = (self._kind(place) in ("jet", "tau") for place in range(len(self._energies)))
        energies = [legendre(one, 3)[::2] for one in compress(self._energies, own)]
        return np.vstack(
            [np.ones(self.count, np.float32), *self.features_at_rest.values(), *energies]
        )

    def _kind(self, place: int) -> str:
        return KINDS[self.steps.signature.names[place]]

    @cached_property
    def _variables(self) -> list[str]:
        return self.steps.chain(np.r_[np.zeros(len(self.steps.mass_names) - 1), 0.5]).variables

    @cached_property
    def _numbers(self) -> dict[str, Floats]:
        """A Sobol sequence, whose counts scatter far less than random ones."""
        from scipy.stats import qmc

        places = range(len(self.steps.signature.names))
        # The first numbers are spread the most evenly, so they go to what moves the masses most.
        sizes = {"decay": len(self._variables), "energies": len(places), "event": _FOR_THE_EVENT}
        sizes |= {f"object {one}": _FOR_EACH_OBJECT for one in places}
        sizes |= {f"other {one}": _FOR_AN_OTHER for one in open_places(self.steps.signature)}
        sobol = qmc.Sobol(sum(sizes.values()), rng=self.rng).random(self.count)
        numbers = np.ascontiguousarray(sobol.T, np.float32).clip(1e-6, 1 - 1e-6)
        return dict(zip(sizes, np.split(numbers, np.cumsum([*sizes.values()])), strict=False))

    @property
    def _energies(self) -> Floats:
        return self._numbers["energies"]

    @cached_property
    def _of_events(self) -> Floats:
        """pT / m of the first particle and its rapidity, as at the LHC. Then its partner: a share,
        and the x and y of its pT / m and of the direction of its decay."""
        own, rapidity, recoil, share, *angles = self._numbers["event"]
        along, decay = np.exp(2j * np.pi * np.array(angles))
        # The pair flies apart, and both recoil against radiation.
        own, recoil = np.sqrt((1 - own) ** -0.28 - 1), 0.2 * ((1 - recoil) ** -0.4 - 1) * along
        boost = np.abs(recoil + own)
        partner = (recoil - own) * boost / (recoil + own)
        rest = partner.real, partner.imag, decay.real, decay.imag
        return np.array([boost, 0.8 * ndtri(rapidity), share, *rest], np.float32)

    @cached_property
    def _boost_shares(self) -> Floats:
        """Nearly even from 0 to 1."""
        return np.asarray(1 - (1 + self._of_events[0] ** 2) ** -3)

    @cached_property
    def _errors(self) -> list[tuple[Floats, Floats, Floats]]:
        """Of each particle: a factor on its energy, a normal number, and a jet's deflection."""
        found, response = [], self.response
        for place, shares in enumerate(self._energies):
            normal, numbers, kind = (
                ndtri(shares),
                self._numbers[f"object {place}"],
                self._kind(place),
            )
            factor = np.exp(response.lepton * normal)
            if kind == "jet":
                low, high = _depths(shares)
                shift = priors.HIGH_TAIL[1] * high - priors.LOW_TAIL[1] * low
                factor = np.exp(shift * response.is_measured)
            elif kind == "tau" and response.is_measured:
                factor = shares**0.6  # The neutrino takes a third, on average.
            elif kind == "lepton" and response.radiation:
                factor *= 1 - np.minimum(numbers[0] ** (2 / response.radiation), 0.999)
            found.append((factor, normal, ndtri(numbers) * response.is_measured))
        return found

    @cached_property
    def _others(self) -> dict[int, Floats]:
        found = {}
        for place in open_places(self.steps.signature):
            size, azimuth, forward = self._numbers[f"other {place}"]
            spectrum = self.acceptance.spectra[self.steps.signature.names[place]]
            pt = np.exp(np.interp(size, SHARES, np.log(spectrum))).astype(np.float32)
            # The softer an object, the farther forward it may be.
            width = np.clip(np.log(priors.CENTRAL_PT / pt) / 2, 0.5, 2.2)
            eta, phi = width * ndtri(forward), 2 * np.pi * azimuth
            found[place] = pt * np.array([np.cos(phi), np.sin(phi), np.sinh(eta), np.cosh(eta)])
        return found


def _depths(shares: Floats) -> tuple[Floats, Floats]:
    """How many lengths a jet lies in the low tail of the response, and in the high one."""
    low, high = priors.LOW_TAIL[0] / shares, priors.HIGH_TAIL[0] / (1 - shares)
    return np.minimum(np.log1p(low**3) / 3, 6), np.minimum(np.log1p(high**3) / 3, 6)
