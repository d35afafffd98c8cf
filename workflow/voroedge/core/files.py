"""Users' files: which ones a name stands for, and what kind each is."""

import os
import re
import stat
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from voroedge.core.errors import InputError, some
from voroedge.core.streams import blocks, text_blocks

FileName = str | os.PathLike[str]
Kind = Literal["root", "parquet", "npy", "npz", "hdf5", "lhe", "lhco", "hepmc", "text"]

_HEAD = 2**17
_BINARY_KINDS: dict[bytes, Kind] = {
    b"root\0": "root",
    b"root\xff": "root",  # An old uproot wrote a negative version when it updated a file.
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"\x89HDF": "hdf5",
}
_COMPRESSED = b"\x1f\x8b", b"BZh", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd"
_UNREAD_KINDS = {
    **{mark: f"a compressed {kind} file; unpack it" for mark, kind in _BINARY_KINDS.items()},
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
    **dict.fromkeys(_COMPRESSED, "compressed twice; unpack it"),
}
_LHE_TAG = re.compile(rb"<(LesHouchesEvents|header|init|event)[\s>]")
_HEPMC_TAG = re.compile(rb"HepMC::\w+-START_EVENT_LISTING")
_COMMENT = re.compile(rb"#[^\n]*")
# An event's line of three whole numbers and perhaps a weight, then its first object's eleven.
_LHCO_START = re.compile(
    rb"\s*0[ \t]+\d+[ \t]+\d+(?:[ \t]+\S+)?[ \t]*\n\s*1[ \t]+\d(?:[ \t]+\S+){9}\s"
)
_PGS_MARK = re.compile(rb"(?m)^[ \t]*(Begin|End)([A-Z]\w*)[^\n]*")
_LONGEST_BANNER = 2**23
_RUN_FILES = "unweighted_events.lhe*", "events.lhe*"  # The second is that of a run at NLO.


def listed(files: FileName | Iterable[FileName]) -> list[Path]:
    """The paths, once each is known to be a readable file that is named only once.

    A MadGraph folder stands for its events. A path may end in :tree, as `file_and_tree` says.
    """
    names = [files] if isinstance(files, str | os.PathLike) else files
    paths = [_of_run(path) if os.path.isdir(path) else path for path in map(Path, names)]  # noqa: PTH112
    if not paths:
        raise InputError("no input file is given")
    seen: dict[Path, set[str | None]] = {}
    for path in paths:
        kind_of(path)
        file, tree = file_and_tree(path)
        trees = seen.setdefault(file.resolve(), set())
        if trees and (tree is None or {tree, None} & trees):
            raise InputError(f"{path}: is given twice, which would count each event twice")
        trees.add(tree)
    return paths


def file_and_tree(path: Path) -> tuple[Path, str | None]:
    """Of file.root:tree, as uproot writes it. A file that has the whole name comes first."""
    file, colon, tree = str(path).rpartition(":")
    if colon and tree and not os.path.exists(path) and os.path.isfile(file):  # noqa: PTH110, PTH113
        return Path(file), tree
    return path, None


def _of_run(folder: Path) -> Path:
    for place in "", "Events/*/", "*/":
        runs: dict[Path, Path] = {}
        for pattern in _RUN_FILES:
            for path in sorted(folder.glob(place + pattern)):
                if pattern == _RUN_FILES[0] or path.resolve().parent.parent.name == "Events":
                    runs.setdefault(path.parent, path)
        if len(runs) == 1:
            return runs.popitem()[1]
        if runs:
            names = some([str(run.relative_to(folder)) for run in runs])
            raise InputError(
                f"{folder}: has the runs {names}, which may differ; name those to read"
            )
    raise InputError(f"{folder}: is a folder, and no MadGraph run; name the files in it")


def kind_of(name: Path) -> Kind:
    """By content; the name only helps with a text file whose start is damaged."""
    path, tree = file_and_tree(name)
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            what = "a folder; name the files in it" if stat.S_ISDIR(mode) else "not a regular file"
            raise InputError(f"{path}: is {what}")
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if not start:
        raise InputError(f"{path}: is empty")
    kind = _binary_kind(path, start) or _text_kind(path)
    if tree and kind not in ("root", "hdf5"):
        raise InputError(f"{path}: is neither ROOT nor HDF5, so it has no {tree}")
    return kind


def _binary_kind(path: Path, start: bytes) -> Kind | None:
    for mark, kind in _BINARY_KINDS.items():
        if start.startswith(mark):
            return kind
    if start.startswith(b"PK") and _holds_arrays(path):
        return "npz"
    head = next(blocks(path, _HEAD))[0]
    for mark, what in _UNREAD_KINDS.items():
        if head.startswith(mark):
            raise InputError(f"{path}: is {what}")
    if head[257:262] == b"ustar":
        raise InputError(f"{path}: is a tar archive; unpack it")
    return None


def _holds_arrays(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return all(name.endswith(".npy") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return path.suffix.lower() == ".npz"


def without_pgs_marks(text: bytes) -> bytes:
    """PGS may frame each event with lines such as BeginEvent, and add the generator's particles.

    The lines are left empty, so that the others keep their numbers.
    """
    if b"Begin" not in text and b"End" not in text:
        return text
    parts, kept_from, skipped = [], 0, None
    for mark in _PGS_MARK.finditer(text):
        between = text[kept_from : mark.start()]
        is_closed = (mark[1], mark[2]) == (b"End", skipped)
        parts.append(b"\n" * between.count(b"\n") if is_closed else between)
        opens = mark[1] == b"Begin" and mark[2] not in (b"Event", b"Reco")
        kept_from, skipped = mark.end(), mark[2] if opens else None
    rest = text[kept_from:]
    return b"".join([*parts, b"\n" * rest.count(b"\n") if skipped else rest])


def _text_kind(path: Path) -> Kind:
    head, name = next(text_blocks(path, _HEAD))[0], path.name.lower()
    if _HEPMC_TAG.search(head, 0, 1000):
        return "hepmc"
    # MadGraph puts its whole LHE header above LHCO events, behind #.
    if len(_COMMENT.sub(b"", head).split()) < 100:
        head = next(text_blocks(path, _LONGEST_BANNER))[0]
    if _LHE_TAG.search(content := _COMMENT.sub(b"", head)):
        return "lhe"
    if _LHCO_START.match(without_pgs_marks(content)):
        return "lhco"
    named: dict[str, Kind] = {".lhe": "lhe", ".lhco": "lhco", ".hepmc": "hepmc"}
    is_table = name.endswith((".csv", ".tsv"))
    return next((kind for key, kind in named.items() if key in name and not is_table), "text")


def check_writable(outputs: Iterable[FileName | None], inputs: Iterable[Path]) -> None:
    """Before any work is done."""
    files = [file_and_tree(path)[0] for path in inputs]
    for output in (Path(name) for name in outputs if name is not None):
        try:
            folder = next(one for one in Path(os.path.realpath(output)).parents if one.exists())
            tempfile.TemporaryFile(dir=folder).close()
            output.exists()  # It raises for a name that is too long.
        except OSError as error:
            raise InputError(f"{output}: cannot be written: {error.strerror}") from error
        if output.exists() and not output.is_file():
            raise InputError(f"{output}: is a folder or a device; name a file to write")
        if output.exists() and any(map(output.samefile, files)):
            raise InputError(f"{output}: is an input; write the result to another file")
