"""Renew the docs' images from a finished run: copy_figures.py [FOLDER_OF_FIGURES]."""

import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parent
SCALE = 0.65


def main(folder: Path) -> None:
    figures = sorted(folder.glob("*.png"))
    if not figures:
        sys.exit(f"{folder}: no figures here; run the study first")
    for path in figures:
        with Image.open(path) as image:
            size = round(image.width * SCALE), round(image.height * SCALE)
            small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
        # A palette makes the files a third of the size.
        small.quantize(256, Image.Quantize.MAXCOVERAGE).save(
            DOCS / "images" / path.name, optimize=True
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DOCS.parent / "results" / "figures")
