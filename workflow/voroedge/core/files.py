"""Users' files: what kind each is, and its bytes whether or not it is gzipped."""

import gzip
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

from voroedge.core.errors import InputError

FileName = str | os.PathLike[str]
Kind = Literal["root", "parquet", "npy", "lhe", "text"]

LONGEST_LINE = 2**22
_BLOCK, _HEAD = 2**22, 2**17
_GZIP = b"\x1f\x8b"
_BINARY_KINDS: dict[bytes, Kind] = {b"root\0": "root", b"PAR1": "parquet", b"\x93NUMPY": "npy"}
_UNREAD_KINDS = {
    b"PK\x03\x04": "a zip archive, workbook or .npz; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"BZh91AY": "packed with bzip2; unpack it",
    b"\xfd7zXZ": "packed with xz; unpack it",
    b"\x28\xb5\x2f\xfd": "packed with zstd; unpack it",
    b"\x89HDF": "HDF5, which voroedge does not read",
    b"version https://git-lfs": "a Git LFS pointer; fetch the file itself",
    _GZIP: "gzipped twice; unpack it",
}
_LHE_TAG = re.compile(rb"<(LesHouchesEvents|header|init|event)[\s>]")


class CutShort(InputError):
    """A gzip stream ends before its end mark."""


def listed(files: FileName | Iterable[FileName]) -> list[Path]:
    """The paths, once each is known to be a readable file that is named only once."""
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))
    if not paths:
        raise InputError("no input file is given")
    seen: dict[Path, Path] = {}
    for path in paths:
        kind_of(path)
        if seen.setdefault(path.resolve(), path) is not path:
            raise InputError(f"{path}: is given twice, which would count each event twice")
    return paths


def kind_of(path: Path) -> Kind:
    """By content; the name only helps with an LHE file whose start is damaged."""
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
    head = next(blocks(path, _HEAD), (b"", 0.0))[0]
    for mark, kind in _BINARY_KINDS.items():
        if start.startswith(mark):
            return kind
        if head.startswith(mark):
            raise InputError(f"{path}: is a gzipped {kind} file; unpack it")
    for mark, what in _UNREAD_KINDS.items():
        if head.startswith(mark):
            raise InputError(f"{path}: is {what}")
    if head[257:262] == b"ustar":
        raise InputError(f"{path}: is a tar archive; unpack it")
    return "lhe" if _LHE_TAG.search(head) or ".lhe" in path.name.lower() else "text"


def blocks(path: Path, size: int = _BLOCK) -> Iterator[tuple[bytes, float]]:
    """The content in pieces, each with the share of the file read. All before a fault is given."""
    pieces: list[bytes] = []
    fault = None
    with path.open("rb") as raw:
        total, held = max(path.stat().st_size, 1), 0
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(_GZIP) else raw
        try:
            while piece := stream.read1(size):
                pieces.append(piece)
                held += len(piece)
                if held >= size:
                    yield b"".join(pieces), raw.tell() / total
                    pieces, held = [], 0
        except EOFError:
            fault = CutShort(f"{path}: the gzip stream is cut short")
        except (zlib.error, OSError) as error:
            raise InputError(f"{path}: is damaged: {error}") from error
    if pieces:
        yield b"".join(pieces), 1.0
    if fault:
        raise fault


def refuse_overwriting(outputs: Iterable[FileName | None], inputs: Iterable[Path]) -> None:
    for output in (Path(name) for name in outputs if name is not None):
        if output.exists() and not output.is_file():
            raise InputError(f"{output}: is a folder or a device; name a file to write")
        if output.exists() and any(map(output.samefile, inputs)):
            raise InputError(f"{output}: is an input; write the result to another file")
