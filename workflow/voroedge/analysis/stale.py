"""Results that the config no longer asks for, and those that other settings have made."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_OURS = re.compile(
    r"(yields|boundary|significance|masses|limit|reach|plane|gain)\.(json|bins\.json|png|pdf|csv|log)"
)


def remove_others(folder: Path, current: Iterable[Path]) -> None:
    """current: the paths of results below it, without their endings. A user's own files stay."""
    kept = set(current)
    for path in sorted(folder.rglob("*"), reverse=True):
        ours = _OURS.fullmatch(path.name)
        if path.is_dir():
            with suppress(OSError):
                path.rmdir()
        elif ours and path.relative_to(folder).with_name(ours[1]) not in kept:
            path.unlink()


def records(path: str, digest: str) -> bool:
    """Whether the result was made with those settings, or is not there."""
    try:
        return digest.encode() in Path(path).read_bytes()
    except FileNotFoundError:
        return True
