"""Users' YAML and JSON, within limits that no honest file comes near."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from voroedge.core.errors import InputError
from voroedge.core.streams import encoding_of

LARGEST, DEEPEST, MOST_VALUES = 2**20, 20, 50_000
# Octal from 010 on, and sexagesimal.
_OTHER_BASE = re.compile(r"[-+]?(0+[1-7][0-7]+|[1-9]\d*(:[0-5]?\d)+)")
_LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_document(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if len(content) > LARGEST:
        raise InputError(f"{path}: is over the limit of {LARGEST >> 20} MB")
    return parsed_document(content.decode(encoding_of(content), "replace"), str(path))


def parsed_document(text: str, name: str) -> Any:
    try:
        # JSON may be indented with tabs, and YAML may not.
        is_json = text.lstrip().startswith(("{", "["))
        text = text.replace("\t", " ") if is_json else text
        _check_events(yaml.parse(text, _LOADER))
        try:
            return json.loads(text)
        except ValueError:
            return yaml.load(text, _LOADER)
    except (yaml.YAMLError, ValueError, TypeError, AttributeError, LookupError) as error:
        raise InputError(f"{name}{_place(error, text)}") from error


def _place(error: Exception, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f": {' '.join(str(error).split())}"
    line = "".join(text.splitlines()[mark.line : mark.line + 1])
    cause = "YAML cannot be indented with tabs" if line.lstrip(" ").startswith("\t") else None
    if "nesting depth" in str(error):  # libyaml looks ahead, and may meet its own limit first.
        cause = _over_limit(DEEPEST + 1)
    return f", line {mark.line + 1}: {cause or getattr(error, 'problem', error)}"


def _check_events(events: Iterable[Any]) -> None:
    """Before anything is built: a few aliases of aliases can stand for billions of values."""
    values, sizes = 0, dict[str | None, int]()
    # For each open list or mapping: its anchor, the values before it, its entries, its keys.
    opened: list[tuple[str | None, int, list[Any], set[str] | None]] = []
    for event in events:
        if isinstance(event, yaml.CollectionEndEvent):
            anchor, before, *_ = opened.pop()
            sizes[anchor] = values - before
        if not isinstance(event, yaml.NodeEvent):
            continue
        _refuse_traps(event)
        if opened:
            _count_entry(event, *opened[-1][2:])
        if isinstance(event, yaml.CollectionStartEvent):
            keys = set[str]() if isinstance(event, yaml.MappingStartEvent) else None
            opened.append((event.anchor, values, [], keys))
            sizes[event.anchor] = MOST_VALUES  # While it is open, an alias of it is a loop.
        values += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if values > MOST_VALUES or len(opened) > DEEPEST:
            raise yaml.MarkedYAMLError(
                problem=_over_limit(len(opened)), problem_mark=event.start_mark
            )


def _refuse_traps(event: Any) -> None:
    """Where YAML would quietly read something else than what stands there."""
    problem, is_plain = "", isinstance(event, yaml.ScalarEvent) and not event.style
    if (getattr(event, "tag", None) or "").startswith("!"):
        problem = "YAML takes a leading ! for a tag, and drops it; put the value in quotes"
    elif is_plain and not event.tag and _OTHER_BASE.fullmatch(event.value):
        number = yaml.load(event.value, _LOADER)
        problem = f"YAML reads {event.value} as {number}; write it plainly, or put text in quotes"
    if problem:
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)


def _count_entry(event: Any, entries: list[Any], keys: set[str] | None) -> None:
    if keys is not None and len(entries) % 2 == 0 and isinstance(event, yaml.ScalarEvent):
        if event.value in keys and event.value != "<<":
            problem = f"the key {event.value} is given twice"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        keys.add(event.value)
    entries.append(None)


def check_size(document: Any, name: str) -> None:
    """The same limits, for one that is in memory already."""
    values, waiting = 0, [(document, 0)]
    while waiting:
        value, depth = waiting.pop()
        inner = value.values() if isinstance(value, Mapping) else value
        if isinstance(value, Mapping | list | tuple):
            values += len(value)
            if values > MOST_VALUES or depth >= DEEPEST:
                raise InputError(f"{name}: {_over_limit(depth + 1)}")
            waiting += [(one, depth + 1) for one in inner]


def _over_limit(depth: int) -> str:
    if depth > DEEPEST:
        return f"the nesting is deeper than the limit of {DEEPEST}"
    return f"with its aliases written out it is over the limit of {MOST_VALUES:,} values"
