"""CGAL as a peer. CGAL_PREFIX names a conda environment with cgal-cpp and cxx-compiler."""

import ctypes
import functools
import os
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats

_SOURCE = Path(__file__).resolve().with_suffix(".cc")
_LIBRARY = _SOURCE.parents[1] / "build" / "cgal.so"


@functools.cache
def _compiled() -> ctypes.CDLL:
    if not _LIBRARY.exists():
        if "CGAL_PREFIX" not in os.environ:
            raise SystemExit(__doc__)
        prefix = Path(os.environ["CGAL_PREFIX"]).resolve()
        flags = ["-O3", "-march=native", "-DNDEBUG", "-std=c++17", "-shared", "-fPIC"]
        flags += [f"-I{prefix}/include", f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib"]
        flags += ["-static-libstdc++"]  # Python may have loaded an older one already.
        _LIBRARY.parent.mkdir(exist_ok=True)
        command = [f"{prefix}/bin/c++", *flags, str(_SOURCE), "-lgmp", "-lmpfr"]
        subprocess.run([*command, "-o", str(_LIBRARY)], check=True)
    return ctypes.CDLL(str(_LIBRARY))


def delaunay(points: Floats) -> Callable[[], int]:
    triangulate, table = _compiled().triangulate, np.ascontiguousarray(points, dtype=np.float64)
    triangulate.argtypes = [np.ctypeslib.ndpointer(np.float64), ctypes.c_long, ctypes.c_long]
    run = functools.partial(triangulate, table, *table.shape)
    if run() != len(np.unique(table, axis=0)):
        raise SystemExit("CGAL lost points")
    return run
