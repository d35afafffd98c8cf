"""What is wrong with the model that an analysis states. Each fault starts with its key."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL, Analysis, SampleSettings, as_list
from voroedge.core.errors import InputError
from voroedge.inputs.requirements import Requirement
from voroedge.model.grid import Grid

_KINDS = "rate", "weight", "files", "jet_scale"


def name_faults(analysis: Analysis) -> Iterator[str]:
    """Names become folders and HEPData's files, which may not tell upper from lower case."""
    given = analysis.settings
    for keys in ("regions", "combine"), (BACKGROUND, SIGNAL):
        seen: dict[str, str] = {}
        for key in (f"{part}.{name}" for part in keys for name in given.get(part, {})):
            if (other := seen.setdefault(key.partition(".")[2].casefold(), key)) != key:
                yield f".{key}: needs a name that differs from {other} by more than its case"


def model_faults(analysis: Analysis) -> Iterator[str]:
    for name, region in analysis.regions.items():
        if region["cuts"]["flavor"] == "opposite" and region["role"] == "signal":
            cause = "the signal's leptons have one flavour, and these events are its control"
            yield f".regions.{name}.role: cannot be signal, since {cause}"
        if region["background"] == "flavor" and not analysis.signature.has_control:
            yield f".regions.{name}: its background cannot be flavor, since the chain has no `l l`"
        if isinstance(region["bins"], Mapping):
            yield from _edge_faults(f".regions.{name}.bins", region["bins"], True, analysis)
        elif region["bins"] and region["role"] != "signal":
            yield f".regions.{name}.bins: only a signal region has Voronoi regions; give edges"
        if (
            region["background"] == "simulation"
            and region["is_whole"]
            and not analysis.with_role(BACKGROUND)
        ):
            yield f".regions.{name}: its background is the simulation, so it needs backgrounds"
    yield from _edge_faults(".distributions", analysis.distributions, False, analysis)
    for name, parts in analysis.settings.get("combine", {}).items():
        for one in (one for one in parts if analysis.regions.get(one, {}).get("role") != "signal"):
            yield f".combine.{name}: {one} is no signal region"
    for sample in analysis.stated_samples:
        yield from (f".{sample.key}{fault}" for fault in _sample_faults(sample, analysis))
    yield from _systematic_faults(analysis)


def _edge_faults(
    key: str, edges: Mapping[str, Any], is_grid: bool, analysis: Analysis
) -> Iterator[str]:
    try:
        for name, own in edges.items():
            Requirement.of(name, "quantity", analysis.signature)
            Grid.of({name: own or [0, 1]})
        Grid.of(edges if is_grid else {})
    except InputError as error:
        yield f"{key}: {error}"


def _sample_faults(sample: SampleSettings, analysis: Analysis) -> Iterator[str]:
    given, regions = sample.settings, analysis.regions
    for name in sample.normalized_in:
        if regions.get(name, {}).get("role") != "control":
            yield f".normalized_in: {name} is no region with `role: control`"
    for key in {"events", "normalized_in", "factor"} & set(given) if sample.is_shown else ():
        yield f".{key}: cannot go with `estimate: control`"
    for key in (
        {"cross_section", "k_factor"} & set(given) if {"events", "factor"} & set(given) else ()
    ):
        yield f".{key}: only a simulation has one"
    events, errors = given.get("events", {}), given.get("errors", {})
    if sample.role == BACKGROUND and set(errors) != set(events):
        yield ".errors: are needed for the same regions as `events`"
    for name in set(regions) - set(events) if events and sample.role == DATA else ():
        yield from [f".events: lacks the region {name}"] * (not regions[name]["is_blind"])
    for key, name in [*product(["events"], events), *product(["errors"], errors)]:
        if name not in regions:
            yield f".{key}: {name} is no region"
            continue
        bins = regions[name]["bins"]
        count = math.prod(len(one) - 1 for one in bins.values()) if isinstance(bins, Mapping) else 1
        if len(as_list(given[key][name])) != count:
            yield f".{key}.{name}: needs a number for each of the region's {count} bins"
        if regions[name]["background"] != "simulation" and sample.role == DATA:
            yield f".events.{name}: numbers have no flavour control; give `background: simulation`"
        elif regions[name]["background"] is None:
            yield (
                f".events.{name}: say whether this adds to the flavour control, with `background: "
                "flavor`, or the backgrounds listed are all, with `background: simulation`"
            )


def _systematic_faults(analysis: Analysis) -> Iterator[str]:
    samples = {one.name: one for one in analysis.stated_samples if one.role in (BACKGROUND, SIGNAL)}
    for name, one in analysis.systematics.items():
        key, kinds = f".systematics.{name}", [kind for kind in _KINDS if kind in one]
        if name == "mu" or name.startswith(("mu_", "background_")):
            yield f"{key}: the likelihood has that name for a free factor"
        if not kinds or len(set(kinds) - {"rate"}) > 1:
            yield f"{key}: needs a rate, or one of weight, files and jet_scale, or both"
        if "files" in one and len(one["samples"]) != 1:
            yield f"{key}.samples: must be the one sample that the files stand for"
        for sample in one["samples"]:
            if sample not in samples:
                yield f"{key}.samples: {sample} is no background or signal"
            elif not samples[sample].has_events and kinds != ["rate"]:
                yield f"{key}: {sample} is stated as numbers, so only its rate can vary"
            elif "weight" in one and sample in analysis.points:
                yield f"{key}: the plane's samples have no branches for a weight"
