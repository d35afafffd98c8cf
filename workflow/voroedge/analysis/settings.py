"""One analysis as the config describes it: its samples, its regions, and what is asked of them."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from voroedge.commands.example import example
from voroedge.core.errors import InputError
from voroedge.inputs.addresses import is_address
from voroedge.inputs.expressions import number_of

Config = Mapping[str, Any]

DATA, BACKGROUND, SIGNAL = "data", "backgrounds", "signals"
OF_THE_DATA = "boundary", "significance", "masses"


@dataclass(frozen=True)
class SampleSettings:
    """role: DATA, BACKGROUND or SIGNAL. settings: as the config has them, with `reading` whole."""

    name: str
    role: str
    settings: Config

    @property
    def key(self) -> str:
        return DATA if self.role == DATA else f"{self.role}.{self.name}"

    @cached_property
    def files(self) -> list[str]:
        """The user's own, with the patterns expanded; none for a sample of the chain."""
        return [path for name in self.settings.get("files", []) for path in expanded(name)]

    @property
    def is_simulated(self) -> bool:
        """Whether it is a background that the control does not show."""
        return self.settings.get("estimate") == "simulation"

    def for_a_job(self) -> dict[str, Any]:
        rate = {key: self.settings.get(key) for key in ("cross_section", "k_factor", "weight")}
        return {"name": self.name, "role": self.role, "is_simulated": self.is_simulated} | rate


@dataclass(frozen=True)
class Point:
    """Of a plane of masses. request: for `simulation.samples`."""

    x: float
    y: float
    request: dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    name: str
    settings: Config

    @cached_property
    def points(self) -> dict[str, Point]:
        """By the names of their samples. Those whose masses do not fall are left out."""
        plane, found = self.settings.get("plane", {}), {}
        for x, y in product(plane["x"], plane["y"]) if plane else ():
            masses = [_mass(one, x, y) for one in plane["masses"]]
            request = {"process": plane["process"], "masses": masses, "events": plane["events"]}
            if "slepton_mass" in plane:
                request["slepton_mass"] = _mass(plane["slepton_mass"], x, y)
            if all(heavy > light > 0 for heavy, light in pairwise(masses)):
                name = f"{self.name}_{x:g}_{y:g}".replace(".", "p").replace("-", "_")
                found[name] = Point(x, y, request)
        return found

    def axis_name(self, axis: str) -> str:
        """The mass that is that axis of the plane, such as m1, if there is one."""
        masses = self.settings["plane"]["masses"]
        names = ("m1", "m2", "m3", "m4") if len(masses) == 4 else ("m1", "m2", "m4")
        return names[masses.index(axis)] if axis in masses else axis

    @cached_property
    def samples(self) -> list[SampleSettings]:
        """Those of a blind analysis leave the data out."""
        given, plane = self.settings, self.settings.get("plane", {})
        found = [(DATA, DATA, given[DATA])] if DATA in given and not given.get("blind") else []
        for role in BACKGROUND, SIGNAL:
            found += [(name, role, own) for name, own in given.get(role, {}).items()]
        samples = []
        for name, role, own in found:
            reading = given.get("reading", {}) | own.get("reading", {})
            reading |= {"weight": own["weight"]} if "weight" in own else {}
            samples.append(SampleSettings(name, role, own | {"reading": reading}))
        rate = {"reading": {}, "k_factor": plane.get("k_factor")}
        return samples + [
            SampleSettings(name, SIGNAL, {"sample": name} | rate) for name in self.points
        ]

    def with_role(self, *roles: str) -> list[SampleSettings]:
        return [one for one in self.samples if one.role in roles]

    @property
    def regions(self) -> dict[str, Config]:
        return {name: cuts or {} for name, cuts in self.settings["regions"].items()}

    @property
    def has_data(self) -> bool:
        return bool(self.with_role(DATA))

    @property
    def has_whole_background(self) -> bool:
        """Beside data, backgrounds that are all added from simulation are only a part of it."""
        return any(not (one.is_simulated and self.has_data) for one in self.with_role(BACKGROUND))

    def questions(self) -> list[tuple[str, str | None]]:
        """What each region is asked, with the signal that it is about."""
        found: list[tuple[str, str | None]] = [(one, None) for one in OF_THE_DATA * self.has_data]
        for signal in (one.name for one in self.with_role(SIGNAL)):
            found += [("limit", signal)] * self.has_data
            # A plane's points are many, and with data their limits have the expected ones too.
            if self.has_whole_background and not (self.has_data and signal in self.points):
                found.append(("reach", signal))
        return found

    def samples_for(self, question: str, signal: str | None) -> list[SampleSettings]:
        if question == "yields":
            return [one for one in self.samples if one.name not in self.points]
        own = [one for one in self.with_role(SIGNAL) if one.name == signal]
        if question == "reach":
            return self.with_role(BACKGROUND) + own
        simulated = [one for one in self.samples if one.is_simulated and question != "masses"]
        return self.with_role(DATA) + simulated + own

    def settings_for(self, question: str, region: str, signal: str | None) -> dict[str, Any]:
        """All that a job's result depends on, beside its events."""
        given, samples = self.settings, self.samples_for(question, signal)
        found: dict[str, Any] = {"samples": [one.for_a_job() for one in samples]}
        found["cuts"] = self.regions[region]
        found |= {"luminosity": given.get("luminosity"), "errors": given.get("systematics", {})}
        if question == "reach":
            is_point = signal in self.points
            further = [] if is_point else given.get("projections", [])
            found["luminosities"] = list(dict.fromkeys([given["luminosity"], *further]))
            found["masses"] = not is_point
        return found


def _mass(formula: str | float, x: float, y: float) -> float:
    try:
        return round(number_of(str(formula), {"x": x, "y": y}), 6)
    except InputError as error:
        raise InputError(f"the mass {error}") from None


def expanded(name: str) -> list[str]:
    """A name with no match stays as it is, and is then refused."""
    if is_address(name):
        return [name]
    if name in (examples := {path.stem.replace("_", ":"): path for path in example()}):
        return [str(examples[name])]
    name = os.path.expanduser(name)  # noqa: PTH111
    if os.path.exists(name):  # noqa: PTH110
        return [name]
    return sorted(glob.glob(name, recursive=True)) or [name]  # noqa: PTH207


def skim_name(file: str, reading: Config) -> str:
    """The same in every analysis that reads that file in that way."""
    digest = hashlib.sha256(json.dumps([file, reading], sort_keys=True).encode()).hexdigest()
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', file.rpartition('/')[2])[:40]}-{digest[:12]}"
