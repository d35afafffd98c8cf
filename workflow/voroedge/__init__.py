"""Phase-space boundaries from Voronoi cells, after Debnath et al., Eur. Phys. J. C 76, 645 (2016).

The names in `__all__` are the public interface. The submodules serve the workflow and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from voroedge.commands.masses import masses
from voroedge.commands.tag import tag
from voroedge.core.errors import InputError
from voroedge.kinematics.cascade import Cascade, fold
from voroedge.kinematics.detector import Detector
from voroedge.tagging.roc import RocCurve, roc_curve
from voroedge.voronoi.cells import Cells, tessellate

if TYPE_CHECKING:
    from voroedge.commands.fit import fit
    from voroedge.commands.significance import significance
    from voroedge.inference.mass_fit.result import Fit
    from voroedge.inference.pseudo_experiments import Significance

__all__ = [
    "Cascade",
    "Cells",
    "Detector",
    "Fit",
    "InputError",
    "RocCurve",
    "Significance",
    "fit",
    "fold",
    "masses",
    "roc_curve",
    "significance",
    "tag",
    "tessellate",
]


def __getattr__(name: str) -> Any:
    """These four need scipy, whose import would double the start of every job and command."""
    module = {
        "fit": "commands.fit",
        "Fit": "inference.mass_fit.result",
        "significance": "commands.significance",
        "Significance": "inference.pseudo_experiments",
    }.get(name)
    if module is None:
        raise AttributeError(f"module 'voroedge' has no attribute {name!r}")
    return getattr(importlib.import_module(f"voroedge.{module}"), name)
