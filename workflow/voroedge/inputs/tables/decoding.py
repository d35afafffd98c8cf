"""A text table's bytes as lines."""

import re
from pathlib import Path

from voroedge.core.errors import InputError, warn
from voroedge.core.streams import LEGACY_ENCODING, LONGEST_LINE, blocks, encoding_of

LARGEST_TEXT = 2**31
# Numbers pack to a third or so, and even padded columns to no less than a twentieth.
_MOST_EXPANSION, _HARMLESS_SIZE = 100, 2**25
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_lines(path: Path, encoding: str | None) -> list[str]:
    text = _decoded(_content(path), path, encoding)
    # Byte-order marks stand mid-file after `cat`; Ctrl-Z ends a file from DOS.
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if found := _BINARY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"{path}, line {line}: holds binary data, so this is no table of text")
    return text.split("\n")


def _content(path: Path) -> bytes:
    pieces, size, unbroken = [], 0, 0
    for piece, share in blocks(path):
        pieces.append(piece)
        size += len(piece)
        last_break = max(piece.rfind(b"\n"), piece.rfind(b"\r"))
        unbroken = len(piece) - last_break + (unbroken if last_break < 0 else 0)
        if unbroken > LONGEST_LINE:
            raise InputError(f"{path}: a line is longer than the limit of {LONGEST_LINE >> 20} MB")
        if size > max(_HARMLESS_SIZE, _MOST_EXPANSION * share * path.stat().st_size):
            raise InputError(f"{path}: unpacks to over {_MOST_EXPANSION} times its size, the limit")
        if size > LARGEST_TEXT:
            raise InputError(f"{path}: is over the limit of {LARGEST_TEXT >> 30} GB; use Parquet")
    return b"".join(pieces)


def _decoded(content: bytes, path: Path, given: str | None) -> str:
    encoding = given or encoding_of(content)
    is_strict = given or encoding.startswith(("utf-16", "utf-32"))
    try:
        text = content.decode(encoding, "strict" if is_strict else "backslashreplace")
    except LookupError:
        raise InputError(f"{path}: there is no encoding {encoding}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: is not {encoding}: {error.reason}") from error
    is_guess = not given and encoding == LEGACY_ENCODING and not _BINARY.search(text)
    if is_guess and (found := re.search(rb"[\x80-\xff]", content)):
        line = content.count(b"\n", 0, found.start()) + 1
        warn(
            f"{path}, line {line}: is not UTF-8, so it is read as Windows-1252. Numbers are safe; "
            "if names look wrong, give --encoding"
        )
    return text
