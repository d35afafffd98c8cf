"""What stands before a HepMC event's particles: its units, weights and cross section."""

import math
import re
from dataclasses import dataclass, field
from pathlib import Path

from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.events.hepmc_particles import Malformed
from voroedge.inputs.events.merging_weights import matched_weight, merging_scale

# By the HEP Software Foundation's convention, and those of older generators; the first found wins.
_NOMINAL = ("weight", "default", "nominal", "0", "baseline", "central", "", "weight_merging=0.000")
_TRIALS = ("ntrials", "extra__ntrials")

_UNITS = re.compile(rb"\nU +(\w*)")
_TO_GEV = {b"GEV": 1.0, b"MEV": 1e-3}
_WEIGHTS = re.compile(rb"\nW ([^\n]*)")
# A name may hold a line break, as those from MadGraph's reweighting do.
_NAMES = re.compile(rb'\nN +\d+((?:\s*"[^"]*")+)')
_RATE = {
    2: re.compile(rb"\nC ([^\n]*)"),
    3: re.compile(rb"\nA +0 +GenCrossSection ([^\n]*)"),
}
_RANDOM_STATES = 10  # The place of their count on the line of a version 2 event.


@dataclass(frozen=True)
class Heading:
    """count: of vertices in version 2, and of particles in 3. to_gev: None if no unit is stated.

    trials, cross_section and error are NaN where the event states none.
    is_rejected: whether it stays in the file though the matching has rejected it.
    """

    count: int
    to_gev: float | None
    weight: float
    trials: float
    cross_section: float
    error: float
    is_rejected: bool


def version_of(event: bytes) -> int:
    """By the event's own line, since HepMC 3.0.0 heads its files as version 2 does."""
    return 2 if len(event.partition(b"\n")[0].partition(b"@")[0].split()) > _RANDOM_STATES else 3


@dataclass
class Headings:
    """wanted: the name of the weight to read, if it is not the nominal one.

    matched_by: the name of the weight read, if it is 0 for the events that a matching rejects.
    is_madgraphs: whether the weights are named as by MadGraph's interface to Pythia.
    """

    path: Path
    wanted: str | None
    matched_by: str = ""
    is_madgraphs: bool = False
    _run_names: tuple[str, ...] = ()
    _places: dict[tuple[str, ...], tuple[int, int | None]] = field(default_factory=dict)

    def start_run(self, header: bytes) -> None:
        """Version 3 names the weights once, before the first event."""
        text = (
            found[1].decode(errors="replace").strip() if (found := _WEIGHTS.search(header)) else ""
        )
        self._run_names = tuple(text.split("\\|") if "\\|" in text else text.split())

    def of(self, event: bytes) -> Heading:
        """event: from after its E."""
        words, names = event.partition(b"\n")[0].split(), self._run_names
        head, version = event.partition(b"\nP ")[0], version_of(event)
        try:
            if version == 2:
                start = _RANDOM_STATES + int(words[_RANDOM_STATES]) + 2
                count, weights = int(words[7]), words[start:]
                if len(weights) != int(words[start - 1]):
                    raise Malformed
                if found := _NAMES.search(head):
                    names = tuple(found[1].decode(errors="replace").split('"')[1::2])
            else:
                count = int(words[2])
                weights = found[1].split() if (found := _WEIGHTS.search(head)) else []
            nominal, trials = self._chosen(names)
            rate = found[1].split() if (found := _RATE[version].search(head)) else [b"nan"] * 2
            # After the first pair stand two counts, and then perhaps a pair for each other weight.
            own = rate[2 + 2 * nominal : 4 + 2 * nominal] if nominal else []
            # A file converted from version 2 may have zeros for those.
            value, error = map(float, own if own and float(own[0]) else rate[:2])
            weight = float(weights[nominal]) if weights or nominal else 1.0
            if not 0 <= count < 2**31:
                raise Malformed
            return Heading(
                count,
                _TO_GEV[found[1].upper()] if (found := _UNITS.search(head)) else None,
                weight,
                math.nan if trials is None else float(weights[trials]),
                value,
                error,
                not weight and bool(self.matched_by),
            )
        except InputError:
            raise
        except (ValueError, LookupError):
            raise Malformed from None

    def _chosen(self, names: tuple[str, ...]) -> tuple[int, int | None]:
        """The places of the weight, and of Sherpa's count of trials."""
        if names not in self._places:
            plain = [name.strip().lower() for name in names]
            trials = next((plain.index(name) for name in _TRIALS if name in plain), None)
            nominal = self._nominal(names, plain)
            self._places[names] = nominal, trials
            self.is_madgraphs = any(merging_scale(name) is not None for name in names)
            if names and merging_scale(names[nominal]):
                self.matched_by = names[nominal]
        return self._places[names]

    def _nominal(self, names: tuple[str, ...], plain: list[str]) -> int:
        if self.wanted is not None:
            if self.wanted.strip().lower() not in plain:
                raise InputError(
                    f"{self.path}: has no weight {self.wanted}; it has {some([*names])}"
                )
            return plain.index(self.wanted.strip().lower())
        if (matched := matched_weight(names, self.path)) is not None:
            return matched
        for name in _NOMINAL:
            if name in plain:
                return plain.index(name)
        if len(names) > 1:
            warn(
                f"{self.path}: none of the weights {some([*names])} is named as the nominal one, "
                f"so {names[0]} is read. Name another in a branch map, as weight: NAME"
            )
        return 0
