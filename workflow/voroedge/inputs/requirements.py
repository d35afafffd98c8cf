"""Cuts on the selected event, such as `m_ll > 20 && mt2 > 80`, and the names that they know."""

import ast
import difflib
import re
from dataclasses import replace
from functools import partial

from voroedge.core.errors import InputError
from voroedge.inputs.expressions import OVER_A_LIST, Cut, Fault, name_of, parsed
from voroedge.kinematics.signature import OBJECTS, Signature, signature_of, unsquared

_OF_THE_EVENT = (
    *("m_ll", "pt_ll", "met", "met_phi", "ht", "mt", "mt2", "n_b_jets", "same_flavor"),
    *("dphi_ll", "deta_ll", "dr_ll", "dphi_ll_met", "m_jj", "dphi_jj", "m_aa", "pt_aa", "dphi_aa"),
    *(f"n_{kind}s" for kind in OBJECTS),
)
_OF_ANY_OBJECT = "{}_pt", "{}_eta", "{}_phi", "dphi_{}_met"
LISTS = {name.format(kind): kind for kind in OBJECTS for name in _OF_ANY_OBJECT}
"""The names that have a value for each object, with its kind."""
LISTS |= dict.fromkeys(["lepton_flavor", "dphi_lepton_jet", "dr_lepton_jet"], "lepton")
LISTS |= dict.fromkeys(["jet_is_b", "dphi_jet_lepton", "dr_jet_lepton"], "jet")
B_TAGGED = {"n_b_jets", "jet_is_b"}
_TRUTH_VALUED = ("same_flavor", "jet_is_b", "any", "all")
_NEEDING = {"lepton": r"lepton|flavor|_ll\b|_ll_|\bmt", "jet": r"jet|_jj\b|\bht\b"}
_NEEDING |= {"photon": r"photon|_aa\b", "tau": "tau"}


def kinds_in(names: str) -> list[str]:
    """Of the objects that those names speak of."""
    return [kind for kind, pattern in _NEEDING.items() if re.search(pattern, names)]


class Requirement(Cut):
    @classmethod
    def of(
        cls, text: str, noun: str = "requirement", signature: Signature | None = None
    ) -> "Requirement":
        """noun: a "quantity" is one number for each event, where all else is a condition."""
        signature = signature or signature_of()
        try:
            found = parsed(text, partial(_check, signature, noun == "quantity"))
            return cls(**vars(replace(found, noun=noun)))
        except Fault as fault:
            place = f"the {noun} {text}: at character {fault.place + 1}"
            rest = f" ({text[fault.place :][:20]})" if text[fault.place :].strip() else ", its end"
            names = ", ".join([*_numbers(signature), *(f"{name}[i]" for name in LISTS)])
            raise InputError(f"{place}{rest}: {fault.cause}. The names are {names}") from None

    @property
    def names(self) -> set[str]:
        return set(self.branches.values())

    def parts(self, signature: Signature) -> list["Requirement"]:
        """The conditions that && joins."""
        if not (isinstance(self.tree, ast.BoolOp) and isinstance(self.tree.op, ast.And)):
            return [self]
        own = (self.of(ast.unparse(one), signature=signature) for one in self.tree.values)
        return [part for one in own for part in one.parts(signature)]

    @property
    def asks_for_flavors(self) -> bool:
        return any("flavor" in name for name in self.names)

    @property
    def needs_direction(self) -> bool:
        """Of the missing pT."""
        return any(re.fullmatch(r"mt2?|met_phi|\w+_met", name) for name in self.names)


def _numbers(signature: Signature) -> list[str]:
    return list(dict.fromkeys([*_OF_THE_EVENT, *map(unsquared, signature.columns)]))


def _check(signature: Signature, is_quantity: bool, tree: ast.expr) -> None:
    for part in tree.values if isinstance(tree, ast.BoolOp) else [tree]:
        if kind := _list_in(part, signature):
            remedy = "take one, as in jet_pt[0], or use any(), all() or sum()"
            raise Fault(f"gives an answer for each {kind}; {remedy}", part.col_offset)
    if not any(
        isinstance(node, ast.Name) and node.id not in OVER_A_LIST for node in ast.walk(tree)
    ):
        raise Fault("names no quantity", 0)
    if not is_quantity:
        _check_is_condition(tree)


def _list_in(node: ast.expr, signature: Signature) -> str | None:
    """For which objects this has a value each, if it does."""
    if name := name_of(node):
        if name not in (*(known := [*_numbers(signature), *LISTS]), "true", "false"):
            close = difflib.get_close_matches(name.lower(), known, 1)
            hint = f" (is it {close[0]}?)" if close else ""
            raise Fault(f"there is no such name{hint}", node.col_offset)
        return LISTS.get(name)
    parts = [one for one in ast.iter_child_nodes(node) if isinstance(one, ast.expr)]
    own = {_list_in(one, signature) for one in (node.args if isinstance(node, ast.Call) else parts)}
    if len(kinds := [one for one in OBJECTS if one in own]) > 1:
        raise Fault(f"mixes a list of {kinds[0]}s with one of {kinds[1]}s", node.col_offset)
    kind = next(iter(kinds), None)
    match node:
        case ast.Subscript(slice=ast.Constant(value=int() as place)) if (
            kind == "lepton" and place > 1 and signature.has_pair
        ):
            raise Fault("the two leptons are [0] and [1]", node.col_offset)
        case ast.Subscript():
            pass
        case ast.Call(func=ast.Name(id=name)) if name in OVER_A_LIST:
            pass
        case _:
            return kind
    if kind is None:
        raise Fault("takes an element or a sum of a plain number", node.col_offset)
    return None


def _check_is_condition(node: ast.expr) -> None:
    """A bare number would count as true, so `m_ll > 20 && mt2` would quietly cut nothing."""
    match node:
        case ast.BoolOp(values=parts):
            for part in parts:
                _check_is_condition(part)
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
            _check_is_condition(node.left)
            _check_is_condition(node.right)
        case ast.Subscript():
            _check_is_condition(node.value)
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            pass
        case ast.Name(id=name) | ast.Call(func=ast.Name(id=name)) if name in _TRUTH_VALUED:
            pass
        case _:
            raise Fault("is a number, and needs a comparison such as > 20", node.col_offset)
