"""The `fit` command: the masses of a decay chain, if the data show one."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np

from voroedge.commands.fit_choice import fitted
from voroedge.commands.fit_setup import FitSetup
from voroedge.commands.keywords import DataKeywords, with_shared_keywords
from voroedge.commands.model import model_of
from voroedge.core.files import FileName
from voroedge.inputs.points.sources import Source, paths_of
from voroedge.model.model import Model
from voroedge.questions.masses.result import Fit
from voroedge.questions.masses.verdict import judged


@with_shared_keywords
def fit(
    source: Source,
    *,
    folded: bool = False,
    background: Source = "smooth",
    background_events: float | tuple[float, float] | None = None,
    background_factor: tuple[float, float] | None = None,
    topology: str | None = None,
    resolution: tuple[float, float] = (0, 0),
    calibration: Source | None = None,
    calibration_masses: Sequence[float] | None = None,
    output: FileName | None = None,
    seed: int = 0,
    **shared: Unpack[DataKeywords],
) -> Fit:
    """Measures the masses of a decay chain from events, or from squared masses in GeV^2.

    Parameters
    ----------
    source : path, awkward.Array, pandas.DataFrame, a list of those, or array of shape (n, 2 or 3)
        Events or points, in files or in memory.
    folded : bool
        Whether either lepton may be the near one. An array (n, 3) is then what `fold` returns,
        and otherwise (m2_jl_near, m2_ll, m2_jl_far).
    background : "smooth", "flavor", "uniform", or like `source`
        "smooth" is tied to the different-flavour events, unless they seem to have been left out.
        "flavor" is tied to them in any case.
    background_events, background_factor
        As for `significance`: the size of a background file, in the fit of events.
    simulated : like `source`, optional
        As for `significance`. It is subtracted, with its errors.
    topology : "two_body" or "three_body", optional
        The decay of the second particle, in the default chain. By default events are fitted with
        both, and points with the first.
    resolution : (float, float)
        The relative errors of a jet's and a lepton's energy, such as (0.1, 0.01).
    calibration : path, events in memory, or a list of those, optional
        Simulated signal events, which then give the detector and the production. A folder stands
        for its ROOT files.
    calibration_masses : sequence of float, optional
        Their masses in GeV, unless the workflow made them.
    output : path, optional
        A .csv, .parquet or .root file for the rows, with their probability of being signal.
    plot : path or list of paths, optional
        The .png, .pdf, .svg or .html files to draw the fit into.
    seed : int
        Of the toys and of the search.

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
    setup = FitSetup.of("fit", locals())
    model = model_of(setup)
    return fit_in(model, next(iter(model.regions)), setup)


def fit_in(model: Model, region: str, setup: FitSetup) -> Fit:
    setup.read(model, region)
    finding = fitted(setup)
    result, data = judged(finding), setup.data
    chances = finding.probabilities() if result.intervals and finding.probabilities else np.nan
    rows = data.frame.assign(signal_probability=chances)
    object.__setattr__(result, "_events", rows)
    used: dict[str, Any] = {"columns": data.axes.names, "background": result.background}
    used |= {name: getattr(setup, name) for name in ("resolution", "topology", "flavor_ratio")}
    used |= {"jet_scale_error": result.jet_scale_error, "calibration": paths_of(setup.calibration)}
    with setup.writing(rows, **used):
        if setup.plots:
            from voroedge.plots.fit_summary import fit_summary, fitted_scene

            own = data, setup.box is not None, finding, result
            scene = fitted_scene(*own) if data.signature.is_usual else None
            setup.draw(lambda: fit_summary(result, scene), scene)
    return result
