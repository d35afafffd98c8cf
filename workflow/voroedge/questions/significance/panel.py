"""The statistic's distribution without signal, as one panel."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from voroedge.core import colours
from voroedge.questions.significance.tail import Tail

_LEAST_SHOWN = -680  # ln p. A float ends soon after.


def draw_nulls(ax: Axes, tail: Tail) -> None:
    order = np.argsort(-tail.statistics)
    beyond = np.logaddexp.accumulate(tail.log_weights[order])
    # The last few rest on too few experiments.
    shown = (beyond > max(tail.log_p - 3, _LEAST_SHOWN)) & (np.arange(len(order)) > 2)
    ax.step(
        tail.statistics[order][shown], np.exp(beyond[shown]), color=colours.BLUE, label="no signal"
    )
    ax.axvline(tail.statistic, color=colours.RED, label="data")
    if tail.is_bound:
        ends = np.array([0, min(tail.statistic, -_LEAST_SHOWN)])
        ax.plot(ends, np.exp(-ends), "--", color=colours.BLUE, lw=1, label="its upper bound")
    least = np.exp(max(tail.log_p - 3, _LEAST_SHOWN))
    ax.set(yscale="log", ylim=(least, 1.5), ylabel="chance of a larger statistic")
    ax.set_xlabel("statistic: ln of the Bayes factor")
    levels = range(1, int(tail.z) + 2, 1 + max(int(tail.z), 0) // 6)
    for z in (z for z in levels if ndtr(-z) > least and z > tail.z / 3):
        ax.axhline(ndtr(-z), color="0.7", lw=0.6, ls=":")
        ax.text(1.005, ndtr(-z), rf"${z}\sigma$", transform=ax.get_yaxis_transform(), va="center")
    ax.legend(loc="lower left")
