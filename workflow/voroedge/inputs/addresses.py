"""Files on a server. uproot reads only the branches that are needed, where the server allows it."""

import asyncio
import hashlib
import os
import re
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from http import HTTPStatus
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from voroedge.core.errors import InputError

TIMEOUT = 60
"""In seconds, for a server to say anything."""

_ADDRESS = re.compile(r"(roots?|https?)://")
# The first bytes of a ROOT file hold an identifier that is new whenever it is written.
_START = 2**14


class Version(NamedTuple):
    """start: a digest of the first bytes. label: stands for the server's tag and date, if any."""

    size: str
    start: str
    label: str


def is_address(name: str) -> bool:
    return bool(_ADDRESS.match(name))


def version_of(address: str) -> Version:
    with _faults_named():
        if address.startswith("root"):
            return _xrootd_version(address)
        return asyncio.run(_web_version(address))


@contextmanager
def fetched(address: str) -> Iterator[Path | None]:
    """A copy for the time being, or None for a ROOT file that can be read where it lies."""
    with TemporaryDirectory() as folder:
        copy = Path(folder) / (Path(urlsplit(address).path).name or "events")
        with _faults_named():
            is_copied = address.startswith("http") and asyncio.run(_copied(address, copy))
        if is_copied:
            yield copy
            return
    before = version_of(address)
    yield None
    after = version_of(address)
    # Not by the label, in which the mirrors behind one address may differ.
    if (before.size, before.start) != (after.size, after.start):
        raise InputError("has changed while it was read")


def encoded(address: str) -> str:
    """Accents and spaces are escaped. What is escaped already stays, or a signature would break."""
    from yarl import URL

    parts, safe = urlsplit(address), "%/:?=&+,;@!$'()*"
    path, query = quote(parts.path, safe), quote(parts.query, safe)
    return parts._replace(netloc=URL(address).raw_authority, path=path, query=query).geturl()


def client_settings() -> dict[str, Any]:
    """For aiohttp, here and in uproot. A proxy must not answer with an old copy."""
    from aiohttp import ClientTimeout

    return {
        "trust_env": True,
        "timeout": ClientTimeout(sock_connect=TIMEOUT, sock_read=TIMEOUT),
        "headers": {"Cache-Control": "no-cache", "Accept-Encoding": "identity"},
        "auto_decompress": False,
        "requote_redirect_url": False,
    }


def fault_of(error: BaseException) -> str:
    """In our own words, since the libraries' quote addresses and passwords."""
    import aiohttp

    if isinstance(error, aiohttp.ClientResponseError):
        return f"the server answered with status {error.status}"
    if isinstance(error, aiohttp.ClientConnectorError):
        return str(error)  # Of the address it has the host alone.
    if isinstance(error, aiohttp.ClientPayloadError):
        return "the connection ended early"
    if isinstance(error, TimeoutError):
        return f"the server was silent for {TIMEOUT} s"
    if error.__cause__:
        return fault_of(error.__cause__)
    return os.strerror(code) if (code := getattr(error, "errno", None)) else type(error).__name__


@contextmanager
def _faults_named() -> Iterator[None]:
    import aiohttp

    try:
        yield
    except InputError:
        raise
    except (aiohttp.ClientError, OSError) as error:
        raise InputError(f"cannot be fetched: {fault_of(error)}") from None
    except ValueError:
        raise InputError("is no valid address; in a password, write / ? # as %2F %3F %23") from None


@asynccontextmanager
async def _answer(address: str, only_start: bool = False) -> AsyncIterator[Any]:
    """Never by HEAD, which many servers and signed addresses refuse."""
    from aiohttp import ClientSession
    from yarl import URL

    headers = {"Range": f"bytes=0-{_START - 1}"} if only_start else {}
    async with (
        ClientSession(**client_settings(), raise_for_status=True) as session,
        session.get(URL(encoded(address), encoded=True), headers=headers) as answer,
    ):
        if answer.status == HTTPStatus.PARTIAL_CONTENT and not only_start:
            raise InputError("cannot be fetched: the server gives only a part of it")
        yield answer


async def _start(address: str) -> tuple[bytes, Mapping[str, str], bool]:
    """Also the server's headers, and whether uproot can read the file where it lies."""
    async with _answer(address, only_start=True) as answer:
        start = b""
        while more := await answer.content.read(_START - len(start)):
            start += more
        has_ranges = answer.status == HTTPStatus.PARTIAL_CONTENT
        return start, answer.headers, has_ranges and start.startswith(b"root")


async def _stream(address: str, take: Callable[[bytes], object]) -> None:
    async with _answer(address) as answer:
        async for block in answer.content.iter_any():
            take(block)


async def _copied(address: str, copy: Path) -> bool:
    *_, is_read_in_place = await _start(address)
    if not is_read_in_place:
        with copy.open("wb") as file:
            await _stream(address, file.write)
    return not is_read_in_place


async def _web_version(address: str) -> Version:
    start, headers, is_read_in_place = await _start(address)
    size = headers.get("Content-Range", headers.get("Content-Length", "")).rpartition("/")[2]
    label = headers.get("ETag", "") + headers.get("Last-Modified", "")
    digest = hashlib.sha256(ascii(label).encode())
    # A server that says nothing of a change leaves only the content to go by.
    if not (label or is_read_in_place):
        await _stream(address, digest.update)
    return Version(size, hashlib.sha256(start).hexdigest(), digest.hexdigest())


def _xrootd_version(address: str) -> Version:
    from XRootD.client import File

    def result(status: Any, value: Any) -> Any:
        if not status.ok:
            raise InputError(f"cannot be fetched: {status.message.partition('?')[0].strip()}")
        return value

    with File() as file:
        result(*file.open(address, timeout=TIMEOUT))
        stat = result(*file.stat(timeout=TIMEOUT))
        start = result(*file.read(0, _START, timeout=TIMEOUT))
    return Version(str(stat.size), hashlib.sha256(start).hexdigest(), str(stat.modtime))
