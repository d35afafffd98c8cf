"""Where the excess lies, how large it is, and whether it looks like known physics."""

from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.special import ndtr, softmax

from voroedge.core.array_types import Bools, Floats
from voroedge.inputs.points.points import Points
from voroedge.inputs.tables.table import plain_name
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.signature import ANGLES, GAPS, unsquared
from voroedge.model.doubts import EVIDENCE, HINT, MOSTLY
from voroedge.model.drell_yan import Z_CORE
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.search import Search

_HYPOTHESES = 12
_VOTES = 0.999, 0.8, 0.5, 0.3, 0.15  # Of the most, that an event of the region may need.
_RANGE = 0.01, 0.99
_LOW_MASS = 20
_ON_Z = "it lies on the Z peak"


@dataclass(frozen=True)
class Location:
    """Of all the events. points: (n, d), in the data's units. is_inside: (n,), the excess.

    values: (n,), what each counts with the background fitted outside the excess.
    likeness: in which way the excess is like Drell-Yan, if any.
    """

    points: Floats
    is_inside: Bools
    values: Floats
    likeness: str
    summary: dict[str, Any]

    def objection(self, search: Search, log_p: float) -> str:
        """Why that p-value is no verdict; or nothing, if it is one."""
        is_excess, is_hint = log_p < np.log(EVIDENCE), log_p < np.log(HINT)
        asked = {one.voids for one in search.chosen.doubts}
        holds = {
            "no excess": not is_excess,
            "any excess": is_hint,
            "a flat excess": is_excess and "a flat excess" in asked and search.is_flat(log_p),
            "an excess on the Z": is_excess
            and "an excess on the Z" in asked
            and self._is_z(search),
        }
        return next((one.cause for one in search.chosen.doubts if holds[one.voids]), "")

    def _is_z(self, search: Search) -> bool:
        """A decay that ends beside the Z also fills the masses below, where a Z has no event."""
        if search.chosen.events.data.signature.has_z_pair:
            return True
        if not ((pairs := search.chosen.pairs) and _ON_Z in self.likeness):
            return False
        rising = pairs.mass * (pairs.mass < Z_MASS - Z_CORE) / Z_MASS
        if (missing := search.imbalance) is not None:
            rising *= np.minimum(missing / (np.median(missing[self.is_inside]) + 1e-9), 1) ** 2
        return not (rising.any() and ndtr(-search.contrast.local_z(rising)) < HINT)


def location_of(search: Search, data: Points) -> Location:
    """By a vote of the likeliest hypotheses."""
    evidence, contrast = search.evidence, search.contrast
    posterior = evidence.log_ratios([evidence.observed])[:, 0] + evidence.log_prior
    pairing = evidence.pairing[posterior.argmax()]
    best = [one for one in np.argsort(-posterior)[:_HYPOTHESES] if evidence.pairing[one] == pairing]
    votes = softmax(posterior[best]) @ np.array([evidence.excess_sizes(one) for one in best])
    votes = votes if votes.any() else votes + 1  # With no excess the best rim may be an empty one.
    is_inside = max(
        (votes >= share * votes.max() for share in _VOTES), key=partial(_pull, contrast)
    )
    points = data.box.from_unit_cube(contrast.pairings[pairing])
    own = is_inside & contrast.is_data
    shown = points[own if own.any() else is_inside]
    low, middle, high = np.quantile(shown, [_RANGE[0], 0.5, _RANGE[1]], axis=0)
    counts, values = search.background.counts(is_inside)
    summary = {
        "axes": list(data.axes.names),
        "centre": middle.tolist(),
        "low": low.tolist(),
        "high": high.tolist(),
        "masses": {
            name: np.quantile(masses, _RANGE).tolist()
            for name, masses in in_gev(shown, data.axes.names).items()
        },
        "least_missing_pt": _least_imbalance(search.imbalance, is_inside),
        **counts,
        "local_z": max(contrast.local_z(1.0 * is_inside), contrast.local_z(votes)),
    }
    likeness = _likeness(search, in_gev(points, data.axes.names), values * is_inside)
    return Location(points, is_inside, values, likeness, summary)


def _pull(contrast: Contrast, region: Bools) -> float:
    variance = (contrast.gains * contrast.losses)[region].sum()
    return float(contrast.values[region].sum() / np.sqrt(variance))


def in_gev(points: Floats, names: list[str]) -> dict[str, Floats]:
    """The masses by their names, if all the axes but a decay angle are squared ones."""
    squares = dict(zip(map(plain_name, names), points.T, strict=True))
    squares = {name: one for name, one in squares.items() if name not in ANGLES}
    if not all(name.startswith("m2_") for name in squares):
        return {}
    for name, (gap, ends) in product(list(squares), GAPS.items()):
        lower, upper = (name.removesuffix(gap) + end for end in ends)
        if name.endswith(gap) and lower in squares:
            squares[name] = squares[name] + squares[lower]
            squares = {upper if key == name else key: one for key, one in squares.items()}
    return {unsquared(name): np.sqrt(np.maximum(one, 0)) for name, one in squares.items()}


def _least_imbalance(imbalance: Floats | None, is_inside: Bools) -> float | None:
    """If the region leaves out the events with little of it."""
    if imbalance is None:
        return None
    least = float(imbalance[is_inside].min())
    return least if np.mean(imbalance < least) > 1 - MOSTLY else None


def _likeness(search: Search, masses: dict[str, Floats], excess: Floats) -> str:
    mass = search.chosen.pairs.mass if search.chosen.pairs else masses.get("m_ll")
    if mass is None or excess.sum() <= 0:
        return ""
    signs = {
        _ON_Z: np.abs(mass - Z_MASS) < Z_CORE,
        f"its dilepton masses are below {_LOW_MASS} GeV": mass < _LOW_MASS,
    }
    if search.chosen.events.data.signature.has_z_pair:
        del signs[_ON_Z]
    if search.chosen.pairs and search.chosen.pairs.has_leptons:
        signs["its events are balanced in pT"] = search.chosen.pairs.balance == 0
    found = [sign for sign, own in signs.items() if excess[own].sum() > MOSTLY * excess.sum()]
    return " and ".join(found)
