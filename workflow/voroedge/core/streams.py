"""A file's bytes in blocks, whether or not it is compressed."""

import bz2
import codecs
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError

LONGEST_LINE = 2**22
PACKINGS: dict[bytes, tuple[str, Callable[..., Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    **{b"BZh%d" % level: ("bzip2", bz2.open) for level in range(1, 10)},
    b"\xfd7zXZ": ("xz", lzma.open),
}
_BLOCK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class CutShort(InputError):
    """A compressed stream ends before its end mark."""

    def __init__(self, path: Path, packing: str) -> None:
        self.cause = f"the {packing} stream is cut short"
        super().__init__(f"{path}: {self.cause}")


def blocks(path: Path, size: int = _BLOCK) -> Iterator[tuple[bytes, float]]:
    """The content in pieces, each with the share of the file read. All before a fault is given."""
    pieces: list[bytes] = []
    fault = None
    with path.open("rb") as raw:
        total, held, start = max(path.stat().st_size, 1), 0, raw.peek(8)
        packing, opened = next(
            (one for mark, one in PACKINGS.items() if start.startswith(mark)), ("", None)
        )
        stream = opened(raw) if opened else raw
        try:
            while piece := stream.read1(size):
                pieces.append(piece)
                held += len(piece)
                if held >= size:
                    yield b"".join(pieces), raw.tell() / total
                    pieces, held = [], 0
        except EOFError:
            fault = CutShort(path, packing)
        except (zlib.error, lzma.LZMAError, OSError) as error:
            raise InputError(f"{path}: is damaged: {error}") from error
    if pieces:
        yield b"".join(pieces), 1.0
    if fault:
        raise fault


def text_blocks(path: Path, size: int = _BLOCK) -> Iterator[tuple[bytes, float]]:
    """The same, with UTF-16 and UTF-32 turned into UTF-8."""
    decoder = None
    for place, (block, share) in enumerate(blocks(path, size)):
        if place == 0 and (encoding := wide_encoding(block)):
            decoder = codecs.getincrementaldecoder(encoding)("replace")
        text = decoder.decode(block).encode() if decoder else block
        yield text if place else text.removeprefix(codecs.BOM_UTF8), share


def wide_encoding(content: bytes) -> str | None:
    """By its byte-order mark, or by the zeros in every second byte."""
    if marked := next((_MARKS[mark] for mark in _MARKS if content.startswith(mark)), None):
        return marked
    even, odd = (content[start:2000:2].count(0) / len(content[:2000] or b" ") for start in (0, 1))
    if max(even, odd) > 0.3 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def whole_events(
    path: Path, last_start: Callable[[bytes], int], longest: int
) -> Iterator[tuple[bytes, int, float, bool]]:
    """Stretches of text that end where an event starts, which `last_start` finds, or gives 0.

    With each: its first line's number, the share of the file read, and whether it is the last.
    """
    rest, line, held = b"", 1, b""
    for block, share in text_blocks(path):
        # A last CR waits, in case the next block starts with its LF.
        block, held = (held + block).removesuffix(b"\r"), b"\r" * block.endswith(b"\r")
        rest += block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if (end := last_start(rest)) > 0:
            yield rest[:end], line, share, False
            rest, line = rest[end:], line + rest.count(b"\n", 0, end)
        if len(rest) > longest:
            raise InputError(
                f"{path}, line {line}: an event is over the limit of {longest >> 20} MB"
            )
    yield rest, line, 1.0, True
