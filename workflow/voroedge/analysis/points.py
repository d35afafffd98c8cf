"""A plane of masses as the config describes it: its points, and what each is simulated as."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from voroedge.analysis.theory import REFERENCE_ENERGY, Theory
from voroedge.core.errors import InputError
from voroedge.inputs.expressions import number_of
from voroedge.kinematics.chain import Chain
from voroedge.kinematics.notation import parsed_chain
from voroedge.simulation.processes.records import PROCESSES


@dataclass(frozen=True)
class Point:
    """request: for `simulation.samples`.

    cross_section: in pb before any filter, unless it is the generator's. error: relative.
    """

    x: float
    y: float
    request: dict[str, Any]
    cross_section: float | None
    error: float


@dataclass(frozen=True)
class Plane:
    """name: its analysis's. settings: with the simulation's `energy`."""

    name: str
    settings: Mapping[str, Any]
    chain: str

    @property
    def places(self) -> list[tuple[float, float]]:
        given = self.settings
        grid = product(given.get("x", ()), given.get("y", ()))
        return [*grid, *map(tuple, given.get("points", ()))]

    @cached_property
    def points(self) -> dict[str, Point]:
        """By the names of their samples. Those whose masses allow no decay are left out."""
        found = {}
        for x, y in self.places:
            if _decays(request := self._request(x, y)):
                name = f"{self.name}_{x:g}_{y:g}".replace(".", "p").replace("-", "_")
                own = request.get("masses", [x])[0], request.get("spectrum", "")
                found[name] = Point(x, y, request, *self.theory.at(*own))
        return found

    @cached_property
    def theory(self) -> Theory:
        model, energy = PROCESSES[self.settings["process"]].simplified, self.settings["energy"]
        usual = "reference" if model and energy == REFERENCE_ENERGY else "generator"
        return Theory(
            self.settings.get("cross_section", usual), model.parents if model else "", energy
        )

    @property
    def title(self) -> str:
        """Its production, and where the cross sections are from."""
        given = self.settings
        order = f"at {given['order']}" if "order" in given else self.theory.origin
        factor = f", times {given['k_factor']:g}" if "k_factor" in given else ""
        return (
            f"{PROCESSES[given['process']].title}, {given['energy'] / 1000:g} TeV, {order}{factor}"
        )

    def axis_name(self, axis: str) -> str:
        """The mass that is that axis, such as m1, if there is one."""
        masses = self.settings.get("masses", [])
        numbers = (1, 2, 4) if self.settings["process"] == "three_body" else range(1, 6)
        return f"m{numbers[masses.index(axis)]}" if axis in masses else axis

    def _request(self, x: float, y: float) -> dict[str, Any]:
        given, keys = self.settings, ("process", "events", "branching_ratio", "least_leptons")
        request = {key: given[key] for key in keys if key in given}
        if "masses" in given:
            request["masses"] = [_mass(one, x, y) for one in given["masses"]]
        if "slepton_mass" in given:
            request["slepton_mass"] = _mass(given["slepton_mass"], x, y)
        if "spectrum" in given:
            request["spectrum"] = (
                given["spectrum"].replace("{x}", f"{x:g}").replace("{y}", f"{y:g}")
            )
        return request | ({"chain": self.chain} if given["process"] == "chain" else {})


def _decays(request: Mapping[str, Any]) -> bool:
    """A z, w or h needs room. A wrong number of masses is refused elsewhere."""
    masses, model = request.get("masses", []), PROCESSES[request["process"]].simplified
    if not all(heavy > light > 0 for heavy, light in pairwise(masses)):
        return False
    if "chain" in request and len(masses) == len(parsed_chain(request["chain"]).new):
        try:
            Chain(request["chain"], masses)
        except InputError:
            return False
    return not (model and masses) or model.has_room(masses)


def _mass(formula: str | float, x: float, y: float) -> float:
    try:
        return round(number_of(str(formula), {"x": x, "y": y}), 6)
    except InputError as error:
        raise InputError(f"the mass {error}") from None
