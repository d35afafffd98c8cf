"""What Voronoi regions would add to the bins of a search whose backgrounds are stated numbers.

Simulations give the backgrounds' shapes, and are scaled to those numbers in each region.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from voroedge.analysis.figures import heading
from voroedge.analysis.settings import Config, as_list
from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings
from voroedge.inputs.selection.weights import effective_count
from voroedge.model.model import Model
from voroedge.model.statement import Region, Sample, usual_systematics
from voroedge.plots import style
from voroedge.questions.limit.question import Question
from voroedge.questions.reach.projection import Forecast

_PARTS, _ROUNDS = ("control", "simulation"), 200
_SIDES = "stated", "voronoi"


def gains(stated: Model, samples: Sequence[Sample], settings: Config) -> pd.DataFrame:
    """A row for each shape and point. Each side has the limit of its own best region, in pb."""
    named, rows = {one.name: one for one in samples}, []
    shapes = {
        name: _Shapes(stated, [(named[f"{name}.{k}"], shape[k]) for k in _PARTS], settings)
        for name, shape in settings["gain"]["shapes"].items()
    }
    with without_warnings():  # Those of simulations that only lend their shapes.
        # All are scaled first, so that one without events is refused before any limit is set.
        factors = {name: one.factors() for name, one in shapes.items()}
        for name, shape in shapes.items():
            rows += [{"shape": name} | one for one in shape.rows(factors[name])]
    table = pd.DataFrame(rows)
    gain = table["stated_pb"] / table["voronoi_pb"]
    return table.assign(
        gain=gain, error=gain * np.hypot(table["stated_error"], table["voronoi_error"])
    )


def scale_factors(templates: Floats, counts: Floats, start: Floats) -> Floats:
    """The most likely for (k, bins), by Lucy's iteration. One bin keeps the start's proportions."""
    factors = start
    for _ in range(_ROUNDS):
        shares = factors[:, None] * templates / (factors @ templates + 1e-300)
        factors = shares @ counts / templates.sum(axis=1)
    return factors


@dataclass(frozen=True)
class _Shapes:
    """parts: the samples that stand for the control and for the rest, with their settings."""

    stated: Model
    parts: list[tuple[Sample, Config]]
    settings: Config

    def rows(self, factors: Mapping[str, Floats]) -> Iterator[dict[str, Any]]:
        models = {
            side: {name: self._model(name, side, own) for name, own in factors.items()}
            for side in _SIDES
        }
        for place, signal in enumerate(self.stated.signals):
            row = dict(zip("xy", self.settings["places"][signal.name], strict=True))
            for side in _SIDES:
                row |= {f"{side}_{k}": one for k, one in _best(models[side], place).items()}
            yield row

    def factors(self) -> dict[str, Floats]:
        """On the two parts, in each region."""
        templates, counts = {}, {}
        for name in self.stated.regions:
            bins = self.stated.own_bins(name)
            own = self._model(name, "stated", np.ones(2)).histograms(name, bins).predicted()
            (simulated,) = own.samples.values()
            templates[name] = np.maximum([own.total - simulated, simulated], 0)
            counts[name] = self.stated.histograms(name, bins).predicted().total
            for (sample, _), template in zip(self.parts, templates[name], strict=True):
                if not template.any():
                    raise InputError(
                        f"the shape {sample.name} has no event in {name}; loosen its cuts"
                    )
        every = np.hstack([*templates.values()]), np.hstack([*counts.values()])
        start = scale_factors(*every, np.ones(2))
        return {name: scale_factors(templates[name], counts[name], start) for name in counts}

    def _model(self, name: str, side: str, factors: Floats) -> Model:
        """Of one region, whose cuts go with the samples, since each may have its own."""
        region, errors = self.stated.regions[name], self.settings["errors"]
        chain = self.settings["gain"].get("chain") if side == "voronoi" else None

        def selected(sample: Sample, own: Config, factor: float) -> Sample:
            changes = _loosened(region.cuts, own) | {"chain": chain or sample.options.chain}
            changes |= {"flavor": "any", "luminosity": factor * self.settings["luminosity"]}
            return replace(sample, options=replace(sample.options, **changes))

        control, rest = (selected(*one, k) for one, k in zip(self.parts, factors, strict=True))
        backgrounds = [replace(control, is_shown=True), rest]
        signals = [selected(one, {}, 1) for one in self.stated.signals]
        own = Region(
            bins=region.bins if side == "stated" else None,
            flavor_ratio=errors.get("flavor_ratio"),
            learns_drell_yan=False,
        )
        return Model(
            data=None,
            regions={name: own},
            backgrounds=backgrounds,
            signals=signals,
            systematics=usual_systematics(backgrounds, signals, errors),
        ).projected(name)


def _loosened(cuts: Mapping[str, Any], shape: Config) -> dict[str, Any]:
    without = set(shape.get("without", []))
    given = as_list(cuts.get("require", []))
    kept = [one for one in given if not without & set(re.findall(r"\w+", one))]
    others = {key: one for key, one in cuts.items() if key not in without}
    return others | {"require": kept + shape.get("require", [])}


def _best(models: Mapping[str, Model], signal: int) -> dict[str, Any]:
    """The formulae choose the region, and toys give its limit. error: relative."""
    found = {}
    for name, model in models.items():
        own = model.signals[signal]
        if model.loaded(own, name).points.inside.any():
            question = Question(model, [name], own)
            rate = (question.loaded.cross_section or 0) / question.selected
            found[name] = rate, Forecast.of(question, own.options.luminosity or 1)
    if not found:
        return {"region": "", "pb": np.nan, "error": np.nan}
    name = min(found, key=lambda one: found[one][0] * found[one][1].binned.foreseen.limits[3])
    rate, forecast = found[name]
    redrawn = [one.foreseen.limits[3] for one in forecast.redrawn]
    events = models[name].known_background(name).background
    return {
        "region": name,
        "pb": rate * forecast.limits()[2],
        "error": np.log(redrawn).std(ddof=1),
        "effective_events": effective_count(events.weight[~events.is_data]),
    }


def gain_picture(table: pd.DataFrame, settings: Config) -> Figure:
    figure, (ax,) = style.panels(1, 1, 3.2, width=5.6)
    shapes = table.groupby("shape", sort=False)
    for place, (name, own) in enumerate(shapes):
        at = np.arange(len(own)) + 0.5 * (place - (len(shapes) - 1) / 2) / len(shapes)
        look = {"color": "black"} if not place else {"mfc": "white", "lw": 0.8}
        label = f"{name}, median {own['gain'].median():.2f}"
        ax.errorbar(at, own["gain"], own["error"], fmt="o", ms=4.5, label=label, **look)
    labels = [f"{x:g}\n{y:g}" for x, y in zip(own["x"], own["y"], strict=True)]
    ax.axhline(1, color="grey", lw=0.8)
    ax.set_xticks(range(len(labels)), labels)
    ax.set(xlabel="the point's masses [GeV]", ylabel="gain in the expected limit")
    ax.set_title(heading("Voronoi regions against the stated bins", settings["luminosity"]))
    figure.legend(title="The background's shape", loc="outside lower center", ncols=3)
    return figure
