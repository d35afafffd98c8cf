"""From a config entry to its scenario."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from voroedge.paper.scenarios.base import Scenario
from voroedge.paper.scenarios.cascades import Samosa, Susy, Ttbar
from voroedge.paper.scenarios.chains import AnyChain
from voroedge.paper.scenarios.toys import Ball, Circle, EnhancedSphere, Line, Sphere

KINDS: dict[str, type[Scenario]] = {
    "line": Line,
    "circle": Circle,
    "sphere": Sphere,
    "enhanced_sphere": EnhancedSphere,
    "samosa": Samosa,
    "susy": Susy,
    "ttbar": Ttbar,
}


def build(
    settings: Mapping[str, Any], rho: float, sources: Mapping[str, pd.DataFrame] | None = None
) -> Scenario:
    kind = AnyChain if "chain" in settings else KINDS[settings["kind"]]
    return kind(settings, rho, sources or {})


def sample_settings(settings: Mapping[str, Any], *also: str) -> dict[str, Any]:
    """The settings that shape a pseudo-experiment, so that a job reruns only when these change."""
    keys = (
        "kind",
        "events",
        "half_width",
        "chain",
        "masses",
        "background_events",
        "box_size",
        *also,
    )
    return {key: settings[key] for key in keys if key in settings}


def million_points(settings: Mapping[str, Any], rho: float) -> float:
    """In one pseudo-experiment; for ttbar, the most that there can be."""
    scenario = build(settings, rho)
    if isinstance(scenario, Ball):
        padding = (1 - scenario.core_share) * (scenario.box.volume / scenario.core_volume - 2)
        count = settings["events"] * (1 + padding)
    elif isinstance(scenario, Susy | AnyChain):
        count = settings["background_events"] + scenario.signal_events
    else:
        count = settings.get("events") or settings["background_events"] * rho
    return float(count / 1e6)
