"""Which toys would have been selected: by the events' own thresholds, and the user's cuts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats
from voroedge.inputs.events.records import Missing, Objects, Reconstructed
from voroedge.inputs.options import InputOptions
from voroedge.inputs.requirements import Requirement, kinds_in
from voroedge.inputs.selection.required import Quantities
from voroedge.kinematics.signature import KINDS, Signature, unsquared
from voroedge.questions.masses.folding.counts import Entries
from voroedge.questions.masses.folding.rows import Particles

# Relative. A sharp cut would make the counts jump with the masses.
_SOFTNESS = 0.05
_MISSING_SOFTNESS = 0.1  # The missing pT has a resolution of its own.
# For a table, which shows none: the least pT in GeV and the largest |eta| of Delphes's cards.
_USUAL = {"lepton": (10, 2.5), "photon": (10, 2.5), "jet": (20, 4), "tau": (20, 2.5)}
_USUAL_CONE, _USUAL_HARDEST = 0.4, 1000
SHARES = np.linspace(0, 1, 41)


def above(values: Floats, least: float, softness: float = _SOFTNESS) -> Floats:
    return 0.5 + 0.5 * np.tanh((values - least) * (0.5 / (softness * least + 1e-6)))


@dataclass(frozen=True)
class Acceptance:
    """A file may have been cut before, and a detector has thresholds, so the events tell the most.

    spectra: by name, the pT at each of the SHARES. hardest: the least pT of the hardest of a name.
    forward: its largest |pz / pT|. cones: by two kinds, their least distance.
    requirements: those that the toys can be put to. has_others: whether the user has further ones.
    """

    signature: Signature
    spectra: dict[str, Floats]
    hardest: dict[str, float]
    forward: dict[str, float]
    cones: dict[tuple[str, ...], float]
    met: float
    requirements: list[Requirement]
    on_the_pair: list[Requirement]
    has_others: bool

    @classmethod
    def of(cls, entries: Entries, options: InputOptions, is_measured: bool) -> "Acceptance":
        rows, signature = entries.rows, entries.rows.signature
        spectra, hardest, forward, cones = {}, {}, {}, dict[tuple[str, ...], float]()
        seen = None if rows.momenta is None else Particles(signature, list(rows.momenta))
        for name, places in _places(signature).items():
            if seen:
                pt = np.array([seen.pt[one] for one in places])
                spectra[name], hardest[name] = entries.quantiles(pt, SHARES), float(pt.max(0).min())
                forward[name] = float((np.abs([seen.momenta[k][2] for k in places]) / pt).max())
                continue
            (least, most), usual = options.acceptance(KINDS[name]), _USUAL[KINDS[name]]
            hardest[name] = max(least, usual[0] * is_measured, 1)
            spectra[name] = np.geomspace(hardest[name], _USUAL_HARDEST, len(SHARES))
            forward[name] = float(np.sinh(min(most, usual[1] if is_measured else 10)))
        for kinds, distances in seen.distances() if seen else ():
            cones[kinds] = min(float(distances.min()), cones.get(kinds, np.inf))
        parts = [part for one in options.requirements for part in one.parts(signature)]
        parts = [one for one in parts if not one.asks_for_flavors]
        known = [one for one in parts if _is_known(one, signature)]
        others = len(known) < len(parts)
        pair = [one for one in known if one.names == {"m_ll"} and signature.has_pair]
        known = [one for one in known if one not in pair]
        return cls(signature, spectra, hardest, forward, cones, options.met, known, pair, others)

    @property
    def needs_missing(self) -> bool:
        return bool(self.met or self.requirements)

    def of_rows(self, rows: Particles) -> Floats:
        """(n,): the chance that each is kept."""
        return np.asarray(np.prod([*self._chances(rows)], axis=0))

    def _chances(self, rows: Particles) -> Iterator[Floats]:
        for name, places in _places(self.signature).items():
            least = float(self.spectra[name][0])
            for one in places:
                yield above(rows.pt[one], least)
                yield 1 - above(np.abs(rows.momenta[one][2]) / rows.pt[one], self.forward[name])
            if self.hardest[name] > least:
                yield above(np.max([rows.pt[one] for one in places], axis=0), self.hardest[name])
        for kinds, distances in rows.distances():
            yield above(distances, self.cones.get(kinds, _USUAL_CONE * ("jet" in kinds)))

    def of_masses(self, rows: Particles) -> Floats:
        """(n,): the same for the cuts on invariant masses, which hold in any frame."""
        found = np.ones(len(rows.momenta[0][0]), np.float32)
        for one in self.signature.resonances:
            found *= 1 - above(np.abs(np.sqrt(rows.square(one.places)) - one.mass), one.window)
        for cut in self.on_the_pair:
            found *= np.asarray(cut.passes(lambda _: rows.pair_mass))
        return found

    def of_missing(self, missing: Floats) -> Floats:
        """missing: (2, n)."""
        return above(np.sqrt(missing[0] ** 2 + missing[1] ** 2), self.met, _MISSING_SOFTNESS)

    def meets(self, rows: Particles, missing: Floats) -> Bools:
        """Which decays meet the requirements."""
        count, objects = missing.shape[1], dict.fromkeys(KINDS.values(), Objects.empty())
        if not self.requirements:
            return np.ones(count, bool)
        momenta = np.transpose(rows.momenta, (2, 0, 1)).astype(float)
        for kind in self.signature.kinds:
            own = momenta[:, [KINDS[one] == kind for one in self.signature.names]]
            event = np.repeat(np.arange(count), own.shape[1])
            objects[kind] = Objects(event, own.reshape(-1, 4), 0 * event, 0 * event).hardest_first()
        chunk = Reconstructed(
            objects["lepton"], objects["jet"], np.ones(count), 1, None, Missing.of(*missing)
        )
        table = pd.DataFrame({"event": np.arange(count)} | self.signature.values(momenta))
        *_, last = Quantities(chunk, objects, table, 0, np.arange(count)).meeting(self.requirements)
        return last


def _places(signature: Signature) -> dict[str, list[int]]:
    names = signature.names
    return {name: [k for k, one in enumerate(names) if one == name] for name in signature.counts}


def _is_known(requirement: Requirement, signature: Signature) -> bool:
    """A toy has the chain's own particles and a missing pT, but not the event's other objects."""
    names = " ".join(one for one in requirement.names if not one.startswith("n_"))
    kinds = set(kinds_in(names))
    is_counting = any(one.startswith("n_") for one in requirement.names)
    return (
        not is_counting
        and kinds <= signature.kinds - {"jet"}
        and not cut_masses(requirement, signature)
    )


def cut_masses(requirement: Requirement, signature: Signature) -> set[str]:
    """Those of the chain's masses that it cuts on, but for that of an event's only two leptons."""
    own = set(map(unsquared, signature.columns)) - ({"m_ll"} if signature.has_pair else set())
    return requirement.names & own
