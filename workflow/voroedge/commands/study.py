"""The `study` command: Snakemake on the workflow that came with this package."""

import importlib.util
import os
import sys
from pathlib import Path
from typing import NoReturn

from voroedge.core.documents import read_document
from voroedge.core.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
_SETS_CORES = ("-c", "--cores", "-j", "--jobs", "--profile")


def study_root() -> Path:
    """The folder with the Snakefile: inside an installed wheel, or the checkout."""
    packed = _PACKAGE / "_study"
    return packed if packed.is_dir() else _PACKAGE.parents[1]


def launch(folder: str, options: list[str]) -> NoReturn:
    """Becomes Snakemake, so that signals and the exit status are its own."""
    if importlib.util.find_spec("snakemake") is None:
        raise InputError('the study needs Snakemake: install the extra, pip install ".[study]"')
    if Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"{folder}: is a file; name a folder for the study")
    root = study_root()
    for name in (option.rpartition("=")[2] for option in options):
        # Snakemake reads a config before the workflow can look at its size.
        if name.lower().endswith((".yaml", ".yml", ".json")) and Path(name).is_file():
            read_document(Path(name))
    command = [sys.executable, "-m", "snakemake", f"--snakefile={root / 'Snakefile'}"]
    command.append(f"--directory={Path(folder).absolute()}")
    if not any(option.startswith(_SETS_CORES) for option in options):
        command.append("--cores=all")
    os.execv(sys.executable, [*command, *(_shipped(option, root) for option in options)])


def _shipped(option: str, root: Path) -> str:
    """config/quick.yaml and the like mean the package's own, unless there is one here."""
    flag, equals, name = option.rpartition("=") if option.startswith("--") else ("", "", option)
    if name.startswith("config/") and not Path(name).exists() and (root / name).exists():
        return f"{flag}{equals}{root / name}"
    return option
