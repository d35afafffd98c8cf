"""Cuts such as `abs(Muon_eta) < 2.4 && Muon_tightId`. They are parsed, and never run as code."""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from voroedge.core.errors import InputError
from voroedge.core.process import without_warnings

LONGEST, DEEPEST = 2000, 40

_FROM_C = {
    "&&": " and ",
    "||": " or ",
    "!=": "!=",
    "!": " not ",
    "TMath::Abs": "abs",
    "fabs": "abs",
}
_TOKEN = re.compile("|".join([r"`([^`]+)`", *map(re.escape, _FROM_C), "."]), re.DOTALL)
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: np.fmod,
    ast.Pow: operator.pow,
}
_BITS: dict[type, Callable[[Any, Any], Any]] = {
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.RShift: operator.rshift,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_FUNCTIONS = {
    name: getattr(np, name) for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "sinh", "cosh")
}
OVER_A_LIST = ("any", "all", "sum", "prod", "max", "min")
_TRUTHS = {"true": True, "false": False}


@dataclass(frozen=True)
class Cut:
    """branches: by the name that stands for each in `tree`. noun: what messages call it."""

    text: str
    tree: ast.expr
    branches: dict[str, str]
    noun: str = "cut"

    @classmethod
    def of(cls, text: str, noun: str = "cut") -> "Cut":
        try:
            cut = parsed(text)
        except Fault as fault:
            raise InputError(f"the {noun} {text}: {fault.cause}") from None
        if noun == "cut" and not cut.branches:
            raise InputError(f"the cut {text}: names no branch")
        return replace(cut, noun=noun)

    @property
    def is_elementwise(self) -> bool:
        """Whether it takes no element of a list, and no sum or the like."""
        return not any(
            isinstance(node, ast.Subscript) or name_of(node) in OVER_A_LIST
            for node in ast.walk(self.tree)
        )

    @property
    def multiplied(self) -> list[str]:
        """The branches of which the whole is a multiple."""
        found, waiting = [], [self.tree]
        while waiting:
            match node := waiting.pop():
                case ast.BinOp(op=ast.Mult()):
                    waiting += [node.left, node.right]
                case ast.BinOp(op=ast.Div()):
                    waiting.append(node.left)
                case ast.Subscript():
                    waiting.append(node.value)
                case _ if (name := name_of(node)) in self.branches:
                    found.append(self.branches[str(name)])
        return found

    def passes(self, read: Callable[[str], Any], fails_at_once: bool = False) -> Any:
        """For each event a truth, or a list of them. read: gives a branch's awkward array.

        fails_at_once: whether a comparison with an absent element is false even under a `!`.
        """
        import awkward as ak

        return ak.fill_none(self.values(read, fails_at_once) != 0, False, axis=None)

    def values(self, read: Callable[[str], Any], fails_at_once: bool = False) -> Any:
        try:
            with np.errstate(all="ignore"):
                return _value(self.tree, lambda name: read(self.branches[name]), fails_at_once)
        except InputError:
            raise
        except (ValueError, TypeError, IndexError, OverflowError) as error:
            cause = "its lists differ in length, or it takes an element or a sum of a plain number"
            raise InputError(f"the {self.noun} {self.text}: {cause}") from error


@dataclass
class Fault(Exception):
    """place: of the character at fault, from 0."""

    cause: str
    place: int


def number_of(text: str, values: dict[str, float]) -> float:
    """Of a formula in those names."""
    try:
        formula = parsed(text)
    except Fault as fault:
        raise InputError(f"{text}: {fault.cause}") from None
    if unknown := set(formula.branches.values()) - set(values):
        raise InputError(f"{text}: knows no {unknown.pop()}, but only {' and '.join(values)}")
    try:
        with np.errstate(all="ignore"):
            return float(_value(formula.tree, lambda name: values[formula.branches[name]], False))
    except (ValueError, TypeError, IndexError, OverflowError):
        raise InputError(f"{text}: is no number") from None


def parsed(text: str, check: Callable[[ast.expr], None] = lambda tree: None) -> Cut:
    """check: may raise a further Fault, at a node's `col_offset`."""
    if not isinstance(text, str) or len(text) > LONGEST:
        raise InputError(f"an expression must be text, within the limit of {LONGEST:,} characters")
    python, places, quoted = _as_python(text)
    try:
        if "#" in python:
            raise Fault("# would hide the rest", python.index("#"))
        with without_warnings(Warning):
            tree = ast.parse(python, mode="eval").body
        names = _checked(tree, 0)
        check(tree)
    except Fault as fault:
        raise Fault(fault.cause, places[min(fault.place, len(python))]) from None
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        offset = min((getattr(error, "offset", 0) or len(places)) - 1, len(python))
        raise Fault(getattr(error, "msg", "cannot be parsed"), places[offset]) from None
    return Cut(text, tree, {name: quoted.get(name, name) for name in names})


def _as_python(text: str) -> tuple[str, list[int], dict[str, str]]:
    """Also where in `text` each character came from, and the names that stand for quoted ones."""
    python, places, quoted = "", list[int](), dict[str, str]()
    for token in _TOKEN.finditer(text):
        new = " " if token[0].isspace() else _FROM_C.get(token[0], token[0])
        if token[1]:
            quoted[name := f"_quoted_{len(quoted)}"] = token[1]
            new = f" {name} "
        new = new if python else new.lstrip()
        python, places = python + new, places + [token.start()] * len(new)
    return python, [*places, len(text)], quoted


def name_of(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute) and (outer := name_of(node.value)):
        return f"{outer}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _checked(node: ast.expr, depth: int) -> list[str]:
    """The names in it. Only what `_value` knows gets through."""
    if depth > DEEPEST:
        raise Fault(f"is nested deeper than the limit of {DEEPEST}", node.col_offset)
    if name := name_of(node):
        return [] if name in _TRUTHS else [name]
    parts: list[ast.expr]
    match node:
        case ast.Constant(value=int() | float() as value) if abs(value) < 2**63:
            parts = []
        case ast.BoolOp(values=parts):
            pass
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.UAdd()):
            parts = [node.operand]
        case ast.BinOp() if type(node.op) in _ARITHMETIC | _BITS:
            parts = [node.left, node.right]
        case ast.Compare() if all(type(one) in _COMPARISONS for one in node.ops):
            parts = [node.left, *node.comparators]
            if any(isinstance(one, ast.BinOp) and type(one.op) in _BITS for one in parts[1:]):
                cause = "join comparisons with && or ||; & and | are for bits"
                raise Fault(cause, node.col_offset)
        case ast.Call(func=ast.Name(id=name), args=[one], keywords=[]) if name in (
            *_FUNCTIONS,
            *OVER_A_LIST,
        ):
            parts = [one]
        case ast.Subscript(slice=ast.Constant(value=int() as place)) if place < 1000:
            parts = [node.value]
        case _:
            known = ", ".join((*_FUNCTIONS, *OVER_A_LIST))
            cause = f"{ast.unparse(node)[:60]} is not allowed; the functions are {known}"
            raise Fault(cause, node.col_offset)
    return [name for part in parts for name in _checked(part, depth + 1)]


def _value(node: Any, read: Callable[[str], Any], fails_at_once: bool) -> Any:
    import awkward as ak

    def of(part: ast.expr) -> Any:
        value = _value(part, read, fails_at_once)
        is_truth = isinstance(part, ast.Compare) or (
            isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
        )
        if fails_at_once and is_truth and isinstance(value, ak.Array):
            return ak.fill_none(value, False, axis=None)
        return value

    def typed(part: ast.expr, kind: type) -> Any:
        value = of(part)
        return ak.values_astype(value, kind) if isinstance(value, ak.Array) else kind(value)

    if name := name_of(node):
        return _TRUTHS[name] if name in _TRUTHS else read(name)
    match node:
        case ast.Constant():
            return node.value
        case ast.BoolOp():
            # An element that an event lacks fails its own comparison, and not the whole cut.
            truths = [of(part) != 0 for part in node.values]
            truths = [
                ak.fill_none(one, False, axis=None) if isinstance(one, ak.Array) else one
                for one in truths
            ]
            return reduce(np.logical_and if isinstance(node.op, ast.And) else np.logical_or, truths)
        case ast.UnaryOp(op=ast.Not()):
            return of(node.operand) == 0
        case ast.UnaryOp():
            return typed(node.operand, np.float64) * (-1 if isinstance(node.op, ast.USub) else 1)
        case ast.BinOp() if type(node.op) in _BITS:
            return _BITS[type(node.op)](typed(node.left, np.int64), typed(node.right, np.int64))
        case ast.BinOp():
            left, right = (typed(part, np.float64) for part in (node.left, node.right))
            return _ARITHMETIC[type(node.op)](left, right)
        case ast.Compare():
            pairs = zip(node.ops, pairwise(map(of, [node.left, *node.comparators])), strict=True)
            return reduce(np.logical_and, (_COMPARISONS[type(op)](*pair) for op, pair in pairs))
        case ast.Call(func=ast.Name(id=name)) if name in _FUNCTIONS:
            return _FUNCTIONS[name](typed(node.args[0], np.float64))
        case ast.Call(func=ast.Name(id=name)):
            return getattr(ak, name)(of(node.args[0]), axis=1)
    return ak.pad_none(of(node.value), node.slice.value + 1, axis=1)[:, node.slice.value]
