"""Running the generators, and the provenance that stays beside what each one makes."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError
from voroedge.core.provenance import version
from voroedge.core.storage import atomic, check_format, write_text

PROVENANCE_FORMAT = 1

_COMPLAINT = re.compile(r"error|abort|critical|interrupted|no space|killed", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_LINES_QUOTED = 4


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """On the node's own disk, and away from the study's path: MadGraph cannot bear a space."""
    with tempfile.TemporaryDirectory(prefix="voroedge") as folder:
        yield Path(folder)


def run_program(
    name: str, *command: str | Path, folder: Path, variables: Mapping[str, str] | None = None
) -> str:
    """Passes what it prints on to the log, and returns the lines that may explain a failure."""
    complaints: deque[str] = deque(maxlen=_LINES_QUOTED)
    last: deque[str] = deque(maxlen=_LINES_QUOTED)
    try:
        running = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, **(variables or {})},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"{name} cannot start: {command[0]}: {error.strerror}") from error
    with running:
        for line in running.stdout or ():
            sys.stdout.write(line := _COLOUR.sub("", line))
            if line.strip():
                (complaints if _COMPLAINT.search(line) else last).append(line.strip()[:300])
    sys.stdout.flush()
    said = "".join(f"\n  {line}" for line in complaints or last)
    if running.returncode:
        raise InputError(f"{name} failed with status {running.returncode}. It said:{said}")
    return said


def check_count(name: str, written: int, asked: int, said: str) -> None:
    """The generators can stop early and still report success."""
    if written != asked:
        raise InputError(f"{name} wrote {written:,} of {asked:,} events. It said:{said}")


def pythia_run(events: int, seed: int) -> list[str]:
    """The lines that end each of Pythia's cards."""
    seeding = ["Random:setSeed = on", f"Random:seed = {seed}"]
    return [f"Main:numberOfEvents = {events}", *seeding, "Print:quiet = on"]


def environment() -> Path:
    """The conda environment that Snakemake has activated for this job."""
    return Path(os.environ["CONDA_PREFIX"])


def installed_version(package: str) -> str:
    for path in environment().glob(f"conda-meta/{package}-[0-9]*.json"):
        found = json.loads(path.read_bytes())
        return f"{found['version']} ({found['build']})"
    raise InputError(f"{environment()}: this environment lacks the package {package}")


def keep(made: Path, path: str | Path) -> None:
    with atomic(path) as scratch:
        shutil.copy(made, scratch)


def write_provenance(provenance: Mapping[str, Any], path: str | Path) -> None:
    content = {"format": PROVENANCE_FORMAT, "voroedge": version(), **provenance}
    write_text(json.dumps(content, indent=1) + "\n", path)


def read_provenance(path: str | Path) -> dict[str, Any]:
    try:
        provenance = dict(json.loads(Path(path).read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is not the provenance of a simulation: {error}") from error
    check_format(provenance, f"{path}:", PROVENANCE_FORMAT)
    return provenance
