"""The factors on an event's weight that never enter the normalisation."""

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Chunk
from voroedge.inputs.expressions import Cut, number_of
from voroedge.inputs.options import InputOptions

_ALWAYS = ("pileup", "zvertex", "ele", "muon", "leptrigger", "trigger")
_FOR_B_TAGS = ("scalefactor_btag", "scalefactor_ftag")
_IF_SELECTED = "photon", "tau"

OWN_FACTORS = (*((f"scalefactor_{one}",) for one in (*_ALWAYS, *_IF_SELECTED)), _FOR_B_TAGS)
"""Those that a simulation's tree may have, each by its names in lower case."""


def factors_of(
    chunk: Chunk, weight: str | float | None, options: InputOptions
) -> dict[str, Floats]:
    """Those that apply, by their expressions: the file's own, and the user's `weight`."""
    stored = chunk.bookkeeping.factors
    given = None if weight is None else Cut.of(str(weight), "weight")
    own = {name for names in OWN_FACTORS for name in names}
    own -= {name.lower() for name in given.multiplied} if given else set()
    own -= set() if options.cuts_on_b_tags else set(_FOR_B_TAGS)
    own -= {f"scalefactor_{one}" for one in _IF_SELECTED if one not in options.signature.kinds}
    found = {name: values for name, values in stored.items() if name.lower() in own}
    if given is None or not len(chunk.weight):
        return found
    if not given.branches:
        return found | {given.text: np.full(len(chunk.weight), number_of(given.text, {}))}
    if given.text not in stored:
        raise InputError(f"has no branches, so the weight {given.text} must be a plain number")
    return found | {given.text: stored[given.text]}
