"""One analysis as the config describes it: its samples, its regions, and what is asked of them."""

import glob
import hashlib
import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from voroedge.analysis.points import Plane, Point
from voroedge.commands.example import example
from voroedge.inputs.addresses import is_address
from voroedge.inputs.requirements import kinds_in
from voroedge.kinematics.signature import USUAL_CHAIN, Signature, signature_of

Config = Mapping[str, Any]

DATA, BACKGROUND, SIGNAL, VARIED = "data", "backgrounds", "signals", "systematics"
SHAPES = "plane.gain.shapes"
SHORTHANDS = "jet_scale", "luminosity", "simulated_rate", "flavor_ratio"
OF_THE_DATA = "boundary", "significance", "masses"
_NO_CUTS = "role", "bins", "background", "drell_yan", "flavor_ratio"


@dataclass(frozen=True)
class SampleSettings:
    """role: the key that it stands under. settings: as in the config, with `reading` whole."""

    name: str
    role: str
    settings: Config

    @property
    def key(self) -> str:
        return DATA if self.role == DATA else f"{self.role}.{self.name}"

    @cached_property
    def files(self) -> list[str]:
        """The user's own, with the patterns expanded; none for a sample of the chain or numbers."""
        return [path for name in self.settings.get("files", []) for path in expanded(name)]

    @property
    def has_events(self) -> bool:
        return "events" not in self.settings

    @property
    def is_shown(self) -> bool:
        """Whether it is a background that the different-flavour events show."""
        is_own = {"events", "normalized_in", "factor"} & set(self.settings)
        estimate = self.settings.get("estimate", "simulation" if is_own else "control")
        return self.role == BACKGROUND and estimate == "control"

    @property
    def normalized_in(self) -> list[str]:
        return as_list(self.settings.get("normalized_in", []))

    def for_a_job(self) -> dict[str, Any]:
        keys = "cross_section", "k_factor", "weight", "factor", "events", "errors"
        own = {"name": self.name, "role": self.role, "is_shown": self.is_shown}
        own |= {"is_unfiltered": True} if self.settings.get("is_unfiltered") else {}
        return own | {"normalized_in": self.normalized_in} | {k: self.settings.get(k) for k in keys}


@dataclass(frozen=True)
class Analysis:
    name: str
    settings: Config

    @cached_property
    def plane(self) -> Plane:
        return Plane(self.name, self.settings["plane"], self.settings.get("chain", USUAL_CHAIN))

    @property
    def points(self) -> dict[str, Point]:
        return self.plane.points if "plane" in self.settings else {}

    @property
    def gain(self) -> Config:
        return dict(self.settings.get("plane", {}).get("gain", {}))

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self.settings.get("chain"))

    @cached_property
    def _of_the_chain(self) -> dict[str, Any]:
        """What every sample is read with, so that its skim has the objects that are asked for."""
        given = self.settings
        regions = [
            [own.get(k) for k in ("require", "bins")] for own in given["regions"].values() if own
        ]
        named = kinds_in(json.dumps([regions, given.get("distributions")]))
        found = {"further_kinds": [kind for kind in named if kind in ("photon", "tau")]}
        return {key: one for key, one in (found | {"chain": given.get("chain")}).items() if one}

    @cached_property
    def stated_samples(self) -> list[SampleSettings]:
        """With the data, even where those stay unread; and with the files of any systematic."""
        given, plane = self.settings, self.settings.get("plane", {})
        found = [SampleSettings(DATA, DATA, given[DATA])] if DATA in given else []
        for role in BACKGROUND, SIGNAL:
            found += [SampleSettings(name, role, own) for name, own in given.get(role, {}).items()]
        samples = [
            replace(one, settings={**one.settings} | {"reading": self._reading(one)})
            for one in found
        ]
        for name, systematic in self.systematics.items():
            for one in (one for one in samples[: len(found)] if one.name in systematic["samples"]):
                own = {
                    k: value
                    for k, value in one.settings.items()
                    if k not in ("sample", "normalized_in")
                }
                for side, files in systematic.get("files", {}).items():
                    samples.append(
                        SampleSettings(
                            f"{name}.files.{side}", VARIED, own | {"files": as_list(files)}
                        )
                    )
        rate = {"reading": self._of_the_chain, "k_factor": plane.get("k_factor")}
        rate["is_unfiltered"] = bool(plane.get("least_leptons"))
        for name, shape in self.gain.get("shapes", {}).items():
            for part, own in shape.items():
                sample = SampleSettings(f"{name}.{part}", SHAPES, own)
                samples.append(replace(sample, settings=own | {"reading": self._reading(sample)}))
        return samples + [
            SampleSettings(
                name, SIGNAL, {"sample": name, "cross_section": one.cross_section} | rate
            )
            for name, one in self.points.items()
        ]

    @cached_property
    def samples(self) -> list[SampleSettings]:
        """A blind analysis reads its data only for its control and validation regions."""
        is_read = not all(one["is_blind"] for one in self.regions.values())
        return [one for one in self.stated_samples if is_read or one.role != DATA]

    def _reading(self, sample: SampleSettings) -> dict[str, Any]:
        """Its own cuts add to the shared ones."""
        shared, own = self.settings.get("reading", {}), sample.settings.get("reading", {})
        found = dict(shared | own | self._of_the_chain)
        if "cuts" in shared and "cuts" in own:
            found["cuts"] = list(dict.fromkeys(as_list(shared["cuts"]) + as_list(own["cuts"])))
        found |= {"weight": sample.settings["weight"]} if "weight" in sample.settings else {}
        acting = (one for one in self.systematics.values() if sample.name in one["samples"])
        varied = [str(text) for one in acting for text in one.get("weight", {}).values()]
        return found | ({"varied_weights": varied} if varied and sample.role != DATA else {})

    def with_role(self, *roles: str) -> list[SampleSettings]:
        return [one for one in self.samples if one.role in roles]

    @cached_property
    def systematics(self) -> dict[str, Config]:
        """The named ones. By default one acts on every simulated sample."""
        given = self.settings
        samples = given.get(BACKGROUND, {}) | given.get(SIGNAL, {})
        simulated = [name for name, one in samples.items() if not {"events", "factor"} & set(one)]
        found = {}
        for name, one in given.get("systematics", {}).items():
            if name not in SHORTHANDS:
                names = as_list(
                    one.get(
                        "samples",
                        simulated + ["plane"] * ("plane" in given and "weight" not in one),
                    )
                )
                points = [*self.points] * ("plane" in names and "plane" not in samples)
                found[name] = one | {
                    "samples": [k for k in names if k != "plane" or not points] + points
                }
        return found

    @cached_property
    def regions(self) -> dict[str, Config]:
        """With all that the analysis says of each."""
        given, found = self.settings, dict[str, Config]()
        regions = {name: own or {} for name, own in given["regions"].items()}
        named = (
            as_list(one.get("normalized_in", [])) for one in given.get(BACKGROUND, {}).values()
        )
        # A control region may use up the different-flavour events, and numbers have none.
        is_spent = any(regions.get(k, {}).get("flavor") == "opposite" for own in named for k in own)
        is_spent |= "events" in given.get(DATA, {}) or not self.signature.has_control
        usual = "simulation" if is_spent else None
        for name, own in regions.items():
            cuts, is_control = (
                {k: own[k] for k in own if k not in _NO_CUTS},
                own.get("flavor") == "opposite",
            )
            background = own.get("background", given.get("background", usual))
            is_whole = background == "simulation" or not is_control
            background = "simulation" if is_control else background
            flavor = cuts.get("flavor", "same" if self.signature.has_control else "any")
            cuts["flavor"] = flavor if background == "simulation" else "any"
            role = own.get("role", "validation" if is_control else "signal")
            ratio = own.get("flavor_ratio", given.get("systematics", {}).get("flavor_ratio"))
            found[name] = {
                "cuts": cuts,
                "role": role,
                "bins": own.get("bins"),
                "background": background,
                "is_whole": is_whole,
                "flavor_ratio": None if background == "simulation" else ratio,
                "learns_drell_yan": role != "control"
                and own.get("drell_yan", given.get("drell_yan")) != "simulation",
                "is_blind": role == "signal" and bool(given.get("blind")),
            }
        return found

    @property
    def signal_regions(self) -> dict[str, list[str]]:
        """Each one, and then each combination; with the regions that it is made of."""
        own = {name: [name] for name, one in self.regions.items() if one["role"] == "signal"}
        return own | dict(self.settings.get("combine", {}))

    @property
    def controls(self) -> list[str]:
        """Those that normalise a background."""
        return [
            k
            for k in self.regions
            if any(k in one.normalized_in for one in self.with_role(BACKGROUND))
        ]

    @property
    def has_data(self) -> bool:
        """In its signal regions."""
        return DATA in self.settings and not self.settings.get("blind")

    def questions(self) -> list[tuple[str, str, str | None]]:
        """Each region with what it is asked, and the signal that this is about."""
        found: list[tuple[str, str, str | None]] = [(name, "yields", None) for name in self.regions]
        backgrounds = self.with_role(BACKGROUND)
        for name, parts in self.signal_regions.items():
            if self.has_data and name in self.regions:
                is_counted = any(name in one.settings.get("events", ()) for one in self.samples)
                found += [
                    (name, k, None) for k in (["significance"] if is_counted else OF_THE_DATA)
                ]
            # Beside data, backgrounds that are added to the control's are only a part.
            is_whole = not self.has_data or all(
                self.regions[k]["background"] == "simulation" for k in parts
            )
            is_known = any(is_whole or one.is_shown for one in backgrounds)
            for signal in (one.name for one in self.with_role(SIGNAL)):
                found += [(name, "limit", signal)] * self.has_data
                # A plane's points are many, and with data their limits have the expected ones too.
                found += [(name, "reach", signal)] * (
                    is_known and not (self.has_data and signal in self.points)
                )
        return found

    def _regions_for(self, question: str, region: str) -> list[str]:
        """An open region must show that it unblinds nothing."""
        if question == "gain":
            return [name for name in self.regions if name in self.signal_regions]
        asked = self.signal_regions.get(region, [region])
        is_open = question == "yields" and not self.regions[region]["is_blind"]
        blind = [name for name, one in self.regions.items() if one["is_blind"] and is_open]
        return [name for name in self.regions if name in (*asked, *self.controls, *blind)]

    def samples_for(self, question: str, region: str, signal: str | None) -> list[SampleSettings]:
        if question == "gain":
            places = list(map(tuple, self.gain.get("points", self.plane.places)))
            names = [name for name, one in self.points.items() if (one.x, one.y) in places]
            signals = [one for one in self.with_role(SIGNAL) if one.name in names]
            return self.with_role(BACKGROUND, SHAPES) + signals
        regions = [self.regions[name] for name in self._regions_for(question, region)]
        needs_all = question in ("yields", "reach") or any(
            one["background"] == "simulation" for one in regions
        )
        needs_data = not all(one["is_blind"] for one in regions) and (
            question != "reach" or self.controls
        )
        found = self.with_role(DATA) * bool(needs_data)
        found += [one for one in self.with_role(BACKGROUND) if needs_all or not one.is_shown]
        if question == "masses":
            signal = self.settings.get("calibration", {}).get("signal")
        for one in self.with_role(SIGNAL):
            found += [one] * (
                one.name == signal or (question == "yields" and one.name not in self.points)
            )
        acting = self._systematics_of(found)
        return found + [
            one for one in self.with_role(VARIED) if one.name.partition(".")[0] in acting
        ]

    def _systematics_of(self, samples: list[SampleSettings]) -> dict[str, Config]:
        names = [one.name for one in samples if one.role != DATA]
        own = {
            name: [k for k in names if k in one["samples"]]
            for name, one in self.systematics.items()
        }
        return {
            name: {**self.systematics[name], "samples": one} for name, one in own.items() if one
        }

    def settings_for(self, question: str, region: str, signal: str | None) -> dict[str, Any]:
        """All that a job's result depends on, beside its events."""
        given, samples = self.settings, self.samples_for(question, region, signal)
        found: dict[str, Any] = {"samples": [one.for_a_job() for one in samples]}
        found["asked"] = self.signal_regions.get(region, [region])
        found["regions"] = {
            name: self.regions[name] for name in self._regions_for(question, region)
        }
        errors = {k: one for k, one in given.get("systematics", {}).items() if k in SHORTHANDS}
        found |= {"luminosity": given.get("luminosity"), "errors": errors}
        found["chain"] = given.get("chain")
        found |= {
            "systematics": self._systematics_of(samples),
            "order": [*given.get(BACKGROUND, {})],
        }
        if question == "yields":
            found["distributions"] = self.distributions
        if question == "gain":
            found["gain"] = self.gain
            found["places"] = {name: [one.x, one.y] for name, one in self.points.items()}
        if question == "masses" and "calibration" in given:
            found["calibration_masses"] = given["calibration"]["masses"]
        if question == "reach":
            is_point = signal in self.points
            further = [] if is_point else given.get("projections", [])
            found["luminosities"] = list(dict.fromkeys([given["luminosity"], *further]))
            found["masses"] = not is_point
        return found

    @property
    def distributions(self) -> dict[str, list[Any] | None]:
        """Each quantity, with its edges if they are given."""
        given = self.settings.get("distributions", [])
        return dict(given) if isinstance(given, Mapping) else dict.fromkeys(given)


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def expanded(name: str) -> list[str]:
    """A name with no match stays as it is, and is then refused."""
    if is_address(name):
        return [name]
    bundled = example()[0].parent.glob("example_*.root")
    if name in (examples := {path.stem.replace("_", ":", 1): path for path in bundled}):
        return [str(examples[name])]
    name = os.path.expanduser(name)  # noqa: PTH111
    if os.path.exists(name):  # noqa: PTH110
        return [name]
    return sorted(glob.glob(name, recursive=True)) or [name]  # noqa: PTH207


def skim_name(file: str, reading: Config) -> str:
    """The same in every analysis that reads that file in that way."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", file.rpartition("/")[2])[:40]
    return f"{name}-{digest_of(file, reading)}"


def digest_of(*settings: Any) -> str:
    return hashlib.sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest()[:12]
