"""What made a result: the version, the settings and the seed, for the files written meanwhile."""

import functools
import json
import math
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_PROVENANCE: ContextVar[Mapping[str, Any]] = ContextVar("provenance")


@functools.cache
def version() -> str:
    """A checkout's is in its own file: its environment may be older, or may not hold it at all."""
    folder = Path(__file__).resolve().parents[2]
    if folder.name == "workflow" and (file := folder.with_name("pyproject.toml")).is_file():
        project = tomllib.loads(file.read_text(encoding="utf-8")).get("project", {})
        if project.get("name") == "voroedge":
            return str(project["version"])
    from importlib import metadata  # Only now, to spare each job of a checkout its import.

    return metadata.version("voroedge")


@contextmanager
def recording(settings: Mapping[str, Any], seed: int | None = None) -> Iterator[None]:
    """Within a job's provenance, it adds to that."""
    outer = made_by()
    seed = outer["seed"] if seed is None else seed
    token = _PROVENANCE.set({"seed": seed, "settings": outer["settings"] | plain(settings)})
    try:
        yield
    finally:
        _PROVENANCE.reset(token)


def made_by() -> dict[str, Any]:
    return {"version": version(), **_PROVENANCE.get({"seed": None, "settings": {}})}


def plain(value: Any) -> Any:
    """As strict JSON can hold it."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    is_plain = isinstance(value, str | int | None) or (
        isinstance(value, float) and math.isfinite(value)
    )
    return value if is_plain else str(value)


def picture_metadata(file_format: str) -> dict[str, Any]:
    """For `savefig`. Without a date, so that the same run gives the same bytes."""
    provenance, program = json.dumps(made_by()), f"voroedge {version()}"
    by_format: dict[str, dict[str, Any]] = {
        "png": {"Software": program, "Description": provenance},
        "pdf": {"Creator": program, "Subject": provenance, "CreationDate": None},
        "svg": {"Creator": program, "Description": provenance, "Date": None},
    }
    return by_format[file_format]
