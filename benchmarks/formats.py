"""How each reader's time and memory grow with the events. Needs Linux and 2 GB of disk."""

import bz2
import lzma
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np

from measuring import python, row

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support import formats

UNIT, COUNTS = 10_000, (100_000, 1_000_000)
REQUIRE = ["--require", "m_ll > 20 && mt2 > 80 && n_jets >= 2"]
RUN = """
import re, sys, time
from voroedge.commands.cli import main
assert main(["masses", *sys.argv[1:], "--max-events", "100"]) == 0
start = time.process_time()
assert main(["masses", *sys.argv[1:]]) == 0
print(time.process_time() - start)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
Writer = Callable[[Path, int], Any]


def writers(events: list[Any]) -> dict[str, Writer]:
    """Each repeats the events so many times, as files joined with cat do."""

    def joined(content: bytes) -> Writer:
        return lambda path, times: path.write_bytes(content * times)

    def tree(columns: dict[str, Any]) -> Writer:
        def write(path: Path, times: int) -> None:
            import uproot

            part = {key: ak.concatenate([one] * 5) for key, one in columns.items()}
            with uproot.recreate(path) as file:
                made = file.mkrntuple("Events", part)
                for _ in range(times // 5 - 1):
                    made.extend(part)

        return write

    def parquet(path: Path, times: int) -> None:
        """As one row group, which is the hardest to stream."""
        missing = {"MET_pt": np.linspace(0, 300, UNIT), "MET_phi": np.arange(UNIT) % 6.0 - 3}
        whole = ak.concatenate([ak.Array(formats.branches(events) | missing)] * times)
        ak.to_parquet(whole, path, row_group_size=len(whole), parquet_dictionary_encoding=False)

    lhe = formats.lhe_text(events)
    return {
        "LHE, as the peer": joined(lhe.encode()),
        "LHE in bzip2": joined(bz2.compress(lhe.encode())),
        "LHE in xz": joined(lzma.compress(lhe.encode(), preset=1)),
        "LHE in UTF-16": joined(lhe.encode("utf-16-le")),
        "LHCO": joined(formats.lhco_text(events).encode()),
        "HepMC 2": joined(formats.hepmc_text(events, 2).encode()),
        "HepMC 3": joined(formats.hepmc_text(events).encode()),
        "PHYSLITE as RNTuple": tree(formats.branches(events, formats.PHYSLITE, scale=1000)),
        "Four-vectors": tree(formats.four_vector_branches(events)),
        "Parquet": parquet,
        "Parquet, with mt2": parquet,
        "LHE, with mt2": joined(lhe.encode()),
    }


def main(folder: Path, chosen: list[str]) -> None:
    heads = ["µs an event at 100,000", "at 1,000,000", "Over plain LHE", "Peak MB at 100,000"]
    row("Format", *heads, "at 1,000,000", heading=True)
    peer = 0.0
    for name, write in writers(formats.random_events(UNIT, np.random.default_rng(0))).items():
        if peer and chosen and name not in chosen:
            continue
        times, peaks = [], []
        for count in COUNTS:
            write(folder / "events", count // UNIT)
            flags = ["-o", str(folder / "a.parquet"), *REQUIRE * name.endswith("mt2")]
            seconds, peak = python(RUN, str(folder / "events"), *flags).split()
            times.append(1e6 * float(seconds) / count)
            peaks.append(int(peak) >> 10)
        peer = peer or times[1]
        row(name, *(f"{one:.1f}" for one in (*times, times[1] / peer)), *peaks)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1:])
