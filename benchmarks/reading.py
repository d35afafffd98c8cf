"""LHE to masses against pylhe, and the command's memory. Needs Linux, Pythia and 4 GB of disk."""

import gzip
import tempfile
from pathlib import Path

import pylhe

import voroedge
from measuring import best_seconds, python, row
from voroedge.paper.sources import pythia

EVENTS = 20_000
MEMORY = """
import re, sys
from voroedge.commands.cli import main
assert main(["masses", sys.argv[1], "-o", sys.argv[2]]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def speed(files: list[Path]) -> None:
    row("Thousand events a second", "pylhe to_awkward", "voroedge.masses", "Ratio", heading=True)
    for path in files:

        def theirs(path: Path = path) -> None:
            assert len(pylhe.to_awkward(pylhe.LHEFile.fromfile(path).events)) == EVENTS

        def ours(path: Path = path) -> None:
            assert len(voroedge.masses(path)) == 2 * EVENTS

        slow, fast = best_seconds({"pylhe": theirs, "voroedge": ours}, rounds=3).values()
        rates = (f"{EVENTS / seconds / 1000:.1f}" for seconds in (slow, fast))
        row("".join(path.suffixes), *rates, f"{slow / fast:.1f}")


def memory(content: bytes, folder: Path) -> None:
    counts, outputs = (100_000, 1_000_000), ("csv", "parquet", "root")
    peaks = {}
    for count in counts:
        with (folder / "joined.lhe").open("wb") as file:
            file.writelines([content] * (count // EVENTS))
        for output in outputs:
            kilobytes = python(MEMORY, file.name, str(folder / f"masses.{output}"))
            peaks[count, output] = int(kilobytes) / 1024
    row("Peak MB of `voroedge masses`", *(f"{count:,} events" for count in counts), heading=True)
    for output in outputs:
        row(f"to .{output}", *(f"{peaks[count, output]:.0f}" for count in counts))


def main(folder: Path) -> None:
    packed, plain = folder / "ttbar.lhe.gz", folder / "ttbar.lhe"
    pythia.generate(packed, EVENTS, seed=1, energy=14000)
    plain.write_bytes(gzip.decompress(packed.read_bytes()))
    speed([plain, packed])
    memory(plain.read_bytes(), folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
