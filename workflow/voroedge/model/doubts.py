"""What the data cannot decide. A result that hangs on it is no verdict."""

from dataclasses import dataclass
from typing import Literal

from scipy.special import ndtr

EVIDENCE = float(ndtr(-3))
"""The p-value of 3 sigma."""
HINT = 0.05
"""Above this p-value an excess is taken for chance."""
MOSTLY = 0.7
"""With this share of it somewhere, an excess or a signal is said to lie there."""


@dataclass(frozen=True)
class Doubt:
    """cause: in words, which end with the fact that would decide.

    voids: which finding. A "flat excess" has the control's own shape.
    """

    voids: Literal["no excess", "any excess", "a flat excess", "an excess on the Z"]
    cause: str


NEEDS_SIMULATION = (
    "a Z with much missing pT may be a signal or dibosons, and we cannot judge without a "
    "simulation of those. Give one with --simulated, or `estimate: simulation`"
)
NO_BACKGROUND = (
    "this chain has no pair `l l`, so no different-flavour events show its background. Give a "
    "control sample with --background FILE, or a simulation with --simulated FILE --luminosity L"
)
NO_CONTROL = (
    "no event has leptons of different flavours, as after a skim. If such events would have been "
    "recorded, say so with --background flavor"
)
WHOLE_SIMULATION = (
    "with no different-flavour events, the excess may be a background that the simulation lacks. "
    "If that is all of it, say so with --background simulation"
)
SOFT_LEPTONS = (
    "the same-flavour pairs reach lower in pT than the e-mu pairs, by a trigger's threshold or by "
    "a soft signal. State --flavor-ratio if all channels have one threshold, or else cut above "
    "the thresholds with --lepton-pt"
)
LOST_CONTROL = (
    "the excess has the shape of the e-mu events, as if a trigger had lost some of those. State "
    "--flavor-ratio, or give the events before the region's cuts, which measure it"
)
