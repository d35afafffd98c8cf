"""Reading the experiments' samples, against an earlier commit: experiments.py COMMIT."""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import awkward as ak
import numpy as np
import uproot

from formats import RUN
from measuring import python, row
from study import ROOT, unpacked
from support import experiments, formats

UNIT, COUNTS, PAIRS = 25_000, (100_000, 1_000_000), 5
RATE = ["--luminosity", "1", "--cross-section", "*=2"]
# Each sample's layout, number of files and flags. Both commits apply the same cuts.
SAMPLES = {
    "NanoAOD simulation": ("simulation", 1, ["--preset", "nanoaod", *RATE]),
    "NanoAOD simulation, in 4 files": ("simulation", 4, ["--preset", "nanoaod", *RATE]),
    "NanoAOD data, in 4 files": ("data", 4, ["--preset", "nanoaod"]),
    "ATLAS simulation": ("atlas", 1, RATE),
}


def columns_of(layout: str, events: list[Any], weights: Any) -> Any:
    if layout == "atlas":
        return experiments.atlas_2025(events, weights, 2, sum_of_weights=1e9)
    columns = formats.branches(events)
    zero = 0 * columns["Muon_pt"]
    columns |= {f"Muon_{name}": zero for name in ("pfRelIso04_all", "dxy", "dz")}
    columns |= {"Muon_mediumId": zero == 0, "Electron_cutBased": 4 + 0 * columns["Electron_pt"]}
    return columns | ({"genWeight": weights} if layout == "simulation" else {})


def write(path: Path, columns: dict[str, Any], is_data: bool, batches: list[int]) -> str:
    """Each batch has numbers and jets of its own, so that no event is a repeat."""
    jets = next(name for name in columns if name.lower() == "jet_eta")
    with uproot.recreate(path) as file:
        for batch in batches:
            own = columns | experiments.numbering(UNIT, 316000 if is_data else 1, batch * UNIT)
            own[jets] = columns[jets] + batch / 1000
            if batch == batches[0]:
                file.mktree("Events", {k: ak.type(ak.Array(v)).content for k, v in own.items()})
            file["Events"].extend(own)
    return str(path)


def measured(checkout: Path, arguments: list[str]) -> list[float]:
    """The processor's seconds, and the peak memory in kB."""
    return list(map(float, python(RUN, *arguments, PYTHONPATH=str(checkout / "workflow")).split()))


def main(commit: str, folder: Path) -> None:
    before, rng = unpacked(commit, folder / "before"), np.random.default_rng(1)
    events, weights = formats.random_events(UNIT, rng), rng.uniform(60, 80, UNIT)
    peaks = "Peak MB at 100,000", "at 1,000,000"
    row("Sample", "µs an event", f"Over {commit}", *peaks, heading=True)
    for name, (layout, files, flags) in SAMPLES.items():
        columns, memory = columns_of(layout, events, weights), []
        for count in COUNTS:
            paths = [
                write(folder / f"{place}.root", columns, layout == "data", list(batches))
                for place, batches in enumerate(np.split(np.arange(count // UNIT), files))
            ]
            arguments = [*paths, *flags, "-o", str(folder / "a.parquet")]
            memory.append(int(measured(ROOT, arguments)[1]) >> 10)
        pairs = [[measured(one, arguments)[0] for one in (ROOT, before)] for _ in range(PAIRS)]
        ratios = sorted(now / then for now, then in pairs)
        ratio = f"{median(ratios):.2f} ({ratios[0]:.2f} to {ratios[-1]:.2f})"
        row(name, f"{1e6 * median(now for now, _ in pairs) / COUNTS[-1]:.1f}", ratio, *memory)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(scratch))
