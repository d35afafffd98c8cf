"""`read_events`: the one function that reads events, whatever their format."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from tqdm import tqdm

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError, some, warn
from voroedge.core.files import FileName, kind_of, listed
from voroedge.inputs.cross_sections import pattern_for
from voroedge.inputs.events.column_trees import opened_parquet, tree_of, tree_of_table
from voroedge.inputs.events.hepmc import read_hepmc
from voroedge.inputs.events.lhco import read_lhco
from voroedge.inputs.events.lhe import read_lhe
from voroedge.inputs.events.records import Chunk, GeneratorRecord, Reconstructed, Run
from voroedge.inputs.events.repeats import NOT_SEEN, SeenEvents
from voroedge.inputs.events.root_branches import is_of_events, lookalikes
from voroedge.inputs.events.scale_factors import factors_of
from voroedge.inputs.events.skims import Skim
from voroedge.inputs.options import InputOptions
from voroedge.inputs.tables.reading import read_any_table

_TEXT_READERS: dict[str, Callable[..., Iterator[Chunk]]] = {
    "lhe": read_lhe,
    "lhco": read_lhco,
    "hepmc": read_hepmc,
}
_NAMES = {"lhe": "Les Houches", "lhco": "LHCO", "hepmc": "HepMC"}
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


@dataclass(frozen=True)
class InMemory:
    """path: what stands for a file's name. tree: `data` as a tree, if it has named columns."""

    path: Path
    data: Any
    tree: Any


Input = Path | InMemory


@dataclass(frozen=True)
class FileChunk:
    """Consecutive events of one file.

    file: its place among the files read. first: how many of its events come before these.
    seen_in: for each event the file that had it first, or NOT_SEEN.
    factors: the scale factors that apply, by their expressions.
    """

    path: Path
    file: int
    first: int
    chunk: Chunk
    seen_in: Ints
    factors: dict[str, Floats]

    @classmethod
    def of(cls, chunk: Chunk, name: str) -> "FileChunk":
        """Of events that come from no file."""
        return cls(Path(name), 0, 0, chunk, np.full(len(chunk.weight), NOT_SEEN), {})

    @property
    def is_new(self) -> Bools:
        return np.asarray(self.seen_in == NOT_SEEN)

    @property
    def weight(self) -> Floats:
        """With the scale factors."""
        return np.asarray(np.prod([self.chunk.weight, *self.factors.values()], axis=0))

    @property
    def record(self) -> GeneratorRecord:
        if not isinstance(self.chunk, GeneratorRecord):
            raise InputError(f"{self.path}: holds no generator's record")
        return self.chunk


def inputs_of(source: Any, name: str) -> list[Input]:
    """From a file, something in memory, or a list of either. name: for what is no file."""
    if isinstance(source, str | os.PathLike):
        return [*listed(source)]
    if not (isinstance(source, list | tuple) and source and _is_one_input(source[0], name)):
        return [InMemory(Path(name), source, tree_of(source, name))]
    files = [one for one in source if isinstance(one, str | os.PathLike)]
    paths = iter(listed(files) if files else ())
    return [
        next(paths) if isinstance(one, str | os.PathLike) else _in_memory(one, f"{name}[{place}]")
        for place, one in enumerate(source)
    ]


def _in_memory(item: Any, name: str) -> InMemory:
    if isinstance(item, Skim):
        return InMemory(Path(item.header["source"]), item, None)
    return InMemory(Path(name), item, tree_of(item, name))


def _is_one_input(item: Any, name: str) -> bool:
    """As opposed to a row of numbers."""
    return isinstance(item, str | os.PathLike | Skim) or tree_of(item, name) is not None


def path_of(one: FileName | InMemory) -> Path:
    return one.path if isinstance(one, InMemory) else Path(one)


def read_events(
    inputs: Iterable[FileName | InMemory],
    options: InputOptions | None = None,
    progress: bool = False,
) -> Iterator[FileChunk]:
    """A chunk at a time, and at least one for each file. `max_events` counts over all files."""
    options = options or InputOptions()
    left, stated, seen = options.max_events, options.stated_cross_sections, SeenEvents()
    given = [one if isinstance(one, InMemory) else Path(one) for one in inputs]
    # None leaves it to tqdm, which draws only on a terminal.
    hidden = None if progress else True
    for file, one in enumerate(given):
        path, first, run, repeats = path_of(one), 0, None, Counter[int]()
        if (pattern := pattern_for(path, stated)) is not None:
            run = Run(stated[pattern], 0, identity=pattern, origin="--cross-section", is_given=True)
        with tqdm(desc=path.name, total=1000, disable=hidden, leave=False, bar_format=_BAR) as bar:
            for chunk in _at_least_one(_chunks(one, options, left)):
                seen_in = seen.first_files(chunk, file, file == len(given) - 1)
                repeats.update(seen_in[seen_in != NOT_SEEN].tolist())
                rated = replace(chunk, run=run or chunk.run)
                yield FileChunk(path, file, first, rated, seen_in, _factors(one, chunk, options))
                first += len(chunk.weight)
                bar.update(int(1000 * chunk.progress) - bar.n)
        if repeats:
            files = some([str(path_of(given[place])) for place in sorted(repeats)])
            cause = f"{repeats.total():,} of its {first:,} events repeat earlier ones of {files}"
            warn(f"{path}: {cause}, and are dropped")
        left = None if left is None else left - first


def _at_least_one(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    yield next(chunks, None) or Reconstructed.empty()
    yield from chunks


def _factors(one: Input, chunk: Chunk, options: InputOptions) -> dict[str, Floats]:
    own = one.data.weight if isinstance(one, InMemory) and isinstance(one.data, Skim) else None
    try:
        return factors_of(chunk, own or options.weight, options)
    except InputError as error:
        raise InputError(f"{path_of(one)}: {error}") from error


def read_address(address: str, options: InputOptions) -> Iterator[Chunk]:
    """Of a ROOT file on a server."""
    from voroedge.inputs.events.root import read_root

    return read_root(Path(Path(urlsplit(address).path).name), options, None, address)


def holds_events(one: Input, options: InputOptions, columns: Sequence[str] = ()) -> bool:
    """As opposed to a table. columns: the user's axes; what has them all is a table."""
    if isinstance(one, InMemory) and one.tree is None:
        return isinstance(one.data, Skim)
    if isinstance(one, InMemory):
        return are_events(one.tree.keys(), options, columns)
    kind = kind_of(one)
    if kind == "parquet":
        with opened_parquet(one) as tree:
            return are_events(tree.keys(), options, columns)
    if kind != "root":
        return kind in _NAMES
    from voroedge.inputs.events.root import has_known_branches

    return options.branches is not None or has_known_branches(one, options)


def are_events(names: list[str], options: InputOptions, columns: Sequence[str]) -> bool:
    """A table of masses stays one, though it may carry its events' four-vectors along."""

    def plain(name: str) -> str:
        return "".join(filter(str.isalnum, name.casefold()))

    own = set(map(plain, names))
    if columns and all(plain(name) in own or name.strip().isdecimal() for name in columns):
        return False
    is_table = plain(options.signature.columns[-1]) in own
    return options.branches is not None or (not is_table and is_of_events(names, options.kinds))


def _chunks(one: Input, options: InputOptions, limit: int | None) -> Iterator[Chunk]:
    if isinstance(one, InMemory) and isinstance(one.data, Skim):
        yield from one.data.chunks(options)
        return
    path, kind = path_of(one), "memory" if isinstance(one, InMemory) else kind_of(one)
    if kind in _TEXT_READERS:
        _check_text_options(path, kind, options)
        yield from _TEXT_READERS[kind](path, options, limit) if limit != 0 else ()
        return
    # uproot and awkward take half a second to import.
    from voroedge.inputs.events.root import read_columns, read_root

    if isinstance(one, InMemory):
        if one.tree is None:
            wanted = "an awkward array of records, a data frame, or a file's name"
            cause = f"a {type(one.data).__name__} names no leptons or jets"
            raise InputError(f"{path}: {cause}; give {wanted}")
        yield from read_columns(one.tree, path, options, limit)
    elif kind == "parquet":
        with opened_parquet(path) as tree:
            yield from read_columns(tree, path, options, limit)
    elif kind == "root":
        yield from read_root(path, options, limit)
    else:
        yield from read_columns(_four_vectors(path, options), path, options, limit)


def _four_vectors(path: Path, options: InputOptions) -> Any:
    """Of a table with a row for each event."""
    cause = "is neither a ROOT file nor Les Houches, LHCO or HepMC events, nor Parquet"
    try:
        table = read_any_table(path, options.tree, options.encoding, options.decimal)
    except InputError as error:
        raise InputError(f"{path}: {cause}, nor a table ({error})") from error
    if options.branches is None and not lookalikes(list(table.frame)):
        raise InputError(f"{path}: {cause}, nor a table of four-vectors such as lep1_pt")
    return tree_of_table(table)


def _check_text_options(path: Path, kind: str, options: InputOptions) -> None:
    if options.units == "MeV":
        units = "state their own units" if kind == "hepmc" else "are in GeV"
        raise InputError(f"{path}: {_NAMES[kind]} events {units}; leave out --units")
    if options.cuts or options.names_preset:
        cause = "have no branches for --cut or --preset; --require cuts on any format"
        raise InputError(f"{path}: {_NAMES[kind]} events {cause}")
