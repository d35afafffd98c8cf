"""Phase-space boundaries from Voronoi cells, after Debnath et al., Eur. Phys. J. C 76, 645 (2016).

The names in `__all__` are the public interface. The submodules serve the workflow and may change.
"""

from voroedge.analysis.roc import RocCurve, roc_curve
from voroedge.errors import InputError
from voroedge.events.masses import masses
from voroedge.geometry.cells import Cells, tessellate
from voroedge.physics.cascade import Cascade, fold
from voroedge.tagging.tag import tag

__all__ = [
    "Cascade",
    "Cells",
    "InputError",
    "RocCurve",
    "fold",
    "masses",
    "roc_curve",
    "tag",
    "tessellate",
]
