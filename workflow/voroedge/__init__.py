"""Phase-space boundaries from Voronoi cells, after Debnath et al., Eur. Phys. J. C 76, 645 (2016).

The names in `__all__` are the public interface. The submodules serve the workflow and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # For editors and type checkers, which do not run `__getattr__`.
    from voroedge.commands.example import example as example
    from voroedge.commands.fit import fit as fit
    from voroedge.commands.limit import limit as limit
    from voroedge.commands.masses import masses as masses
    from voroedge.commands.reach import reach as reach
    from voroedge.commands.significance import significance as significance
    from voroedge.commands.tag import tag as tag
    from voroedge.core.errors import InputError as InputError
    from voroedge.kinematics.cascade import Cascade as Cascade
    from voroedge.kinematics.cascade import fold as fold
    from voroedge.kinematics.chain import Chain as Chain
    from voroedge.kinematics.detector import Detector as Detector
    from voroedge.questions.limit.result import Limit as Limit
    from voroedge.questions.masses.result import Fit as Fit
    from voroedge.questions.reach.result import Reach as Reach
    from voroedge.questions.significance.result import Significance as Significance
    from voroedge.tagging.roc import RocCurve as RocCurve
    from voroedge.tagging.roc import roc_curve as roc_curve
    from voroedge.voronoi.cells import Cells as Cells
    from voroedge.voronoi.cells import tessellate as tessellate

_MODULES = {
    "Cascade": "kinematics.cascade",
    "Cells": "voronoi.cells",
    "Chain": "kinematics.chain",
    "Detector": "kinematics.detector",
    "Fit": "questions.masses.result",
    "InputError": "core.errors",
    "Limit": "questions.limit.result",
    "Reach": "questions.reach.result",
    "RocCurve": "tagging.roc",
    "Significance": "questions.significance.result",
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
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    """On first use, so that a job or a command pays only for the libraries that it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'voroedge' has no attribute {name!r}")
    return getattr(importlib.import_module(f"voroedge.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
