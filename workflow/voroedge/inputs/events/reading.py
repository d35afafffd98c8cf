"""`read_events`: the one function that reads event files, whatever their format."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, kind_of
from voroedge.inputs.events.hepmc import read_hepmc
from voroedge.inputs.events.lhco import read_lhco
from voroedge.inputs.events.lhe import read_lhe
from voroedge.inputs.events.records import Chunk, GeneratorRecord, Reconstructed
from voroedge.inputs.options import InputOptions

_NAMES = {"lhe": "Les Houches", "lhco": "LHCO", "hepmc": "HepMC"}
_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


@dataclass(frozen=True)
class Events:
    """Consecutive events of one file.

    file: its place among the files read. first: how many of its events come before these.
    """

    path: Path
    file: int
    first: int
    chunk: Chunk

    @property
    def record(self) -> GeneratorRecord:
        if not isinstance(self.chunk, GeneratorRecord):
            raise InputError(f"{self.path}: holds no generator's record")
        return self.chunk


def read_events(
    paths: Iterable[FileName], options: InputOptions | None = None, progress: bool = False
) -> Iterator[Events]:
    """A chunk at a time, and at least one for each file. `max_events` counts over all files."""
    options = options or InputOptions()
    left = options.max_events
    # None leaves it to tqdm, which draws only on a terminal.
    hidden = None if progress else True
    for file, path in enumerate(map(Path, paths)):
        first = 0
        with tqdm(desc=path.name, total=1000, disable=hidden, leave=False, bar_format=_BAR) as bar:
            for chunk in _chunks(path, options, left):
                yield Events(path, file, first, chunk)
                first += len(chunk.weight)
                bar.update(int(1000 * chunk.progress) - bar.n)
        if not first:
            yield Events(path, file, 0, Reconstructed.empty())
        left = None if left is None else left - first


def holds_events(path: Path, options: InputOptions) -> bool:
    """As opposed to a table."""
    kind = kind_of(path)
    if kind != "root":
        return kind in _NAMES
    from voroedge.inputs.events.root import has_known_branches

    return options.branches is not None or has_known_branches(path, options.tree)


def _chunks(path: Path, options: InputOptions, limit: int | None) -> Iterator[Chunk]:
    kind = kind_of(path)
    if kind != "root":
        _check_text_file(path, kind, options)
    if limit == 0:
        return iter(())
    if kind == "lhe":
        return read_lhe(path, options.allow_truncated, limit)
    if kind != "root":
        return (read_lhco if kind == "lhco" else read_hepmc)(path, options, limit)
    from voroedge.inputs.events.root import read_root  # uproot takes half a second to import.

    return read_root(path, options, limit)


def _check_text_file(path: Path, kind: str, options: InputOptions) -> None:
    if kind not in _NAMES:
        raise InputError(f"{path}: is neither a ROOT file nor Les Houches, LHCO or HepMC events")
    if options.units == "MeV":
        units = "state their own units" if kind == "hepmc" else "are in GeV"
        raise InputError(f"{path}: {_NAMES[kind]} events {units}; leave out --units")
    if options.cuts or options.preset:
        raise InputError(f"{path}: {_NAMES[kind]} events have no branches for --cut or --preset")
