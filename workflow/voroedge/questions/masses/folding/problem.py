"""All that one fit is given, and the parameters that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from voroedge.core.array_types import Bools, Floats
from voroedge.core.seeds import stream
from voroedge.inputs.options import InputOptions
from voroedge.kinematics.topologies.base import MASS_RATIOS
from voroedge.kinematics.topologies.steps import Steps
from voroedge.questions.masses.folding import priors
from voroedge.questions.masses.folding.acceptance import SHARES, Acceptance
from voroedge.questions.masses.folding.counts import Entries
from voroedge.questions.masses.folding.toys import Features, Response, Toys, legendre
from voroedge.stats.parameters import Parameter, Parameters

COORDINATES = ["gaps", "mass_ratio"]
JET_SCALES = ["jet_scale", "response_peak"]
_NONE = 1e-6  # The width of a parameter that has no freedom.
_TOYS_FOR_AN_EVENT, _TOY_COUNTS = 48, (2**15, 2**19)
_FREE = 2  # In ln of a count.


@dataclass(frozen=True)
class PairEdge:
    """What the dilepton mass has shown. place, error: of ln(edge). is_used: of masses in GeV."""

    place: float
    error: float
    is_used: Callable[[Floats], Bools]


@dataclass(frozen=True)
class Problem:
    """unknown: the share of the events that is background of which no sample shows the rows.

    constrained: what a calibration makes of the usual constraints.
    """

    steps: Steps
    entries: Entries
    options: InputOptions
    response: Response
    edge: PairEdge | None
    jet_scale_error: float
    seed: int
    unknown: float = 0
    constrained: Callable[[Parameters], Parameters] = field(default=lambda usual: usual)
    _toys: dict[tuple[int, str], Toys] = field(default_factory=dict, init=False)

    @cached_property
    def acceptance(self) -> Acceptance:
        return Acceptance.of(self.entries, self.options, self.response.is_measured)

    def toys(self, count: int, use: str = "right rows") -> Toys:
        """Each use has numbers of its own, or their noise would agree at some masses alone."""
        if (count, use) not in self._toys:
            own = self.steps, self.acceptance, self.response, count
            self._toys[count, use] = Toys(*own, stream(self.seed, use))
        return self._toys[count, use]

    @property
    def is_simple(self) -> bool:
        """Whether an edge fixes its pair, and one more object may be right or wrong."""
        return bool(self.edge) and len(self.toys(16).kinds) < 3

    @property
    def effort(self) -> int:
        """A factor on every number of toys. More kinds of row, or more classes, need more."""
        return 1 if self.is_simple else int(2 ** np.digitize(self.entries.information, [300, 1000]))

    @cached_property
    def fineness(self) -> Floats:
        """Of the regions along each axis, relative to the others. An edge is fitted before."""
        found = []
        for mass in self.steps.signature.measured:
            found += [2.5 if mass.blur else 1.2 if self.edge else 4, *[1] * len(mass.sets[1:3])]
        return np.array(found)

    @cached_property
    def _quantiles(self) -> Floats:
        rows = self.entries.rows
        return np.array(
            [self.entries.quantiles(one, SHARES) for one in (*rows.axes, *rows.hardness)]
        )

    @property
    def middles(self) -> Floats:
        """ln of the median of each mass and of each hardness, in GeV."""
        sizes = [
            k for one in self.steps.signature.measured for k in (0.5, *[0] * len(one.sets[1:3]))
        ]
        return np.asarray(
            self._quantiles[:, len(SHARES) // 2]
            * np.r_[sizes, [1] * len(self.entries.rows.hardness)]
        )

    def regional_features(self, kind: tuple[int, ...], middles: Floats) -> Features:
        """Smooth functions of the axes, for what the toys may get wrong. middles: (d + h, bins)."""
        own = zip(middles, self._quantiles, strict=True)
        shares = np.array([np.interp(one, quantiles, SHARES) for one, quantiles in own])
        found = {"dilepton_shape": legendre(shares[0], 4)} if self.edge else {}
        of_classes = [legendre(one, 2) for one in shares[len(self.fineness) :]]
        if of_classes:
            found["other_hardness" if kind else "hardness"] = np.vstack(of_classes)
        if kind:
            linear = [*(2 * shares - 1), np.ones(shares.shape[1])]
            terms = [one * other for one, other in combinations_with_replacement(linear, 2)]
            found[f"other_shape {len(kind)}"] = np.array(terms[:-1])
        if kind and len(self.toys(16).kinds) > 2:  # Those of the other chain have edges too.
            details = [legendre(one, 4)[2:] for one in shares[: len(self.fineness)]]
            found[f"other_details {len(kind)}"] = np.vstack(details)
        return found

    @cached_property
    def parameters(self) -> Parameters:
        toys, size = self.toys(16), len(self.steps.mass_names) - 1
        rows, _ = toys.in_laboratory(*toys.at_rest(np.r_[np.full(size, 5), 0.5], 0), 16)
        features: Features = {}
        for kind in toys.kinds[::-1]:
            features |= toys.other_features(rows, kind)
            features |= self.regional_features(kind, self._quantiles)
        features |= toys.features(rows)
        widths = {name: np.array(one) for name, one in priors.WIDTHS.items()}
        widths["other_shape"] = widths["other_shape"] + self.unknown
        widths["hardness"] = np.array(1) if self.acceptance.has_others else widths["hardness"]
        entries, kinds = self.entries, np.arange(len(toys.kinds))
        # A lone pair of leptons is that of one chain. Other events may hold two.
        most = np.where(kinds, np.inf, np.log(2 - self.steps.signature.has_pair))
        # Those of the wrong rows come first, so that competing decays can share these rows.
        named = {
            "events": Parameter(
                np.log(max(entries.excess, 1)), max(entries.information, 1) ** -0.5
            ),
            "rows_in_an_event": Parameter(np.full(len(kinds), -0.3), _FREE, high=most),
            **{
                k: Parameter(np.zeros(len(one)), widths[k.split()[0]])
                for k, one in features.items()
            },
            "gaps": Parameter(np.full(size, 5), 100, 0, 10),
            "mass_ratio": Parameter(0.5, 100, *MASS_RATIOS),
            "offsets": Parameter(np.zeros(size + 1), _NONE),
            "jet_scale": Parameter(0, self.jet_scale_error + _NONE),
            "response_peak": Parameter(0, priors.RESPONSE_PEAK * self.response.is_measured + _NONE),
            "lepton_scale": Parameter(0, priors.LEPTON_SCALE_ERROR),
            "background": Parameter(np.zeros(entries.errors.shape[1]), 1),
        }
        return self.constrained(Parameters.of(named))

    def coordinates(self, at: Floats) -> Floats:
        return at[self.parameters.indices(COORDINATES)]

    @property
    def few_toys(self) -> int:
        """For the search."""
        return max(_TOY_COUNTS[0] // 8 * self.effort, self.toy_count // 32)

    @property
    def toy_count(self) -> int:
        wanted = _TOYS_FOR_AN_EVENT * self.effort * max(self.entries.information, 1)
        return int(np.clip(2 ** round(np.log2(wanted)), *_TOY_COUNTS))

    def true_coordinates(self, at: Floats) -> Floats:
        """The others are those at which the toys look like such events, as a calibration shows."""
        (*gaps, ratio), (*offsets, last) = (
            self.coordinates(at),
            self.parameters.named(at)["offsets"],
        )
        return np.asarray(np.r_[np.subtract(gaps, offsets), 1 - (1 - ratio) * np.exp(last)])

    def with_coordinates(self, at: Floats, coordinates: Floats) -> Floats:
        return self.parameters.changed(at, gaps=coordinates[:-1], mass_ratio=coordinates[-1])
