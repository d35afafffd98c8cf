"""The `fit` command: the masses of a decay chain, if the data show one."""

from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.commands.arguments import (
    Plots,
    check_count,
    check_cross_sections,
    check_error,
    checked_plots,
    model_named,
)
from voroedge.commands.backgrounds import with_error
from voroedge.commands.fit_calibration import calibration_files, load_calibration
from voroedge.commands.fit_choice import Request, fitted
from voroedge.commands.input_keywords import InputKeywords, with_input_keywords
from voroedge.commands.output import check_output, write_chunks
from voroedge.core.errors import InputError
from voroedge.core.files import FileName
from voroedge.core.process import one_blas_thread
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.axes import Meaning
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.registry import TOPOLOGIES
from voroedge.model.by_flavor import FlavorSettings
from voroedge.model.choice import Wish
from voroedge.questions.masses.point_fit.resolutions import LEAST_JET_OVER_LEPTON, MOST_JET
from voroedge.questions.masses.point_fit.samples import MODELS
from voroedge.questions.masses.result import Fit
from voroedge.questions.masses.verdict import Finding, judged


@with_input_keywords
def fit(
    source: Source,
    *,
    columns: Sequence[str] | None = None,
    folded: bool = False,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    background: Source = "smooth",
    flavor_ratio: tuple[float, float] | None = None,
    topology: str | None = None,
    resolution: tuple[float, float] = (0, 0),
    jet_scale_error: float | None = None,
    calibration: Source | None = None,
    calibration_masses: Sequence[float] | None = None,
    output: FileName | None = None,
    plot: Plots | None = None,
    seed: int = 0,
    progress: bool = False,
    **inputs: Unpack[InputKeywords],
) -> Fit:
    """Measures the masses of a decay chain from events, or from squared masses in GeV^2.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 2 or 3)
        Events or points, in files or in memory.
    columns : list of str, optional
        The axes, by name or by place from 1. By default they are recognised.
    box : (lower, upper), optional
        The corners, each with one value for each axis. By default the points' range.
    folded : bool
        Whether either lepton may be the near one. An array (n, 3) is then what `fold` returns,
        and otherwise (m2_jl_near, m2_ll, m2_jl_far).
    background : "smooth", "flavor", "uniform", or like `source`
        "smooth" is tied to the different-flavour events, unless they seem to have been left out.
        "flavor" is tied to them in any case.
    flavor_ratio : (float, float), optional
        The ratio of same to different flavour without signal, and its error. By default it is
        learnt from the events.
    topology : "two_body" or "three_body", optional
        The decay of the second particle. By default events are fitted with both, and points
        with the first.
    resolution : (float, float)
        The relative errors of a jet's and a lepton's energy, such as (0.1, 0.01).
    jet_scale_error : float, optional
        The relative uncertainty of the jets' energy scale. By default it is 0.03 after a
        detector, and 0 for partons and tables.
    calibration : path, events in memory, or a list of those, optional
        Simulated signal events from the same detector. A folder stands for its ROOT files.
    calibration_masses : three or four floats, optional
        Their masses in GeV, unless the workflow made them.
    output : path, optional
        A .csv, .parquet or .root file for the rows, with their probability of being signal.
    plot : path or list of paths, optional
        The .png, .pdf, .svg or .html files to draw the fit into.
    seed : int
        Of the event mixing and of the search.

    Returns
    -------
    Fit

    Examples
    --------
    >>> points = voroedge.Cascade(350, 300, 250, 200).sample(500, np.random.default_rng(0))
    >>> found = voroedge.fit(points, box=([0] * 3, [15000] * 3), background="uniform")
    >>> round(found.intervals["m2_minus_m4"]["value"])
    100
    """
    options = InputOptions(**inputs)
    topologies = _topologies(topology)
    flavors = FlavorSettings(with_error("flavor_ratio", flavor_ratio), options.z_veto)
    resolution = _checked_resolution(resolution)
    check_error("jet_scale_error", jet_scale_error)
    check_count("seed", seed, 0)
    simulated = calibration_files(calibration, calibration_masses, paths_of(source))
    is_flavor = model_named(background, ("flavor", *MODELS)) == "flavor"
    background = "smooth" if is_flavor else background
    others = [] if model_named(background, MODELS) else paths_of(background)
    read = [*paths_of(source), *paths_of(simulated), *others]
    plots = checked_plots(plot, read, has_page=True)
    check_output(output, read)
    check_cross_sections(options, source, background=background, calibration=simulated or None)
    meaning: Meaning = "folded_masses" if folded else "masses"
    data = load_points(
        source,
        options,
        columns=columns,
        meaning=meaning,
        box=box,
        progress=progress,
        keeps_failed=True,
    )
    request = Request(
        data=data,
        background=_background(background, data, options, progress),
        calibration=load_calibration(simulated, calibration_masses, options, progress)
        if simulated
        else None,
        topologies=topologies,
        wish=Wish(
            background="flavor" if is_flavor else None,
            flavors=flavors,
            flavor=options.flavor,
            seed=seed,
        ),
        has_box=box is not None,
        resolution=resolution,
        jet_scale_error=jet_scale_error,
        seed=seed,
        progress=progress,
    )
    with one_blas_thread():
        finding = fitted(request)
    result = judged(finding)
    rows = _rows(data, finding, result)
    object.__setattr__(result, "_events", rows)
    if output is not None:
        with atomic(Path(output)) as scratch:
            write_chunks([rows], scratch, output)
    if plots:
        from voroedge.commands.fit_picture import save_picture

        settings = {"files": paths_of(source), "columns": data.axes.names, "box": box}
        settings |= {"background": result.background, "resolution": resolution}
        settings |= {"topology": topology, "flavor_ratio": flavor_ratio}
        settings |= {"jet_scale_error": result.jet_scale_error, "calibration": paths_of(simulated)}
        with recording({"fit": settings | options.changed()}, seed):
            save_picture(plots, data, request.has_box, finding, result)
    return result


def _background(
    background: Source, data: Points, options: InputOptions, progress: bool
) -> str | Points:
    """The name of a model, or a sample that is read like the data, with their axes and box."""
    return model_named(background, MODELS) or load_points(
        background,
        options,
        columns=data.axes.names,
        box=data.box.corners,
        name="the background",
        progress=progress,
    )


def _rows(data: Points, finding: Finding, result: Fit) -> pd.DataFrame:
    chances = finding.probabilities() if result.intervals and finding.probabilities else np.nan
    return data.frame.assign(signal_probability=chances)


def _topologies(name: Any) -> list[Topology]:
    if name not in (None, *TOPOLOGIES):
        raise InputError(f"topology must be {' or '.join(TOPOLOGIES)}, not {name!r}")
    return [TOPOLOGIES[name]] if name else list(TOPOLOGIES.values())


def _checked_resolution(resolution: Any) -> tuple[float, float]:
    limits = 0.8 * MOST_JET, 0.8 * MOST_JET / LEAST_JET_OVER_LEPTON
    values = list(resolution) if isinstance(resolution, Sequence | np.ndarray) else []
    pairs = zip(values, limits, strict=False)
    if len(values) != 2 or not all(
        isinstance(v, Real) and 0 <= float(v) <= most for v, most in pairs
    ):
        raise InputError(
            f"resolution must be two shares, the jet's up to {limits[0]:g} and the lepton's up to "
            f"{limits[1]:g}, not {resolution!r}"
        )
    return float(values[0]), float(values[1])
