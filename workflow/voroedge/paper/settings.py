"""The paper's part of the config: what is wrong with it, and the values that it implies."""

import math
from collections.abc import Iterator

from voroedge.core.errors import InputError
from voroedge.jobs.settings import Config, file_faults
from voroedge.kinematics.cascade import Cascade
from voroedge.paper.scenarios.kinds import KINDS, build
from voroedge.paper.scenarios.toys import Ball
from voroedge.paper.sources.shares import pool_request
from voroedge.simulation.processes.requests import request_faults


def paper_faults(config: Config) -> Iterator[str]:
    faults = list(_scenario_faults(config["scenarios"]))
    yield from faults
    yield from file_faults({f"sources.{name}": one for name, one in config["sources"].items()})
    if config["sources"]["signal"] == "madgraph" and not faults:
        request, energy = pool_request(config, "signal"), config["simulation"]["energy"]
        for setting, fault in request_faults(request, energy):
            yield f"scenarios.susy.{setting}".rstrip(".") + f": {fault}"


def add_implied_settings(scenarios: Config) -> None:
    # Signal alone: (signal + background) / background is infinite.
    scenarios["samosa"]["figure_rho"] = math.inf
    scenarios["ttbar"]["figure_rho"] = scenarios["ttbar"]["rho"]
    for settings in scenarios.values():
        if "experiments" in settings:
            settings["rho"].sort()
            settings.setdefault("figure_rho", settings["rho"][-1])


def _scenario_faults(scenarios: Config) -> Iterator[str]:
    for name, settings in scenarios.items():
        if name in KINDS and settings["kind"] != name:
            yield f"scenarios.{name}.kind: must be {name}; give another kind a name of its own"
        else:
            yield from (f"scenarios.{name}.{fault}" for fault in faults_of(name, settings))


def faults_of(name: str, settings: Config) -> Iterator[str]:
    if "figure_rho" in settings and settings["figure_rho"] not in settings["rho"]:
        yield f"figure_rho: {settings['figure_rho']} is not among rho {settings['rho']}"
    if "bins" in settings and settings.get("top_bins", 0) > settings["bins"][0] ** 2:
        yield f"top_bins: the first binning has only {settings['bins'][0] ** 2} bins"
    if settings.get("ll_ranges", []) != sorted(settings.get("ll_ranges", [])):
        yield f"ll_ranges: {settings['ll_ranges']} must rise"
    scenario = build(settings, rho=1)
    if isinstance(scenario, Ball) and settings["half_width"] < scenario.outer_radius:
        yield f"half_width: the box must hold the shell, of radius {scenario.outer_radius:.4f}"
    if "masses" not in settings:
        return
    try:
        endpoint = Cascade(*settings["masses"]).endpoints.max()
    except InputError as error:
        if settings["kind"] != "ttbar":
            yield f"masses: {error}"
        return
    size = settings.get("box_size", math.inf)
    if endpoint > size:
        yield f"box_size: {size} GeV^2 does not hold the masses' endpoint at {endpoint:.1f} GeV^2"
    for key in "slices", "ll_ranges":
        if max(settings.get(key, [0])) > size:
            yield f"{key}: {max(settings[key])} lies beyond box_size, {size}"
