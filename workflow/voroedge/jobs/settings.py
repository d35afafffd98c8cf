"""What the checks of all parts of the config share."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

Config = dict[str, Any]


def fault_of_file(path: str) -> str:
    if not Path(path).is_file():
        return f"there is no file {path}"
    return f"rename {path}, since Snakemake takes braces for a wildcard" * ("{" in path)


def file_faults(sources: Config) -> Iterator[str]:
    seen: dict[Path, str] = {}
    for name, source in sources.items():
        for index, path in enumerate(source if isinstance(source, list) else []):
            key = f"{name}[{index}]"
            if fault := fault_of_file(path):
                yield f"{key}: {fault}"
            elif seen.setdefault(Path(path).resolve(), key) != key:
                yield f"{key}: {path} is also {seen[Path(path).resolve()]}; no event is used twice"
