"""Renew the docs' images from a finished run: copy_figures.py [FOLDER_OF_FIGURES]."""

import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
SCALE = 0.65
# Of results/collider/, the docs show only these.
COLLIDER = {
    "collider_scan.png": "scan.png",
    "collider_jets.png": "jets.png",
    "collider_slices.png": "slices/paper_detector_blurred.png",
}
EXTENSIONS = "taggers.png", "masses.png"


def main(folder: Path) -> None:
    figures = {path.name: path for path in folder.glob("*.png")}
    if figures and folder.name == "collider":
        figures = {name: folder / path for name, path in COLLIDER.items()}
    if folder.name == "extensions":
        figures = {name: figures[name] for name in EXTENSIONS if name in figures}
    if not figures:
        sys.exit(f"{folder}: no figures here; run the study first")
    for name, path in figures.items():
        with Image.open(path) as image:
            size = round(image.width * SCALE), round(image.height * SCALE)
            small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
        # A palette makes the files a third of the size.
        small.quantize(256, Image.Quantize.MAXCOVERAGE).save(DOCS / "images" / name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS.parent / "results" / "figures")
