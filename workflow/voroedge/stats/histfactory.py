"""The expected counts of a HistFactory workspace and their slopes, at many points at once.

They are pyhf's, as a test checks. pyhf has no slopes on NumPy, and numerical ones cost a further
evaluation for each parameter.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from scipy.sparse import csr_array

from voroedge.core.array_types import Floats, Ints

Workspace = Mapping[str, Any]
POI = "mu"
_LEAST_RATE = 1e-12
_MOST_PULL = 5  # As in pyhf.
# Of its nominal value. A yield that a shape's error takes lower bends away from zero, where pyhf's
# would turn negative.
_BENDS_AT = 0.05


class HistFactory:
    """An entry is one sample's yield in one bin. The constraint of a `shapesys` is a further bin.

    names, start, low, high: of the parameters. pulls: the places of those with a normal constraint.
    factors: the names of the free ones that scale whole samples.
    bins: the places of each channel's. data: the bins' counts, then the centres of the pulls.
    """

    def __init__(self, workspace: Workspace) -> None:
        settings = workspace["measurements"][0]["config"]["parameters"]
        self._settings = {one["name"]: one for one in settings}
        self._places: dict[tuple[str, int], int] = {}
        self._entries: list[tuple[int, float]] = []
        self._links: dict[str, list[Any]] = {"factor": [], "normsys": [], "histosys": []}
        self._counts: list[float] = []
        self.bins: dict[str, Ints] = {}
        self.factors: set[str] = set()
        self.poi = self._place(POI)
        seen = {one["name"]: one["data"] for one in workspace["observations"]}
        for channel in workspace["channels"]:
            own = seen[channel["name"]]
            self.bins[channel["name"]] = bins = len(self._counts) + np.arange(len(own))
            self._counts += own
            for sample in channel["samples"]:
                for number, place in enumerate(bins):
                    self._add(sample, number, int(place))
        self._arrange()

    def _place(self, name: str, number: int = 0) -> int:
        return self._places.setdefault((name, number), len(self._places))

    def _add(self, sample: Workspace, number: int, place: int) -> None:
        entry, nominal = len(self._entries), sample["data"][number]
        self._entries.append((place, nominal))
        for modifier in sample["modifiers"]:
            name, kind, data = (modifier[key] for key in ("name", "type", "data"))
            if kind == "normsys":
                self._links[kind].append((entry, self._place(name), data["hi"], data["lo"]))
            elif kind == "histosys":
                up, down = data["hi_data"][number] - nominal, nominal - data["lo_data"][number]
                self._links[kind].append((entry, self._place(name), up + down, up - down))
            elif kind != "shapesys":
                own = self._place(name, number * (kind == "shapefactor"))
                self._links["factor"].append((entry, own))
                self.factors |= {name} if kind == "normfactor" else set()
            elif nominal > 0 and data[number] > 0:
                own, count = self._place(name, number), (nominal / data[number]) ** 2
                self._links["factor"] += [(entry, own), (len(self._entries), own)]
                self._entries.append((len(self._counts), count))
                self._counts.append(count)

    def _arrange(self) -> None:
        self.names = [name for name, _ in self._places]
        pull = {"inits": [0], "bounds": [[-_MOST_PULL, _MOST_PULL]]}
        own = [(self._settings.get(name, pull), number) for name, number in self._places]
        self.start = np.array([one["inits"][number] for one, number in own], float)
        self.low, self.high = np.array([one["bounds"][number] for one, number in own], float).T
        self.pulls = np.flatnonzero([one is pull for one, _ in own])
        self.data = np.r_[self._counts, np.zeros(len(self.pulls))]
        self.size, count = len(self._counts), len(self._entries)
        place, self._nominal = np.array(self._entries).T
        factors, norms, shapes = (
            np.reshape(one, (-1, width)).T
            for one, width in zip(self._links.values(), (2, 4, 4), strict=True)
        )
        self._factors, self._norms, self._shapes = (
            one[:2].astype(int) for one in (factors, norms, shapes)
        )
        # The entries of a sample share their factor, which is then worked out once.
        distinct, self._norm_of = np.unique(norms[1:], axis=1, return_inverse=True)
        self._norm_pulls, self._logs = distinct[0].astype(int), np.log(distinct[1:, :, None])
        self._bridges = _bridges(*np.log(distinct[1:]))[..., None]
        self._odd, self._even = shapes[2:, :, None] / np.array([2, 16])[:, None, None]
        self._by_norms = _sums(self._norms[0], count) @ _sums(self._norm_of, len(distinct.T)).T
        self._by_shapes, self._by_factors = (
            _sums(one[0], count) for one in (self._shapes, self._factors)
        )
        self._in_bins = _sums(place.astype(int), self.size)
        entry, parameter = np.hstack([self._factors, self._norms, self._shapes])
        slots = parameter * self.size + place.astype(int)[entry]
        self._in_slopes = _sums(slots, len(self.names) * self.size)

    def rates(self, at: Floats) -> Floats:
        """(n, bins), from (n, parameters)."""
        return self._evaluated(at, False)[0]

    def rates_and_slopes(self, at: Floats) -> tuple[Floats, Floats]:
        """The second are (n, parameters, bins)."""
        return self._evaluated(at, True)

    def expected_data(self, at: Floats) -> Floats:
        """Asimov's data set for each row."""
        return np.hstack([self.rates(at), at[:, self.pulls]])

    def _evaluated(self, at: Floats, has_slopes: bool) -> tuple[Floats, Floats]:
        """With HistFactory's usual interpolations, which pyhf calls code4 and code4p."""
        values = np.ascontiguousarray(at.T)
        # So that a factor of zero keeps its slope.
        factors = np.maximum(values[self._factors[1]], 1e-30)
        pulls, of_shapes = values[self._norm_pulls], values[self._shapes[1]]
        near, rise = np.clip(pulls, -1, 1), np.where(pulls > 0, self._logs[0], -self._logs[1])
        bridged = np.maximum(polynomial.polyval(near, self._bridges, False), 1e-30)
        logs = self._by_norms @ (np.log(bridged) + rise * (pulls - near))
        scales = np.exp(logs + self._by_factors @ np.log(factors))
        inner = np.clip(of_shapes, -1, 1)
        square = inner**2
        even = square * (15 + square * (3 * square - 10)) + 8 * np.abs(of_shapes - inner)
        shifts = self._by_shapes @ (self._odd * of_shapes + self._even * even)
        sizes, least = self._nominal[:, None] + shifts, _BENDS_AT * self._nominal[:, None] + 1e-30
        bent = least / (2 * least - np.minimum(sizes, least))
        entries = np.maximum(sizes, least) * bent * scales
        rates = np.maximum(self._in_bins @ entries, _LEAST_RATE).T
        if not has_slopes:
            return rates, rates[:0]
        by_norm = polynomial.polyval(near, polynomial.polyder(self._bridges), False) / bridged
        by_shape = self._odd + self._even * inner * (30 + square * (18 * square - 40))
        parts = [
            entries[self._factors[0]] / factors,
            entries[self._norms[0]] * by_norm[self._norm_of],
            (scales * bent**2)[self._shapes[0]] * by_shape,
        ]
        slopes = (self._in_slopes @ np.vstack(parts)).T
        return rates, slopes.reshape(len(at), len(self.names), self.size)


def _sums(places: Ints, count: int) -> Any:
    """The matrix that adds each row into its place."""
    return csr_array((np.ones(len(places)), (places, np.arange(len(places)))), (count, len(places)))


def _bridges(up: Floats, down: Floats) -> Floats:
    """(7, n): polynomials through 1 that meet exp(up x) at 1 and exp(-down x) at -1, smoothly."""
    powers = np.eye(7)
    rows = [polynomial.polyval(x, polynomial.polyder(powers, k)) for x in (1, -1) for k in range(3)]
    ends = [
        np.exp(sign * rise) * rise**k for sign, rise in ((1, up), (-1, -down)) for k in range(3)
    ]
    return np.asarray(np.linalg.solve([powers[0], *rows], [np.ones(len(up)), *ends]))
