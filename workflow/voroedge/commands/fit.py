"""The `fit` command: the four masses of a cascade, if the points show one."""

import logging
import math
from collections.abc import Sequence

from numpy.typing import ArrayLike

from voroedge.commands.arguments import check_count, check_plot, load_background
from voroedge.core.files import FileName
from voroedge.core.provenance import recording
from voroedge.inference.mass_fit.result import Fit, checked_resolution, fit_masses
from voroedge.inference.samples import Samples
from voroedge.inputs.options import BranchMap, InputOptions
from voroedge.inputs.points.axes import Meaning
from voroedge.inputs.points.load import load_points
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.kinematics.cascade import AXES, FOLDED_AXES


def fit(
    source: Source,
    *,
    columns: Sequence[str] | None = None,
    folded: bool = False,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    background: Source = "smooth",
    resolution: tuple[float, float] = (0, 0),
    plot: FileName | None = None,
    seed: int = 0,
    progress: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    flavor: str = "any",
    lepton_pt: float = 0,
    lepton_eta: float = math.inf,
    jet_pt: float = 0,
    jet_eta: float = math.inf,
    b_jets: bool = False,
    b_tag: str | None = None,
    tree: str | None = None,
    units: str | None = None,
    branches: BranchMap | None = None,
    max_events: int | None = None,
    allow_truncated: bool = False,
) -> Fit:
    """The masses in GeV of the cascade among these squared masses in GeV^2.

    source, box and the keywords from `encoding` on are as for `tag`, and background as for
    `significance`. A bare array is (m2_jl_near, m2_ll, m2_jl_far), or with `folded` what
    `fold` returns.
    resolution: the relative errors of a jet's and a lepton's energy, such as (0.1, 0.01).
    """
    options = InputOptions.among(locals())
    jet, lepton = checked_resolution(resolution)
    check_count("seed", seed, 0)
    check_plot(plot, paths_of(source))
    meaning: Meaning = "folded_masses" if folded else "masses"
    data = load_points(
        source, options, columns=columns, meaning=meaning, box=box, progress=progress
    )
    names, roles = data.axes.names, FOLDED_AXES if data.axes.is_folded else AXES
    logging.getLogger(__name__).info("Fitting (%s) as (%s)", ", ".join(names), ", ".join(roles))
    samples = Samples.of(data).over(load_background(background, data, options, progress))
    result = fit_masses(samples, jet, lepton, seed)
    if plot is not None:
        from voroedge.commands.fit_picture import save_picture

        settings = {"files": paths_of(source), "columns": names, "box": box, **options.changed()}
        settings |= {"background": samples.background, "resolution": resolution}
        with recording({"fit": settings}, seed):
            save_picture(plot, samples, result.masses, result.message)
    return result
