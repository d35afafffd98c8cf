"""The paper's part of the config: what is wrong with it, and the values that it implies."""

import copy
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.jobs.settings import Config, file_faults
from voroedge.kinematics.cascade import Cascade
from voroedge.kinematics.signature import signature_of
from voroedge.paper.scenarios.chains import region_of
from voroedge.paper.scenarios.kinds import KINDS, build
from voroedge.paper.scenarios.toys import Ball
from voroedge.paper.sources.shares import madgraph_request
from voroedge.simulation.processes.requests import request_faults

# A side of the box is the first round number that leaves a quarter of room beyond the endpoint.
_ROOM, _ROUND_SIDES = 1.25, (1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)
# Slices lie at these shares of the endpoint, each moved by at most 3% to save digits.
_FAR_SHARES = (1 / 6, 2 / 6, 3 / 6, 4 / 6, 5 / 6, 0.94)
_LL_SHARES = tuple(tenths / 10 for tenths in range(1, 10))
_MOST_ROUNDING = 0.03
_OF_THE_MASSES = "masses", "box_size", "slices", "figure_rho"


def paper_faults(config: Config) -> Iterator[str]:
    faults = list(_scenario_faults(config["scenarios"]))
    yield from faults
    yield from file_faults({f"sources.{name}": one for name, one in config["sources"].items()})
    if config["sources"]["signal"] == "madgraph" and not faults:
        request, energy = madgraph_request(config, "signal"), config["simulation"]["energy"]
        for setting, fault in request_faults(request, energy):
            yield f"scenarios.susy.{setting}".rstrip(".") + f": {fault}"


def complete_scenarios(scenarios: Any) -> None:
    """Before they are checked. One with a chain is otherwise like the paper's cascade."""
    own = {k: one for k, one in scenarios.items() if isinstance(one, dict)}
    for name in set(own) & set(KINDS):
        own[name].setdefault("kind", name)
    usual = {k: one for k, one in own.get("susy", {}).items() if k not in _OF_THE_MASSES}
    for settings in (one for one in own.values() if "chain" in one):
        settings |= copy.deepcopy(usual) | settings


def add_implied_settings(scenarios: Config) -> None:
    # Signal alone: (signal + background) / background is infinite.
    scenarios["samosa"]["figure_rho"] = math.inf
    scenarios["ttbar"]["figure_rho"] = scenarios["ttbar"]["rho"]
    for settings in scenarios.values():
        if "experiments" in settings:
            settings["rho"].sort()
            settings.setdefault("figure_rho", settings["rho"][-1])
        if settings["kind"] == "susy":
            settings |= {
                key: scenarios["susy"][key] for key in ("top_bins", "pale_bins")
            } | settings
        if settings["kind"] in ("susy", "ttbar"):
            settings |= _from_masses(settings) | settings


def _endpoints(settings: Config) -> list[float]:
    """How far the signal can reach along the scenario's axes."""
    if "chain" in settings:
        return list(region_of(settings["chain"], *settings["masses"]).ends)
    cascade = Cascade(*settings["masses"])
    near, ll, far = cascade.endpoints
    if settings["kind"] != "ttbar":
        return [near, ll, far]
    largest_equal = far / (2 - (cascade.m4 / cascade.m3) ** 2)  # Of m2_jl_near = m2_jl_far.
    return [min(near, largest_equal), max(near, far), ll]


def _from_masses(settings: Config) -> Config:
    """The box and the slices that show the whole boundary."""
    endpoints, is_folded = _endpoints(settings), settings["kind"] == "ttbar"
    sides = [_side(_ROOM * endpoint) for endpoint in endpoints]
    if "chain" in settings and signature_of(settings["chain"]).angle:
        sides[-1] = 1
    slices = [_level(share * endpoints[-1]) for share in (_LL_SHARES if is_folded else _FAR_SHARES)]
    implied = {"box_size": sides if len(set(sides)) > 1 else sides[0], "slices": slices}
    return implied | ({"ll_ranges": slices[::2]} if is_folded else {})


def _side(least: float) -> float:
    power = 10 ** math.floor(math.log10(least))
    return _rounded(min(side * power for side in _ROUND_SIDES if side * power >= least), 2)


def _level(exact: float) -> float:
    choices = (_rounded(exact, digits) for digits in (1, 2, 3))
    return next(level for level in choices if abs(level / exact - 1) < _MOST_ROUNDING)


def _rounded(value: float, digits: int) -> float:
    """An integer where it is one, as if it stood in the config."""
    value = float(f"{value:.{digits}g}")
    return int(value) if value.is_integer() else value


def _scenario_faults(scenarios: Config) -> Iterator[str]:
    for name, settings in scenarios.items():
        if name in KINDS and settings["kind"] != name:
            yield f"scenarios.{name}.kind: must be {name}; give another kind a name of its own"
        elif name in KINDS and "chain" in settings:
            yield f"scenarios.{name}.chain: give another chain a scenario of its own name"
        else:
            yield from (f"scenarios.{name}.{fault}" for fault in faults_of(name, settings))


def faults_of(name: str, settings: Config) -> Iterator[str]:
    if "figure_rho" in settings and settings["figure_rho"] not in settings["rho"]:
        yield f"figure_rho: {settings['figure_rho']} is not among rho {settings['rho']}"
    if "bins" in settings and settings.get("top_bins", 0) > min(settings["bins"]) ** 2:
        yield f"top_bins: the coarsest binning has only {min(settings['bins']) ** 2} bins"
    if settings.get("ll_ranges", []) != sorted(settings.get("ll_ranges", [])):
        yield f"ll_ranges: {settings['ll_ranges']} must rise"
    scenario = build(settings, rho=1)
    if isinstance(scenario, Ball) and settings["half_width"] < scenario.outer_radius:
        yield f"half_width: the box must hold the shell, of radius {scenario.outer_radius:.4f}"
    if "masses" not in settings:
        return
    try:
        settings = _from_masses(settings) | settings
    except InputError as error:
        if settings["kind"] != "ttbar":
            yield f"{'chain' if 'chain' in settings else 'masses'}: {error}"
        return
    size = settings["box_size"]
    endpoints = np.array(_endpoints(settings))
    if np.size(size) not in (1, len(endpoints)):
        yield f"box_size: needs one side, or one for each of {', '.join(scenario.axes)}"
        return
    sides = np.broadcast_to(size, len(endpoints))
    if beyond := endpoints[endpoints > sides].max(initial=0):
        yield (
            f"box_size: {size} GeV^2 does not hold the masses' endpoint at {beyond:.1f} GeV^2; "
            "leave it out, and it follows the masses"
        )
        return
    for key in "slices", "ll_ranges":
        if max(settings.get(key, [0])) > sides[-1]:
            yield f"{key}: {max(settings[key])} lies beyond box_size, {size}"
