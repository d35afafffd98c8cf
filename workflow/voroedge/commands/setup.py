"""What every command does with its arguments: check them, read the points, write the results."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from voroedge.commands.output import check_output, write_chunks
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, check_writable, file_and_tree
from voroedge.core.process import one_blas_thread
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.events.reading import inputs_of, path_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.model.usual_errors import LUMINOSITY_ERROR

Plots = FileName | Sequence[FileName]
BinsGiven = int | Mapping[str, Any] | FileName

_KINDS = ("flavor", "simulation", "uniform", "smooth")
_PICTURES = (".png", ".pdf", ".svg")
_MOST_ERRORS = {"simulated_error": 2, "jet_scale_error": 0.3, "luminosity_error": 0.3}
_RECORDED_IF_GIVEN = "background_events", "background_factor", "flavor_ratio", "simulated_error"
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


@dataclass
class Setup:
    """One call of a command, checked before any work. The fields are its arguments by name."""

    command: str
    options: InputOptions
    source: Any
    signal: Source | None = None
    columns: Sequence[str] | None = None
    box: tuple[ArrayLike, ArrayLike] | None = None
    background: Source | None = None
    background_events: float | tuple[float, float] | None = None
    background_factor: tuple[float, float] | None = None
    flavor_ratio: tuple[float, float] | None = None
    simulated: Source | None = None
    simulated_error: float | None = None
    jet_scale_error: float | None = None
    luminosity_error: float = LUMINOSITY_ERROR
    bins: BinsGiven | None = None
    output: FileName | None = None
    plot: Plots | None = None
    seed: int = 0
    progress: bool = False
    order: Sequence[str] = ()  # Of all the backgrounds, which sets their colours.

    @classmethod
    def of(cls, command: str, arguments: Mapping[str, Any]) -> Self:
        """arguments: the `locals()` of the public function."""
        given = {**arguments["shared"], **arguments}
        own = {one.name: given[one.name] for one in fields(cls) if one.name in given}
        return cls(command, InputOptions.among(given), **own)

    def __post_init__(self) -> None:
        size = self.background_events
        self.size = _with_error("background_events", (size, 0) if isinstance(size, Real) else size)
        self.ratio = _with_error("flavor_ratio", self.flavor_ratio)
        self.factor = _with_error("background_factor", self.background_factor)
        self.kind = _kind_named(self.background)
        self.control = None if self.kind else self.background
        if self.simulated_error is not None and self.simulated is None and self.command != "reach":
            raise InputError("simulated_error needs simulated backgrounds")
        for name, most in _MOST_ERRORS.items():
            error = getattr(self, name)
            if not (error is None or (isinstance(error, Real) and 0 <= float(error) <= most)):
                raise InputError(f"{name} must be a share from 0 to {most}, not {error!r}")
        check_count("seed", self.seed, 0)
        plot = self.plot
        self.plots = list(map(Path, [plot] if isinstance(plot, str | PathLike) else plot or []))
        self._check_files()
        if self.signal is not None:
            self._refuse_shared_signal()

    @property
    def role(self) -> str:
        """What the source is to a signal."""
        return "background" if self.command == "reach" else "data"

    def sources(self) -> dict[str, Source | None]:
        """All that is read, by the name that it has if it is no file."""
        backgrounds = {"the background": self.control, "the simulation": self.simulated}
        return {"the points": self.source, "the signal": self.signal} | backgrounds

    def _check_files(self) -> None:
        sources = {name: one for name, one in self.sources().items() if one is not None}
        self.paths = [path for one in sources.values() for path in paths_of(one)]
        check_output(self.output, self.paths)
        check_writable(self.plots, self.paths)
        endings = [*_PICTURES, *[".html"] * (self.command in ("tag", "fit"))]
        for path in (one for one in self.plots if one.suffix.lower() not in endings):
            raise InputError(f"{path}: the plot's name must end in {', '.join(endings)}")
        if stated := self.options.stated_cross_sections:
            inputs = (one for name, own in sources.items() for one in inputs_of(own, name))
            refuse_unused(stated, map(path_of, inputs))

    def _refuse_shared_signal(self) -> None:
        def trees(source: Source | None) -> set[Any]:
            return {(one.resolve(), tree) for one, tree in map(file_and_tree, paths_of(source))}

        backgrounds = [("background", one) for one in (self.control, self.simulated)]
        for name, other in (self.role, self.source), *backgrounds:
            for path, _ in trees(self.signal) & trees(other):
                raise InputError(f"{path.name}: is given both as the signal and as the {name}")

    @property
    def background_options(self) -> InputOptions:
        """A mass point, and a cross section that names no file, are the signal's."""
        options = replace(self.options, may_be_no_scan=self.has_simulation)
        named = {key: one for key, one in options.stated_cross_sections.items() if key != "*"}
        return options if self.signal is None else replace(options, cross_section=named or None)

    @property
    def data_options(self) -> InputOptions:
        """Scale factors correct a simulation, so beside one the data do not get them."""
        is_spared = self.has_simulation and self.role == "data"
        return replace(self.background_options, weight=None if is_spared else self.options.weight)

    @property
    def has_simulation(self) -> bool:
        return self.signal is not None or self.simulated is not None

    def load(self, source: Source, **changes: Any) -> Points:
        """changes: keywords of `load_points`, where those of the data do not apply."""
        given = {name: getattr(self, name) for name in ("columns", "box", "progress")}
        given["options"] = self.data_options
        return load_points(source, **given | changes)

    @contextmanager
    def writing(self, table: pd.DataFrame | None = None, **settings: Any) -> Iterator[ExitStack]:
        """Files that are written within it record the call, with these further settings.

        The table, and any file on the stack, appears only if the pictures are complete too.
        """
        given = {name: getattr(self, name) for name in _RECORDED_IF_GIVEN}
        shared = {"files": paths_of(self.source), "box": self.box, **self.options.changed()}
        shared |= {name: value for name, value in given.items() if value is not None}
        shared |= {"simulated": paths} if (paths := paths_of(self.simulated)) else {}
        if self.signal is not None:
            shared |= {"signal": paths_of(self.signal), "bins": _named(self.bins)}
            shared |= {"luminosity_error": self.luminosity_error}
        seed = None if self.command == "tag" else self.seed
        with recording({self.command: shared | settings}, seed), ExitStack() as files:
            if self.output is not None:
                write_chunks([table], files.enter_context(atomic(self.output)), self.output)
            yield files

    def draw(self, figure: Callable[[], Any], scene: Any = None) -> None:
        """A page shows the `Scene`, and the other files the figure."""
        from voroedge.plots.saving import save_figure

        pages = [path for path in self.plots if path.suffix.lower() == ".html"]
        for path in pages:
            from voroedge.plots.page import save_page

            save_page(scene, path)
        if pictures := [path for path in self.plots if path not in pages]:
            save_figure(figure, *pictures)


@contextmanager
def computing(name: str, steps: int, progress: bool) -> Iterator[tqdm]:
    """With one BLAS thread, and a progress bar."""
    hidden = None if progress else True  # None leaves it to tqdm, which draws only on a terminal.
    bar = tqdm(desc=name, total=steps, disable=hidden, leave=False, bar_format=_BAR)
    with one_blas_thread(), bar:
        yield bar


def check_count(name: str, value: Any, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")


def numbers_in(given: Any) -> list[float]:
    """Empty, unless it is a sequence of numbers."""
    is_sequence = isinstance(given, Sequence | np.ndarray | pd.Series) and np.iterable(given)
    values = list(given) if is_sequence else []
    return list(map(float, values)) if all(isinstance(one, Real) for one in values) else []


def _named(bins: BinsGiven | None) -> Any:
    """Stored Voronoi regions are too many numbers for a picture's record."""
    return "stored" if isinstance(bins, Mapping) and "folds" in bins else bins


def _with_error(name: str, given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    values = numbers_in(given)
    if not (len(values) == 2 and 0 < values[0] < math.inf and 0 <= values[1] < math.inf):
        raise InputError(f"{name} must be a value above 0 and its error, not {given!r}")
    return values[0], values[1]


def _kind_named(background: Source | None) -> str | None:
    """None for a sample."""
    if not isinstance(background, str):
        return None
    if (name := background.replace("flavour", "flavor")) in _KINDS:
        return name
    if not file_and_tree(Path(background))[0].exists():
        raise InputError(
            f"background must be {', '.join(_KINDS)} or a file; {background} is neither"
        )
    return None
