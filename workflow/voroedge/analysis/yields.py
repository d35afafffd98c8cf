"""What each sample leaves in a region: its cut flow, its yield and its distributions."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL
from voroedge.analysis.skimming import Skimmed
from voroedge.core.array_types import Floats
from voroedge.core.bins import round_edges
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import EventTable, tables_of
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.mixing import cross_sections
from voroedge.model.flavor_ratio import FlavorRatio
from voroedge.model.pairs import Pairs
from voroedge.questions.comparison import Comparison, invariant_masses, summed

_SHOWN = "m_ll", "m_jl_low", "m_jl_high"
_MOST_SIGNALS = 4


@dataclass(frozen=True)
class Selected:
    sample: Skimmed
    cut_flow: CutFlow
    events: Dileptons
    cross_sections: list[dict[str, Any]]

    @classmethod
    def of(cls, sample: Skimmed, settings: Mapping[str, Any]) -> "Selected":
        options = InputOptions(**settings["cuts"], luminosity=settings["luminosity"])
        tables = tables_of(sample.skims, options, [], may_be_recorded=sample.role == DATA)
        own = [one.selection for one in tables if isinstance(one, EventTable)]
        parts = [
            Dileptons.of(
                one.leptons, one.jets, *(one.rows[k].to_numpy() for k in ("event", "weight"))
            )
            for one in own
        ]
        totals = [one.totals for one in own]
        is_normalised = options.luminosity and any(one.rate.cross_section for one in totals)
        rates = cross_sections([one.path for one in own], totals) if is_normalised else []
        flow = CutFlow.total([one.cut_flow for one in own])
        return cls(sample, flow, Dileptons.join(parts), rates)

    def as_numbers(self) -> dict[str, Any]:
        found: dict[str, Any] = {"name": self.sample.name, "role": self.sample.role}
        found["cut_flow"] = {k: count for k, count in self.cut_flow.counts.items() if k != "rows"}
        for name, is_mixed in ("same_flavor", False), ("different_flavor", True):
            weight = self.events.weight[self.events.is_mixed_flavor == is_mixed]
            found[name] = {"events": weight.sum(), "error": np.sqrt(weight @ weight)}
        found |= {"object_cuts": list(self.cut_flow.objects), "cross_sections": self.cross_sections}
        headers = [one.header for one in self.sample.skims]
        return found | {"files": {one["source"]: one["events"] for one in headers}}

    def masses(self, name: str, is_mixed: bool = False) -> tuple[Floats, Floats]:
        """With the hardest jet, and their weights."""
        events = self.events.take(self.events.is_mixed_flavor == is_mixed)
        low, high = np.sort(events.jet_lepton_squares[events.rank == 0], axis=1).T
        return invariant_masses(low, high, events.mass**2, True)[name], events.weight


def yields_of(samples: list[Skimmed], settings: Mapping[str, Any]) -> dict[str, Any]:
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        selected = [Selected.of(one, settings) for one in samples]
    histograms = {name: _distribution(name, selected).as_numbers() for name in _SHOWN}
    found = {"samples": [one.as_numbers() for one in selected], "histograms": histograms}
    doubts = [text for one in samples for skim in one.skims for text in skim.warnings]
    doubts += [str(one.message) for one in caught if one.category is UserWarning]
    return found | {"warnings": doubts}


def _distribution(name: str, selected: list[Selected]) -> Comparison:
    """Of the same-flavour events. The control is stacked, unless a simulation stands for it."""
    data, backgrounds, signals = (
        [one for one in selected if one.sample.role == role] for role in (DATA, BACKGROUND, SIGNAL)
    )
    framed = [one.masses(name)[0] for one in (data or backgrounds) + signals[:_MOST_SIGNALS]]
    top = max((float(np.quantile(one, 0.97)) for one in framed if len(one)), default=100)
    edges = round_edges(0, 1.15 * top, len(framed[0]))

    def filled(masses: Floats, weight: Floats) -> tuple[Floats, Floats]:
        return summed(edges, masses, weight), summed(edges, masses, weight**2)

    is_control_stacked = all(one.sample.is_simulated for one in backgrounds)
    parts = {one.sample.name: filled(*one.masses(name)) for one in backgrounds}
    variance: Floats = np.zeros(len(edges) - 1)
    seen = control = None
    for one in data:
        (seen, variance), (masses, weight) = filled(*one.masses(name)), one.masses(name, True)
        if len(masses):
            ratio, error = FlavorRatio.of(pairs := Pairs.of(one.events)).overall(pairs)
            control, spread = filled(masses, ratio * weight)
            if is_control_stacked:
                parts[r"background, from $e\mu$"] = control, spread + (error * control) ** 2
    stack = {key: parts[key][0] for key in sorted(parts, key=lambda key: parts[key][0].sum())}
    errors = np.sqrt(sum(one for _, one in parts.values())) if parts else None
    lines = {one.sample.name: filled(*one.masses(name))[0] for one in signals[:_MOST_SIGNALS]}
    shown = None if is_control_stacked else control
    return Comparison(name, "events", edges, seen, variance, stack, errors, shown, lines)
