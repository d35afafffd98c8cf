"""The study's time against an earlier commit's: study.py COMMIT [all] [extensions].

Both run on 2 cores from a fresh copy, with their code compiled. `extensions` gets about a fifth
of the samples that the first release had, which took an hour. The far tail is left out.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from measuring import row

ROOT = Path(__file__).resolve().parents[1]
FIFTH: dict[str, Any] = {
    "ttbar_events": 440_000,
    "taggers": {"experiments": 2},
    "significance": {
        "no_signal": {"experiments": 40},
        "large_ttbar": {"experiments": 8, "nulls": 39},
        "signal": {"experiments": 1, "nulls": 999},
    },
    "masses": {"experiments": 4, "coverage": {"experiments": 20}},
    "detector": {"experiments": 2, "nulls": 29},
}
TOPICS = "taggers", "significance", "masses", "detector"
TARGETS = {
    "all": ["all"],
    "extensions": [
        *(f"results/extensions/{topic}.png" for topic in (*TOPICS, "fit")),
        *("--config", f"extensions={json.dumps(FIFTH)}"),
    ],
}
COMPARED = {
    "all": ["tables/gini.csv", "tables/roc.csv", "tables/claims.csv"],
    "extensions": ["extensions/taggers.csv", "extensions/masses.csv"],
}
COMPILE = """
import numpy, voroedge
points = 15000 * numpy.random.default_rng(0).random((1000, 3))
voroedge.tag(points, tagger="multiscale"), voroedge.fit(points, background="uniform")
voroedge.significance(points, experiments=19)
"""


def copy_of(commit: str, folder: Path) -> Path:
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
    seconds(folder, "-c", COMPILE)
    return folder


def seconds(folder: Path, *arguments: str) -> float:
    environment, start = os.environ | {"PYTHONPATH": str(folder / "workflow")}, time.perf_counter()
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, check=True)
    return time.perf_counter() - start


def main(commit: str, targets: list[str], scratch: Path) -> None:
    folders = [copy_of(commit, scratch / "before"), copy_of("HEAD", scratch / "now")]
    row("Seconds", commit, "Now", "Ratio", "Identical tables", heading=True)
    for target in targets:
        command = "-m", "snakemake", "--cores", "2", *TARGETS[target]
        before, now = (seconds(folder, *command) for folder in folders)
        same = [
            name
            for name in COMPARED[target]
            if len({(folder / "results" / name).read_bytes() for folder in folders}) == 1
        ]
        row(target, f"{before:.0f}", f"{now:.0f}", f"{now / before:.2f}", ", ".join(same))


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(sys.argv[1], sys.argv[2:] or list(TARGETS), Path(name))
