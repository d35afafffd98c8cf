"""A command's arguments as a model of one region."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from voroedge.commands.setup import Setup, check_count
from voroedge.core.documents import read_document
from voroedge.core.errors import InputError
from voroedge.model.bins import Bins, bins_from
from voroedge.model.by_sample import IN_MEMORY
from voroedge.model.model import Model
from voroedge.model.statement import Region, Sample, usual_systematics
from voroedge.model.workspace import ONE_REGION


def model_of(setup: Setup) -> Model:
    """The source of `reach` is a background, and that of the others the data."""
    is_reach, options = setup.command == "reach", setup.data_options
    # Only beside a simulation does a luminosity say what the data's events amount to.
    is_recorded = not is_reach and (setup.signal is not None or setup.simulated is not None)
    source = Sample("background", setup.source, options, is_recorded=is_recorded, is_shown=True)
    backgrounds, signals, control = [source] * is_reach, [], None
    if setup.control is not None:
        control = Sample(
            "control", setup.control, options, label=IN_MEMORY, is_recorded=is_recorded
        )
    if setup.simulated is not None:
        own = setup.background_options
        backgrounds.append(Sample("simulated", setup.simulated, own, label="the simulation"))
    elif setup.kind == "simulation":
        raise InputError("the background simulation needs --simulated")
    if setup.signal is not None:
        signals.append(Sample("signal", setup.signal, setup.options, label="the signal"))
    # The same-flavour events have the others as their control, unless none is wanted.
    has_control = setup.kind == "flavor" or (
        setup.simulated is not None and setup.background is None
    )
    region = Region(
        cuts={"flavor": "any"} if has_control and options.flavor == "same" else {},
        bins=_bins(setup.bins),
        background=control or setup.kind,
        size=setup.size,
        factor=setup.factor,
        flavor_ratio=setup.ratio,
    )
    errors = {"jet_scale": setup.jet_scale_error, "luminosity": setup.luminosity_error}
    return Model(
        data=None if is_reach else source,
        regions={ONE_REGION: region},
        backgrounds=backgrounds,
        signals=signals,
        systematics=usual_systematics(
            backgrounds, signals, errors | {"simulated_rate": setup.simulated_error}
        ),
        columns=setup.columns,
        box=setup.box,
        seed=setup.seed,
        progress=setup.progress,
    )


def _bins(given: Any) -> Bins | int | None:
    if isinstance(given, str | PathLike):
        return bins_from(read_document(Path(given)), str(given))
    if isinstance(given, Mapping):
        return bins_from(given, "bins")
    check_count("bins", 1 if given is None else given, 1)
    return given  # type: ignore[no-any-return]
