"""The reference of the commands and of the config, as Markdown made from their own definitions."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from voroedge.commands.flags import build_parser
from voroedge.config import read_schema

ROOT = Path(__file__).resolve().parents[1]
_LONGEST_DEFAULT = 60
_SCENARIOS = {
    "scenarios.NAME": "repeated",
    "scenarios.samosa": "samosa",
    "scenarios.ttbar": "ttbar",
}

Row = tuple[str, ...]


def _table(heading: Row, rows: list[Row]) -> str:
    lines = [heading, ("---",) * len(heading), *rows]
    cells = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells) + "\n"


def _flag(action: argparse.Action) -> Row:
    value = str(action.metavar or "|".join(action.choices or ()))
    value += " ..." if action.nargs == "+" else ""
    words = " ".join([", ".join(action.option_strings), value]).strip()
    text = action.help or ""
    return f"`{words}`", text[:1].upper() + text[1:] if text[:4] != "rsd " else text


def commands() -> str:
    """A section for each command, and then one for each group of flags that they share."""
    choices: Any = build_parser()._actions[-1].choices
    shared: dict[str, list[argparse.Action]] = {}
    page, heading = "", ("Argument", "Meaning")
    for name, parser in choices.items():
        positional, options, *groups = parser._action_groups
        own = positional._group_actions + options._group_actions
        page += f"## voroedge {name}\n\n{parser.description}\n\n"
        page += _table(heading, [_flag(one) for one in own if one.dest != "help"])
        shared = {group.title: group._group_actions for group in groups} | shared
        links = [f"[{one.title}](#flags-for-{one.title.replace(' ', '-')})" for one in groups]
        page += f"It also takes the flags for {' and for '.join(links)}.\n\n" if links else ""
    for title, actions in shared.items():
        page += f"## Flags for {title}\n\n{_table(heading, list(map(_flag, actions)))}"
    return page


def _keys(schema: Any, default: Any, path: str) -> Iterator[Row]:
    if not isinstance(schema, dict):
        return
    if "description" in schema:
        text = yaml.safe_dump([default], default_flow_style=True, sort_keys=False).strip()[1:-1]
        shown = default is not None and len(text) <= _LONGEST_DEFAULT
        yield f"`{path}`", f"`{text}`" if shown else "", schema["description"]
        return
    for key, inner in schema.get("properties", {}).items():
        yield from _keys(inner, (default or {}).get(key), f"{path}.{key}".lstrip("."))
    yield from _keys(schema.get("additionalProperties"), None, f"{path}.NAME".lstrip("."))
    for case in schema.get("allOf", []):
        yield from _keys(case["then"], default, path)


def config() -> str:
    """A table for the single keys at the top, and one for each section."""
    schema = read_schema(ROOT / "workflow/schemas/config.schema.yaml")
    defaults: dict[str, Any] = {"datasets": {}, "analyses": {}}
    for name in "config", "simulation", "validation":
        defaults |= yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text("utf-8"))
    sections: dict[str, list[Row]] = {"Top level": []}
    for key, inner in schema["properties"].items():
        if key == "scenarios":
            for path, name in _SCENARIOS.items():
                rows = _keys(schema["$defs"][name], defaults[key].get(name), "")
                sections[f"Under `{path}`"] = list(rows)
        elif "description" in inner:
            sections["Top level"] += _keys(inner, defaults[key], key)
        else:
            sections[f"Under `{key}`"] = list(_keys(inner, defaults[key], ""))
    heading = "Key", "Default", "Meaning"
    return "".join(f"## {title}\n\n{_table(heading, rows)}" for title, rows in sections.items())
