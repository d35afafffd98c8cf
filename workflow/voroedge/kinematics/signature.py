"""What a detector can see of a chain: its particles, their masses, and which of those are axes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, combinations, pairwise

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.fourvectors import squared_mass
from voroedge.kinematics.notation import RESONANCES, VISIBLE, Particle, parsed_chain

USUAL_CHAIN = "X1 > j X2, X2 > l X3, X3 > l X4"
KINDS = dict.fromkeys(["l", "e", "mu"], "lepton") | {"a": "photon", "ta": "tau"}
KINDS |= dict.fromkeys("bj", "jet")
"""The kind of object that stands for each visible particle."""
OBJECTS = "lepton", "jet", "photon", "tau"

GAPS = {"gap": ("low", "high"), "lower_gap": ("low", "mid"), "upper_gap": ("mid", "high")}
"""Sorted masses fill a wedge, whose side would pass for a boundary. Their gaps fill a box."""

ANGLES = {f"cos_{name}": name for name in RESONANCES}
"""The size of the cosine of each one's decay angle, against the other visible particle."""

# In GeV, on either side of a resonance. A tau's neutrino takes a part of the mass away.
_WINDOWS = {"lepton": 10, "photon": 10, "jet": 25, "tau": 50}
_BLURRED = "jet", "tau"
_MOST_AXES = 4


@dataclass(frozen=True)
class Mass:
    """A squared mass, such as m2_jl. Its values are sorted, if a row has several.

    sets: for each value, the places of its particles in the chain. blur: the share of jets in one.
    """

    name: str
    sets: tuple[tuple[int, ...], ...]
    blur: float

    @property
    def columns(self) -> list[str]:
        inner = ["mid"] if len(self.sets) == 3 else range(2, len(self.sets))
        ends = ["low", *inner, "high"]
        return [f"{self.name}_{one}" for one in ends] if len(self.sets) > 1 else [self.name]

    def axes(self, is_whole: bool) -> list[str]:
        gaps = ["lower_gap", "upper_gap"] if is_whole and len(self.sets) == 3 else ["gap"]
        return [self.columns[0], *(f"{self.name}_{one}" for one in gaps if len(self.sets) > 1)]


@dataclass(frozen=True)
class Resonance:
    """places: of its visible products. window: by how much their mass may differ, in GeV."""

    name: str
    places: tuple[int, ...]
    window: float

    @property
    def mass(self) -> float:
        return RESONANCES[self.name]


@dataclass(frozen=True)
class Signature:
    first: Particle

    @cached_property
    def names(self) -> list[str]:
        """Of the visible particles, whose order gives them their places."""
        return [one.name for one in self.first.visible]

    @cached_property
    def counts(self) -> dict[str, int]:
        """Of each name, in the order in which the selection asks for them."""
        return {name: self.names.count(name) for name in KINDS if name in self.names}

    @cached_property
    def kinds(self) -> set[str]:
        return {KINDS[name] for name in self.names}

    @cached_property
    def steps(self) -> list[tuple[int, ...]]:
        """What each new particle gives off."""
        later = [self._places(one) for one in self.first.new]
        return [own[: len(own) - len(rest)] for own, rest in pairwise(later)]

    @cached_property
    def resonances(self) -> list[Resonance]:
        found = (one for one in self.first.family() if one.name in RESONANCES)
        return [
            Resonance(
                one.name, self._places(one), max(_WINDOWS[KINDS[k.name]] for k in one.visible)
            )
            for one in found
        ]

    @cached_property
    def labels(self) -> list[str]:
        """Equal for particles that cannot be told apart. A resonance tells its own from others."""
        parents = {place: k for k, one in enumerate(self.resonances) for place in one.places}
        keys = [(name, parents.get(place)) for place, name in enumerate(self.names)]
        groups = [[key for key in dict.fromkeys(keys) if key[0] == name] for name in self.names]
        return [
            key[0] + str(own.index(key) + 1) * (len(own) > 1)
            for key, own in zip(keys, groups, strict=True)
        ]

    @cached_property
    def neutral_pairs(self) -> list[tuple[int, ...]]:
        """Two leptons or taus of one step or of two in a row, whose charges must be opposite."""
        step = {place: number for number, own in enumerate(self.steps) for place in own}
        found = []
        for kind in "lepton", "tau":
            own = [place for place, name in enumerate(self.names) if KINDS[name] == kind]
            found += [tuple(own)] * (len(own) == 2 and step[own[1]] - step[own[0]] < 2)
        for one in self.resonances:
            is_charged = all(KINDS[self.names[k]] in ("lepton", "tau") for k in one.places)
            found += [one.places] * (is_charged and len(one.places) == 2)
        return found

    @cached_property
    def has_pair(self) -> bool:
        """Whether its only leptons are such a pair. An event then needs exactly two."""
        own = tuple(place for place, name in enumerate(self.names) if KINDS[name] == "lepton")
        return own in self.neutral_pairs

    @cached_property
    def has_control(self) -> bool:
        """Whether that pair is ee or mu-mu alike, so that e-mu pairs show its background."""
        return self.has_pair and self.labels.count("l") == 2

    @cached_property
    def has_z_pair(self) -> bool:
        """Whether that pair has a known mass."""
        products = ([self.names[place] for place in one.places] for one in self.resonances)
        return self.has_control and ["l", "l"] in products

    @cached_property
    def has_edge(self) -> bool:
        """Whether that pair is all of one step or of two, so that its mass ends at an edge."""
        leptons = {place for place, name in enumerate(self.names) if KINDS[name] == "lepton"}
        own = {place for step in self.steps if leptons & set(step) for place in step}
        is_free = not any(leptons & set(one.places) for one in self.resonances)
        return self.has_pair and own == leptons and is_free

    @cached_property
    def is_usual(self) -> bool:
        """A jet and then two leptons, in two steps or in one."""
        return self.names == ["j", "l", "l"] and self.steps[0] == (0,) and not self.resonances

    @cached_property
    def masses(self) -> list[Mass]:
        """Those of every pair, and any others that the axes need."""
        return list(dict.fromkeys([*self.of_pairs, *self._informative]))

    @cached_property
    def columns(self) -> list[str]:
        return [name for one in self.masses for name in one.columns]

    @cached_property
    def axes(self) -> list[str]:
        """Two to four. The first three are a picture's, with the sharpest last, to be sliced."""
        is_whole = len(self.names) == 3
        own = [(name, one) for one in self._by_blur for name in one.axes(is_whole)][:_MOST_AXES]
        shown = sorted(own[:3], key=lambda pair: (len(pair[1].sets) == 1, -pair[1].blur))
        names = [f"{name}_gap" if one == self._whole else name for name, one in shown + own[3:]]
        return [*names, *filter(None, [self.angle])]

    @cached_property
    def axis_columns(self) -> list[str]:
        """Those that the axes are made of, the sharpest first."""
        return [
            name
            for one in self._by_blur
            for name in one.columns
            if not name[-1].isdigit() or name == one.name
        ]

    @cached_property
    def measured(self) -> list[Mass]:
        """Those that a fit compares, the sharpest first."""
        fixed = [self._mass(one.places) for one in self.resonances]
        own = [one for one in self.of_pairs if one not in fixed] if self.angle else self._by_blur
        pair = [self._mass(one) for one in self.neutral_pairs[: self.has_edge]]
        own = list(dict.fromkeys(pair + own))
        sizes = accumulate(len(one.sets) for one in own)
        return [
            one for one, size in zip(own, sizes, strict=True) if size - len(one.sets) < _MOST_AXES
        ]

    @property
    def whole_name(self) -> str:
        """Of the squared mass of all its visible particles."""
        return self._mass(tuple(range(len(self.names)))).name

    @cached_property
    def _whole(self) -> Mass | None:
        """Of two steps with two particles each. Its axis is the gap above their threshold."""
        is_apart = [len(one) == 2 and len(self._mass(one).sets) == 1 for one in self.steps]
        return self._mass((0, 1, 2, 3)) if is_apart == [True, True] else None

    @cached_property
    def angle(self) -> str | None:
        """A resonance and one more particle have one mass. Its decay angle is the other axis."""
        return (
            f"cos_{self.resonances[0].name}" if self.resonances and len(self.names) == 3 else None
        )

    def values(self, momenta: Floats) -> dict[str, Floats]:
        """Of each column. momenta: (n, particles, 4)."""
        found: dict[str, Floats] = {}
        for mass in self.masses:
            own = np.sort([squared_mass(momenta, places) for places in mass.sets], axis=0)
            found |= zip(mass.columns, own, strict=True)
        return found

    def derived(self, column: Callable[[str], Floats]) -> dict[str, Floats]:
        """The axes that are no columns."""
        if whole := self._whole:
            least = sum(np.sqrt(column(self._mass(one).name)) for one in self.steps)
            return {f"{whole.name}_gap": np.maximum(column(whole.name) - least**2, 0)}
        if self.angle:
            own = (one for one in self.of_pairs if one.sets != (self.resonances[0].places,))
            first, second = (column(name) for one in own for name in one.columns)
            return {self.angle: np.abs(second - first) / np.maximum(first + second, 1e-300)}
        return {
            name: column(f"{mass.name}_{upper}") - column(f"{mass.name}_{lower}")
            for mass in self.masses
            for gap, (lower, upper) in GAPS.items()
            if (name := f"{mass.name}_{gap}") in self.axes
        }

    @cached_property
    def of_pairs(self) -> list[Mass]:
        pairs = combinations(range(len(self.names)), 2)
        return list(dict.fromkeys(map(self._mass, sorted(pairs, key=self._ordered))))

    @cached_property
    def _informative(self) -> list[Mass]:
        """The boundary knows only each step's summed momentum, and a resonance's mass is fixed."""
        fixed = [self._mass(one.places) for one in self.resonances]
        steps = (
            [self.steps[0] + self.steps[1], *self.steps[2:]] if len(self.steps) > 3 else self.steps
        )
        sets = [*steps, *(one + other for one, other in combinations(steps, 2))]
        own = dict.fromkeys(self._mass(one) for one in sets if len(one) > 1)
        found = [one for one in own if one not in fixed]
        if not self.angle and (len(self.names) == 3 or len(found) < 2):
            return [one for one in self.of_pairs if one not in fixed]
        return found

    @cached_property
    def _by_blur(self) -> list[Mass]:
        return sorted(self._informative, key=lambda one: one.blur)

    def _places(self, particle: Particle) -> tuple[int, ...]:
        return tuple(map(self.first.visible.index, particle.visible))

    def _ordered(self, places: Iterable[int]) -> list[tuple[int, str]]:
        return sorted((VISIBLE.index(self.names[one]), self.labels[one]) for one in places)

    def _mass(self, places: tuple[int, ...]) -> Mass:
        labels, every = self._ordered(places), combinations(range(len(self.names)), len(places))
        name = "m2_" + "".join(label for _, label in labels)
        blur = sum(KINDS[self.names[one]] in _BLURRED for one in places) / len(places)
        return Mass(name, tuple(one for one in every if self._ordered(one) == labels), blur)


def unsquared(column: str) -> str:
    """The name of its square root: m_ll for m2_ll."""
    return f"m{column[2:]}"


_signature = cache(Signature)


def signature_of(chain: str | None = None) -> Signature:
    found = _signature(parsed_chain(USUAL_CHAIN if chain is None else chain))
    if "l" in found.names and {"e", "mu"} & set(found.names):
        raise InputError(f"the chain {chain!r}: write l for all its leptons, or e or mu for each")
    if any(len(one.places) == len(found.names) for one in found.resonances):
        cause = "all that is visible comes from one known particle, so no mass has a new boundary"
        raise InputError(f"the chain {chain!r}: {cause}")
    return found
