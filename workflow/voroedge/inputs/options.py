"""How files are read, and which events are selected."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Integral, Real
from typing import Any, ClassVar, Self

from voroedge.core.errors import InputError
from voroedge.core.files import FileName
from voroedge.inputs.cross_sections import CrossSections, checked_cross_sections
from voroedge.inputs.expressions import Cut, number_of
from voroedge.inputs.presets import NO_PRESET, PRESET_NAMES
from voroedge.inputs.requirements import B_TAGGED, Requirement, kinds_in
from voroedge.kinematics.signature import OBJECTS, Signature, signature_of

FLAVORS = ("any", "same", "opposite")
GEV_IN = {"GeV": 1.0, "MeV": 1e-3}

BranchMap = FileName | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """See the manual under docs/reference/. The cuts say what counts as each object.

    may_be_no_scan: whether a file without any mass points passes the cut that chooses one.
    quantities: expressions like those of `require`, whose values the selected rows get.
    varied_weights: expressions that may stand for `weight`. The rows get their ratios to it.
    further_kinds: of objects to read. has_windows: whether a z, w or h must lie near its mass.
    most_rows: of an event, which keeps those whose particles are the lightest together.
    """

    takes_what_is_there: ClassVar[bool] = False

    chain: Any = None
    flavor: str = "any"
    lepton_pt: float = 0
    lepton_eta: float = math.inf
    jet_pt: float = 0
    jet_eta: float = math.inf
    photon_pt: float = 0
    photon_eta: float = math.inf
    tau_pt: float = 0
    tau_eta: float = math.inf
    b_jets: bool = False
    b_tag: str | None = None
    preset: str | None = None
    cuts: Sequence[str] = ()
    require: Sequence[str] = ()
    met: float = 0
    z_veto: float = 0
    luminosity: float | None = None
    cross_section: CrossSections | None = None
    weight: str | float | None = None
    tree: str | None = None
    units: str | None = None
    branches: BranchMap | None = None
    max_events: int | None = None
    allow_truncated: bool = False
    encoding: str | None = None
    decimal: str | None = None
    may_be_no_scan: bool = field(default=False, repr=False)
    quantities: Sequence[str] = field(default=(), repr=False)
    varied_weights: Sequence[str] = field(default=(), repr=False)
    further_kinds: Sequence[str] = field(default=(), repr=False)
    has_windows: bool = field(default=True, repr=False)
    most_rows: int | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.flavor not in FLAVORS:
            raise InputError(f"flavor must be one of {', '.join(FLAVORS)}, not {self.flavor!r}")
        object.__setattr__(self, "chain", getattr(self.chain, "notation", self.chain))
        if not self.signature.has_pair and (self.flavor != "any" or self.z_veto):
            raise InputError(f"flavor and z_veto need a pair of leptons, which {self.chain} lacks")
        if self.units not in (None, *GEV_IN):
            raise InputError(f"units must be {' or '.join(GEV_IN)}, not {self.units!r}")
        for name in *(f"{k}_{end}" for k in OBJECTS for end in ("pt", "eta")), "met", "z_veto":
            value = getattr(self, name)
            if not (isinstance(value, Real) and float(value) >= 0):
                raise InputError(f"{name} must be a number from 0, not {value!r}")
        limit: Any = self.max_events
        if limit is not None and not (isinstance(limit, Integral) and int(limit) >= 1):
            raise InputError(f"max_events must be a whole number from 1, not {limit!r}")
        if self.preset not in (None, *PRESET_NAMES):
            raise InputError(f"preset must be {', '.join(PRESET_NAMES)}, not {self.preset!r}")
        size: Any = self.luminosity
        if size is not None and not (isinstance(size, Real) and 0 < float(size) < math.inf):
            raise InputError(f"luminosity must be a number above 0, in 1/fb, not {size!r}")
        for name in "cuts", "require":
            texts = getattr(self, name)
            if not isinstance(texts, Iterable | None):
                raise InputError(f"{name} must be an expression or a list of them, not {texts!r}")
            object.__setattr__(
                self, name, (texts,) if isinstance(texts, str) else tuple(texts or ())
            )
        if self.cross_section is not None:
            object.__setattr__(self, "cross_section", checked_cross_sections(self.cross_section))
        for weight in self.parsed_weights():
            if not (weight.branches or 0 < number_of(weight.text, {}) < math.inf):
                raise InputError(f"weight must be above 0, not {weight.text}")
        self.parsed_cuts()
        self.requirements, self.parsed_quantities  # noqa: B018
        self.b_tag_cut()

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From the `locals()` of a public function, which names each option as a keyword."""
        return cls(**{one.name: arguments.get(one.name, one.default) for one in fields(cls)})

    def changed(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        values = ((one, getattr(self, one.name)) for one in fields(self) if one.repr)
        return {one.name: value for one, value in values if value != one.default}

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self.chain)

    @cached_property
    def kinds(self) -> set[str]:
        """Of the objects that the input must have."""
        named = " ".join(k for one in self.requirements + self.parsed_quantities for k in one.names)
        return {*self.signature.kinds, *self.further_kinds, *kinds_in(named)}

    def acceptance(self, kind: str) -> tuple[float, float]:
        """The least pT and the largest |eta|."""
        return getattr(self, f"{kind}_pt"), getattr(self, f"{kind}_eta")

    @property
    def only_b_jets(self) -> bool:
        """Where the chain or a requirement asks about b jets, `b_tag` only says what one is."""
        return self.b_jets or (self.b_tag is not None and not self._asks_for_b_jets)

    @property
    def _asks_for_b_jets(self) -> bool:
        return "b" in self.signature.names or self._uses(B_TAGGED)

    @property
    def needs_b_tags(self) -> bool:
        return self.b_jets or self.b_tag is not None or self._asks_for_b_jets

    @property
    def cuts_on_b_tags(self) -> bool:
        is_required = any(one.names & B_TAGGED for one in self.requirements)
        return self.only_b_jets or is_required or "b" in self.signature.names

    @property
    def needs_missing(self) -> bool:
        return bool(self.met) or self._uses({"met"}) or self.needs_direction

    @property
    def needs_direction(self) -> bool:
        """Of the missing pT."""
        return any(one.needs_direction for one in self.requirements + self.parsed_quantities)

    @cached_property
    def parsed_quantities(self) -> list[Requirement]:
        return [
            Requirement.of(k, "quantity", self.signature) for k in dict.fromkeys(self.quantities)
        ]

    @cached_property
    def requirements(self) -> list[Requirement]:
        found = (Requirement.of(one, signature=self.signature) for one in self.require)
        return list({one.text: one for one in found}.values())

    def _uses(self, names: set[str]) -> bool:
        return any(one.names & names for one in self.requirements + self.parsed_quantities)

    @property
    def stated_cross_sections(self) -> Mapping[str, float]:
        return self.cross_section if isinstance(self.cross_section, Mapping) else {}

    @property
    def names_preset(self) -> bool:
        return self.preset not in (None, NO_PRESET)

    def parsed_cuts(self) -> list[Cut]:
        return list(map(Cut.of, dict.fromkeys(self.cuts)))

    def parsed_weights(self) -> list[Cut]:
        texts = [*[self.weight] * (self.weight is not None), *self.varied_weights]
        return [Cut.of(str(one), "weight") for one in texts]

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


@dataclass(frozen=True, kw_only=True)
class SkimOptions(InputOptions):
    """They ask for all that a selection might, as far as the file has it."""

    takes_what_is_there: ClassVar[bool] = True

    @property
    def needs_b_tags(self) -> bool:
        return True

    @property
    def needs_direction(self) -> bool:
        return True
