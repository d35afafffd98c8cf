"""The cuts that only a tree's own branches can make: the user's, a preset's, and the b tag."""

import re
from dataclasses import dataclass
from itertools import takewhile

import awkward as ak
import numpy as np

from voroedge.core.array_types import Bools
from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.events.root_branches import (
    Collection,
    full_path,
    last_name,
    momentum_branch,
    plain_branch,
)
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.expressions import Cut
from voroedge.inputs.options import InputOptions

# CMS's medium working point for 2018, and ATLAS's 70% ones at 13 and at 8 TeV.
_B_TAGS = {"Jet_BTag": 0, "Jet_btagDeepFlavB": 0.2783, "jet_MV2c10": 0.8244273, "jet_MV1": 0.7892}
_LEAST_PREFIX = 3


def applied(cut: Cut, entries: Entries) -> tuple[int | None, Bools]:
    """The place of the collection that it is for, or None for whole events; and what passes."""
    place = f"{entries.path}: the cut {cut.text}"
    collections = entries.layout.collections
    branches = {name: entries.full_path(name, cut) for name in cut.branches.values()}
    lists = [last_name(one) for one in branches.values() if entries.numbers(one).ndim == 2]
    sizes, *others = map(entries.sizes, branches.values())
    is_alike = all(np.array_equal(sizes, other) for other in others)
    try:
        if cut.is_elementwise and is_alike and len(lists) in (0, len(branches)):
            # End to end it takes a fraction of the time.
            flat = cut.values(lambda name: entries.flat(branches[name])) != 0
        else:
            passes = cut.passes(lambda name: entries.numbers(branches[name]))
            flat, lists = np.asarray(ak.ravel(passes), bool), lists * (passes.ndim > 1)
            sizes = np.asarray(ak.num(passes)) if lists else sizes
    except InputError as error:
        raise InputError(f"{entries.path}: {error}") from error
    if not lists:
        return None, flat
    likeness = [
        max(_shared_start(last_name(momentum_branch(one)), name) for name in lists)
        if np.array_equal(entries.sizes(momentum_branch(one)), sizes)
        else -1
        for one in collections
    ]
    best = int(np.argmax(likeness)) if collections else 0
    # Delphes keeps what an event has once, such as MissingET, in a list of one.
    if (sizes == 1).all() and not (collections and likeness[best] >= _LEAST_PREFIX):
        return None, flat
    if (
        collections
        and likeness[best] >= 0
        and (likeness.count(likeness[best]) == 1 or not len(flat))
    ):
        return best, flat
    raise InputError(
        f"{place}: {some(lists)} is a list, and not that of the leptons or the jets. "
        "For a cut on whole events use any(), all(), sum(), max(), min() or [0]"
    )


def _shared_start(one: str, other: str) -> int:
    return len(list(takewhile(bool, map(str.__eq__, one, other))))


@dataclass(frozen=True)
class BTag:
    """A jet passes above `cut`, or with `bit` if that bit is set.

    others: where the jets are numbered, the branches of the second and the later ones.
    """

    branch: str
    cut: float
    bit: int | None = None
    others: tuple[str, ...] = ()

    @classmethod
    def of(cls, entries: Entries, options: InputOptions) -> "BTag":
        path, paths, jets = entries.path, entries.branches, entries.layout.jets
        if len(jets) > 1:
            return cls._of_numbered(entries, options)
        usual = [(p, _B_TAGS[plain_branch(p)]) for p in paths if plain_branch(p) in _B_TAGS]
        name, cut = options.b_tag_cut() or next(iter(usual), ("", 0))
        own = last_name(momentum_branch(jets[0])).partition(".")[0]
        if options.b_tag is None and (
            delphes := [p for p in paths if last_name(p) == f"{own}.BTag"]
        ):
            name, cut = delphes[0], 0
        if not name:
            likely = some([p for p in paths if "btag" in p.lower()], 8)
            raise InputError(
                f"{path}: say what a b jet is with --b-tag BRANCH:CUT; likely: {likely}"
            )
        branch = full_path(name, paths, f"{path}: b_tag")
        # In a tree made from LHCO it is 1 for a loose tag and 2 for a tight one.
        if cut or not branch.endswith(".BTag") or entries.tree.name == "LHCO":
            return cls(branch, cut)
        bits = np.asarray(ak.ravel(entries.numbers(branch))).astype(np.int64)
        used = [bit for bit in range(32) if (bits >> bit & 1).any()] or [0]
        if missed := np.count_nonzero((bits != 0) & (bits >> used[0] & 1 == 0)) or used[0]:
            cause = f"{missed} jets have only other bits" if used[0] == 0 else "no jet has bit 0"
            warn(
                f"{path}: a b jet has bit {used[0]} of {last_name(branch)}; {cause}. For another, "
                f"give --cut '{last_name(branch)} & 2' and the like, without --b-jets"
            )
        return cls(branch, 0, used[0])

    @classmethod
    def _of_numbered(cls, entries: Entries, options: InputOptions) -> "BTag":
        """Each jet's tag is named as its pT is: jet2_btag beside jet2_pt."""
        momenta = map(momentum_branch, entries.layout.jets)
        around = [re.split(r"(?i)p[tx4](?=[\d_]*$)", branch) for branch in momenta]
        given = options.b_tag_cut()
        usual = [(name.partition("_")[2], cut) for name, cut in _B_TAGS.items()]
        for name, cut in [given] if given else usual:
            tag = name.removeprefix(around[0][0]).removesuffix(around[0][-1])
            first, *others = (tag.join(parts) for parts in around)
            if all(len(parts) == 2 for parts in around) and {first, *others} <= set(
                entries.branches
            ):
                return cls(first, cut, others=tuple(others))
        raise InputError(
            f"{entries.path}: a b tag needs the jets in one list, or a column for each that is "
            "named as its pT is, such as jet1_btag with --b-tag btag:0.5. Or map only the b jets"
        )

    def __str__(self) -> str:
        return f"bit {self.bit} of {self.branch}" if self.bit else f"{self.branch} > {self.cut}"

    def passes(self, entries: Entries, jets: Collection, place: int) -> Bools:
        values = entries.columns(jets | {"b_tag": (self.branch, *self.others)[place]})[1]["b_tag"]
        return np.asarray(
            values > self.cut if self.bit is None else values.astype(np.int64) >> self.bit & 1 == 1
        )
