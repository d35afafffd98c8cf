"""The weights that MadGraph's interface to Pythia names after a merging scale.

With systematics on it vetoes no event. Those that the matching rejects at a scale have 0 as their
`Weight_MERGING=SCALE`, and keep their `Weight`. A sample without merging has the scale 0.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from voroedge.core.errors import InputError, some, warn

_AT_A_SCALE = re.compile(r"(?i)merging=(\d+\.?\d*)\s*$")
# MadGraph's own list has the last three or more of these multiples of the nominal scale.
_MULTIPLES = np.array([0.5, 0.75, 1, 1.5, 2])


def merging_scale(name: str) -> float | None:
    return float(found[1]) if (found := _AT_A_SCALE.search(name)) else None


def matched_weight(names: Sequence[str], path: Path) -> int | None:
    """The place of the central weight at the nominal scale, if the sample is merged."""
    central, varied = dict[float, int](), set[float]()
    for place, name in enumerate(names):
        if (scale := merging_scale(name)) and name.strip().lower().startswith("weight_merging="):
            central[scale] = place
        elif scale:
            varied.add(scale)
    scales = sorted(central)
    if len(scales) < 2:
        return next(iter(central.values()), None)
    # By default the other weights, such as MUF=2.0_MUR=1.0_MERGING=45.000, are at that scale alone.
    if len(varied) == 1 and varied <= central.keys():
        return central[varied.pop()]
    own_list = scales[-1] / 2 * _MULTIPLES[-len(scales) :]
    # Without systematics, three such scales may as well be the user's steps round the middle one.
    if (3 if varied else 4) <= len(scales) <= 5 and np.allclose(scales, own_list, 1e-3):
        return central[scales[-3]]
    cause = f"{path}: does not tell which of the merging scales {some([f'{s:g}' for s in scales])}"
    remedy = "Name the weight of your run's qCut or TMS in a branch map, as weight: NAME"
    middle = central[scales[len(scales) // 2]]
    if len(scales) % 2 == 0:
        raise InputError(f"{cause} is the nominal one. {remedy}, such as {names[middle]}")
    warn(f"{cause} is the nominal one, so {names[middle]} is read. {remedy}")
    return middle
