"""The ttbar sample that ships with the package, and how it is packed."""

from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np

from voroedge.inputs.events.reading import read_events
from voroedge.inputs.events.records import NO_MOTHER, GeneratorRecord
from voroedge.kinematics.fourvectors import mass_squared
from voroedge.simulation.trees import write_tree

_NEUTRINOS = (12, 14, 16)


def pack(lhe: str | Path, settings: dict[str, Any], path: str | Path) -> None:
    """The visible final particles as an `LHEF` tree in single precision, beside `settings`."""
    particles = ak.concatenate([_visible(part.record) for part in read_events([lhe])])
    write_tree("LHEF", {"Particle": particles}, settings, path)


def _visible(record: GeneratorRecord) -> Any:
    keep = (record.status == 1) & ~np.isin(np.abs(record.pid), _NEUTRINOS)
    momentum = record.momentum[keep]
    # To the MeV: more digits would be the LHE text's rounding noise, which does not compress.
    mass = np.sqrt(np.maximum(mass_squared(momentum), 0)).round(3)
    integers = {
        "PID": record.pid[keep],
        "Status": record.status[keep],
        "Mother1": np.full(len(mass), NO_MOTHER),
    }
    reals = {"Px": momentum[:, 0], "Py": momentum[:, 1], "Pz": momentum[:, 2], "M": mass}
    columns = {name: values.astype(np.int32) for name, values in integers.items()}
    columns |= {name: values.astype(np.float32) for name, values in reals.items()}
    return ak.unflatten(
        ak.zip(columns), np.bincount(record.event[keep], minlength=len(record.weight))
    )
