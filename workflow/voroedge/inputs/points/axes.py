"""Which columns the fit takes. In the wrong order they would give wrong masses."""

import logging
from dataclasses import replace

import numpy as np

from voroedge.core.errors import InputError
from voroedge.inputs.selection.columns import FOLDED_COLUMNS
from voroedge.inputs.tables.table import Table, plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES

_CHOICES = f"{','.join(AXES)}, or with --folded {','.join(FOLDED_AXES)}"


def mass_columns(tables: list[Table], names: list[str], folded: bool) -> tuple[list[str], bool]:
    """The three columns, and whether they are folded."""
    names, folded = _named(tables[0], names, folded) if names else _found(tables, folded)
    roles = ", ".join(FOLDED_AXES if folded else AXES)
    logging.getLogger(__name__).info("Fitting (%s) as (%s)", ", ".join(names), roles)
    return names, folded


def with_folded_columns(table: Table) -> Table:
    """For ordered leptons whose order is not to be trusted."""
    near, _, far = map(table.find, AXES)
    if not (near and far) or table.find("m2_jl_low"):
        return table
    low, high = np.sort([table.coordinates(near), table.coordinates(far)], axis=0)
    return replace(table, frame=table.frame.assign(m2_jl_low=low, m2_jl_high=high))


def _named(table: Table, names: list[str], folded: bool) -> tuple[list[str], bool]:
    by_place = {str(place): name for place, name in enumerate(table.frame, start=1)}
    plain = [plain_name(table.find(name) or by_place.get(name.strip(), name)) for name in names]
    folded = folded or plain == list(FOLDED_AXES)
    known = {*AXES, *FOLDED_AXES, *FOLDED_COLUMNS}
    roles = zip(plain, FOLDED_AXES if folded else AXES, strict=False)
    if len(names) != 3 or any(name in known and name != role for name, role in roles):
        raise InputError(f"columns must stand for {_CHOICES}, in that order; not {','.join(names)}")
    return names, folded


def _found(tables: list[Table], folded: bool) -> tuple[list[str], bool]:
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
    sources = ", ".join(table.source for table in tables)
    raise InputError(f"{sources}: say with --columns which columns stand for {_CHOICES}")
