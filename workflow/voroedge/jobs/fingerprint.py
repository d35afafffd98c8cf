"""A fingerprint of the code that a job runs. Snakemake sees a script, but not what it imports."""

import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^ *from voroedge\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DATA = re.compile(rb'"data" / "([\w.]+)"')


@functools.cache
def fingerprint(script: Path, without: tuple[str, ...] = (), draws: bool = False) -> str:
    """Of the script, and of all that it imports from the library, directly or not.

    without: modules that it imports and does not use, such as other scenarios' samplers.
    draws: whether it makes a picture; `Cells.plot` would bring the plots into every job.
    """
    unused = list(map(module_file, without))
    found, waiting = set(), [script]
    while waiting:
        for path in _imports(waiting.pop()):
            if not (path in found or path in unused or (_only_draws(path) and not draws)):
                found.add(path)
                waiting.append(path)
    return hashlib.sha256(b"\0".join(map(_source, [script, *sorted(found)]))).hexdigest()[:16]


def module_file(name: str) -> Path:
    return _PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")


def _only_draws(path: Path) -> bool:
    return path.parent == _PACKAGE / "plots" or path.stem in ("drawing", "panel")


@functools.cache
def _source(path: Path) -> bytes:
    return path.read_bytes()


@functools.cache
def _imports(path: Path) -> tuple[Path, ...]:
    def candidates() -> Iterator[Path]:
        for module, names in _IMPORT.findall(_source(path)):
            place = _PACKAGE.joinpath(*module.decode().split("."))
            yield place.with_suffix(".py")
            yield from (place / f"{name}.py" for name in re.findall(r"\w+", names.decode()))
        yield from (_PACKAGE / "data" / name.decode() for name in _DATA.findall(_source(path)))

    return tuple(filter(Path.is_file, candidates()))


def stamps(paths: list[str]) -> list[tuple[int, int]]:
    """Sizes and times. Snakemake alone would miss a file that an older one has replaced."""
    return [(status.st_size, status.st_mtime_ns) for status in (Path(p).stat() for p in paths)]
