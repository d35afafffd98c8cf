"""The config's files on servers. Only what talks to a server gets an address with its secrets."""

import re
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from voroedge.core.documents import check_size
from voroedge.core.errors import InputError
from voroedge.inputs.addresses import TIMEOUT, Version, version_of

# The second form is for a password with a slash or a question mark.
_USER = re.compile(r"(?<=://)([^/?]*|[^/?:\[]*:(?!\d+[/?]).*?)@")
_QUERY = re.compile(r"(://[^?#]*).*", re.DOTALL)
_AT_ONCE = 16


def without_secrets(text: str) -> str:
    """The whole query goes, since each service has names of its own for a token."""
    return _QUERY.sub(r"\1", _USER.sub("", text))


@dataclass
class RemoteFiles:
    """addresses: as the user gave them, by their names."""

    addresses: dict[str, str] = field(default_factory=dict, repr=False)
    versions: dict[str, Version] = field(default_factory=dict)

    def named(self, config: Mapping[str, Any]) -> dict[str, Any]:
        """The config with a name in place of each address."""
        check_size(config, "the config")
        return dict(self._named(config))

    def _named(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: self._named(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self._named, value))
        if not (isinstance(value, str) and "://" in value):
            return value
        # A query may also say which file is meant, so those that differ in it get numbers.
        name, count = without_secrets(value), 1
        while self.addresses.setdefault(name, value) != value:
            count += 1
            name = f"{without_secrets(value)}#{count}"
        return name

    def ask(self, names: Iterable[str]) -> None:
        """For the versions of files that are used together. A run asks once for each."""
        names = list(names)
        new = [name for name in names if name not in self.versions]
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            self.versions.update(zip(new, pool.map(self._version, new), strict=True))
        seen: dict[tuple[str, Version], str] = {}
        for name in names:
            if seen.setdefault((without_secrets(name), self.versions[name]), name) != name:
                raise InputError(f"{without_secrets(name)}: is given twice; no event is used twice")

    def _version(self, name: str) -> Version:
        pauses, deadline = [1, 0.5, 0.2], time.monotonic() + TIMEOUT
        while True:
            try:
                return version_of(self.addresses[name])
            except InputError as error:
                if not pauses or time.monotonic() > deadline:
                    outcome = "No result that needs it is known to be current; nothing was changed"
                    raise InputError(f"{name}: {error}. {outcome}.") from None
            time.sleep(pauses.pop())
