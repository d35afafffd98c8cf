"""The background from a control sample of its own, from a simulation, or from a known density."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.ranks import ranks_of
from voroedge.core.seeds import stream
from voroedge.core.summaries import rounded
from voroedge.model.assumptions import Assumptions, Chosen
from voroedge.model.background import CONTROL, DATA, FREE, SIMULATED, Background, Factor, constant
from voroedge.model.events import EventPoints, common_pairings, common_quantities
from voroedge.model.flavor_ratio import Stated
from voroedge.model.simulation import Simulation, errors_around
from voroedge.voronoi.regions import nearby

IN_MEMORY = "the background"
"""The name of a control sample that is no file."""
_MODEL_OVER_DATA = 24
_MODEL_POINTS = 2**12, 2**19
_PAIR_ERRORS = 2.5


def by_sample(data: EventPoints, control: EventPoints | None, assumptions: Assumptions) -> Chosen:
    """With neither a size nor a factor, the control is scaled to the data."""
    if control and (shared := data.shared_with(control)):
        raise InputError(
            f"{control.data.source}: {shared} of its points are also in {data.data.source}; "
            "the background must be a sample of its own"
        )
    simulation = assumptions.simulation or Simulation([])
    counted, (simulated, errors) = [data, *filter(None, [control])], simulation.weights()
    samples = [*counted, *simulation.events]
    weight = np.concatenate([*(one.counts for one in counted), simulated])
    roles = [DATA, CONTROL][: len(counted)] + [SIMULATED] * len(simulation.events)
    role, pairings = np.repeat(roles, [len(one.row) for one in samples]), common_pairings(samples)
    # A simulation's events are whole, so their number of jets is a part of what they predict.
    drawn = [
        one
        for one in samples[1:]
        if one is control or not (one.data.has_events and data.data.has_events)
    ]
    if is_by_rows := any(_differ_in_pairs(data, one) for one in drawn):
        box = data.data.box
        points = [one.data.box.from_unit_cube(one.one_row_each()) for one in samples]
        pairings = box.to_unit_cube(np.concatenate(points))[None]
        weight *= np.concatenate([one.rows / one.rows.mean() for one in samples if len(one.row)])
    name, notes, ratio = "simulated", ["the background is simulated"], None
    if control:
        name = control.data.source
        words = f"from {'the sample given' if name == IN_MEMORY else control.short_name}"
        ratio, notes = _ratio(role, weight, words, assumptions.size, assumptions.factor)
    elif len(simulation.samples) == 1:
        name = simulation.samples[0].events.data.source
    ratios = constant(len(role), *(ratio or (1, 0)))
    background = Background(
        name,
        pairings,
        role,
        weight,
        [ratios],
        Factor(np.ones(len(role)), errors_around(pairings, role == SIMULATED, weight, errors)),
        _simulated_share(pairings[0], role, weight * np.where(role == CONTROL, ratios.nominal, 1))
        if control
        else np.ones(len(role)),
        own_errors=errors if len(errors) else None,
        missed=simulation.missed,
        quantities=common_quantities(samples, assumptions.quantities),
        is_scaled=bool(control) and not (assumptions.size or assumptions.factor),
        notes=notes + (simulation.notes() if simulation.samples else []),
    )
    return Chosen(data, background, simulation, ratio, is_by_rows=is_by_rows)


def by_density(
    name: str,
    points: Floats,
    weight: Floats,
    quantiles: Callable[[Floats], Floats],
    size: Stated | None = None,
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
    weight, rate = np.r_[weight, np.ones(len(shares))], constant(len(role), 1, 0)
    ratio, notes = _ratio(role, weight, words, size, None)
    ratios = [constant(len(role), *ratio)]
    background = Background(name, pairings, role, weight, ratios, rate, np.zeros(len(role)))
    return replace(background, is_scaled=size is None, notes=notes)


def _ratio(
    role: Ints, weight: Floats, words: str, size: Stated | None, factor: Stated | None
) -> tuple[Stated, list[str]]:
    """Of the data to the control, with its relative error; and that in words."""
    seen, control, simulated = np.bincount(role, weight, SIMULATED + 1)
    if factor:
        ratio, how = (factor[0], factor[1] / factor[0]), f"times {factor[0]:g} +- {factor[1]:g}"
    elif size:
        ratio, how = (
            (size[0] / control, size[1] / size[0]),
            f"{rounded(size[0])} +- {size[1]:g} events",
        )
    else:
        ratio, how = (
            (max(seen - simulated, 0.01 * (seen or 1)) / control, FREE),
            "scaled to the data",
        )
    return ratio, [f"the background is {words}, {how}"]


def _differ_in_pairs(data: EventPoints, control: EventPoints) -> bool:
    """As when rows were drawn one by one. The nearer of two is no match for a lone row."""
    own, other = data.rows > 1, control.rows > 1
    if not (len(own) and len(other)):
        return False
    variance = np.r_[own, other].var() * (1 / len(own) + 1 / len(other))
    return bool((own.mean() - other.mean()) ** 2 > _PAIR_ERRORS**2 * variance)


def _simulated_share(points: Floats, role: Ints, values: Floats) -> Floats:
    """Among the nearest events that are not the data's."""
    if not ((role == CONTROL).any() and (role == SIMULATED).any()):
        return np.zeros(len(role))
    ranks, is_other = ranks_of(points), role != DATA
    sizes, simulated = np.abs(values[is_other]), np.abs(values * (role == SIMULATED))[is_other]
    chunks = nearby(ranks, ranks[is_other])
    return np.concatenate([simulated[one].sum(axis=1) / sizes[one].sum(axis=1) for one in chunks])
