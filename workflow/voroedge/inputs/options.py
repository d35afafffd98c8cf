"""How files are read, and which events are selected."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Self

from voroedge.core.errors import InputError
from voroedge.core.files import FileName
from voroedge.inputs.expressions import Cut
from voroedge.inputs.presets import PRESET_CUTS

FLAVORS = ("any", "same", "opposite")
GEV_IN = {"GeV": 1.0, "MeV": 1e-3}

BranchMap = FileName | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """See the manual under docs/reference/. The cuts say what counts as a lepton or a jet."""

    flavor: str = "any"
    lepton_pt: float = 0
    lepton_eta: float = math.inf
    jet_pt: float = 0
    jet_eta: float = math.inf
    b_jets: bool = False
    b_tag: str | None = None
    preset: str | None = None
    cuts: Sequence[str] = ()
    met: float = 0
    z_veto: float = 0
    luminosity: float | None = None
    tree: str | None = None
    units: str | None = None
    branches: BranchMap | None = None
    max_events: int | None = None
    allow_truncated: bool = False
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.flavor not in FLAVORS:
            raise InputError(f"flavor must be one of {', '.join(FLAVORS)}, not {self.flavor!r}")
        if self.units not in (None, *GEV_IN):
            raise InputError(f"units must be {' or '.join(GEV_IN)}, not {self.units!r}")
        for name in "lepton_pt", "lepton_eta", "jet_pt", "jet_eta", "met", "z_veto":
            value = getattr(self, name)
            if not (isinstance(value, Real) and float(value) >= 0):
                raise InputError(f"{name} must be a number from 0, not {value!r}")
        limit: Any = self.max_events
        if limit is not None and not (isinstance(limit, Integral) and int(limit) >= 1):
            raise InputError(f"max_events must be a whole number from 1, not {limit!r}")
        if self.preset not in (None, *PRESET_CUTS):
            raise InputError(f"preset must be {' or '.join(PRESET_CUTS)}, not {self.preset!r}")
        size: Any = self.luminosity
        if size is not None and not (isinstance(size, Real) and 0 < float(size) < math.inf):
            raise InputError(f"luminosity must be a number above 0, in 1/fb, not {size!r}")
        cuts = (self.cuts,) if isinstance(self.cuts, str) else tuple(self.cuts or ())
        object.__setattr__(self, "cuts", cuts)
        self.parsed_cuts()
        self.b_tag_cut()

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From the `locals()` of a public function, which names each option as a keyword."""
        return cls(**{one.name: arguments.get(one.name, one.default) for one in fields(cls)})

    def changed(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        values = ((one, getattr(self, one.name)) for one in fields(self))
        return {one.name: value for one, value in values if value != one.default}

    @property
    def only_b_jets(self) -> bool:
        return self.b_jets or self.b_tag is not None

    def parsed_cuts(self) -> list[Cut]:
        """The preset's, then the user's."""
        cuts = map(Cut.of, [*PRESET_CUTS.get(self.preset or "", ()), *self.cuts])
        return list({cut.text: cut for cut in cuts}.values())

    def b_tag_cut(self) -> tuple[str, float] | None:
        if self.b_tag is None:
            return None
        branch, _, cut = self.b_tag.rpartition(":")
        try:
            if branch and math.isfinite(float(cut)):
                return branch, float(cut)
        except ValueError:
            pass
        raise InputError(f"b_tag must look like Jet_btagDeepFlavB:0.3, not {self.b_tag!r}")
