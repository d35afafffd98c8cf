"""A user's table, which can say where in its file a bad value stands."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError, some
from voroedge.inputs.tables.numbers import MISSING, parsed


def plain_name(name: str) -> str:
    """In lower case and without spaces, as columns are compared. Our own keep their _."""
    if (words := re.split(r"[\s_.-]+", name.strip().casefold()))[0] in ("m2", "flavor"):
        return "_".join(words)
    return "".join(name.split()).casefold()


def column_names(given: list[Any], source: Any) -> list[str]:
    """Without stray spaces. Unnamed columns are x, y, z, or among more, column_1 and so on."""
    names = [str(name).strip() for name in given]
    if not any(names) and len(names) <= 3:
        return list("xyz"[: len(names)])
    names = [name or f"column_{place}" for place, name in enumerate(names, start=1)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{source}: more than one column is named {some(repeated)}")
    return names


@dataclass(frozen=True)
class Table:
    """lines: each row's line in a text file. decimal: the mark in its columns that stayed text."""

    source: str
    frame: pd.DataFrame
    lines: Ints | None = None
    decimal: str = "."

    def find(self, name: str) -> str | None:
        """The column with this name, in any case and spacing."""
        if name in self.frame:
            return name
        matches = [column for column in self.frame if plain_name(column) == plain_name(name)]
        if len(matches) > 1:
            raise InputError(f"{self.source}: {name} could be {' or '.join(matches)}")
        return next(iter(matches), None)

    def values(self, name: str) -> Floats:
        """With NaN for all that is not a number."""
        column = self.frame[name]
        if column.dtype.kind in "iuf":
            return np.asarray(column.to_numpy(np.float64, na_value=np.nan))
        return np.asarray(parsed(column.astype("string[pyarrow]").str.strip(), self.decimal))

    def numbers(self, name: str) -> Any:
        """With NaN for an empty cell. Any other that is no number is refused."""
        column = self.frame[name]
        if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
            return column.to_numpy()
        words = column.astype("string").fillna("").str.strip().str.lower()
        if words.isin(["true", "false"]).all():
            return (words == "true").to_numpy(bool)
        values = self.values(name)
        self._refuse(name, np.isnan(values) & ~words.isin(MISSING).to_numpy(bool))
        return values

    def is_numeric(self, name: str) -> bool:
        """Also with a few faults, so that one typing error cannot cost the points an axis."""
        column = self.frame[name]
        if column.dtype.kind in "iuf":
            return True
        filled = ~column.astype("string").fillna("").str.lower().isin(MISSING)
        return bool(0 < filled.sum() <= 2 * (~np.isnan(self.values(name))).sum())

    def place(self, row: int) -> str:
        return f"row {row}" if self.lines is None else f"line {self.lines[row]}"

    def coordinates(self, name: str) -> Floats:
        values = self.values(name)
        self._refuse(name, ~np.isfinite(values))
        return values

    def _refuse(self, name: str, bad: Bools) -> None:
        if bad.any():
            row = int(bad.argmax())
            value = self.frame[name].iloc[row]
            shown = "empty or NaN" if pd.isna(value) else repr(str(value)[:40])
            raise InputError(
                f"{self.source}, {self.place(row)}: {name} is {shown}, not a finite number "
                f"({bad.sum()} of {len(bad)} rows are like that)"
            )


def sources_of(tables: list[Table]) -> str:
    return ", ".join(table.source for table in tables)
