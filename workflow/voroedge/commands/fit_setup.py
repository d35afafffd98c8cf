"""The arguments that only `fit` has, checked; and its data, background and calibration, read."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from voroedge.commands.setup import Setup, numbers_in
from voroedge.core.errors import InputError
from voroedge.core.files import file_and_tree, listed
from voroedge.inputs.events.reading import inputs_of
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.inputs.simulated_masses import simulated_masses
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT, TOPOLOGIES
from voroedge.model.by_sample import IN_MEMORY
from voroedge.model.model import Model
from voroedge.questions.masses.point_fit.samples import LEAST_JET_OVER_LEPTON, MOST_JET

OTHER_CHAIN = "the fit takes a chain with a jet and then two leptons"
_CALIBRATION = "the calibration"
_MOST_JET, _MOST_LEPTON = 0.8 * MOST_JET, 0.8 * MOST_JET / LEAST_JET_OVER_LEPTON


@dataclass
class FitSetup(Setup):
    folded: bool = False
    topology: str | None = None
    resolution: tuple[float, float] = (0, 0)
    calibration: Any = None
    calibration_masses: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if not self.options.signature.is_usual:
            raise InputError(f"{OTHER_CHAIN}, and not {self.options.chain}")
        if (name := self.topology) not in (None, *TOPOLOGIES):
            raise InputError(f"topology must be {' or '.join(TOPOLOGIES)}, not {name!r}")
        self.topologies = [TOPOLOGIES[name]] if name else list(TOPOLOGIES.values())
        self.resolution = _checked_resolution(self.resolution)
        if self.calibration is not None:
            self.calibration = _calibration_files(self.calibration, paths_of(self.source))
        elif self.calibration_masses is not None:
            raise InputError("calibration_masses needs a calibration")
        super().__post_init__()
        if self.kind == "smooth":  # The fit's word for the best that the data allow.
            self.kind = self.background = None

    def sources(self) -> dict[str, Source | None]:
        return super().sources() | {_CALIBRATION: self.calibration}

    @property
    def has_simulation(self) -> bool:
        return self.calibration is not None or super().has_simulation

    def read(self, model: Model, region: str) -> None:
        """The background is a model's name, or a sample with the data's axes and box."""
        assert model.data
        meaning = "folded_masses" if self.folded else "masses"
        self.data = self.load(model.loaded(model.data, region).tables, meaning=meaning)
        self.background_sample: str | Points = "uniform" if self.kind == "uniform" else "smooth"
        if self.control is not None:
            like_data = {"columns": self.data.axes.names, "box": self.data.box.corners}
            self.background_sample = self.load(self.control, name=IN_MEMORY, **like_data)
        self.assumptions = model.stated(region)
        if model.entering(region):
            if self.columns or self.box or self.control is not None:
                raise InputError(
                    "simulated backgrounds go with no --columns, --box or --background"
                )
            self.assumptions = model.assumptions(region)
        self.calibration_sample = self._read_calibration() if self.calibration else None

    def _read_calibration(self) -> tuple[Points, list[float]]:
        files, stated = self.calibration, self.calibration_masses
        if stated is None and not all(isinstance(one, Path) for one in files):
            raise InputError("a calibration in memory needs calibration_masses")
        stated = simulated_masses(files) if stated is None else stated
        if len(masses := numbers_in(stated)) not in BY_MASS_COUNT:
            raise InputError(
                "calibration_masses must be four numbers in GeV, or three for a three-body decay; "
                f"not {stated!r}"
            )
        BY_MASS_COUNT[len(masses)].coordinates(masses)  # It refuses masses that no decay has.
        own = {"options": self.options, "columns": None, "box": None, "name": _CALIBRATION}
        return self.load(files, meaning="folded_masses", **own), masses


def _checked_resolution(given: Any) -> tuple[float, float]:
    shares = numbers_in(given)
    if not (len(shares) == 2 and 0 <= shares[0] <= _MOST_JET and 0 <= shares[1] <= _MOST_LEPTON):
        raise InputError(
            f"resolution must be two shares, the jet's up to {_MOST_JET:g} and the lepton's up to "
            f"{_MOST_LEPTON:g}, not {given!r}"
        )
    return shares[0], shares[1]


def _calibration_files(calibration: Source, data: list[Path]) -> list[Any]:
    """Or its events in memory."""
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
