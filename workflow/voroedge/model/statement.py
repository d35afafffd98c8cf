"""What a user states of a search: its samples, its regions and its systematic errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import Source
from voroedge.model.bins import Bins
from voroedge.model.flavor_ratio import Stated
from voroedge.model.simulation import varied_by
from voroedge.model.usual_errors import LUMINOSITY_ERROR, RATE_ERROR


@dataclass(frozen=True)
class Sample:
    """source: its events, or else counts: by region, the numbers in its bins and their errors.

    label: for messages, if it is no file. is_recorded: it may hold events, and no cross section.
    is_shown: whether the different-flavour events show it. normalized_in: control regions.
    """

    name: str
    source: Source | None = None
    options: InputOptions = field(default_factory=InputOptions)
    counts: Mapping[str, tuple[Sequence[float], Sequence[float]]] = field(default_factory=dict)
    label: str = "the points"
    is_recorded: bool = False
    is_shown: bool = False
    normalized_in: Sequence[str] = ()

    @property
    def factor(self) -> str | None:
        """Samples that name the same regions share it."""
        return "_".join(["mu", *sorted(self.normalized_in)]) if self.normalized_in else None


@dataclass(frozen=True)
class Region:
    """cuts: fields of `InputOptions`. bins: or the most Voronoi regions, or None for the usual.

    background: as `Assumptions` has it, but a control is a sample. is_blind: its data stay closed.
    """

    cuts: Mapping[str, Any] = field(default_factory=dict)
    role: str = "signal"
    bins: Bins | int | None = None
    background: str | Sample | None = None
    size: Stated | None = None
    factor: Stated | None = None
    flavor_ratio: Stated | None = None
    learns_drell_yan: bool = True
    is_blind: bool = False


@dataclass(frozen=True)
class Systematic:
    """One parameter, which acts on those samples. A missing `down` mirrors `up`.

    rate: factors, up and down. weights: expressions for their `weight`. files: for their `source`.
    jet_scale: relative. The usual one holds after a detector alone.
    """

    name: str
    samples: Sequence[str]
    rate: tuple[float, float] | None = None
    weights: Sequence[str] = ()
    files: Sequence[Source] = ()
    jet_scale: float | Literal["usual"] = 0


def rate_of(error: float) -> tuple[float, float]:
    up, down = varied_by(np.ones(1), error)
    return float(up[0]), float(down[0])


def usual_systematics(
    backgrounds: Sequence[Sample], signals: Sequence[Sample], stated: Mapping[str, Any]
) -> list[Systematic]:
    """stated: any of `jet_scale`, `luminosity` and `simulated_rate`."""
    usual = {"jet_scale": "usual", "luminosity": LUMINOSITY_ERROR, "simulated_rate": RATE_ERROR}
    errors: dict[str, Any] = {
        k: one if stated.get(k) is None else stated[k] for k, one in usual.items()
    }
    simulated = [one for one in backgrounds if one.source is not None and not one.is_recorded]
    at_own_rate = [one.name for one in simulated if not one.factor]
    of_signals = [one.name for one in signals]
    return [
        Systematic("simulated_rate", at_own_rate, rate_of(errors["simulated_rate"])),
        Systematic("luminosity", at_own_rate + of_signals, rate_of(errors["luminosity"])),
        Systematic(
            "jet_scale", [one.name for one in simulated] + of_signals, jet_scale=errors["jet_scale"]
        ),
    ]
