"""From events to rows of squared masses: two leptons of opposite charge with each leading jet."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.arrays import Bools, Floats, Ints
from voroedge.errors import InputError
from voroedge.events.lhe import read_lhe
from voroedge.events.records import NO_MOTHER, Chunk, GeneratorRecord, Objects, Reconstructed
from voroedge.events.root import read_root
from voroedge.physics.fourvectors import delta_r, mass_squared, transverse_momentum

FOLDED_COLUMNS = ["m2_jl_low", "m2_jl_high", "m2_ll"]
CHAIN_MASSES = ["mass_1", "mass_2", "mass_3", "mass_4"]
COLUMNS = ["event", *FOLDED_COLUMNS, "weight", "m2_jl_near", "m2_jl_far", *CHAIN_MASSES]

_LEPTONS = (11, 13)
_QUARKS = (1, 2, 3, 4, 5)
_GLUON = 21
_LEPTON_CONE = 0.4


def read_chunks(path: Path) -> Iterator[Chunk]:
    """An LHE or ROOT file's events, whatever its name."""
    try:
        with path.open("rb") as file:
            is_root = file.read(4) == b"root"
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    return read_root(path) if is_root else read_lhe(path)


def read_rows(path: str | Path) -> pd.DataFrame:
    """The selected rows of one file, with its number of events in `attrs["events"]`.

    `m2_jl_near`, `m2_jl_far` and the chain's four masses are NaN unless the record shows a cascade.
    """
    parts, events = [], 0
    for chunk in read_chunks(Path(path)):
        rows = select(chunk)
        parts.append(rows.assign(event=rows["event"] + events))
        events += len(chunk.weight)
    table = (
        pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS, dtype=float)
    )
    broken = table["event"][~np.isfinite(table[FOLDED_COLUMNS]).all(axis=1)]
    if len(broken):
        raise InputError(f"{path}, event {broken.iloc[0]}: a momentum is NaN or infinite")
    table.attrs = {"events": events}
    return table


def select(chunk: Chunk) -> pd.DataFrame:
    rows = _generator_rows(chunk) if isinstance(chunk, GeneratorRecord) else _detector_rows(chunk)
    rows = rows.assign(weight=chunk.weight[rows["event"].to_numpy()]).reindex(columns=COLUMNS)
    return rows.sort_values("event", kind="stable", ignore_index=True)


def _detector_rows(chunk: Reconstructed) -> pd.DataFrame:
    pairs = _lepton_pairs(chunk.leptons, len(chunk.weight))
    jets = chunk.jets.take(pairs[chunk.jets.event, 0] >= 0)
    distance = delta_r(jets.momentum[:, None], chunk.leptons.momentum[pairs[jets.event]])
    jets = _two_leading(jets.take(np.flatnonzero(~(distance < _LEPTON_CONE).any(axis=1))))
    return _rows(jets, chunk.leptons.momentum[pairs[jets.event]])


def _generator_rows(record: GeneratorRecord) -> pd.DataFrame:
    particles = Objects(record.event, record.momentum, -np.sign(record.pid))
    leptons = np.flatnonzero(_final(record, _LEPTONS))
    pairs = _lepton_pairs(particles.take(leptons), len(record.weight))
    paired = pairs[:, 0] >= 0
    pairs[paired] = leptons[pairs[paired]]

    chains = _cascade_rows(record, particles, pairs[paired])
    paired[chains["event"].to_numpy()] = False
    jets = _two_leading(particles.take(_final(record, (*_QUARKS, _GLUON)) & paired[record.event]))
    return pd.concat([chains, _rows(jets, record.momentum[pairs[jets.event]])])


def _final(record: GeneratorRecord, codes: tuple[int, ...]) -> Bools:
    return np.asarray((record.status == 1) & np.isin(np.abs(record.pid), codes))


def _lepton_pairs(leptons: Objects, events: int) -> Ints:
    """For each event, the indices of its two leptons, or -1 unless they are all and opposite."""
    count = np.bincount(leptons.event, minlength=events)
    pairs = np.full((events, 2), -1)
    for column, sign in enumerate((1, -1)):
        chosen = np.flatnonzero(np.sign(leptons.charge) == sign)
        pairs[leptons.event[chosen], column] = chosen
    pairs[(count != 2) | (pairs < 0).any(axis=1)] = -1
    return pairs


def _two_leading(jets: Objects) -> Objects:
    jets = jets.take(np.lexsort((-transverse_momentum(jets.momentum), jets.event)))
    place = np.arange(len(jets.event)) - np.searchsorted(jets.event, jets.event)
    return jets.take(place < 2)


def _cascade_rows(record: GeneratorRecord, particles: Objects, pairs: Ints) -> pd.DataFrame:
    """Rows of the events that show X1 -> q X2, X2 -> near X3 and X3 -> far X4."""
    # One spare entry at the end, so that NO_MOTHER (-1) leads to itself.
    mother = np.append(record.mother, NO_MOTHER)
    decays_to_two = np.bincount(record.mother[record.mother >= 0], minlength=len(mother)) == 2
    two_body = decays_to_two & np.append(record.status == 2, False)
    quark_of = np.full(len(mother), -1)
    quarks = np.flatnonzero(_final(record, _QUARKS))
    quark_of[mother[quarks]] = quarks

    near, far = np.vstack([pairs, pairs[:, ::-1]]).T
    x3, x2 = mother[far], mother[near]
    x1 = mother[x2]
    found = (mother[x3] == x2) & two_body[x1] & two_body[x2] & two_body[x3] & (quark_of[x1] >= 0)
    near, far, x1, x2, x3 = (index[found] for index in (near, far, x1, x2, x3))

    p = record.momentum
    jets = particles.take(quark_of[x1])
    masses = np.sqrt(np.maximum(mass_squared(np.stack([p[x1], p[x2], p[x3], p[x3] - p[far]])), 0))
    return _rows(jets, np.stack([p[near], p[far]], axis=1)).assign(
        m2_jl_near=_pair_mass(jets.momentum, p[near]),
        m2_jl_far=_pair_mass(jets.momentum, p[far]),
        **dict(zip(CHAIN_MASSES, masses, strict=True)),
    )


def _pair_mass(first: Floats, second: Floats) -> Floats:
    # Rounding can leave a collinear pair just below zero, which would fall out of the box.
    return np.maximum(mass_squared(first + second), 0)


def _rows(jets: Objects, leptons: Floats) -> pd.DataFrame:
    """One row for each jet; `leptons` (k, 2, 4) holds the pair that goes with it."""
    with_jet = _pair_mass(jets.momentum[:, None], leptons)
    return pd.DataFrame(
        {
            "event": jets.event,
            "m2_jl_low": with_jet.min(axis=1),
            "m2_jl_high": with_jet.max(axis=1),
            "m2_ll": _pair_mass(leptons[:, 0], leptons[:, 1]),
        }
    )
