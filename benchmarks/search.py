"""The commands of a search, and a whole analysis: search.py [commands] [tagger] [analysis].

Each is timed in a new process, beside `voroedge masses` on the same files, which only reads them.
Large samples are copies of the example's events, with their momenta moved by 2%.
"""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import awkward as ak
import numpy as np

import voroedge
from measuring import row
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

SIGNAL, TTBAR = voroedge.example()
EVENTS_IN_A_FILE, FILES = 5000, 200
HEADING = "Seconds", "Over `masses`", "Peak MB"


def measured(folder: Path, *words: str | Path) -> tuple[float, float]:
    """Seconds, and the peak in MB."""
    start, command = time.perf_counter(), [sys.executable, "-m", "voroedge", *words]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert not status, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def compare(name: str, folder: Path, files: list[Path], *words: str | Path) -> None:
    reading, _ = measured(folder, "masses", *files, "-o", "masses.parquet")
    seconds, peak = measured(folder, *words)
    row(name, f"{seconds:.0f}", f"{seconds / reading:.1f}", f"{peak:.0f}")


def copies(folder: Path, count: int) -> list[Path]:
    """A tenth of their events are signal."""
    rng, (signal, ttbar) = np.random.default_rng(0), map(collections_of, (SIGNAL, TTBAR))
    paths = [folder / f"part_{number}.root" for number in range(count)]
    for path in paths:
        first = rng.integers(len(signal["Jet"]), size=EVENTS_IN_A_FILE // 10)
        second = rng.integers(len(ttbar["Jet"]), size=EVENTS_IN_A_FILE - len(first))
        events = {key: ak.concatenate([signal[key][first], ttbar[key][second]]) for key in ttbar}
        for name in "Electron", "Muon", "Jet":
            factors = rng.lognormal(0, 0.02, ak.count(events[name]["PT"])).astype(np.float32)
            events[name]["PT"] = events[name]["PT"] * ak.unflatten(factors, ak.num(events[name]))
        write_tree("Delphes", events, {}, path, is_compressed=False)
    return paths


def commands(folder: Path) -> None:
    both, rates = [SIGNAL, TTBAR], ["--cross-section=0.0153", f"--cross-section={TTBAR}=26.9"]
    row("On the example", *HEADING, heading=True)
    compare("`significance`", folder, both, "significance", *both)
    compare("`limit`", folder, both, "limit", TTBAR, "--signal", SIGNAL)
    samples = "--signal", SIGNAL, "--background", TTBAR
    compare("`reach`", folder, both, "reach", *samples, *rates, "--luminosity=30,300,3000")


def tagger(folder: Path) -> None:
    row("`tag --tagger signal`, events", *HEADING, heading=True)
    paths = copies(folder, FILES)
    for own in paths[: FILES // 10], paths:
        flags = "--tagger=signal", "--output=tagged.parquet", "--plot=boundary.png"
        compare(f"{len(own) * EVENTS_IN_A_FILE:,}", folder, own, "tag", *own, *flags)


def analysis(folder: Path) -> None:
    regions = {"loose": {}, "tight": {"met": 150}}
    config = {"analyses": {"large": {"data": {"files": "part_*.root"}, "regions": regions}}}
    (folder / "large.json").write_text(json.dumps(config))
    row("An analysis", *HEADING, heading=True)
    words = "study", ".", "analyses", "--cores=2", "--configfile=large.json"
    compare(f"{FILES} files, two regions", folder, copies(folder, FILES), *words)
    logs = (path.read_text() for path in folder.glob("results/logs/skim/*.log"))
    row("Its reading jobs", "", "", max(int(re.findall(r"(\d+) MB", one)[-1]) for one in logs))


if __name__ == "__main__":
    for table in commands, tagger, analysis:
        if table.__name__ in sys.argv or len(sys.argv) == 1:
            with TemporaryDirectory() as scratch:
                table(Path(scratch))
