"""Numbers as people and programs spell them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError

MISSING = ("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none")
_SIGN, _EXPONENT = "[-+\u2212]?", "(?:[eEdD][-+\u2212]?[0-9]+)?"
_PLAIN_FLOAT = r"-?(?:[0-9]+\.[0-9]+|[0-9])(?:e[-+]?[0-9]+)?"
_MANY_COLUMNS = 50
_SPACES = " '\u00a0\u202f\u2019"


def _spelling(decimal: str, thousands: str) -> str:
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_SPACES[1:]}][0-9]{{3}})+)"
    digits = f"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return f"{_SIGN}(?:{digits}{_EXPONENT}|[iI]nf(?:inity)?)"


SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}
_ANY_NUMBER = re.compile("|".join(SPELLINGS.values()))


def is_number(field: str) -> bool:
    return bool(_ANY_NUMBER.fullmatch(field)) or field.lower() == "nan"


def decimal_mark(columns: list[pd.Series], delimiter: str, path: Path) -> str:
    """The mark under which most of the columns' numbers make sense."""
    only = {".": 0, ",": 0}
    unsettled = None
    has_comma = [column.str.contains(",", regex=False).any() for column in columns]
    if not any(has_comma) and len(columns) > _MANY_COLUMNS:
        return "."
    for whole, is_needed in zip(columns, has_comma, strict=True):
        column = whole if is_needed else whole.head(1000)
        dot, comma = (column.str.fullmatch(SPELLINGS[mark]) for mark in ".,")
        if 2 * (dot | comma).sum() > (column != "").sum():
            only["."] += (dot & ~comma).sum()
            only[","] += (comma & ~dot).sum()
            marked = column[dot & comma & column.str.contains(",", regex=False)]
            unsettled = unsettled or next(iter(marked), None)
    if only["."] and only[","]:
        raise InputError(f"{path}: has both decimal points and decimal commas; give --decimal")
    if unsettled and not any(only.values()) and delimiter != ";":
        raise InputError(f"{path}: the comma in {unsettled} could mark thousands; give --decimal")
    return "," if only[","] or (unsettled and not only["."]) else "."


def parsed(column: pd.Series, decimal: str) -> pd.Series:
    """float64, with NaN for all that is not a number."""
    plain = column.where(column.str.fullmatch(SPELLINGS[decimal]))
    plain = plain.str.replace(f"[{'.' if decimal == ',' else ','}{_SPACES}]", "", regex=True)
    for old, new in (",", "."), ("\u2212", "-"), ("d", "e"), ("D", "e"):
        plain = plain.str.replace(old, new, regex=False)
    return pd.Series(plain.astype("float64[pyarrow]").to_numpy(np.float64, na_value=np.nan))


def typed(column: pd.Series, decimal: str) -> pd.Series:
    """Integers or floats if nothing is lost by it; 007 and long identifiers stay text."""
    if column.str.fullmatch("0|-?[1-9][0-9]{0,17}").all():
        return column.astype("int64[pyarrow]").astype(np.int64)
    if decimal == "." and column.str.fullmatch(_PLAIN_FLOAT).all():
        return column.astype("float64[pyarrow]").astype(np.float64)
    if column.str.fullmatch("[-+]?(?:0[0-9]+|[0-9]{16,})").any():
        return column
    values = parsed(column, decimal)
    gaps = column[values.isna()]
    return values if len(gaps) < len(column) and gaps.str.lower().isin(MISSING).all() else column
