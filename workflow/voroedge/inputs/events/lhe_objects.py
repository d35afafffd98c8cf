"""MadAnalysis 5's simplified LHE, whose final particles are a detector's objects."""

from dataclasses import replace

import numpy as np

from voroedge.inputs.events.particle_level import nearest
from voroedge.inputs.events.records import (
    BOTTOM,
    PHOTON,
    TAU,
    GeneratorRecord,
    Missing,
    Objects,
    Reconstructed,
)
from voroedge.inputs.options import InputOptions

_LEPTONS, _JETS = (11, 13), (1, 2, 3, 4, 5, 21)
_MISSING = 12
_TAU_CONE = 0.2


def detector_objects(record: GeneratorRecord, options: InputOptions) -> Reconstructed:
    """The hard process may stand beside them, with another status than 1."""
    final = Objects.of_particles(record.event, record.momentum, record.pid).take(record.status == 1)
    leptons, jets, photons, taus, missing = (
        final.take(np.isin(final.flavor, codes))
        for codes in (_LEPTONS, _JETS, PHOTON, TAU, _MISSING)
    )
    # A hadronic tau is a jet in every other format, and here it may be listed as one already.
    is_apart = nearest(taus.event, taus.momentum, jets.event, jets.momentum, _TAU_CONE) < 0
    jets = Objects.join([jets, taus.take(is_apart)])
    return Reconstructed(
        leptons,
        replace(jets, charge=0 * jets.charge, flavor=BOTTOM * (jets.flavor == BOTTOM)),
        record.weight,
        record.progress,
        f"the code {BOTTOM}" if options.needs_b_tags else None,
        missing=Missing.against(missing.event, -missing.momentum, len(record.weight)),
        run=record.run,
        photons=photons,
        taus=taus,
    )
