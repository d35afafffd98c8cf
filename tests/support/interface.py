"""What the package offers to programs, as plain data that a later release can be held against."""

import dataclasses
import inspect
import re


def parameters(function):
    """Name, kind and default of each, in order."""
    listed = inspect.signature(function).parameters.values()
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in listed
    ]


def public_name(thing):
    """A function's parameters, or a class's attributes with the parameters of its methods."""
    if not inspect.isclass(thing):
        return {"": parameters(thing)}
    ours = [one for one in thing.__mro__ if one.__module__.startswith("voroedge")]
    names = [name for one in ours for name in (*vars(one), *inspect.get_annotations(one))]
    found = {name: getattr(thing, name, None) for name in names if not name.startswith("_")}
    offered = {name: parameters(v) if inspect.isfunction(v) else [] for name, v in found.items()}
    return offered | ({"": parameters(thing)} if dataclasses.is_dataclass(thing) else {})


def flags(parser):
    """For each command, its flags with their choices."""
    commands = next(action for action in parser._actions if action.dest == "command").choices
    return {
        name: {
            flag: list(action.choices or [])
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in {"": parser, **commands}.items()
    }


def config_keys(schema, root=None, path=""):
    """Every key and every choice that the schema allows; * stands for a name of the user's."""
    root = root or schema
    if not isinstance(schema, dict):
        return
    yield path
    yield from (f"{path}={choice}" for choice in schema.get("enum", []))
    parts = [part for key in ("allOf", "anyOf", "oneOf") for part in schema.get(key, [])]
    parts += [schema.get(key) for key in ("then", "else", "items")]
    if "$ref" in schema:
        target = root
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        parts.append(target)
    for part in parts:
        yield from config_keys(part, root, path)
    named = schema.get("properties", {}) | {"*": schema.get("additionalProperties")}
    for name, part in named.items():
        yield from config_keys(part, root, f"{path}.{name}".lstrip("."))


def targets(printed):
    """From what `snakemake --list-target-rules` prints."""
    return sorted(re.findall(r"^(\w+)(?: \(.*)?$", printed, re.MULTILINE))
