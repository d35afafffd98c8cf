"""The rows beside the fitted toys: a chi-square, histograms, and each event's odds of signal."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack
from scipy.special import chdtrc, logit

from voroedge.core.array_types import Floats
from voroedge.kinematics.signature import Signature, unsquared
from voroedge.questions.comparison import Comparison, summed
from voroedge.questions.masses.folding.fit import Folding
from voroedge.questions.masses.folding.templates import each_kind
from voroedge.stats.logistic import logistic_fit
from voroedge.voronoi.regions import region_of, relaxed

_IN_A_GROUP, _MOST_GROUPS = 25, 40  # Of each class.
_DRAWN_TOYS = 2**15


def p_value_of_rows(fit: Folding) -> float | None:
    """In groups of regions. Each nuisance parameter may vary as its constraint allows."""
    model, at = fit.lowest.model, fit.lowest.best.at
    expected, centres, limits = model.expected(at), model.data.regions.centres, model.parameters
    groups, count = [], 0
    for own in expected.reshape(-1, len(centres)):
        size = int(np.clip(own.sum() / _IN_A_GROUP, 1, min(_MOST_GROUPS, len(centres) // 3 + 1)))
        groups.append(count + region_of(centres, relaxed(centres[:size], centres, 3)))
        count = groups[-1].max() + 1
    summing = np.eye(count)[np.concatenate(groups)].T
    slopes, scatter = (
        summing @ model.jacobian(at, np.ones(len(at), bool)).T,
        model.data.scatter(summing),
    )
    # The scatter that was seen goes with the count that was seen, so it is scaled to the expected.
    scale = np.sqrt((summing @ expected + 1) / (np.maximum(summing @ model.counts, 0) + 1))
    toys = summing @ (model.parts(at).sum(axis=0) * model.problem.entries.excess / model.count)
    covariance = scatter * np.outer(scale, scale) + np.diag(1 + toys)
    misses = summing @ (model.counts - expected)
    weighted = np.linalg.solve(covariance, np.column_stack([misses, slopes]))
    information = slopes.T @ weighted[:, 1:] + model.constraints
    descent = slopes.T @ weighted[:, 0] - limits.precision @ (at - limits.centre)
    square = (
        misses @ weighted[:, 0]
        + 2 * limits.penalty(at)
        - descent @ np.linalg.solve(information, descent)
    )
    freedom = count - len(fit.lowest.coordinates) + bool(model.problem.edge)
    return float(chdtrc(freedom, max(square, 0))) if freedom > 0 else None


def histograms_of_rows(fit: Folding) -> list[Comparison]:
    """Toys stand for the fitted counts: each is weighted by those of its own regions."""
    model, problem, at = fit.lowest.model, fit.problem, fit.lowest.best.at
    entries, regions, signature = problem.entries, model.data.regions, problem.steps.signature
    kinds, parts = each_kind(problem, at, problem.toys(_DRAWN_TOYS)), model.parts(at)
    members = [regions.members(rows).multiply(chances[:, None]).tocsr() for rows, chances in kinds]
    shares = [one / (own.sum(axis=0) + 1e-30) for one, own in zip(parts, members, strict=True)]
    toys = [_masses(signature, rows.axes) for rows, _ in kinds]
    weight, is_data = entries.weight[entries.rows.event], entries.is_data[entries.rows.event]
    slopes = model.jacobian(at, np.ones(len(at), bool)) / (parts.sum(axis=0) + model.data.floor)
    wrong = "cascade, another jet" if signature.has_pair else "cascade, other objects"
    weights = [own @ one for own, one in zip(members, shares, strict=True)]
    each_toy = vstack([own * one for own, one in zip(members, shares, strict=True)], "csr")
    found = []
    for name, values in _masses(signature, entries.rows.axes).items():
        right, *others = (one[name] for one in toys)
        expected = {"background": (values[~is_data], -weight[~is_data])}
        expected |= {wrong: (np.concatenate(others), np.concatenate(weights[1:]))} if others else {}
        expected["cascade"] = right, weights[0]
        counted = "jets" if signature.is_usual else "rows"
        limits = 0, float(np.quantile(values[is_data], 0.96))
        own = Comparison.of(name, counted, (values[is_data], weight[is_data]), expected, limits)
        bins = np.digitize(np.concatenate([right, *others]), own.edges)
        moves = csr_array(bins == np.arange(1, len(own.edges))[:, None]) @ each_toy @ slopes.T
        variance = (moves @ fit.valleys[0].estimate[1] * moves).sum(axis=1)
        variance += summed(own.edges, values[~is_data], weight[~is_data] ** 2)
        found.append(replace(own, error=np.sqrt(np.maximum(variance, 0))))
    return found


def signal_odds(fit: Folding) -> Floats:
    """For each of the entries' events; NaN if it has no row.

    They follow the purities of its rows, in a logistic regression on the excess.
    """
    data, signal = fit.lowest.model.data, fit.lowest.model.parts(fit.lowest.best.at).sum(axis=0)
    entries, rows = data.entries, data.entries.rows
    purities = data.regions.members(rows) @ (signal / (signal + data.background + 1e-30))
    scores = pd.Series(logit(purities.clip(0.01, 0.99))).groupby(rows.event).agg(["max", "mean"])
    design, own = scores.assign(one=1).to_numpy(), scores.index.to_numpy()
    is_data, found = entries.is_data[own], np.full(len(entries.weight), np.nan)
    totals = entries.weight[own] @ design / entries.weight[own][is_data].mean()
    terms, *_ = logistic_fit(design[is_data], totals, np.eye(3))
    found[own] = np.exp((design @ terms).clip(-20, 20))
    return found


def _masses(signature: Signature, axes: Floats) -> dict[str, Floats]:
    """In GeV, by their names: back from the axes. Three or more of one name give their mean."""
    squares: dict[str, Floats] = {}
    rest, whole = iter(axes), np.sum([one.mass**2 for one in signature.resonances])
    for mass in signature.measured:
        total, gaps = np.exp(next(rest)), [next(rest) for _ in mass.sets[1:3]]
        whole = whole + total
        if len(gaps) == 1:
            squares |= zip(mass.columns, total * (1 + np.outer([-1, 1], gaps[0])) / 2, strict=True)
        else:
            squares[mass.name] = total / len(mass.sets)
    if len(signature.names) == 3:
        squares[signature.whole_name] = whole
    if signature.has_edge:
        del squares[signature.measured[0].name]
    return {unsquared(name): np.sqrt(np.maximum(one, 0)) for name, one in squares.items()}
