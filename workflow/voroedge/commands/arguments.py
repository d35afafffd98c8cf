"""The arguments that several commands share: counts, errors, pictures and a background's name."""

from collections.abc import Sequence
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from tqdm import tqdm

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable, file_and_tree
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.events.reading import inputs_of, path_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import Source

Plots = FileName | Sequence[FileName]

_PICTURES = (".png", ".pdf", ".svg")
_MOST_ERROR = 0.3
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


def check_count(name: str, value: Any, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")


def check_error(name: str, error: Any) -> None:
    if not (error is None or (isinstance(error, Real) and 0 <= float(error) <= _MOST_ERROR)):
        raise InputError(f"{name} must be a share from 0 to {_MOST_ERROR}, not {error!r}")


def checked_plots(plot: Plots | None, inputs: list[Path], has_page: bool = False) -> list[Path]:
    paths = list(map(Path, [plot] if isinstance(plot, str | PathLike) else plot or []))
    check_writable(paths, inputs)
    endings = [*_PICTURES, *[".html"] * has_page]
    for path in (one for one in paths if one.suffix.lower() not in endings):
        raise InputError(f"{path}: the plot's name must end in {', '.join(endings)}")
    return paths


def check_cross_sections(options: InputOptions, source: Any, **others: Any) -> None:
    """others: the further sources that are read with these options, by their names."""
    if not (stated := options.stated_cross_sections):
        return
    inputs = inputs_of(source, "the points")
    for name, other in others.items():
        is_model = isinstance(other, str) and not file_and_tree(Path(other))[0].exists()
        inputs += [] if other is None or is_model else inputs_of(other, f"the {name}")
    refuse_unused(stated, map(path_of, inputs))


def progress_bar(name: str, steps: int, is_wanted: bool) -> tqdm:
    # None leaves it to tqdm, which draws only on a terminal.
    hidden = None if is_wanted else True
    return tqdm(desc=name, total=steps, disable=hidden, leave=False, bar_format=_BAR)


def is_page(plot: FileName) -> bool:
    return Path(plot).suffix.lower() == ".html"


def model_named(background: Source | None, names: tuple[str, ...]) -> str | None:
    """None for a sample."""
    if isinstance(background, str) and (name := background.replace("flavour", "flavor")) in names:
        return name
    if isinstance(background, str) and not file_and_tree(Path(background))[0].exists():
        raise InputError(
            f"background must be {', '.join(names)} or a file; {background} is neither"
        )
    return None
