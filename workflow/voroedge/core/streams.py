"""A file's content in blocks, however it is compressed or encoded."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError

LONGEST_LINE = 2**22
LEGACY_ENCODING = "cp1252"
_BLOCK, _PIECE, _ENCODING_SAMPLE = 2**22, 2**16, 2**12
# A few names in a table of numbers are too little to tell one code page from another.
_LIKE_ASCII = ("ascii", "utf-8", LEGACY_ENCODING)
_ENCODINGS = (*_LIKE_ASCII, "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")


class CutShort(InputError):
    cause = "the compressed stream is cut short"


def encoding_of(content: bytes) -> str:
    if content.isascii() and b"\0" not in content:
        return "ascii"  # This spares most commands the 70 ms in which chardet loads its models.
    import chardet

    found = chardet.detect(
        content, max_bytes=len(content), include_encodings=_ENCODINGS, compat_names=False
    )
    return found["encoding"] or LEGACY_ENCODING


def blocks(path: Path, size: int = _BLOCK) -> Iterator[tuple[bytes, float]]:
    """The content in pieces, each with the share of the file read. All before a fault is given."""
    from xopen import xopen

    block, given, total = bytearray(), 0, max(path.stat().st_size, 1)
    # Without its name, which xopen would believe rather than the content.
    with path.open("rb") as file, open(file.fileno(), "rb", closefd=False) as raw:
        stream: Any = xopen(raw, "rb", threads=0)
        try:
            while piece := stream.read1(min(size, _PIECE)):
                block += piece
                if len(block) >= size:
                    yield bytes(block), raw.tell() / total
                    block, given = bytearray(), given + len(block)
        except EOFError:
            # The reader of gzip drops the whole piece in which the stream ends.
            with suppress(EOFError):
                stream.seek(given + len(block))
                while byte := stream.read1(1):
                    block += byte
            if block:
                yield bytes(block), 1.0
            raise CutShort(f"{path}: {CutShort.cause}") from None
        except Exception as error:  # Each decompressor has errors of its own.
            raise InputError(f"{path}: is damaged: {error}") from error
    yield bytes(block), 1.0


def text_blocks(path: Path, size: int = _BLOCK) -> Iterator[tuple[bytes, float]]:
    """The same for a parser of ASCII: a byte for each such character, and LF at each line's end."""
    decoder, ended_in_cr = None, False
    for place, (block, share) in enumerate(blocks(path, size)):
        if place == 0 and (encoding := encoding_of(block[:_ENCODING_SAMPLE])) not in _LIKE_ASCII:
            decoder = codecs.getincrementaldecoder(encoding)("replace")
        text = decoder.decode(block).encode() if decoder else block
        text, ended_in_cr = text.removeprefix(b"\n" * ended_in_cr), text.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text, share
