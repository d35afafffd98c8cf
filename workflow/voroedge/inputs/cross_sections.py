"""The cross sections that the user states, by a file's name or by a pattern."""

import math
import os
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

from voroedge.core.errors import InputError, some
from voroedge.core.files import file_and_tree

CrossSections: TypeAlias = Mapping[Any, float] | float
"""In pb: for each name or pattern, or one for all the input."""


def checked_cross_sections(given: Any) -> dict[str, float]:
    by_pattern = given if isinstance(given, Mapping) else {"*": given}
    for pattern, value in by_pattern.items():
        if not isinstance(pattern, str | os.PathLike):
            raise InputError(f"cross_section: {pattern!r} is neither a file's name nor a pattern")
        if isinstance(value, bool) or not (isinstance(value, Real) and 0 < float(value) < math.inf):
            raise InputError(
                f"cross_section: {pattern} needs a number above 0, in pb, not {value!r}"
            )
    return {os.fspath(pattern): float(value) for pattern, value in by_pattern.items()}


def pattern_for(path: Path, stated: Mapping[str, float]) -> str | None:
    """The file's own name comes before a pattern that it also matches."""
    matching = [pattern for pattern in stated if _matches(path, pattern)]
    named = [pattern for pattern in matching if not set("*?[") & set(pattern)]
    if len(chosen := named or matching) > 1:
        raise InputError(f"{path}: has a cross section from both {chosen[0]} and {chosen[1]}")
    return next(iter(chosen), None)


def refuse_unused(stated: Mapping[str, float], paths: Iterable[Path]) -> None:
    """A typing error would leave a file with its own cross section, and no word of it."""
    paths = list(paths)
    for pattern in stated:
        if not any(_matches(path, pattern) for path in paths):
            given = some(list(map(str, paths)))
            raise InputError(f"cross_section: {pattern} matches none of the inputs: {given}")


def _matches(path: Path, pattern: str) -> bool:
    """By its path, by its name alone, or as the MadGraph folder that it lies in."""
    file = file_and_tree(path)[0]
    whole, wanted = os.path.abspath(file), os.path.abspath(os.path.expanduser(pattern))  # noqa: PTH100, PTH111
    names = str(path), path.name, str(file), file.name
    return (
        any(name == pattern or fnmatchcase(name, pattern) for name in names)
        or whole == wanted
        or fnmatchcase(whole, wanted)
        or Path(wanted) in Path(whole).parents
    )
