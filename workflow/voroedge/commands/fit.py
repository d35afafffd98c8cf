"""The `fit` command: the four masses of a cascade, if the points show one."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from voroedge.commands.tag import check_plot
from voroedge.core.files import FileName
from voroedge.core.provenance import recording
from voroedge.inference.mass_fit.result import Fit, checked_resolution, fit_masses
from voroedge.inference.samples import check_count, gather
from voroedge.inputs.points.axes import mass_columns, with_folded_columns
from voroedge.inputs.points.load import Source, SourceReader, column_list, paths_of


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
    **options: Any,
) -> Fit:
    """The masses in GeV of the cascade among these squared masses in GeV^2.

    source, box and `options` are as for `tag`, and background as for `significance`. A bare array
    is (m2_jl_near, m2_ll, m2_jl_far), or with `folded` what `fold` returns.
    resolution: the relative errors of a jet's and a lepton's energy, such as (0.1, 0.01).
    """
    jet, lepton = checked_resolution(resolution)
    check_count("seed", seed, 0)
    check_plot(plot, paths_of(source))
    reader, names = SourceReader(progress=progress, **options), column_list(columns)
    tables = reader.tables(source, names)
    tables = list(map(with_folded_columns, tables)) if folded else tables
    names, is_folded = mass_columns(tables, names, folded)
    inputs = gather(tables, names, box, background, reader.background)
    result = fit_masses(inputs, is_folded, jet, lepton, seed)
    if plot is not None:
        from voroedge.commands.fit_picture import save_picture

        settings = {"files": paths_of(source), "columns": names, "box": box, **options}
        settings |= {"background": inputs.background, "resolution": resolution}
        with recording({"fit": settings}, seed):
            save_picture(plot, inputs, is_folded, result.masses, result.message)
    return result
