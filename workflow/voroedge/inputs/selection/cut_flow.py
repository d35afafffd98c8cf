"""How many events are left after each step of the selection."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import warn
from voroedge.inputs.events.records import Chunk
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.signature import KINDS

_KINDS = ("electron", "muon", "lepton of unknown flavour", "jet")
_NOUNS = {"e": "electron", "mu": "muon", "b": "b jet"}
_NUMBERS = {1: "one", 2: "two", 3: "three", 4: "four"}


@dataclass(frozen=True)
class CutFlow:
    """counts, weights: by step, in words. b_tags: the cuts that made a jet a b jet, if any.

    objects: for each cut on leptons or jets, how many it keeps and how many it met.
    kinds: (3, 4), the `kind_counts` as stored, after the cuts on branches, and after all cuts.
    """

    counts: dict[str, int]
    weights: dict[str, float]
    b_tags: frozenset[str]
    objects: dict[str, Ints]
    kinds: Ints

    @classmethod
    def of(
        cls, left: Sequence[Floats], kinds: Ints, options: InputOptions, chunk: Chunk
    ) -> "CutFlow":
        """left: the weights of what each step leaves."""
        steps = dict(zip(_steps(options, list(chunk.verdicts.of_events)), left, strict=True))
        b_tag = getattr(chunk, "b_tag", None)
        return cls(
            {step: len(one) for step, one in steps.items()},
            {step: float(np.nansum(one)) for step, one in steps.items()},
            frozenset([b_tag] if b_tag else []),
            chunk.verdicts.of_objects,
            kinds,
        )

    @classmethod
    def total(cls, parts: Sequence["CutFlow"]) -> "CutFlow":
        # A file without events has met no cut on branches.
        steps = max((part.counts for part in parts), key=len)
        cuts = {cut: None for part in parts for cut in part.objects}
        return cls(
            {step: sum(part.counts.get(step, 0) for part in parts) for step in steps},
            {step: sum(part.weights.get(step, 0) for part in parts) for step in steps},
            frozenset(tag for part in parts for tag in part.b_tags),
            {
                cut: np.sum([p.objects[cut] for p in parts if cut in p.objects], axis=0)
                for cut in cuts
            },
            np.sum([part.kinds for part in parts], axis=0),
        )

    @property
    def events_read(self) -> int:
        return self.counts["events read"]

    def report(self) -> str:
        lines = [f"{count:>12,}  {step}" for step, count in self.counts.items()]
        lines += [f"{cut} keeps {kept:,} of {met:,}" for cut, (kept, met) in self.objects.items()]
        return "\n".join(["Cut flow", *lines, *(f"A b jet has {t}" for t in sorted(self.b_tags))])


def _steps(options: InputOptions, on_branches: list[str]) -> list[str]:
    def cuts(kind: str) -> str:
        pt, eta = options.acceptance(kind)
        return f", pT >= {pt:g} GeV" * bool(pt) + f", |eta| <= {eta:g}" * bool(eta < np.inf)

    signature, nouns = options.signature, _NOUNS | ({"j": "b jet"} if options.only_b_jets else {})
    nouns |= {"j": "untagged jet"} if "b" in signature.names else {}
    of_a_pair = [
        "exactly two electrons or muons" + cuts("lepton"),
        "of opposite charge",
        f"of {options.flavor} flavour",
        *[f"no same-flavour pair within {options.z_veto:g} GeV of the Z"] * bool(options.z_veto),
    ]
    enough = [
        f"at least {_NUMBERS[count]} {nouns.get(name, KINDS[name])}{'s' * (count > 1)}"
        + cuts(KINDS[name])
        for name, count in signature.counts.items()
        if name != "l" or not signature.has_pair
    ]
    windows = [f"{one.name} within {one.window:g} GeV of its mass" for one in signature.resonances]
    return [
        "events read",
        *(f"with {cut}" for cut in on_branches),
        *[f"missing pT >= {options.met:g} GeV"] * bool(options.met),
        *of_a_pair * signature.has_pair,
        *enough,
        *[" and ".join(windows)] * bool(windows),
        *(f"requiring {one.text}" for one in options.requirements),
        "rows",
    ]


def warn_of_losses(path: Path, flow: CutFlow, options: InputOptions) -> None:
    """Where the cuts leave a file with no electron, no muon or no jet at all."""
    emptying = [cut for cut, (kept, met) in flow.objects.items() if met and not kept]
    for kind, before, by_branches, left in zip(_KINDS, *flow.kinds, strict=True):
        if (
            left
            or not before
            or ("jet" if kind == "jet" else "lepton") not in options.signature.kinds
        ):
            continue
        if by_branches:
            prefix = ("jet", "b_") if kind == "jet" else ("lepton",)
            causes = [
                f"--{key.replace('_', '-')}" for key in options.changed() if key.startswith(prefix)
            ]
        else:
            own = [cut for cut in emptying if kind in cut.lower()] or emptying or list(flow.objects)
            causes = [cut if cut in options.cuts else f"{cut}, of the preset" for cut in own]
        loss = f"the cuts remove every {kind}, all {before:,} of them"
        warn(f"{path}: {loss}; see {'; '.join(causes)}")
