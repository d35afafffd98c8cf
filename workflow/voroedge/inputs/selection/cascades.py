"""The true row of an event whose generator's record shows the paper's cascade."""

import numpy as np
import pandas as pd

from voroedge.core.array_types import Ints
from voroedge.inputs.events.records import (
    NO_MOTHER,
    GeneratorRecord,
    Objects,
)
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.columns import (
    CHAIN_MASSES,
)
from voroedge.inputs.selection.objects import CODES, QUARKS, passes
from voroedge.kinematics.fourvectors import (
    mass_squared,
    squared_mass,
)


def with_cascades(
    rows: pd.DataFrame, record: GeneratorRecord, pairs: Ints, options: InputOptions
) -> pd.DataFrame:
    """An event that shows X1 -> q X2, X2 -> near X3 and X3 -> far X4 has that one row."""
    particles = Objects.of_particles(record.event, record.momentum, record.pid)
    is_final, is_lepton = record.status == 1, np.isin(particles.flavor, CODES["lepton"])
    pairs = np.flatnonzero(is_final & is_lepton & passes(particles, "lepton", options))[pairs]
    # One spare entry at the end, so that NO_MOTHER (-1) leads to itself.
    mother = np.append(record.mother, NO_MOTHER)
    decays_to_two = np.bincount(record.mother[record.mother >= 0], minlength=len(mother)) == 2
    two_body = decays_to_two & np.append(record.status == 2, False)
    quark_of = np.full(len(mother), -1)
    quarks = np.flatnonzero(is_final & np.isin(particles.flavor, QUARKS))
    quark_of[mother[quarks]] = quarks

    near, far = np.vstack([pairs, pairs[:, ::-1]]).T
    x3, x2 = mother[far], mother[near]
    x1 = mother[x2]
    found = (mother[x3] == x2) & two_body[x1] & two_body[x2] & two_body[x3] & (quark_of[x1] >= 0)
    near, far, x1, x2, x3 = (index[found] for index in (near, far, x1, x2, x3))

    p, jets = record.momentum, particles.take(quark_of[x1])
    masses = np.sqrt(np.maximum(mass_squared(np.stack([p[x1], p[x2], p[x3], p[x3] - p[far]])), 0))
    momenta = np.stack([jets.momentum, p[near], p[far]], axis=1)
    true = pd.DataFrame(options.signature.values(momenta)).assign(
        event=jets.event,
        m2_jl_near=squared_mass(momenta, (0, 1)),
        m2_jl_far=squared_mass(momenta, (0, 2)),
        **dict(zip(CHAIN_MASSES, masses, strict=True)),
    )
    parts = true[passes(jets, "jet", options)], rows[~rows["event"].isin(jets.event)]
    return pd.concat(parts).sort_values("event", kind="stable", ignore_index=True)
