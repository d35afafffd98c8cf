"""From a background to the evidence against it."""

from dataclasses import dataclass

from voroedge.background.choice import Chosen
from voroedge.background.model import Background
from voroedge.background.pairs import Pairs
from voroedge.inference.excess.contrast import Contrast
from voroedge.inference.excess.evidence import Evidence
from voroedge.inference.excess.region_evidence import RegionEvidence
from voroedge.inference.excess.tail import Tail, statistic_of, tail_beyond
from voroedge.inputs.points.axes import Axes
from voroedge.inputs.tables.table import plain_name

EXPERIMENTS = 999


@dataclass(frozen=True)
class Search:
    """pairs: of the pool, where the flavours are its control."""

    background: Background
    pairs: Pairs | None
    contrast: Contrast
    evidence: Evidence

    @classmethod
    def of(cls, chosen: Chosen, axes: Axes) -> "Search":
        contrast, names = Contrast.of(chosen.background), list(map(plain_name, axes.names))
        evidence: Evidence
        if chosen.smooth:
            # It alone needs Numba, which is slow to import.
            from voroedge.inference.excess.edge_evidence import EdgeEvidence

            evidence = EdgeEvidence(contrast, chosen.smooth.is_steep, chosen.smooth.relief)
        else:
            favoured = names.index("m2_ll") if "m2_ll" in names else None
            imbalance = (
                chosen.pairs.imbalance if chosen.pairs and chosen.pairs.has_leptons else None
            )
            evidence = RegionEvidence(contrast, favoured, imbalance)
        return cls(chosen.background, chosen.pairs, contrast, evidence)

    def tail(self, experiments: int, seed: int, threads: int = 1, progress: bool = False) -> Tail:
        statistic = statistic_of(self.evidence)
        return tail_beyond(statistic, self.evidence, experiments, seed, threads, progress)
