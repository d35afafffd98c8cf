"""Phase-space boundaries from Voronoi cells, after Debnath et al., Eur. Phys. J. C 76, 645 (2016).

The names in `__all__` are the public interface. The submodules serve the workflow and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from voroedge.commands.example import example
    from voroedge.commands.fit import fit
    from voroedge.commands.limit import limit
    from voroedge.commands.masses import masses
    from voroedge.commands.reach import reach
    from voroedge.commands.significance import significance
    from voroedge.commands.tag import tag
    from voroedge.core.errors import InputError
    from voroedge.kinematics.cascade import Cascade, fold
    from voroedge.kinematics.detector import Detector
    from voroedge.questions.limit.result import Limit
    from voroedge.questions.masses.result import Fit
    from voroedge.questions.reach.result import Reach
    from voroedge.questions.significance.result import Significance
    from voroedge.tagging.roc import RocCurve, roc_curve
    from voroedge.voronoi.cells import Cells, tessellate

__all__ = [
    "Cascade",
    "Cells",
    "Detector",
    "Fit",
    "InputError",
    "Limit",
    "Reach",
    "RocCurve",
    "Significance",
    "example",
    "fit",
    "fold",
    "limit",
    "masses",
    "reach",
    "roc_curve",
    "significance",
    "tag",
    "tessellate",
]

_MODULES = {
    "Cascade": "kinematics.cascade",
    "Cells": "voronoi.cells",
    "Detector": "kinematics.detector",
    "Fit": "inference.fit_result",
    "InputError": "core.errors",
    "Limit": "inference.limits.result",
    "Reach": "inference.limits.reach_result",
    "RocCurve": "tagging.roc",
    "Significance": "inference.excess.result",
    "example": "commands.example",
    "fit": "commands.fit",
    "fold": "kinematics.cascade",
    "limit": "commands.limit",
    "masses": "commands.masses",
    "reach": "commands.reach",
    "roc_curve": "tagging.roc",
    "significance": "commands.significance",
    "tag": "commands.tag",
    "tessellate": "voronoi.cells",
}


def __getattr__(name: str) -> Any:
    """On first use, so that a job or a command pays only for the libraries that it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'voroedge' has no attribute {name!r}")
    return getattr(importlib.import_module(f"voroedge.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
