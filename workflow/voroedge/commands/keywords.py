"""The keywords that several commands share, with their types and descriptions."""

import functools
import inspect
import re
from collections.abc import Callable, Sequence
from typing import ParamSpec, TypedDict, TypeVar, get_args

from numpy.typing import ArrayLike

from voroedge.commands.setup import BinsGiven, Plots, Setup
from voroedge.inputs.cross_sections import CrossSections
from voroedge.inputs.options import BranchMap, InputOptions
from voroedge.inputs.points.sources import Source
from voroedge.kinematics.chain import Chain

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_DESCRIPTIONS = """columns : list of str, optional
    The axes, by name or by place from 1. By default they are recognised.
box : (lower, upper), optional
    The corners, each with one value for each axis. By default the points' range.
flavor_ratio : (float, float), optional
    The ratio of same to different flavour without signal, and its error. By default it is
    learnt from the events.
simulated : like `source`, optional
    Backgrounds that the control does not show, such as dibosons. Their rate follows from
    `luminosity`, or else their weights are expected numbers of events.
simulated_error : float, optional
    The relative error of that rate; by default 0.3.
luminosity_error : float
    That of the luminosity, which acts on all that is simulated.
jet_scale_error : float, optional
    The relative uncertainty of the jets' energy scale. By default it is 0.03 after a
    detector, and 0 for partons and tables.
chain : str or Chain, optional
    The decay chain, as for `masses`. It sets the selection, the axes and the usual background.
photon_pt, photon_eta, tau_pt, tau_eta : float
    The cuts on its photons and taus.
encoding, decimal : str, optional
    Of a text table, where the file leaves them open.
flavor, lepton_pt, lepton_eta, jet_pt, jet_eta, b_jets, b_tag, preset, cuts, require, met
    The selection of events, as for `masses`.
z_veto, luminosity, cross_section, tree, units, branches, max_events, allow_truncated, progress
    How event files are read, likewise.
weight : str or float, optional
    A scale factor, as for `masses`. Beside a simulated sample the data do not get it.
"""


class EventKeywords(TypedDict, total=False):
    chain: str | Chain | None
    flavor: str
    lepton_pt: float
    lepton_eta: float
    jet_pt: float
    jet_eta: float
    photon_pt: float
    photon_eta: float
    tau_pt: float
    tau_eta: float
    b_jets: bool
    b_tag: str | None
    preset: str | None
    cuts: Sequence[str]
    require: Sequence[str]
    met: float
    z_veto: float
    cross_section: CrossSections | None
    weight: str | float | None
    tree: str | None
    units: str | None
    branches: BranchMap | None
    max_events: int | None
    allow_truncated: bool
    encoding: str | None
    decimal: str | None


class PointKeywords(EventKeywords, total=False):
    columns: Sequence[str] | None
    flavor_ratio: tuple[float, float] | None
    simulated: Source | None
    simulated_error: float | None
    jet_scale_error: float | None
    luminosity_error: float
    plot: Plots | None
    progress: bool


class DataKeywords(PointKeywords, total=False):
    luminosity: float | None
    box: tuple[ArrayLike, ArrayLike] | None


class SearchKeywords(DataKeywords, total=False):
    background: Source | None
    background_events: float | tuple[float, float] | None
    background_factor: tuple[float, float] | None


class SignalKeywords(PointKeywords, total=False):
    bins: BinsGiven | None
    seed: int


class LimitKeywords(SearchKeywords, SignalKeywords):
    pass


def with_shared_keywords(command: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Spells its `**shared` out by name, in its signature and in its docstring."""
    own = inspect.signature(command)
    *named, shared = own.parameters.values()
    names = get_args(shared.annotation)[0].__annotations__
    known = {**inspect.signature(Setup).parameters, **inspect.signature(InputOptions).parameters}
    named += [one.replace(kind=one.KEYWORD_ONLY) for one in known.values() if one.name in names]
    signature = own.replace(parameters=named)

    @functools.wraps(command)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name in keywords.keys() - signature.parameters.keys():
            raise TypeError(f"{command.__name__}() got an unexpected keyword argument {name!r}")
        return command(*arguments, **keywords)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    checked.__doc__ = _completed(inspect.getdoc(command) or "", set(signature.parameters))
    return checked


def _completed(docstring: str, keywords: set[str]) -> str:
    """With the shared description of each keyword that it does not describe itself."""
    headings = re.findall(r"(?m)^\w[\w, ]*(?= :|$)", docstring)
    lacking = keywords - set(", ".join(headings).split(", "))
    entries = re.findall(r"(?m)^((\w+).*\n(?: .*\n)+)", _DESCRIPTIONS)
    added = "".join(entry for entry, name in entries if name in lacking)
    return docstring.replace("\nReturns\n", f"{added}\nReturns\n", 1)
