"""The run's provenance: its config, its packages, and checksums of what it read and wrote."""

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from voroedge.core.provenance import plain, version
from voroedge.core.storage import FORMAT_VERSION, write_text


def write_manifest(
    config: Mapping[str, Any], inputs: Iterable[str], outputs: Iterable[str], path: str
) -> None:
    packages = {package.name: package.version for package in metadata.distributions()}
    content = {
        "format": FORMAT_VERSION,
        "version": version(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "config": plain(config),
        "packages": dict(sorted(packages.items(), key=lambda item: item[0].lower())),
        "inputs": _checksums(inputs),
        "outputs": _checksums(outputs),
    }
    write_text(json.dumps(content, indent=1) + "\n", path)


def _checksums(paths: Iterable[str]) -> dict[str, dict[str, Any]]:
    sums = {}
    for path in sorted(paths):
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
            sums[path] = {"sha256": digest, "bytes": file.tell()}
    return sums
