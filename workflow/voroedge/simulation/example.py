"""The detector-level example that ships with the package, and how it is packed."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import awkward as ak

from voroedge.inputs.root_files import opened_trees
from voroedge.simulation.programs import read_provenance
from voroedge.simulation.trees import write_tree

_LEPTON = ("PT", "Eta", "Phi", "Charge")
_KEPT = {
    "Electron": _LEPTON,
    "Muon": _LEPTON,
    "Jet": ("PT", "Eta", "Phi", "Mass", "BTag"),
    "MissingET": ("MET", "Phi"),
}


def pack_example(files: Sequence[str], provenances: Sequence[str], path: str | Path) -> None:
    """Several of Delphes's files as one. Like recorded data, it has no weights and no truth."""
    joined = ak.concatenate([ak.Array(collections_of(Path(file))) for file in files])
    write_tree("Delphes", joined, {"batches": [_without_card(path) for path in provenances]}, path)


def collections_of(path: Path, with_photons: bool = False) -> dict[str, Any]:
    kept = _KEPT | ({"Photon": _LEPTON[:3]} if with_photons else {})
    with opened_trees(path, "Delphes") as trees:
        tree = trees["Delphes"]
        return {
            name: ak.zip({field: tree[f"{name}.{field}"].array() for field in fields})
            for name, fields in kept.items()
        }


def _without_card(path: str) -> dict[str, Any]:
    """The card is Delphes's work, so the package carries only its checksum."""
    provenance = read_provenance(path)
    text = provenance["delphes"].pop("card_text")
    provenance["delphes"]["card_sha256"] = hashlib.sha256(text.encode()).hexdigest()
    return provenance
