"""Which columns of the tables are the points' axes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.selection.columns import FOLDED_COLUMNS
from voroedge.inputs.tables.table import Table, plain_name, sources_of
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.kinematics.signature import Signature

Meaning = Literal["any", "counts", "masses", "folded_masses"]
"""What the axes must be: any two or three; any along which events are counted, so that one
will do, as will no event; a cascade's three squared masses, folded only if the near lepton is
not known; or those, folded in any case."""

_BOOKKEEPING = re.compile(
    r"event|weight|file|id|index|row|run|entry|instance|row\.?names|unnamed:[\d.]+|level_\d|\.\.\.1"
    r"|flavor_positive|flavor_negative"
)
_COUNTS = {1: "1, 2 or 3", 2: "2 or 3"}
_CHOICES = f"{','.join(AXES)}, or with --folded {','.join(FOLDED_AXES)}"


@dataclass(frozen=True)
class AxisColumns:
    """names: as the first table spells them. is_folded: whether they stand for FOLDED_AXES."""

    names: list[str]
    is_folded: bool


def choose_axes(
    tables: list[Table], columns: list[str], meaning: Meaning, signature: Signature
) -> tuple[list[Table], AxisColumns]:
    """The tables that have rows, with any axis that had to be computed; and the axes."""
    is_folded = meaning == "folded_masses"
    tables = list(map(_with_folded_columns, tables)) if is_folded else tables
    are_masses, least = meaning.endswith("masses"), 1 if meaning == "counts" else 2
    if are_masses and columns:
        columns, is_folded = _named_masses(tables[0], columns, is_folded)
    elif are_masses:
        columns, is_folded = _found_masses(tables, is_folded)
    filled = [_with_derived(table, signature) for table in tables if len(table.frame)]
    if not filled and meaning == "counts":
        filled = [_with_derived(tables[0], signature)]
    if not filled:
        raise InputError(f"{sources_of(tables)}: has no rows")
    if not (columns or signature.is_usual):
        columns = signature.axes[: 4 if meaning == "counts" else 3]
    most = max(len(signature.axes), 3) if meaning == "counts" else 3
    table = filled[0]
    names = named_axes(table, columns, least, most) if columns else _guessed_axes(table, least)
    return filled, AxisColumns(names, is_folded or tuple(map(plain_name, names)) == FOLDED_AXES)


def _with_derived(table: Table, signature: Signature) -> Table:
    """Adds the gaps or the angle to a table of masses."""
    if not all(map(table.find, signature.columns)):
        return table
    gaps = signature.derived(lambda name: table.coordinates(str(table.find(name))))
    gaps = {name: values for name, values in gaps.items() if not table.find(name)}
    return replace(table, frame=table.frame.assign(**gaps)) if gaps else table


def named_axes(table: Table, columns: Sequence[str], least: int = 2, most: int = 3) -> list[str]:
    names, axes = list(table.frame.columns), []
    for column in columns:
        by_place = column.strip().isdecimal() and 1 <= int(column) <= len(names)
        found = table.find(column) or (names[int(column) - 1] if by_place else None)
        if found is None:
            raise InputError(f"{table.source}: has no column {column}; it has {some(names, 20)}")
        axes.append(found)
    if not least <= len(axes) <= most or len(set(axes)) < len(axes):
        counts = _COUNTS[least] + " or 4" * (most > 3)
        raise InputError(f"columns must name {counts} different columns, not {', '.join(columns)}")
    return axes


def _guessed_axes(table: Table, least: int) -> list[str]:
    for known in FOLDED_AXES, AXES:
        if all(map(table.find, known)):
            return named_axes(table, known)
    numeric = [name for name in table.frame if table.is_numeric(name)]
    axes = [name for name in numeric if not _BOOKKEEPING.fullmatch(plain_name(name))]
    axes = [name for name in axes if not _are_row_labels(table, name, axes)]
    for name in table.frame.columns.difference(numeric) if len(axes) == 2 else ():
        if table.frame[name].astype("string").fillna("").eq("").all():
            warn(f"{table.source}: {name} is empty, so the points are 2D")
    # A lone numeric column beside others may be all that a wrong decimal mark has left.
    is_lone = len(axes) == 1 and not all(
        _BOOKKEEPING.fullmatch(plain_name(name)) or name in numeric for name in table.frame
    )
    if is_lone or not least <= len(axes) <= 3:
        raise InputError(
            f"{table.source}: choose {_COUNTS[least]} columns with --columns; "
            f"the numeric ones are {some(numeric, 20)}"
        )
    return axes


def _are_row_labels(table: Table, name: str, axes: list[str]) -> bool:
    """As pandas and R write them: without a name, or whole numbers that rise beside fractions."""
    if name == "column_1" and not any(one.startswith("column_") for one in axes[1:]):
        return True
    values = table.values(name)
    if name == "column_1" and (np.diff(values) == 1).all():
        return True
    if (
        len(axes) < 3
        or table.frame[name].dtype.kind not in "iu"
        or len(np.unique(values)) < len(values)
    ):
        return False
    if any(table.frame[one].dtype.kind in "iu" for one in axes if one != name):
        return False
    is_rising = bool((np.diff(values) > 0).all())
    verdict = (
        "is taken for row labels" if is_rising else "may be row labels, but is taken for an axis"
    )
    warn(f"{table.source}: {name} {verdict}; choose with --columns")
    return is_rising


def _with_folded_columns(table: Table) -> Table:
    """For ordered leptons whose order is not to be trusted."""
    near, _, far = map(table.find, AXES)
    if not (near and far) or table.find("m2_jl_low"):
        return table
    low, high = np.sort([table.coordinates(near), table.coordinates(far)], axis=0)
    return replace(table, frame=table.frame.assign(m2_jl_low=low, m2_jl_high=high))


def _named_masses(table: Table, names: list[str], folded: bool) -> tuple[list[str], bool]:
    """In the wrong order the columns would give wrong masses."""
    by_place = {str(place): name for place, name in enumerate(table.frame, start=1)}
    plain = [plain_name(table.find(name) or by_place.get(name.strip(), name)) for name in names]
    folded = folded or plain == list(FOLDED_AXES)
    known = {*AXES, *FOLDED_AXES, *FOLDED_COLUMNS}
    roles = zip(plain, FOLDED_AXES if folded else AXES, strict=False)
    if len(names) != 3 or any(name in known and name != role for name, role in roles):
        raise InputError(f"columns must stand for {_CHOICES}, in that order; not {','.join(names)}")
    return names, folded


def _found_masses(tables: list[Table], folded: bool) -> tuple[list[str], bool]:
    def can_fold(table: Table) -> bool:
        return all(map(table.find, FOLDED_COLUMNS)) or all(map(table.find, FOLDED_AXES))

    def is_ordered(table: Table) -> bool:
        """In events of which only some show the cascade, the rest have no near lepton."""
        names = [name for name in map(table.find, AXES) if name]
        if len(names) < 3 or not can_fold(table):
            return len(names) == 3
        return not any(np.isnan(table.values(name)).any() for name in names)

    if not folded and all(map(is_ordered, tables)):
        return list(AXES), False
    if all(map(can_fold, tables)):
        return list(FOLDED_AXES), True
    if all(list(table.frame) == list("xyz") for table in tables):
        return list("xyz"), folded
    raise InputError(f"{sources_of(tables)}: say with --columns which columns stand for {_CHOICES}")
