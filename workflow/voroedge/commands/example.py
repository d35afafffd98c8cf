"""The `example` command: the two detector-level files that come with the package."""

import shutil
from importlib.resources import files
from pathlib import Path

from voroedge.core.errors import InputError
from voroedge.core.files import FileName
from voroedge.core.storage import atomic


def example(folder: FileName | None = None) -> list[Path]:
    """Two files of simulated events to try the other functions on: a signal, and its background.

    Both went through MadGraph, Pythia and Delphes's CMS detector. The first has 8,000 cascades with
    masses of 540, 177, 143 and 96 GeV, and the second 16,000 ttbar events.

    Parameters
    ----------
    folder : path, optional
        Where to copy them. By default they stay in the package.

    Returns
    -------
    list of pathlib.Path
        The signal's file, then ttbar's.

    Examples
    --------
    >>> [path.name for path in voroedge.example()]
    ['example_sps1a.root', 'example_ttbar.root']
    """
    own = [Path(str(files("voroedge") / "data" / f"example_{n}.root")) for n in ("sps1a", "ttbar")]
    if folder is None:
        return own
    copies = [Path(folder) / path.name for path in own]
    for path, copy in zip(own, copies, strict=True):
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == path.read_bytes()):
            raise InputError(f"{copy}: exists, and is not the example; name another folder")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, copy in zip(own, copies, strict=True):
        with atomic(copy) as scratch:
            shutil.copyfile(path, scratch)
    return copies
