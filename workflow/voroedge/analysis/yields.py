"""What a region holds: each sample's cut flow, the model's background, and its distributions."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from voroedge.analysis.questions import collecting_warnings
from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL, Config
from voroedge.core.array_types import Floats
from voroedge.core.bins import round_edges
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.mixing import cross_sections
from voroedge.kinematics.signature import unsquared
from voroedge.model.choice import default_kind
from voroedge.model.events import EventPoints
from voroedge.model.grid import Grid, bin_labels
from voroedge.model.loading import Loaded
from voroedge.model.model import Model
from voroedge.questions.comparison import FROM_CONTROL, SIMULATION, Comparison
from voroedge.stats.goodness import count_z

_MOST_SIGNALS, _MOST_WHOLE_NUMBERS = 4, 30


def yields_of(model: Model, settings: Config) -> dict[str, Any]:
    (region,), asked = settings["asked"], dict.fromkeys(_masses(model)) | settings["distributions"]
    own = model.regions[region]
    edges = own.bins.edges if isinstance(own.bins, Grid) else {}
    model = replace(model, quantities=list(asked))
    with collecting_warnings() as doubts:
        if not own.is_blind:
            model.refuse_unblinding(region)
        samples = list(_samples(model, region))
        shown, is_whole = _shown(model, region, settings["regions"][region]["is_whole"])
        counted = shown.regions[region]
        found: dict[str, Any] = {"role": own.role, "samples": samples}
        found["flavor"] = counted.cuts["flavor"] if counted.background == "simulation" else "same"
        found |= {} if model.signature.has_control else {"flavor": None}
        found["total"], found["bins"] = _in_bins(shown, region, is_whole)
        drawn = {} if shown.has_counts(region) else asked
        found["histograms"] = {
            name: _distribution(shown, region, name, given, name in edges).as_numbers()
            for name, given in (drawn | edges).items()
            if drawn or len(edges) == 1
        }
        found["notes"] = shown.known_background(region).background.notes * bool(drawn)
        fit = model.control_fit
        errors = np.sqrt(np.diag(fit.covariance)).tolist()
        factors = {
            one.factor: [k.name for k in model.backgrounds if k.factor == one.factor]
            for one in model.backgrounds
        }
        found["control_fit"] = [
            {"name": name, "value": value, "error": error, "samples": factors.get(name)}
            for (name, value), error in zip(fit.values.items(), errors, strict=True)
        ]
    read: list[Any] = [
        model.data and model.data.source,
        *(one.source for one in (*model.backgrounds, *model.signals)),
    ]
    of_skims = [text for skims in read for one in skims or () for text in one.warnings]
    return found | {"warnings": of_skims + doubts}


def _masses(model: Model) -> list[str]:
    return list(map(unsquared, model.signature.axis_columns))


def _shown(model: Model, region: str, is_whole: bool) -> tuple[Model, bool]:
    """The model, or where the data give no control its simulation; and whether that is all."""
    own = model.regions[region]
    if model.data is None or own.is_blind:
        return model.simulated_alone(), True
    is_simulated = any(
        one.is_shown or region in (*one.normalized_in, *one.counts) for one in model.backgrounds
    )
    if own.background is None and default_kind(*model.selected(region), False)[0] != "flavor":
        return model.simulated_alone(model.data), is_simulated
    return model, is_whole or is_simulated


def _samples(model: Model, region: str) -> Iterator[dict[str, Any]]:
    data = [model.data] if model.data and not model.regions[region].is_blind else []
    for role, samples in (DATA, data), (BACKGROUND, model.backgrounds), (SIGNAL, model.signals):
        for one in (one for one in samples if one.source is not None):
            yield {"name": one.name, "role": role} | _selected(model.loaded(one, region))


def _selected(loaded: Loaded) -> dict[str, Any]:
    own, points = loaded.selections, loaded.points
    flow, totals = CutFlow.total([one.cut_flow for one in own]), [one.totals for one in own]
    steps = [step for step in flow.counts if step != "rows"]
    found: dict[str, Any] = {"cut_flow": {step: flow.counts[step] for step in steps}}
    found["weighted_cut_flow"] = {step: flow.weights[step] for step in steps}
    rows = np.unique(points.event, return_index=True)[1]
    is_mixed = ((np.ptp(points.flavors, axis=1) > 0) & points.flavors.all(axis=1))[rows]
    kinds = {"same_flavor": ~is_mixed, "different_flavor": is_mixed}
    for name, is_own in (
        kinds if points.signature.has_control else {"selected": ~is_mixed}
    ).items():
        weight = points.weights[rows[is_own]]
        found[name] = {"events": weight.sum(), "error": np.sqrt(weight @ weight)}
    is_normalised = loaded.options.luminosity and any(one.rate.cross_section for one in totals)
    found["object_cuts"] = list(flow.objects)
    found["cross_sections"] = (
        cross_sections([one.path for one in own], totals) if is_normalised else []
    )
    skims: Any = loaded.sample.source
    return found | {"files": {one.header["source"]: one.header["events"] for one in skims}}


def _compared(model: Model, region: str, bins: Grid) -> tuple[Comparison, Floats]:
    """With the bins' numbers as their edges. Also the background's covariance."""
    histograms = model.histograms(region, bins)
    predicted = histograms.predicted()
    parts = dict(sorted(predicted.samples.items(), key=lambda item: item[1].sum()))
    parts |= {
        FROM_CONTROL[k]: one for k, one in reversed(predicted.from_control.items()) if one.any()
    }
    signals = {
        one.name: model.histograms(region, bins, one).signal
        for one in model.signals[:_MOST_SIGNALS]
    }
    lines = {name: one[0].nominal for name, one in signals.items() if one}
    own = histograms.observed if model.data else None, histograms.variance, parts, predicted.error
    edges = np.arange(bins.count + 1.0)
    return Comparison("", "events", edges, *own, lines=lines), predicted.covariance


def _in_bins(
    model: Model, region: str, is_whole: bool
) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The region as one count, and in the user's own bins, outside which no event counts."""
    bins = model.regions[region].bins
    grid = bins if isinstance(bins, Grid) else Grid({})
    one, covariance = _compared(model, region, grid)
    seen = None if one.seen is None else float(one.seen.sum())
    if not model.has_counts(region) and grid.edges:  # The errors of empty bins do not add up.
        ends = Grid({name: edges[[0, -1]] for name, edges in grid.edges.items()})
        covariance = model.histograms(region, ends).predicted().covariance
    expected, error = float(one.total.sum()), float(covariance.sum() ** 0.5)
    total = {"observed": seen, "expected": expected, "error": error, "is_whole": is_whole}
    total["z"] = count_z(seen, expected, error) if is_whole and seen is not None else None
    sums: dict[str, Any] = {"parts": one.expected, "signals": one.lines}
    sums = {
        key: {name: float(own.sum()) for name, own in parts.items()} for key, parts in sums.items()
    }
    labels = {"names": grid.names, "labels": bin_labels(grid.as_numbers()["edges"])}
    return total | sums, one.as_numbers() | labels if grid.edges else None


def _distribution(model: Model, region: str, name: str, given: Any, are_own: bool) -> Comparison:
    """The first and the last bin also hold what lies beyond them, unless they are the region's."""
    edges = _edges(model, region, name) if given is None else np.array(given, float)
    bins = Grid({name: edges if are_own else np.r_[-np.inf, edges[1:-1], np.inf]})
    found, chosen = _compared(model, region, bins)[0], model.known_background(region)
    if chosen.masks and found.seen is not None:
        events = chosen.events
        place = bins.places(chosen.entries(events), events.data.axes.names) + 1
        weight = events.counts * (np.ptp(events.data.flavors[events.row], axis=1) == 0)
        found = replace(
            found, masked=np.round(np.bincount(place, weight, len(edges))[1:] - found.seen, 9)
        )
        if any(one.is_shown for one in model.backgrounds):
            total = model.simulation.histograms(region, bins).predicted().total
            found = replace(found, lines=found.lines | {SIMULATION: total})
    # An open bin is drawn as wide as the mean of the others.
    finite = edges[np.isfinite(edges)]
    width = np.ptp(finite) / (len(finite) - 1) if len(finite) > 1 else max(np.abs(finite).sum(), 1)
    ends = (
        finite.min(initial=np.inf if len(finite) else 0) - width,
        finite.max(initial=-np.inf if len(finite) else 0) + width,
    )
    return replace(found, mass=name, edges=np.clip(edges, *ends))


def _edges(model: Model, region: str, name: str) -> Floats:
    def values(events: EventPoints) -> Floats:
        own = events.data.column(name)
        return np.zeros(0) if own is None else own[events.row][np.isfinite(own[events.row])]

    chosen = model.known_background(region)
    first = [chosen.events] if len(chosen.events.row) else chosen.simulation.events
    signals = [model.signal(one, region).events for one in model.signals[:_MOST_SIGNALS]]
    if not (framed := [own for own in map(values, first + signals) if len(own)]):
        return round_edges(0, 100, 0)
    low, high = min(one.min() for one in framed), max(np.quantile(one, 0.97) for one in framed)
    if all((one % 1 == 0).all() for one in framed) and high - low < _MOST_WHOLE_NUMBERS:
        return np.arange(low - 0.5, high + 2)
    low = 0 if name in _masses(model) else low
    return round_edges(low, high + 0.15 * (high - low) + (high == low), len(framed[0]))
