"""The toys' counts in the regions, and their slopes by the parameters.

The scale of the masses shows in the boundary's finest details, and a plain sample's noise would
pass for such details. But the masses of a right row depend on a few random numbers alone, which
a Sobol sequence spreads very evenly. The many others only decide whether it is selected. So every
decay counts with its *mean* chance of that: a smooth function, fitted to a part of the toys.
"""

from dataclasses import dataclass, replace

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.core.seeds import stream
from voroedge.kinematics.topologies.base import MASS_RATIOS
from voroedge.questions.masses.folding.problem import JET_SCALES, Problem
from voroedge.questions.masses.folding.regions import Regions
from voroedge.questions.masses.folding.rows import Particles, open_places
from voroedge.questions.masses.folding.smoothing import Regression
from voroedge.questions.masses.folding.toys import Features, Toys, legendre

_STEP = 2e-3  # Of a difference quotient in single precision.
_IN_LABORATORY = 4  # One in so many.
_FEWEST_FOR_SLOPES = 4096
_ALONG = 0.15  # In the mass ratio.
_LEAST_CHANCE = 0.01


@dataclass(frozen=True)
class Template:
    """Of one kind of row, at the parameters `centre`. counts: (bins,).

    slopes: (p, bins), of their ln by the parameters at `places`.
    moves: (m, bins), likewise by each coordinate and the jets' scale.
    """

    centre: Floats
    counts: Floats
    places: Ints
    slopes: Floats
    moves: Floats

    def counts_at(self, at: Floats) -> Floats:
        change = (at[self.places] - self.centre[self.places]).astype(np.float32)
        return np.asarray(self.counts * np.exp(change @ self.slopes))


def right_rows(
    problem: Problem, regions: Regions, count: int, at: Floats, like: Template | None = None
) -> Template:
    """like: a template nearby, whose slopes it keeps. That takes a quarter of the time."""
    has_slopes = like is None and count >= _FEWEST_FOR_SLOPES
    total, places, *rises = _right_sums(problem, regions, count, at, has_slopes)
    slopes, moves = (one / _filled(total) for one in rises)
    found = _template(problem, regions, 0, at, total, places, slopes, moves)
    return replace(like, centre=at, counts=found.counts) if like else found


def _right_sums(
    problem: Problem, regions: Regions, count: int, at: Floats, has_slopes: bool
) -> tuple[Floats, Ints, Floats, Floats]:
    """For one toy: the counts, and their slopes by the features at some places and by the moves."""
    toys, signature = problem.toys(count), problem.steps.signature
    here = np.r_[problem.coordinates(at), at[problem.parameters.indices(JET_SCALES)].sum()]
    some = max(count // _IN_LABORATORY, min(count, _FEWEST_FOR_SLOPES))

    def observed(point: Floats) -> tuple[Particles, Particles, Floats, Floats]:
        momenta, masses = toys.at_rest(point[:-1], float(point[-1]))
        rows, missing = toys.in_laboratory(momenta, masses, some)
        chances = _chances(problem, rows, missing) * regions.in_classes(rows.hardness)
        return Particles(signature, list(momenta[:-1])), rows, missing, chances

    rest, rows, missing, chances = observed(here)
    places, features = _stacked(toys.features(rows), problem, some)
    weight = np.exp(at[places].astype(np.float32) @ features)
    weight *= problem.acceptance.meets(rows, missing) / weight.mean()
    is_used = _of_masses(problem, rest)
    members, *along = (one.T for one in regions.with_slopes(rest.axes, has_slopes))
    none = places[:0], np.zeros((0, len(regions))), np.zeros((len(here), len(regions)))
    if count < _FEWEST_FOR_SLOPES:  # For a rough scan, in which every toy is in the laboratory.
        return (members @ (chances * weight * is_used).T).T.ravel(), *none
    basis = _basis(toys.smooth_functions, rest)
    units = (chances * weight * is_used[:some]).mean(axis=1, keepdims=True) + 1e-12
    fits = [Regression(basis[:, :some], one, is_used[:some]) for one in chances * weight / units]
    means = np.array([one.at(basis) for one in fits]) * units * (is_used / count)
    if not has_slopes:
        return (members @ means.T).T.ravel(), *none
    spans = (_STEP * np.r_[np.ones(len(here) - 2), 1 - here[-2], 1]).astype(np.float32)
    moved = list(map(observed, here + np.diag(spans)))
    by_axes = np.array([one[0].axes - rest.axes for one in moved]).swapaxes(0, 1) / spans[:, None]
    rises = np.array([one[-1] - chances for one in moved]).swapaxes(0, 1) / spans[:, None]
    sums, by_toy = [], np.ascontiguousarray(basis.T)
    for fit, mean, own, rise, unit in zip(fits, means, chances, rises, units, strict=True):
        of_basis = members @ (by_toy * mean[:, None])
        changes = of_basis @ fit.following(np.vstack([own * features, rise]) * (weight / unit))
        changes[:, len(places) :] += sum(
            k @ (one * mean).T for k, one in zip(along, by_axes, strict=True)
        )
        sums.append(np.column_stack([of_basis[:, 0], changes]))
    total, slopes, moves = np.split(np.vstack(sums).T, [1, 1 + len(places)])
    return total[0], places, slopes, moves


def wrong_rows(problem: Problem, regions: Regions, count: int, at: Floats) -> list[Template]:
    """They depend on the production far more than on the masses, so they are made only once."""
    toys, found = problem.toys(count, "wrong rows"), []
    (right, _), *others = each_kind(problem, at, toys)
    usual = np.zeros_like(at)
    for number, (rows, weight) in enumerate(others, 1):
        places, features = _stacked(toys.other_features(right, toys.kinds[number]), problem, count)
        kept = np.flatnonzero(weight > _LEAST_CHANCE * weight.max())
        features = features.take(kept, axis=1)
        (members,) = regions.with_slopes(rows.axes.take(kept, axis=1), False)
        columns = np.column_stack([np.ones(len(kept), np.float32), features.T])
        shares = regions.in_classes(rows.hardness[:, kept]) * weight[kept]
        sums = [members[one > 0].T @ (columns[one > 0] * one[one > 0, None]) for one in shares]
        total, *slopes = np.vstack(sums).T
        own = slopes / _filled(total), np.zeros((0, len(total)))
        found.append(_template(problem, regions, number, usual, total, places, *own))
    return found


def drifting(
    wrong: list[Template], problem: Problem, regions: Regions, count: int, at: Floats, drift: Floats
) -> list[Template]:
    """With a smoothed slope along the valley through `at`, where they were made."""
    place = problem.parameters.places["mass_ratio"]
    ratios = np.clip(at[place] + np.array([-_ALONG, _ALONG]), *MASS_RATIOS)
    points = (at + drift * (one - at[place]) / drift[place] for one in ratios)
    ends = [wrong_rows(problem, regions, count, one) for one in points]
    found = []
    for own, *two in zip(wrong, *ends, strict=True):
        low, high = (np.log(regions.smoothed(one.counts)) for one in two)
        slopes = np.vstack([own.slopes, (high - low) / np.diff(ratios)], dtype=np.float32)
        centre = problem.parameters.changed(0 * at, mass_ratio=at[place])
        found.append(replace(own, centre=centre, places=np.r_[own.places, place], slopes=slopes))
    return found


def mixed_rows(problem: Problem, regions: Regions) -> Floats:
    """(bins,): the data's, if each object that may be wrong were another event's. 0 for a table."""
    rows, weight = problem.entries.rows, problem.entries.weight[problem.entries.rows.event]
    if rows.momenta is None:
        return np.zeros(len(regions))
    places, rng = [None, *open_places(rows.signature)], stream(problem.seed, "mixing")
    drawn = rng.integers(len(weight), size=(len(places), 16 * problem.few_toys))
    own = [
        one.take(drawn[places.index(k) if k in places else 0], 1)
        for k, one in enumerate(rows.momenta)
    ]
    mixed, are_apart = (
        Particles(rows.signature, own),
        np.diff(np.sort(rows.event[drawn], 0), axis=0).all(0),
    )
    chances = problem.acceptance.of_rows(mixed) * problem.acceptance.of_masses(mixed) * are_apart
    found = np.maximum(regions.members(mixed).T @ (weight[drawn].prod(axis=0) * chances), 0)
    return np.asarray(found * weight.sum() / (found.sum() + 1e-30))


def toy_axes(problem: Problem, at: Floats, count: int) -> Floats:
    """(d, n): selected rows in a random order, of which three in four are right."""
    kinds = each_kind(problem, at, problem.toys(count, "regions"))
    sizes = [3 * len(kinds[1:]) or 1, *[1] * len(kinds[1:])]
    chances = np.concatenate(
        [k * one / one.sum() for (_, one), k in zip(kinds, sizes, strict=True)]
    )
    keys = stream(problem.seed, "regions").exponential(size=len(chances)) / (chances + 1e-30)
    drawn = int(kinds[0][1].sum() / kinds[0][1].max())
    return np.hstack([one.axes for one, _ in kinds])[:, np.argsort(keys)[:drawn]]


def each_kind(problem: Problem, at: Floats, toys: Toys) -> list[tuple[Particles, Floats]]:
    """In the laboratory, with each row's chance of being selected."""
    right, missing = toys.in_laboratory(*toys.at_rest(problem.coordinates(at), 0), toys.count)
    meets = problem.acceptance.meets(right, missing)
    kinds = (toys.with_others(right, kind) for kind in toys.kinds)
    return [(k, meets * _chances(problem, k, missing) * _of_masses(problem, k)) for k in kinds]


def _chances(problem: Problem, rows: Particles, missing: Floats) -> Floats:
    acceptance = problem.acceptance
    return acceptance.of_rows(rows) * (acceptance.of_missing(missing) if acceptance.met else 1)


def _of_masses(problem: Problem, rows: Particles) -> Floats:
    found = problem.acceptance.of_masses(rows)
    if problem.edge:
        found *= problem.edge.is_used(rows.pair_mass)
    return found


def _basis(fixed: Floats, rest: Particles) -> Floats:
    """(b, n): what the chance of selection may depend on: each energy, and each angle."""
    energies = [one[3] for one in rest.momenta]
    parts = [legendre(np.exp(-one / one.mean()), 3) for one in energies]
    for (one, other), square in rest.squares.items():
        chord = np.sqrt(square / (4 * energies[one] * energies[other]))
        parts += [legendre(chord, 3), np.exp(-25 * chord**2)[None]]
    return np.vstack([fixed, *parts])


def _filled(counts: Floats) -> Floats:
    return counts + 1e-3 * float(counts.mean()) + 1e-30


def _stacked(features: Features, problem: Problem, size: int) -> tuple[Ints, Floats]:
    values = np.vstack([np.zeros((0, size)), *features.values()], dtype=np.float32)
    return problem.parameters.indices(features), values


def _template(
    problem: Problem,
    regions: Regions,
    number: int,
    at: Floats,
    total: Floats,
    places: Ints,
    slopes: Floats,
    moves: Floats,
) -> Template:
    """From sums over the toys of the kind with that number. The rest changes only its shape."""
    parameters, total = problem.parameters, _filled(total)
    regional = problem.regional_features(problem.toys(16).kinds[number], regions.middles)
    others, features = _stacked(regional, problem, len(regions))
    shares = total * np.exp(at[others] @ features)
    shares /= shares.sum()
    slopes, moves = (
        one - (one @ shares)[:, None] for one in (np.vstack([slopes, features]), moves)
    )
    sizes = [parameters.places["events"], parameters.places["rows_in_an_event"][number]]
    slopes = np.vstack([slopes, np.ones((2, len(total)))], dtype=np.float32)
    counts, places = shares * np.exp(at[sizes].sum()), np.r_[places, others, sizes]
    return Template(at, counts, places, slopes, moves)
