"""A skim: what any selection needs of one file, so that the file itself is read only once.

Each event keeps its weight, its key, its missing pT and its verdicts, so that every count stays
what it was. Its scale factors stay apart from that weight, so that they can be varied.
Only those with enough leptons and photons for the chain keep their objects.
A generator's record stays whole.
"""

import json
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.errors import InputError, warn
from voroedge.core.provenance import plain
from voroedge.core.storage import atomic, check_format
from voroedge.inputs.events.records import (
    FIRST_EVENTS,
    Bookkeeping,
    Chunk,
    Generated,
    GeneratorRecord,
    Missing,
    Objects,
    Reconstructed,
    Run,
    Verdicts,
)
from voroedge.inputs.events.repeats import keys_of
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.signature import KINDS, OBJECTS, signature_of

# Version 1 has no bookkeeping.
_FORMAT = 2
_HEADER = "skim.json"
_OF_A_RECORD = "event", "pid", "status", "mother", "momentum"


def write_skim(
    chunks: Iterable[Chunk], source: str, path: str | Path, chain: str | None = None
) -> None:
    """source: the name by which messages will know it. The reader's warnings are kept too."""
    headers, events = [], 0
    with (
        atomic(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, True, 1) as zip_,
        warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught,
    ):
        for number, chunk in enumerate(chunks):
            for name, array in _arrays(chunk, events < FIRST_EVENTS, chain).items():
                with zip_.open(f"{number}/{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, array, allow_pickle=False)
            verdicts, events = chunk.verdicts, events + len(chunk.weight)
            own = {"run": chunk.run and asdict(chunk.run), "b_tag": getattr(chunk, "b_tag", None)}
            own |= {"cuts": list(verdicts.of_events), "objects": verdicts.of_objects}
            own |= {"bookkeeping": asdict(chunk.bookkeeping.of_file())}
            headers.append(
                own | {"stored": verdicts.stored, "factors": [*chunk.bookkeeping.factors]}
            )
        header = {"format": _FORMAT, "source": source, "events": events, "chunks": headers}
        doubts = [str(one.message) for one in caught if one.category is UserWarning]
        zip_.writestr(_HEADER, json.dumps(plain(header | {"warnings": doubts})))
    for doubt in doubts:
        warn(doubt)


def is_skim(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


@dataclass(frozen=True)
class Skim:
    """given: the cross section that the user states. k_factor: on that, or on the file's own.

    weight: the one to apply, of the expressions that it was made with.
    is_unfiltered: whether the cross section is to be that before the generator's filter.
    """

    path: Path
    given: Run | None = None
    k_factor: float = 1
    weight: str | float | None = None
    is_unfiltered: bool = False

    @cached_property
    def header(self) -> dict[str, Any]:
        try:
            with zipfile.ZipFile(self.path) as file:
                header = dict(json.loads(file.read(_HEADER)))
        except (zipfile.BadZipFile, KeyError, ValueError) as error:
            raise InputError(f"{self.path}: is a damaged skim; delete it, and run again") from error
        check_format(header, f"{self.path}: skim", 1 if header.get("format") == 1 else _FORMAT)
        return header

    @property
    def warnings(self) -> list[str]:
        return list(self.header.get("warnings", []))

    def chunks(self, options: InputOptions) -> Iterator[Chunk]:
        headers = self.header["chunks"]
        with np.load(self.path, allow_pickle=False) as file:
            total = sum(float(file[f"{number}/weight"].sum()) for number in range(len(headers)))
            for number, own in enumerate(headers):
                prefix = f"{number}/"
                arrays = {k.removeprefix(prefix): file[k] for k in file if k.startswith(prefix)}
                chunk = _chunk(arrays, own, (number + 1) / len(headers))
                if isinstance(chunk, Reconstructed) and len(chunk.weight):
                    self._refuse_lacks(chunk, options)
                    chunk = replace(chunk, b_tag=chunk.b_tag if options.needs_b_tags else None)
                yield self._rated(self._unfiltered(chunk, total) if self.is_unfiltered else chunk)

    def _unfiltered(self, chunk: Chunk, weights: float) -> Chunk:
        if not (run := chunk.run) or (share := run.kept_share) == 1:
            return chunk
        run = replace(run, cross_section=run.cross_section / share, error=run.error / share)
        before = Generated(weights / share, self.header["events"], "the events before the filter")
        return replace(chunk, run=run, bookkeeping=replace(chunk.bookkeeping, generated=before))

    def _rated(self, chunk: Chunk) -> Chunk:
        run, factor = self.given or chunk.run, self.k_factor
        if run:
            run = replace(run, cross_section=factor * run.cross_section, error=factor * run.error)
        own = chunk.bookkeeping
        if own.generated:
            generated = replace(own.generated, weights=factor * own.generated.weights)
            own = replace(own, generated=generated)
        return replace(chunk, run=run, weight=factor * chunk.weight, bookkeeping=own)

    def _refuse_lacks(self, chunk: Reconstructed, options: InputOptions) -> None:
        source, missing = self.header["source"], chunk.missing
        for kind in options.kinds - set(chunk.objects):
            raise InputError(
                f"{source}: its {kind}s were not read; delete {self.path}, and run again"
            )
        if options.needs_missing and not missing:
            remedy = "name it in a branch map, as met"
            raise InputError(f"{source}: has no missing momentum that we know; {remedy}")
        if options.needs_direction and missing and missing.phi is None:
            remedy = "name it in a branch map, as met_phi"
            raise InputError(f"{source}: has no azimuth of the missing pT; {remedy}")
        if options.needs_b_tags and not chunk.b_tag:
            raise InputError(f"{source}: say what a b jet is, with b_tag under reading")


def _arrays(chunk: Chunk, is_first: bool, chain: str | None) -> dict[str, Any]:
    """is_first: a file's first events stay whole, since they tell its process from another."""
    count = len(chunk.weight)
    verdicts = np.array([*chunk.verdicts.of_events.values()], bool).reshape(
        len(chunk.verdicts.of_events), count
    )
    arrays: dict[str, Any] = {"weight": chunk.weight, "verdicts": verdicts, "keys": keys_of(chunk)}
    own = chunk.bookkeeping
    arrays |= {f"factor_{place}": one for place, one in enumerate(own.factors.values())}
    arrays |= {} if own.is_other_point is None else {"is_other_point": own.is_other_point}
    if isinstance(chunk, GeneratorRecord):
        return arrays | {name: getattr(chunk, name) for name in _OF_A_RECORD}
    is_kept = np.asarray(verdicts.all(axis=0))
    kinds = [KINDS[name] for name in signature_of(chain).names]
    for kind in {"lepton", "photon"} & set(chunk.objects):
        is_kept &= np.bincount(chunk.objects[kind].event, minlength=count) >= kinds.count(kind)
    is_kept[: FIRST_EVENTS * is_first] = True
    for kind, objects in chunk.objects.items():
        kept = objects.take(is_kept[objects.event])
        arrays |= {f"{kind}s.{name}": values for name, values in vars(kept).items()}
    if chunk.missing:
        arrays["met"] = chunk.missing.pt
    if chunk.missing and chunk.missing.phi is not None:
        arrays["met_phi"] = np.where(is_kept, chunk.missing.phi, 0)
    return arrays


def _chunk(arrays: dict[str, Any], header: dict[str, Any], progress: float) -> Chunk:
    run, weight = header["run"] and Run(**header["run"]), arrays["weight"]
    verdicts = Verdicts(
        dict(zip(header["cuts"], arrays["verdicts"], strict=True)),
        {cut: np.array(counts) for cut, counts in header["objects"].items()},
        header["stored"] and np.array(header["stored"]),
    )
    shared: dict[str, Any] = {
        "run": run,
        "verdicts": verdicts,
        "bookkeeping": _bookkeeping(arrays, header),
    }
    if "pid" in arrays:
        particles = {name: arrays[name] for name in _OF_A_RECORD}
        return GeneratorRecord(**particles, weight=weight, progress=progress, **shared)
    for kind in (kind for kind in OBJECTS if f"{kind}s.event" in arrays):
        shared[f"{kind}s"] = Objects(*(arrays[f"{kind}s.{one.name}"] for one in fields(Objects)))
    missing = Missing(arrays["met"], arrays.get("met_phi")) if "met" in arrays else None
    return Reconstructed(
        weight=weight, progress=progress, b_tag=header["b_tag"], missing=missing, **shared
    )


def _bookkeeping(arrays: dict[str, Any], header: dict[str, Any]) -> Bookkeeping:
    own = Bookkeeping(**header.get("bookkeeping", {"is_simulated": False}))
    generated, factors = header.get("bookkeeping", {}).get("generated"), header.get("factors", [])
    return replace(
        own,
        lacking=tuple(own.lacking),
        generated=generated and Generated(**generated),
        factors={name: arrays[f"factor_{place}"] for place, name in enumerate(factors)},
        is_other_point=arrays.get("is_other_point"),
        keys=arrays.get("keys"),
    )
