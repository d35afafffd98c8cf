"""What a perfect detector would see of a showered batch, with jets through jets.cc."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import awkward as ak
import numpy as np
import pandas as pd

from voroedge.core.storage import read_table
from voroedge.kinematics.fourvectors import mass_squared
from voroedge.simulation import programs
from voroedge.simulation.trees import write_tree
from voroedge.simulation.truth import MOMENTUM


def write_shower_level(
    program: str, visible: str, objects: str, known: Mapping[str, Any], path: str
) -> None:
    """visible, objects: from `shower_partons`. known: its provenance, with the `jet_radius`."""
    with programs.scratch_folder() as folder:
        files = Path(program).absolute(), Path(visible).absolute()
        programs.run_program("FastJet", *files, str(known["jet_radius"]), "jets.csv", folder=folder)
        jets = pd.read_csv(folder / "jets.csv", dtype=dict.fromkeys(MOMENTUM, float))
    table, events = read_table(objects), known["events"]
    leptons, missing = (table[table["kind"] == kind] for kind in ("lepton", "missing"))
    px, py = missing[["px", "py"]].to_numpy(np.float32).T
    collections = {
        "Electron": _collection(leptons[leptons["pid"].abs() == 11], events),
        "Muon": _collection(leptons[leptons["pid"].abs() == 13], events),
        "Jet": _collection(jets, events),
        "MissingET": ak.zip({"MET": np.hypot(px, py), "Phi": np.arctan2(py, px)})[:, None],
    }
    if known.get("is_weighted"):
        collections["Event"] = ak.zip({"Weight": missing["weight"].to_numpy()})[:, None]
    lists = {name: ak.from_regular(one) for name, one in collections.items()}
    write_tree("Shower", lists, known, path)


def _collection(rows: pd.DataFrame, events: int) -> Any:
    momentum = rows[MOMENTUM].to_numpy()
    reals = dict(zip(("Px", "Py", "Pz"), momentum.T, strict=False))
    reals["Mass"] = np.sqrt(np.maximum(mass_squared(momentum), 0))
    columns = {name: values.astype(np.float32) for name, values in reals.items()}
    columns["Charge"] = -np.sign(rows["pid"].to_numpy(np.int32))
    counts = np.bincount(rows["event"].to_numpy(np.int64), minlength=events)
    return ak.unflatten(ak.zip(columns), counts)
