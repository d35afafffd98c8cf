"""How many events are left after each step of the selection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.inputs.options import InputOptions


@dataclass(frozen=True)
class CutFlow:
    """counts: by step, in words. b_tags: the cuts that made a jet a b jet, if any was asked for."""

    counts: dict[str, int]
    b_tags: frozenset[str]

    @classmethod
    def of(cls, counts: Sequence[int], options: InputOptions, b_tag: str | None) -> "CutFlow":
        by_step = dict(zip(_steps(options), counts, strict=True))
        return cls(by_step, frozenset([b_tag] if b_tag else []))

    @classmethod
    def total(cls, parts: Sequence["CutFlow"]) -> "CutFlow":
        counts = {step: sum(part.counts[step] for part in parts) for step in parts[0].counts}
        return cls(counts, frozenset(tag for part in parts for tag in part.b_tags))

    @property
    def events_read(self) -> int:
        return self.counts["events read"]

    def report(self) -> str:
        lines = [f"{count:>12,}  {step}" for step, count in self.counts.items()]
        return "\n".join(["Cut flow", *lines, *(f"A b jet has {t}" for t in sorted(self.b_tags))])


def _steps(options: InputOptions) -> list[str]:
    def cuts(pt: float, eta: float) -> str:
        return f", pT >= {pt:g} GeV" * (pt > 0) + f", |eta| <= {eta:g}" * bool(eta < np.inf)

    return [
        "events read",
        "exactly two electrons or muons" + cuts(options.lepton_pt, options.lepton_eta),
        "of opposite charge",
        f"of {options.flavor} flavour",
        f"at least one {'b ' * options.only_b_jets}jet" + cuts(options.jet_pt, options.jet_eta),
        "rows",
    ]
