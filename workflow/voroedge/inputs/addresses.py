"""Files on a server. uproot reads only the branches that are needed, where the server allows it."""

import re
import shutil
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

from voroedge.core.errors import InputError

TIMEOUT = 120
"""In seconds, for each request."""

_ADDRESS = re.compile(r"(roots?|https?)://")
_PARTIAL_CONTENT = 206


def is_address(name: str) -> bool:
    return bool(_ADDRESS.match(name))


@contextmanager
def fetched(address: str) -> Iterator[Path | None]:
    """A copy for the time being, or None for a ROOT file that can be read where it lies."""
    if address.startswith("root"):
        yield None
        return
    with TemporaryDirectory() as folder:
        copy = Path(folder) / (Path(urlsplit(address).path).name or "events")
        try:
            is_copied = _copied(address, copy)
        except (OSError, HTTPException) as error:
            raise InputError(f"cannot be fetched: {error}") from error
        yield copy if is_copied else None


def _copied(address: str, copy: Path) -> bool:
    for headers in {"Range": "bytes=0-3"}, {}:
        request = urllib.request.Request(address, headers=headers)
        with urllib.request.urlopen(request, timeout=TIMEOUT) as answer:
            if answer.status == _PARTIAL_CONTENT:
                if answer.read() == b"root":
                    return False
                continue
            with copy.open("wb") as file:
                shutil.copyfileobj(answer, file)
            # A text file that is cut between two events would pass for whole.
            if (size := copy.stat().st_size) < int(answer.headers.get("Content-Length", 0)):
                raise OSError(f"the connection ended after {size:,} bytes")
            return True
    raise OSError("the server gives only a part of it")
