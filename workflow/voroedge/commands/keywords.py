"""The keywords that every command passes on to the input path, stated once."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from typing import ParamSpec, TypedDict, TypeVar, get_args

from voroedge.inputs.cross_sections import CrossSections
from voroedge.inputs.options import BranchMap, InputOptions

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DESCRIPTION = """encoding, decimal : str, optional
    Of a text table, where the file leaves them open.
flavor, lepton_pt, lepton_eta, jet_pt, jet_eta, b_jets, b_tag, preset, cuts, require, met
    The selection of events, as for `masses`.
z_veto, luminosity, cross_section, tree, units, branches, max_events, allow_truncated, progress
    How event files are read, likewise.
"""


class EventKeywords(TypedDict, total=False):
    """The fields of `InputOptions` for event files, but for the luminosity."""

    flavor: str
    lepton_pt: float
    lepton_eta: float
    jet_pt: float
    jet_eta: float
    b_jets: bool
    b_tag: str | None
    preset: str | None
    cuts: Sequence[str]
    require: Sequence[str]
    met: float
    z_veto: float
    cross_section: CrossSections | None
    tree: str | None
    units: str | None
    branches: BranchMap | None
    max_events: int | None
    allow_truncated: bool


class SelectionKeywords(EventKeywords, total=False):
    encoding: str | None
    decimal: str | None


class InputKeywords(SelectionKeywords, total=False):
    luminosity: float | None


def with_input_keywords(command: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Spells its `**inputs` out by name, in its signature and, if need be, in its docstring."""
    own = inspect.signature(command)
    *named, inputs = own.parameters.values()
    names = get_args(inputs.annotation)[0].__annotations__
    shared = inspect.signature(InputOptions).parameters.values()
    signature = own.replace(parameters=[*named, *(one for one in shared if one.name in names)])

    @functools.wraps(command)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords.keys() - signature.parameters.keys():
            raise TypeError(f"{command.__name__}() got an unexpected keyword argument {name!r}")
        return command(*arguments, **keywords)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    if "lepton_pt" not in (text := inspect.getdoc(command) or ""):
        checked.__doc__ = re.sub(r"(?=\nReturns\n)", _DESCRIPTION, text, count=1)
    return checked
