"""What the readers of LHE, LHCO and HepMC share."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError, warn
from voroedge.core.process import without_warnings
from voroedge.core.streams import text_blocks

FORTRAN_EXPONENTS = bytes.maketrans(b"Dd", b"Ee")


def whole_events(
    path: Path, last_start: Callable[[bytes], int], longest: int
) -> Iterator[tuple[bytes, int, float, bool]]:
    """Stretches of text that end where an event starts, which `last_start` finds, or gives 0.

    With each: its first line's number, the share of the file read, and whether it is the last.
    Tabs become blanks.
    """
    rest, line = b"", 1
    for block, share in text_blocks(path):
        rest += block.replace(b"\t", b" ")
        if (end := last_start(rest)) > 0:
            yield rest[:end], line, share, False
            rest, line = rest[end:], line + rest.count(b"\n", 0, end)
        if len(rest) > longest:
            raise InputError(
                f"{path}, line {line}: an event is over the limit of {longest >> 20} MB"
            )
    yield rest, line, 1.0, True


def number_rows(lines: list[bytes], width: int, columns: Sequence[int] = ()) -> Floats | None:
    """`width` numbers from each line: all that it has, or those columns. None if any line fails."""
    if not lines:
        return np.empty((0, width))
    try:
        with without_warnings(Warning):
            table = np.loadtxt(
                lines, usecols=columns or None, ndmin=2, comments=None, encoding="latin-1"
            )
    except ValueError:
        return None
    return table if table.shape == (len(lines), width) else None


def cut_short(message: str, is_allowed: bool, kept: str = "those") -> None:
    if not is_allowed:
        raise InputError(f"{message}; --allow-truncated keeps {kept}")
    warn(message)
