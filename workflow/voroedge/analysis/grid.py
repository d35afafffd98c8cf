"""A plane of masses: its points, each a sample of the chain."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

from voroedge.core.errors import InputError
from voroedge.inputs.expressions import number_of


@dataclass(frozen=True)
class Point:
    """request: for `simulation.samples`."""

    x: float
    y: float
    request: dict[str, Any]

    def name_in(self, analysis: str) -> str:
        return f"{analysis}_{self.x:g}_{self.y:g}".replace(".", "p").replace("-", "_")


def points_of(plane: Mapping[str, Any]) -> Iterator[Point]:
    """Those whose masses do not fall along the chain are left out."""
    for x, y in product(plane["x"], plane["y"]):
        masses = [_mass(one, x, y) for one in plane["masses"]]
        request = {"process": plane["process"], "masses": masses, "events": plane["events"]}
        if "slepton_mass" in plane:
            request["slepton_mass"] = _mass(plane["slepton_mass"], x, y)
        if all(heavy > light > 0 for heavy, light in pairwise(masses)):
            yield Point(x, y, request)


def axis_name(plane: Mapping[str, Any], axis: str) -> str:
    """The mass that is that axis, such as m1, if there is one."""
    names = ("m1", "m2", "m3", "m4") if len(plane["masses"]) == 4 else ("m1", "m2", "m4")
    return next(
        (name for name, one in zip(names, plane["masses"], strict=True) if one == axis), axis
    )


def _mass(formula: str | float, x: float, y: float) -> float:
    try:
        return round(number_of(str(formula), {"x": x, "y": y}), 6)
    except InputError as error:
        raise InputError(f"the mass {error}") from None
