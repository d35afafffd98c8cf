"""The simulated signal that calibrates a fit: its files and its masses, checked and read."""

from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.core.files import file_and_tree, listed
from voroedge.inputs.events.reading import inputs_of
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.inputs.simulated_masses import simulated_masses
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT

_CALIBRATION = "the calibration"


def calibration_files(calibration: Source | None, masses: Any, data: list[Path]) -> list[Any]:
    """Or its events in memory."""
    if calibration is None:
        if masses is not None:
            raise InputError("calibration_masses needs a calibration")
        return []
    files: list[Any] = []
    for one in calibration if isinstance(calibration, list | tuple) else [calibration]:
        in_folder = Path(one).glob("*.root") if isinstance(one, str | PathLike) else ()
        files += sorted(in_folder) or [one]
    files = [
        one if isinstance(one, Path) else one.data
        for one in inputs_of(files or listed([]), _CALIBRATION)
    ]
    for path in paths_of(files):
        if any(file_and_tree(path)[0].samefile(file_and_tree(one)[0]) for one in data):
            raise InputError(
                f"{path}: is among the data too; a calibration must be a sample of its own"
            )
    return files


def load_calibration(
    files: list[Any], masses: Any, options: InputOptions, progress: bool
) -> tuple[Points, list[float]]:
    if masses is None and not all(isinstance(one, Path) for one in files):
        raise InputError("a calibration in memory needs calibration_masses")
    stated = simulated_masses(files) if masses is None else masses
    if np.shape(stated) not in ((3,), (4,)) or not all(isinstance(mass, Real) for mass in stated):
        raise InputError(
            "calibration_masses must be four numbers in GeV, or three for a three-body decay; "
            f"not {stated!r}"
        )
    stated = list(map(float, stated))
    BY_MASS_COUNT[len(stated)].coordinates(stated)  # It refuses masses that no decay has.
    return load_points(
        files, options, meaning="folded_masses", name=_CALIBRATION, progress=progress
    ), stated
