"""The study's time against an earlier commit's: study.py COMMIT [all] [extensions].

Both run on 2 cores from a fresh copy, with their code compiled, and take turns to go first.
For `extensions` the far tail is left out.
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from measuring import row

ROOT = Path(__file__).resolve().parents[1]
TOPICS = "taggers", "significance", "masses", "detector"
TARGETS = {
    "all": ["all"],
    "extensions": [
        *(f"results/extensions/{topic}.png" for topic in (*TOPICS, "fit")),
    ],
}
PAIRS = {"all": 6, "extensions": 1}
SNAKEMAKE = "-m", "snakemake", "--cores", "2"
COMPARED = {
    "all": ["tables/gini.csv", "tables/roc.csv", "tables/claims.csv"],
    "extensions": ["extensions/taggers.csv", "extensions/masses.csv"],
}
COMPILE = """
import numpy, voroedge
points = 15000 * numpy.random.default_rng(0).random((1000, 3))
voroedge.tag(points, tagger="multiscale"), voroedge.fit(points, background="uniform")
voroedge.significance(points, experiments=19)
for cells in voroedge.tessellate(points[:, :2]), voroedge.tessellate(points):
    cells.crossed_by(lambda at: at[:, 0] > 7000), cells.vertices()
cells.slice(0, 7000)
"""


def unpacked(commit: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    return folder


def copy_of(commit: str, folder: Path) -> Path:
    run(unpacked(commit, folder), "-c", COMPILE)
    return folder


def run(folder: Path, *arguments: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(folder / "workflow")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each job would compile its modules anew.
    command = [sys.executable, *arguments]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True)


def seconds(folder: Path, *arguments: str) -> float:
    start = time.perf_counter()
    run(folder, *SNAKEMAKE, *arguments)
    return time.perf_counter() - start


def timed_in_turn(folders: list[Path], target: str) -> list[list[float]]:
    """For each folder, the seconds in each pair of runs."""
    times: dict[Path, list[float]] = {folder: [] for folder in folders}
    for pair in range(PAIRS[target]):
        for folder in reversed(folders) if pair % 2 else folders:
            if pair:
                shutil.rmtree(folder / "results")
                shutil.rmtree(folder / ".snakemake")
            times[folder].append(seconds(folder, *TARGETS[target]))
    return list(times.values())


def main(commit: str, targets: list[str], scratch: Path) -> None:
    folders = [copy_of("HEAD", scratch / "now"), copy_of(commit, scratch / "before")]
    row("Seconds", commit, "Now", "Ratio", "Identical tables", heading=True)
    for target in targets:
        now, before = timed_in_turn(folders, target)
        ratios = [one / other for one, other in zip(now, before, strict=True)]
        same = [
            name
            for name in COMPARED[target]
            if len({(folder / "results" / name).read_bytes() for folder in folders}) == 1
        ]
        ratio = f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        figures = f"{median(before):.0f}", f"{median(now):.0f}", ratio
        row(target, *figures, ", ".join(same))


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(sys.argv[1], sys.argv[2:] or list(TARGETS), Path(name))
