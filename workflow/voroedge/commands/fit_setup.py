"""The arguments that only `fit` has, checked; and its data, background and calibration, read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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
from voroedge.kinematics.topologies.steps import Steps, decay_with, decays_of
from voroedge.model.by_sample import IN_MEMORY
from voroedge.model.model import Model
from voroedge.model.simulation import Simulated
from voroedge.questions.masses.folding.calibration import Calibration
from voroedge.questions.masses.point_fit.samples import LEAST_JET_OVER_LEPTON, MOST_JET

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
        self.decays = decays_of(self.options.chain, self.topology)
        self.resolution = _checked_resolution(self.resolution)
        self.calibration_sample: KnownMasses | None = None
        if self.calibration is not None:
            self.calibration = _calibration_files(self.calibration, paths_of(self.source))
        elif self.calibration_masses is not None and self.source is not None:
            raise InputError("calibration_masses needs a calibration")
        super().__post_init__()
        if (self.size or self.factor) and self.control is None:
            raise InputError("background_events and background_factor need a background file")
        for path in (one for one in self.plots if one.suffix.lower() == ".html"):
            if not self.options.signature.is_usual:
                raise InputError(
                    f"{path}: `tag` draws such a page of this chain, and `fit` does not"
                )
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
        loaded = model.loaded(model.data, region)
        self.cuts = loaded.options
        self.data = self.load(loaded.tables, meaning=self._meaning(self.folded), options=self.cuts)
        self.background_sample: str | Points = "uniform" if self.kind == "uniform" else "smooth"
        if self.control is not None:
            like_data = {"columns": self.data.axes.names, "box": self.data.box.corners}
            like_data |= {} if self.options.signature.is_usual else {"meaning": "counts"}
            self.background_sample = self.load(self.control, name=IN_MEMORY, **like_data)
        self.assumptions = model.stated(region)
        if model.entering(region):
            if self.columns or self.box or self.control is not None:
                raise InputError(
                    "simulated backgrounds go with no --columns, --box or --background"
                )
            self.assumptions = model.assumptions(region)
        if self.calibration and not self.calibration_sample:
            self.calibration_sample = self._read_calibration()
        if model.signals and self.calibration_masses is not None:
            self.calibration_sample = self._of_signal(model.signal(model.signals[0], region))

    def _of_signal(self, signal: Simulated) -> "KnownMasses":
        """The jets' scale is a parameter of the fit already."""
        steps = decay_with(self.options.chain, self.calibration_masses, "calibration.masses")
        sides = {
            k: filter(None, [one.up, one.down])
            for k, one in signal.varied.items()
            if k != "jet_scale"
        }
        varied = {name: [one.reweighted() for one in own] for name, own in sides.items()}
        return KnownMasses(signal.events.data, steps, numbers_in(self.calibration_masses), varied)

    def _read_calibration(self) -> "KnownMasses":
        files, stated = self.calibration, self.calibration_masses
        if stated is None and not all(isinstance(one, Path) for one in files):
            raise InputError("a calibration in memory needs calibration_masses")
        stated = simulated_masses(files) if stated is None else stated
        steps = decay_with(self.options.chain, numbers_in(stated) or stated, "calibration_masses")
        own = {"options": self.options, "columns": None, "box": None, "name": _CALIBRATION}
        return KnownMasses(
            self.load(files, meaning=self._meaning(True), **own), steps, numbers_in(stated)
        )

    def _meaning(self, is_folded: bool) -> str:
        usual = "folded_masses" if is_folded else "masses"
        return usual if self.options.signature.is_usual else "counts"


@dataclass(frozen=True)
class KnownMasses:
    """A calibration's events. varied: those under each of its errors, up and perhaps down.

    fitted: its fit, once that is made. It serves any data with the same cuts.
    """

    points: Points
    steps: Steps
    masses: list[float]
    varied: Mapping[str, Sequence[Points]] = field(default_factory=dict)
    fitted: list[Calibration] = field(default_factory=list)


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
