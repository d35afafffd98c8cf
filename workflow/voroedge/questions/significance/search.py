"""From a background to the evidence against it."""

from dataclasses import dataclass

from voroedge.core.array_types import Floats
from voroedge.inputs.points.axes import AxisColumns
from voroedge.model.choice import Chosen
from voroedge.model.model import Background
from voroedge.model.pairs import Pairs, dilepton_axis
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.evidence import ExcessEvidence
from voroedge.questions.significance.region_evidence import RegionEvidence
from voroedge.questions.significance.tail import Tail, statistic_of, tail_beyond

EXPERIMENTS = 999


@dataclass(frozen=True)
class Search:
    """pairs: where the flavours are the control. imbalance: their missing pT, if it is known."""

    background: Background
    pairs: Pairs | None
    imbalance: Floats | None
    contrast: Contrast
    evidence: ExcessEvidence

    @classmethod
    def of(cls, chosen: Chosen, axes: AxisColumns) -> "Search":
        contrast = Contrast.of(chosen.background)
        imbalance = chosen.pairs.imbalance if chosen.pairs and chosen.pairs.has_leptons else None
        evidence: ExcessEvidence
        if chosen.smooth:
            # It alone needs Numba, which is slow to import.
            from voroedge.questions.significance.edge_evidence import EdgeEvidence

            evidence = EdgeEvidence(contrast, chosen.smooth.is_steep, chosen.smooth.relief)
        else:
            evidence = RegionEvidence(contrast, dilepton_axis(axes.names), imbalance)
        return cls(chosen.background, chosen.pairs, imbalance, contrast, evidence)

    def tail(self, experiments: int, seed: int, threads: int = 1, progress: bool = False) -> Tail:
        statistic = statistic_of(self.evidence)
        return tail_beyond(statistic, self.evidence, experiments, seed, threads, progress)
