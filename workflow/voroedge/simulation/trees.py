"""Writing leptons and jets as a plain ROOT tree, in a layout that the commands recognise."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import awkward as ak
import uproot

from voroedge.core.storage import FORMAT_VERSION, atomic


def write_tree(
    name: str,
    collections: Mapping[str, Any] | ak.Array,
    settings: Mapping[str, Any],
    path: str | Path,
    is_compressed: bool = True,
) -> None:
    """collections: for each, an array with a list of records for every event.

    The branches are called Collection.Field, as in Delphes. `settings` goes beside the tree.
    """
    events = ak.Array(collections)
    with (
        atomic(path) as scratch,
        # The file's own name is stored inside it; an open stream keeps the folder out of it.
        scratch.open("w+b") as stream,
        uproot.recreate(stream, compression=uproot.LZMA(9) if is_compressed else None) as file,
    ):
        file["settings"] = json.dumps({"format": FORMAT_VERSION, **settings}, indent=1)
        tree = file.mktree(
            name,
            {key: events[key].type.content for key in events.fields},
            counter_name=lambda key: f"{key}_size",
            field_name=lambda outer, inner: f"{outer}.{inner}",
        )
        tree.extend({key: events[key] for key in events.fields})
