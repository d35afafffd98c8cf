"""Cuts on the selected event, such as `m_ll > 20 && mt2 > 80`, and the names that they know."""

import ast
import difflib
import re
from dataclasses import replace

from voroedge.core.errors import InputError
from voroedge.inputs.expressions import OVER_A_LIST, Cut, Fault, name_of, parsed

OF_THE_EVENT = (
    *("m_ll", "pt_ll", "met", "met_phi", "ht", "mt2", "n_jets", "n_b_jets", "same_flavor"),
    *("dphi_ll", "deta_ll", "dr_ll", "dphi_ll_met", "m_jj", "dphi_jj", "m_jl_low", "m_jl_high"),
)
OF_EACH_LEPTON = (
    *("lepton_pt", "lepton_eta", "lepton_phi", "lepton_flavor", "dphi_lepton_met"),
    *("dphi_lepton_jet", "dr_lepton_jet"),
)
OF_EACH_JET = (
    *("jet_pt", "jet_eta", "jet_phi", "jet_is_b", "dphi_jet_met"),
    *("dphi_jet_lepton", "dr_jet_lepton"),
)
B_TAGGED = {"n_b_jets", "jet_is_b"}
_TRUTH_VALUED = ("same_flavor", "jet_is_b", "any", "all")
_LISTS = dict.fromkeys(OF_EACH_LEPTON, "lepton") | dict.fromkeys(OF_EACH_JET, "jet")
_NAMES = ", ".join([*OF_THE_EVENT, *(f"{name}[i]" for name in _LISTS)])


class Requirement(Cut):
    @classmethod
    def of(cls, text: str, noun: str = "requirement") -> "Requirement":
        """noun: a "quantity" is one number for each event, where all else is a condition."""
        check = _check_each_event if noun == "quantity" else _check
        try:
            return cls(**vars(replace(parsed(text, check), noun=noun)))
        except Fault as fault:
            place = f"the {noun} {text}: at character {fault.place + 1}"
            rest = f" ({text[fault.place :][:20]})" if text[fault.place :].strip() else ", its end"
            raise InputError(f"{place}{rest}: {fault.cause}. The names are {_NAMES}") from None

    @property
    def names(self) -> set[str]:
        return set(self.branches.values())

    @property
    def parts(self) -> list["Requirement"]:
        """The conditions that && joins."""
        if not (isinstance(self.tree, ast.BoolOp) and isinstance(self.tree.op, ast.And)):
            return [self]
        return [part for one in self.tree.values for part in self.of(ast.unparse(one)).parts]

    @property
    def asks_for_flavors(self) -> bool:
        return any("flavor" in name for name in self.names)

    @property
    def needs_direction(self) -> bool:
        """Of the missing pT."""
        return any(re.fullmatch(r"mt2|met_phi|\w+_met", name) for name in self.names)


def _check(tree: ast.expr) -> None:
    _check_each_event(tree)
    _check_is_condition(tree)


def _check_each_event(tree: ast.expr) -> None:
    for part in tree.values if isinstance(tree, ast.BoolOp) else [tree]:
        if kind := _list_in(part):
            remedy = "take one, as in jet_pt[0], or use any(), all() or sum()"
            raise Fault(f"gives an answer for each {kind}; {remedy}", part.col_offset)
    if not any(
        isinstance(node, ast.Name) and node.id not in OVER_A_LIST for node in ast.walk(tree)
    ):
        raise Fault("names no quantity", 0)


def _list_in(node: ast.expr) -> str | None:
    """For which objects this has a value each, if it does."""
    if name := name_of(node):
        if name not in (*OF_THE_EVENT, *_LISTS, "true", "false"):
            close = difflib.get_close_matches(name.lower(), [*OF_THE_EVENT, *_LISTS], 1)
            hint = f" (is it {close[0]}?)" if close else ""
            raise Fault(f"there is no such name{hint}", node.col_offset)
        return _LISTS.get(name)
    parts = [one for one in ast.iter_child_nodes(node) if isinstance(one, ast.expr)]
    kinds = {_list_in(one) for one in (node.args if isinstance(node, ast.Call) else parts)} - {None}
    if len(kinds) > 1:
        raise Fault("mixes a list of leptons with one of jets", node.col_offset)
    kind = next(iter(kinds), None)
    match node:
        case ast.Subscript(slice=ast.Constant(value=int() as place)) if (
            kind == "lepton" and place > 1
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
