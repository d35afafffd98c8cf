"""The four-dimensional histogram of the jets in the events below the dilepton edge.

Its axes are the jet's class, m_ll, the imbalance |ln(m2_jl_high / m2_jl_low)| and the size
ln(m2_jl_high + m2_jl_low). A wrong jet energy moves the size alone. The class is a range of rank
and pT. Neither says anything of how the leptons were emitted, so it biases no invariant mass.
"""

from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.inputs.selection.dileptons import Dileptons

LL_EDGES = np.array([0, 0.2, 0.3, 0.4, 0.5, 0.6, 0.68, 0.76, 0.83, 0.89, 0.945, 1.02])
"""Of m_ll over its endpoint."""

IMBALANCE_EDGES = np.array(
    [0, 0.12, 0.24, 0.36, 0.5, 0.65, 0.8, 1, 1.2, 1.45, 1.75, 2.1, 2.6, np.inf]
)
CLASSES, LEADING_CLASSES = 5, 3
_SIZES = 44
_LEADING_QUANTILES, _LATER_QUANTILE = (0.3, 0.65), 0.65
# Jets in the mean event. With so many, the later ones are nearly all wrong, and the small faults of
# their template pull the masses. Set on design samples: two of all SPS1a's sparticles had 4.7 and
# 4.9, and three of single chains, in which a sixth of the quarks may be later jets, under 2.8.
_BUSY, _KEPT_IF_BUSY = 3.5, 2


@dataclass(frozen=True)
class JetBins:
    """endpoint: of m_ll. class_pts: two borders for the hardest jets, and one for the rest.

    most_jets: how many of an event enter the histogram.
    """

    endpoint: float
    most_jets: float
    class_pts: Floats
    size_edges: Floats

    @classmethod
    def around(cls, events: Dileptons, endpoint: float) -> "JetBins":
        most_jets = _KEPT_IF_BUSY if len(events.owner) > _BUSY * len(events) else np.inf
        events = events.with_hardest(most_jets)
        leading, later = events.jet_pt[events.rank == 0], events.jet_pt[events.rank > 0]
        last = np.quantile(later, _LATER_QUANTILE) if len(later) else 0
        class_pts = np.r_[np.quantile(leading, _LEADING_QUANTILES), last]
        # Halfway between even steps and even shares of the jets.
        shares = np.linspace(0.005, 0.99, 200)
        sizes = np.quantile(np.log(events.jet_lepton_squares.sum(axis=1)), shares)
        sizes += 1e-3 * shares
        along = 1.5 * shares + (sizes - sizes[0]) / np.ptp(sizes)
        inner = np.interp(np.linspace(along[0], along[-1], _SIZES - 1), along, sizes)
        return cls(endpoint, most_jets, class_pts, np.r_[-np.inf, inner, np.inf])

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return CLASSES, len(LL_EDGES) - 1, len(IMBALANCE_EDGES) - 1, _SIZES

    @property
    def size_centres(self) -> Floats:
        return centres_of(self.size_edges)

    def classes(self, events: Dileptons) -> Ints:
        leading = np.searchsorted(self.class_pts[:2], events.jet_pt)
        later = LEADING_CLASSES + (events.jet_pt > self.class_pts[2])
        return np.where(events.rank == 0, leading, later)

    def ll_bins(self, masses: Floats) -> Ints:
        return np.searchsorted(LL_EDGES[1:-1], masses / self.endpoint)

    def places(self, classes: Ints | int, ll_bins: Ints, squares: Floats) -> Ints:
        """In the flattened histogram. squares: (..., 2), of the jet with each lepton."""
        one, two = squares[..., 0], squares[..., 1]
        imbalance = np.searchsorted(IMBALANCE_EDGES[1:-1], np.abs(np.log(one / two)))
        size = np.searchsorted(self.size_edges[1:-1], np.log(one + two))
        return np.asarray(np.ravel_multi_index((classes, ll_bins, imbalance, size), self.shape))

    def own_places(self, events: Dileptons) -> Ints:
        ll_bins = self.ll_bins(events.mass)[events.owner]
        return self.places(self.classes(events), ll_bins, events.jet_lepton_squares)

    def of_jets(self, events: Dileptons, power: int = 1) -> Floats:
        """Their histogram, with that power of the weights."""
        return self.filled(self.own_places(events), events.weight[events.owner] ** power)

    def by_ll(self, masses: Floats, weights: Floats) -> Floats:
        return 1.0 * np.bincount(self.ll_bins(masses), weights, self.shape[1])

    def filled(self, places: Ints, weights: Floats) -> Floats:
        size = int(np.prod(self.shape))
        return np.bincount(places.ravel(), weights.ravel(), size).reshape(self.shape) * 1.0


def closed(edges: Floats) -> Floats:
    """An open bin counts as twice as wide as its neighbour."""
    first, last = 3 * edges[1] - 2 * edges[2], 3 * edges[-2] - 2 * edges[-3]
    return np.nan_to_num(edges, neginf=first, posinf=last)


def centres_of(edges: Floats) -> Floats:
    return np.convolve(closed(edges), [0.5, 0.5], "valid")
