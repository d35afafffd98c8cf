"""Parton-level events from Pythia 8: in memory, or as gzipped LHE from Pythia's own writer."""

import contextlib
import gzip
import json
import shutil
import tempfile
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.storage import atomic
from voroedge.inputs.events.records import NO_MOTHER, GeneratorRecord
from voroedge.kinematics.cascade import Cascade
from voroedge.simulation.processes.records import PROCESSES

_MOST_FAILURES = 100
_CHUNK = 20_000
_FIRST_OUTGOING = 5  # After the whole system, the beams and their partons.
_SPECTRUM_FILE = "spectrum.slha"

_TTBAR = [*PROCESSES["ttbar"].pythia]
_SIGNAL = [*PROCESSES["cascade"].pythia, f"SLHA:file = {_SPECTRUM_FILE}"]
_SQUARKS, (_NEUTRALINO_2,), _SLEPTONS, (_NEUTRALINO_1,) = (
    member.codes for member in PROCESSES["cascade"].chain
)
_OTHER_NEW_PARTICLES = (
    *(35, 36, 37, 1000021, 1000024, 1000025, 1000035, 1000037, 2000015),
    *range(1000003, 1000007),
    *range(1000011, 1000017),
    *range(2000001, 2000007),
)


def spectrum_card(cascade: Cascade, width: float) -> str:
    """An SLHA file in which the squarks decay through the cascade alone and all else is heavy."""
    heavy = max(5000.0, 10 * cascade.m1)
    masses = {
        25: 125.0,
        **dict.fromkeys(_OTHER_NEW_PARTICLES, heavy),
        **dict.fromkeys(_SQUARKS, cascade.m1),
        _NEUTRALINO_2: cascade.m2,
        **dict.fromkeys(_SLEPTONS, cascade.m3),
        _NEUTRALINO_1: cascade.m4,
    }
    lines = ["BLOCK MODSEL", " 1 1", "BLOCK MINPAR", " 3 10.0", "BLOCK MASS"]
    lines += [f" {pid} {mass}" for pid, mass in masses.items()]
    mixings = {"NMIX": 4, "UMIX": 2, "VMIX": 2, "STOPMIX": 2, "SBOTMIX": 2, "STAUMIX": 2}
    for block, size in mixings.items():
        lines += [f"BLOCK {block}", *(f" {i} {i} 1.0" for i in range(1, size + 1))]
    lines += ["BLOCK ALPHA", " -0.1", "BLOCK HMIX Q= 1000"]
    lines += [f" 1 {heavy}", " 2 10.0", " 3 246.0", f" 4 {heavy**2}"]
    for parents, daughter in (_SQUARKS, _NEUTRALINO_2), (_SLEPTONS, _NEUTRALINO_1):
        for pid in parents:
            lines += [f"DECAY {pid} {width}", f" 1.0 2 {daughter} {pid % 100}"]
    lines.append(f"DECAY {_NEUTRALINO_2} {width}")
    lines += [f" 0.25 2 {s * pid} {-s * (pid % 100)}" for pid in _SLEPTONS for s in (1, -1)]
    return "\n".join([*lines, f"DECAY {_NEUTRALINO_1} 0.0", ""])


def generate(
    path: str | Path, events: int, seed: int, energy: float, spectrum: str | None = None
) -> None:
    """Dileptonic ttbar, or with an SLHA `spectrum` the signal. The header records the settings."""
    settings = _settings(_TTBAR if spectrum is None else _SIGNAL, seed, energy)
    with (
        atomic(Path(path).absolute()) as scratch,
        tempfile.TemporaryDirectory(dir=scratch.parent) as folder,
    ):
        # Short relative names, since a Pythia setting cannot hold a path with spaces.
        with contextlib.chdir(folder):
            if spectrum is not None:
                Path(_SPECTRUM_FILE).write_text(spectrum)
            outcome = _write(settings, events, "events.lhe")
        header = {**outcome, "events": events, "settings": settings, "spectrum": spectrum}
        with (
            Path(folder, "events.lhe").open("rb") as plain,
            gzip.open(scratch, "wb", compresslevel=1) as packed,
        ):
            # After Pythia's comment, where pylhe expects a header.
            packed.writelines(takewhile(lambda line: line != b"<init>\n", plain))
            packed.write(f"<header>\n{json.dumps(header, indent=1)}\n</header>\n<init>\n".encode())
            shutil.copyfileobj(plain, packed)


def recorded_settings(path: str | Path) -> dict[str, Any]:
    """What made a file that `generate` wrote."""
    with gzip.open(path, "rt") as file:
        header = "".join(takewhile(lambda line: line != "</header>\n", file))
    return dict(json.loads(header.partition("<header>")[2]))


def ttbar_final_states(events: int, seed: int, energy: float) -> Iterator[GeneratorRecord]:
    """Of the events that `generate` would write. A file would take as long again as they do."""
    pythia = _started(_settings(_TTBAR, seed, energy))
    process = pythia.process
    for first in range(0, events, _CHUNK):
        count, particles = min(_CHUNK, events - first), []
        for event in range(count):
            _advance(pythia, first + event)
            particles += [
                (event, one.id(), one.px(), one.py(), one.pz(), one.e())
                for one in map(process.at, range(_FIRST_OUTGOING, process.size()))
                if one.isFinal()
            ]
        table = np.array(particles)
        number, pid = table[:, :2].astype(np.int64).T
        status, mother = np.ones_like(pid), np.full_like(pid, NO_MOTHER)
        momenta, progress = _as_written(table[:, 2:]), (first + count) / events
        yield GeneratorRecord(number, pid, status, mother, momenta, np.ones(count), progress)


def _as_written(momenta: Floats) -> Floats:
    """With the eleven digits of Pythia's writer, so that a seed means one set of rows."""
    scale = 10 ** (10 - np.floor(np.log10(np.maximum(np.abs(momenta), 1e-9))))
    return np.asarray(np.rint(momenta * scale) / scale)


def _settings(process: list[str], seed: int, energy: float) -> list[str]:
    return [
        f"Beams:eCM = {energy}",
        *process,
        "PartonLevel:all = off",
        "HadronLevel:all = off",
        "Random:setSeed = on",
        f"Random:seed = {seed}",
        "Print:quiet = on",
    ]


def _package() -> Any:
    try:
        import pythia8mc
    except ImportError as error:
        raise InputError(
            "the source 'pythia' needs the package pythia8mc: pip install '.[pythia]'"
        ) from error
    return pythia8mc


def _started(settings: list[str]) -> Any:
    pythia = _package().Pythia("", False)
    if not (all(pythia.readString(line) for line in settings) and pythia.init()):
        raise InputError(f"Pythia does not start with these settings: {'; '.join(settings)}")
    return pythia


def _advance(pythia: Any, made: int) -> None:
    if not any(pythia.next() for _ in range(_MOST_FAILURES)):
        raise InputError(f"Pythia failed {_MOST_FAILURES} times in a row after {made} events")


def _write(settings: list[str], events: int, name: str) -> dict[str, Any]:
    pythia = _started(settings)
    # Python sees a copy of Pythia's info, so the writer's must be refreshed for each event.
    info = pythia.infoPython()
    writer = _package().LHAupFromPYTHIA8(pythia.process, info)
    writer.openLHEF(name)
    writer.setInit()
    writer.initLHEF()
    for made in range(events):
        _advance(pythia, made)
        info.assign(pythia.infoPython())
        writer.setEvent()
        writer.eventLHEF(False)
    writer.updateSigma()
    writer.closeLHEF(True)
    return {
        "generator": f"Pythia {pythia.settings.parm('Pythia:versionNumber'):.3f}",
        "cross_section_pb": info.sigmaGen() * 1e9,
    }
