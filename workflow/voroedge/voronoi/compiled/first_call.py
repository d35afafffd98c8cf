"""On the first call on a machine, a second process compiles the faces while we compile the mesh."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from voroedge.voronoi.compiled import dual
from voroedge.voronoi.compiled.jit import awaits_caching

_SCRIPT = """
import gc, os
gc.disable()
from voroedge.voronoi.compiled.engine import compile_faces
compile_faces()
os._exit(0)
"""
_first = iter([True])


@contextmanager
def faces_compiled_meanwhile() -> Iterator[None]:
    """That process only fills the cache. If it fails, this one compiles for itself."""
    process = _started() if next(_first, False) and _pays() else None
    try:
        yield
        if process:
            # Here, since the other process has no use for pandas.
            from voroedge.voronoi.compiled.features import compile_features

            compile_features()
            process.wait()
    finally:
        if process:
            process.kill()


def _pays() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    is_python = Path(sys.executable or "").name.startswith("python")  # Not when it is embedded.
    return (cores or 1) > 1 and is_python and awaits_caching(dual.trace_faces)


def _started() -> subprocess.Popen[bytes] | None:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        command = [sys.executable, "-P", "-c", _SCRIPT]
        return subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
    except OSError:
        return None
