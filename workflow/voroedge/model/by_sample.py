"""The background from a control sample of its own, from a simulation, or from a known density."""

from collections.abc import Callable

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.ranks import ranks_of
from voroedge.core.seeds import stream
from voroedge.core.summaries import rounded
from voroedge.model.events import EventPoints, Simulation, common_pairings
from voroedge.model.model import CONTROL, DATA, SIMULATED, Background, constant
from voroedge.voronoi.regions import nearby

Size = tuple[float, float]
"""The background's expected number of events, and its error."""

IN_MEMORY = "the background"
"""The name of a control sample that is no file."""

_MODEL_OVER_DATA = 24
_MODEL_POINTS = 2**12, 2**19
_PAIR_ERRORS = 2.5
_FREE = 10  # As a relative error.


def by_sample(
    data: EventPoints, control: EventPoints | None, size: Size | None, simulation: Simulation | None
) -> Background:
    """With no size the control is scaled to the data."""
    if control and (shared := data.shared_with(control)):
        raise InputError(
            f"{control.data.source}: {shared} of its points are also in {data.data.source}; "
            "the background must be a sample of its own"
        )
    given = {DATA: data, CONTROL: control, SIMULATED: simulation and simulation.events}
    samples = {role: one for role, one in given.items() if one}
    weights = [one.weight * one.unit_weight for one in samples.values()]
    if any(_differ_in_pairs(data, one) for one in samples.values()):
        pairings = np.concatenate([one.one_row_each() for one in samples.values()])[None]
        rows = [one.rows / one.rows.mean() for one in samples.values()]
        weights = [weight * own for weight, own in zip(weights, rows, strict=True)]
    else:
        pairings = common_pairings(list(samples.values()))
    role = np.repeat(list(samples), list(map(len, weights)))
    first = control or samples[SIMULATED]
    name = first.data.source
    words = f"from {'the sample given' if name == IN_MEMORY else first.short_name}"
    return _combined(name, words, pairings, role, np.concatenate(weights), size, simulation)


def by_density(
    name: str,
    points: Floats,
    weight: Floats,
    quantiles: Callable[[Floats], Floats],
    size: Size | None = None,
) -> Background:
    """quantiles: it turns uniform points into the density's.

    The control is a Sobol sequence, which adds far less noise than a test allows for.
    """
    from scipy.stats import qmc

    count = max(np.clip(_MODEL_OVER_DATA * len(points), *_MODEL_POINTS), 2 * len(points))
    shares = qmc.Sobol(points.shape[1], rng=stream(0, "model")).random_base2(round(np.log2(count)))
    pairings = np.vstack([points, quantiles(shares)])[None]
    role = np.repeat([DATA, CONTROL], [len(points), len(shares)])
    words = "uniform in the box" if name == "uniform" else "a smooth density"
    return _combined(name, words, pairings, role, np.r_[weight, np.ones(len(shares))], size, None)


def _combined(
    name: str,
    words: str,
    pairings: Floats,
    role: Ints,
    weight: Floats,
    size: Size | None,
    simulation: Simulation | None,
) -> Background:
    seen, control, simulated = np.bincount(role, weight, SIMULATED + 1)
    expected, error = size or (max(seen - simulated, 0.01 * seen), None)
    how = "scaled to the data" if error is None else f"{rounded(expected)} +- {error:g} events"
    notes = [f"the background is {words}, {how}" if control else "the background is simulated"]
    relative = _FREE if error is None else error / expected
    ratio = constant(len(role), expected / control if control else 1, relative * bool(control))
    values = weight * np.where(role == CONTROL, ratio.nominal, 1)
    return Background(
        name,
        pairings,
        role,
        weight,
        [ratio],
        constant(len(role), 1, simulation.error if simulation else 0),
        _simulated_share(pairings[0], role, values),
        is_scaled=bool(control) and size is None,
        notes=notes + (simulation.notes() if simulation else []),
    )


def _differ_in_pairs(data: EventPoints, control: EventPoints) -> bool:
    """As when rows were drawn one by one. The nearer of two is no match for a lone row."""
    own, other = data.rows > 1, control.rows > 1
    variance = np.r_[own, other].var() * (1 / len(own) + 1 / len(other))
    return bool((own.mean() - other.mean()) ** 2 > _PAIR_ERRORS**2 * variance)


def _simulated_share(points: Floats, role: Ints, values: Floats) -> Floats:
    """Among the nearest events that are not the data's."""
    if not ((role == CONTROL).any() and (role == SIMULATED).any()):
        return np.full(len(role), float((role == SIMULATED).any()))
    ranks, is_other = ranks_of(points), role != DATA
    sizes, simulated = np.abs(values[is_other]), np.abs(values * (role == SIMULATED))[is_other]
    chunks = nearby(ranks, ranks[is_other])
    return np.concatenate([simulated[one].sum(axis=1) / sizes[one].sum(axis=1) for one in chunks])
