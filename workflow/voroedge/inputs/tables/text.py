"""CSV, TSV and columns between spaces: finding the delimiter, the header and the rows."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError, warn
from voroedge.inputs.tables import numbers
from voroedge.inputs.tables.decoding import read_lines
from voroedge.inputs.tables.table import Table, column_names

_SPACE = " "
_DELIMITERS = ("\t", ";", "|", ",", _SPACE)
_COMMENT = re.compile(r"\s*(?:#(?!N/A|DIV/0!|VALUE!|NUM!|REF!|NAME\?|NULL!|#+(?:[\t;,]))|%|//|!)+")
_END_COMMENT = re.compile(r' #[^"]*$')
_SUMMARY = re.compile(r"(?i)(grand )?(totals?|sum|mean|average):?")
MOST_COLUMNS = 5000
_SAMPLE_LINES, _SAMPLE_SIZE = 400, 2**19
_TEXT = "string[pyarrow]"

Row = tuple[int, list[str]]


def read_text(path: Path, encoding: str | None, decimal: str | None) -> Table:
    lines = _without_frame(read_lines(path, encoding))
    delimiter, width, usual_numbers = _delimiter(lines, path)
    if width > MOST_COLUMNS:
        raise InputError(f"{path}: {width:,} columns are above the limit of {MOST_COLUMNS:,}")
    rows = _rows(lines, delimiter, path)
    above: list[Row] = []
    for line, fields in rows:
        count = sum(map(numbers.is_number, fields))
        is_comment = bool(_COMMENT.match(lines[line - 1]))
        is_whole = len(fields) >= width and 2 * count >= usual_numbers
        if not is_comment and (is_whole or count == len(fields)):
            break
        above.append((line, fields))
    header = _header(above, lines, delimiter, [*fields, *["0"] * width][:width], path)
    body = [(line, fields), *(row for row in rows if row[1] != header)]
    body = _without_comments(above, body, lines, (width, usual_numbers), path)
    if header is None and _is_numbering(body):
        warn(f"{path}, line {line}: read as a header that numbers the columns")
        header = body.pop(0)[1]

    _fit_to_width(body, width, path)
    if label := next(filter(_SUMMARY.fullmatch, body[-1][1]), None):
        _refuse_summary(label, body, path)
    columns = [pd.Series([row[k] for _, row in body], dtype=_TEXT) for k in range(width)]
    given = [*(header or []), *[""] * width][:width]
    kept = [k for k in range(width) if given[k] or (columns[k] != "").any()]
    names = column_names([given[k] for k in kept], path)
    decimal = decimal or numbers.decimal_mark(columns, delimiter, path)
    frame = {name: numbers.typed(columns[k], decimal) for name, k in zip(names, kept, strict=True)}
    return Table(str(path), pd.DataFrame(frame), np.array([line for line, _ in body]), decimal)


def _without_frame(lines: list[str]) -> list[str]:
    """What TTree::Scan prints, with bars for its stars and without ROOT's own lines."""
    start = next(
        (k for k, line in enumerate(lines[:20]) if re.fullmatch(r"\*{12,}\s*", line)), None
    )
    if start is None or not re.match(r"\*\s+Row\s+\*", "".join(lines[start + 1 : start + 2])):
        return lines
    rows = (re.sub(r"^Type <CR>.*?==>\s*", "", line).strip() for line in lines)
    return [
        re.sub(r"(?<= )\*(?= )", "|", row[1:].removesuffix("*")) * row.startswith("* ")
        for row in rows
    ]


def _split(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == _SPACE:
        lines = (_END_COMMENT.sub("", " ".join(line.split())) for line in lines)
    return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _delimiter(lines: list[str], path: Path) -> tuple[str, int, int]:
    """The delimiter, and the usual number of fields and of numbers in a row."""
    data = (line for line in lines if re.search(r"\d", line) and not _COMMENT.match(line))
    sample = list(islice(data, _SAMPLE_LINES))
    sample = sample[: max(int(np.searchsorted(np.cumsum(list(map(len, sample))), _SAMPLE_SIZE)), 3)]
    shapes = {}
    for delimiter in _DELIMITERS:
        try:
            rows = [[f.strip() for f in next(_split([line], delimiter))] for line in sample]
        except csv.Error:  # A field is too long, so this delimiter is not the one.
            continue
        counted = Counter((len(row), sum(map(numbers.is_number, row))) for row in rows)
        usable = {shape: count for shape, count in counted.items() if shape[1] >= 2}
        if 2 * sum(usable.values()) >= len(rows) > 0:
            # Between equally common shapes, the fuller one: the other has a gap or a fault.
            shapes[delimiter] = max(usable, key=lambda shape: (usable[shape], shape[1]))
    if not shapes:
        raise InputError(f"{path}: is neither a file of events nor a table with two numbers a row")
    # Spaces win where they alone make every field a number, as in "1,5 2,5" or "1 2<tab>3".
    first = next(iter(shapes))
    if _SPACE in shapes and len(set(shapes[_SPACE])) == 1 and len(set(shapes[first])) > 1:
        gaps = first == "\t" and shapes[first][1] == shapes[_SPACE][1]
        first = first if gaps else _SPACE
    return first, *shapes[first]


def _rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    """The rows that are not blank, each with its first line's number."""
    # A quote in a comment must not swallow the lines below it.
    tamed = (line.replace('"', "") if _COMMENT.match(line) else line for line in lines)
    reader, line = _split(tamed, delimiter), 1
    try:
        for row in reader:
            if any(fields := [field.strip() for field in row]):
                yield line, fields
            if (
                reader.line_num > line
                and sum(f.count('"') for f in lines[line - 1 : reader.line_num]) % 2
            ):
                raise csv.Error("a quote is never closed")
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from error


def _header(
    above: list[Row], lines: list[str], delimiter: str, first: list[str], path: Path
) -> list[str] | None:
    """The nearest line above the numbers that names each column. Other lines there are titles."""
    width, ends_open = len(first), not first[-1]
    plain = [row for row in above if not _COMMENT.match(lines[row[0] - 1])]
    plain = [row for row in plain if not lines[row[0] - 1].lower().startswith("sep=")]
    if len(plain) > 1 and len(plain[-2][1]) == width and all(map(_is_unit, plain[-1][1])):
        plain.pop()
    header = None
    if plain and _trimmed_width(plain[-1][1]) > 1:
        line, fields = plain[-1]
        if _trimmed_width(fields) <= width <= len(fields) + ends_open:
            header = plain.pop()[1]
        elif len(fields) == width - 1 and _has_row_names(lines[line - 1 : line + 1], first):
            header = ["", *plain.pop()[1]]
        elif delimiter != _SPACE:
            raise InputError(
                f"{path}, line {line}: {len(fields)} names stand over rows of {width} fields. "
                "If that line is a title, start it with #"
            )
    if plain:
        skipped = ", ".join(str(line) for line, _ in plain[:10])
        logging.getLogger(__name__).info("%s: skipped line %s as a title", path, skipped)
    if header is None and above and _COMMENT.match(last := lines[above[-1][0] - 1]):
        # numpy.savetxt writes its header as a comment.
        for mark in dict.fromkeys([delimiter, ",", _SPACE]):
            fields = [f.strip() for f in next(_split([_COMMENT.sub("", last, 1)], mark), [])]
            if len(set(fields)) == len(fields) == width and not any(map(numbers.is_number, fields)):
                return fields
    return header


def _has_row_names(lines: list[str], first: list[str]) -> bool:
    """R writes them in the first column, and no name above it."""
    is_quoted = all(line.lstrip().startswith('"') for line in lines)
    return is_quoted or (first[0].isdecimal() and not all(map(str.isdecimal, first)))


def _is_unit(field: str) -> bool:
    return bool(re.fullmatch(r"[\[(].*[\])]|[MG]eV.{0,4}|-?", field))


def _trimmed_width(fields: list[str]) -> int:
    return max((place + 1 for place, field in enumerate(fields) if field), default=0)


def _without_comments(
    above: list[Row], body: list[Row], lines: list[str], shape: tuple[int, int], path: Path
) -> list[Row]:
    """Warns of comments that have the shape of a row, since # may start a label."""
    comments = {line: fields for line, fields in (*above, *body) if _COMMENT.match(lines[line - 1])}
    doubtful = [
        line
        for line, fields in comments.items()
        if len(fields) == shape[0] and sum(map(numbers.is_number, fields)) >= shape[1] - 1
    ]
    if doubtful:
        warn(f"{path}: skipped {len(doubtful)} comments shaped like rows, from line {doubtful[0]}")
    return [row for row in body if row[0] not in comments]


def _is_numbering(body: list[Row]) -> bool:
    """Whether the first row is 0,1,2 over fractions, as pandas heads unnamed columns."""
    labels = [field for field in body[0][1] if field]
    below = [field for _, fields in body[1:20] for field in fields[-len(labels) :]]
    is_counting = labels == [str(number) for number in range(len(labels))]
    return is_counting and bool(below) and not any(field.lstrip("-").isdecimal() for field in below)


def _refuse_summary(label: str, body: list[Row], path: Path) -> None:
    if sum(label in fields for _, fields in body) == 1:
        raise InputError(f"{path}, line {body[-1][0]}: a row named {label} is no point; delete it")


def _fit_to_width(body: list[Row], width: int, path: Path) -> None:
    """Drops empty fields at a row's end."""
    for line, fields in body:
        if len(fields) > width and not any(fields[width:]):
            del fields[width:]
        if len(fields) != width:
            raise InputError(
                f"{path}, line {line}: has {len(fields)} fields; most rows have {width}"
            )
