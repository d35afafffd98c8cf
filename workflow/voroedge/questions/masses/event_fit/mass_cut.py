"""Whether the dilepton masses end at a cut, which is sharper than an edge, and often round."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, log_ndtr, logsumexp

from voroedge.core.array_types import Floats

_LIKELY, _POSSIBLE = 20, 2  # Bayes factors.
_WINDOW, _LEAST_EVENTS, _MOST_EVENTS = 0.15, 12, 150
_SLOPES = np.array([-6.0, -2, 0, 2])  # Of ln(density) by ln(m). A triangle's is 2.
# The share of cuts that are a multiple of so many GeV. The rest may lie anywhere.
_ROUND = {5: 0.4, 1: 0.1}
_SHARPEST = 1e-4


@dataclass(frozen=True)
class MassCut:
    """mass: the largest, in GeV. The verdicts weigh a cut there against a blurred end."""

    mass: float
    is_likely: bool = False
    is_possible: bool = False

    @classmethod
    def of(cls, masses: Floats, lepton_resolution: float) -> "MassCut":
        logs = np.sort(np.log(masses))
        count = np.clip((logs > logs[-1] - _WINDOW).sum(), _LEAST_EVENTS, _MOST_EVENTS)
        if len(logs) <= count or logs[-1] - logs[-count - 1] < 1e-9:
            return cls(float(masses.max()))
        start = logs[-count - 1]
        heights = logs[-count:] - start
        # A detector may be several times better than expected.
        blurred = _blurred(heights, max(lepton_resolution / 5, _SHARPEST))
        odds = float(np.exp(min(_sharp(heights, start) - blurred, 99)))
        return cls(float(masses.max()), odds > _LIKELY, odds > _POSSIBLE)


def _sharp(heights: Floats, start: float) -> float:
    """ln of the evidence. heights: ln(m) above the window's start, in which priors are flat."""
    last = heights[-1]
    beyond = last * np.geomspace(1e-5, 3, 60)
    ends, priors = [last + beyond], [(1 - sum(_ROUND.values())) * np.gradient(beyond)]
    for step, share in _ROUND.items():
        masses = step * (np.ceil(np.exp(start + last) / step - 1e-6) + np.arange(50))
        ends.append(np.log(masses) - start)
        priors.append(share * step / masses)
    end, slopes = np.concatenate(ends), _SLOPES[:, None]
    logs = slopes * heights.sum() - len(heights) * np.log(end * exprel(slopes * end))
    return float(logsumexp(logs, b=np.concatenate(priors)) - np.log(len(_SLOPES)))


def _blurred(heights: Floats, least: float) -> float:
    last, logs = heights[-1], []
    for width in np.geomspace(least, 0.3, 7):
        reach = np.arcsinh(np.array([-last - 2 * width, 3 * last + width]) / min(width, last / 30))
        ends = last + min(width, last / 30) * np.sinh(np.linspace(reach[0], reach[1], 50))
        # Each end has a grid of its own, which is fine round it.
        grid = np.maximum(ends[:, None] + width * np.linspace(-4, 6, 41), 0)
        kept = np.exp(log_ndtr((ends[:, None] - grid) / width))
        seen = log_ndtr((ends[:, None] - heights) / width).sum(axis=1)
        for slope in _SLOPES:
            total = np.trapezoid(np.exp(slope * grid) * kept, grid)
            total += grid[:, 0] * exprel(slope * grid[:, 0]) + 1e-300
            own = seen + slope * heights.sum() - len(heights) * np.log(total)
            logs.append(logsumexp(own, b=np.gradient(ends)))
    return float(logsumexp(logs) - np.log(len(logs)))
