"""From a config entry to its scenario."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from voroedge.study.scenarios.base import Scenario
from voroedge.study.scenarios.cascades import Samosa, Susy, Ttbar
from voroedge.study.scenarios.toys import Circle, EnhancedSphere, Line, Sphere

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
    settings: Mapping[str, Any], rho: float, pools: Mapping[str, pd.DataFrame] | None = None
) -> Scenario:
    return KINDS[settings["kind"]](settings, rho, pools or {})


def sample_settings(settings: Mapping[str, Any], *also: str) -> dict[str, Any]:
    """The settings that shape a pseudo-experiment, so that a job reruns only when these change."""
    keys = ("kind", "events", "half_width", "masses", "background_events", "box_size", *also)
    return {key: settings[key] for key in keys if key in settings}
