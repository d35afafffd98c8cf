"""From a background to the evidence against it."""

from dataclasses import dataclass, replace

from scipy.special import ndtri_exp

from voroedge.core.array_types import Floats
from voroedge.model.assumptions import Chosen
from voroedge.model.background import FREE, Background
from voroedge.model.pairs import sharp_axis
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.evidence import ExcessEvidence
from voroedge.questions.significance.region_evidence import RegionEvidence
from voroedge.questions.significance.tail import Tail, statistic_of, tail_beyond

EXPERIMENTS, _FEW_EXPERIMENTS = 999, 199
_LEAST_LEFT = 1 / 3


@dataclass(frozen=True)
class Search:
    """background: the chosen one, as a test takes it. imbalance: the missing pT, if it is known."""

    chosen: Chosen
    background: Background
    imbalance: Floats | None
    contrast: Contrast
    evidence: ExcessEvidence

    @classmethod
    def of(cls, chosen: Chosen) -> "Search":
        background, axes = chosen.background.with_missed(), chosen.events.data.axes
        tested = background
        if chosen.masks and chosen.pairs and (drell_yan := chosen.masks.drell_yan):
            ratios = [background.ratios[0], drell_yan.ratio(chosen.pairs, is_test=True)]
            tested = replace(background, ratios=ratios)
        contrast = Contrast.of(tested)
        imbalance = chosen.pairs.imbalance if chosen.pairs and chosen.pairs.has_leptons else None
        evidence: ExcessEvidence
        if chosen.smooth:
            # It alone needs Numba, which is slow to import.
            from voroedge.questions.significance.edge_evidence import EdgeEvidence

            evidence = EdgeEvidence(contrast, chosen.smooth.is_steep, chosen.smooth.relief)
        else:
            evidence = RegionEvidence(contrast, sharp_axis(axes.names), imbalance)
        return cls(chosen, background, imbalance, contrast, evidence)

    def is_flat(self, log_p: float) -> bool:
        """Whether a control of unknown size would leave little of an excess with that p-value."""
        own = self.chosen.background
        free = replace(own, ratios=[own.ratios[0].with_error(FREE), *own.ratios[1:]])
        left = Search.of(replace(self.chosen, background=free)).tail(_FEW_EXPERIMENTS, 0).z
        return bool(left < -_LEAST_LEFT * ndtri_exp(log_p))

    def tail(self, experiments: int, seed: int, threads: int = 1, progress: bool = False) -> Tail:
        statistic = statistic_of(self.evidence)
        return tail_beyond(statistic, self.evidence, experiments, seed, threads, progress)
