"""Which of a preset's cuts a tree allows. The leptons of a tree that has them are candidates."""

import logging

import awkward as ak

from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.events.root_branches import momentum_branch, plain_branch
from voroedge.inputs.events.root_cuts import applied
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.expressions import Cut
from voroedge.inputs.options import InputOptions
from voroedge.inputs.presets import NO_PRESET, PRESETS, Choices, ObjectCuts

# Among so many candidates, a flag that is never set was not filled.
_ENOUGH_LEPTONS = 30


def preset_cuts(first: Entries, options: InputOptions) -> list[Cut]:
    """first: the tree's first entries."""
    if options.preset == NO_PRESET:
        return []
    read = {plain_branch(momentum_branch(one)) for one in first.layout.collections}
    for name in [options.preset] if options.preset else PRESETS:
        kinds = [one for one in PRESETS[name] if one.pt in read]
        if any(_present(one.identification, first) for one in kinds):
            return _usable(name, kinds, first)
    if options.preset and len(first):
        wanted = some([one.identification[0] for one in PRESETS[options.preset]])
        cause = f"has none of the leptons' branches for --preset {options.preset}, as in {wanted}"
        raise InputError(f"{first.path}: {cause}. Leave it out, and give any --cut of your own")
    return []


def _usable(name: str, kinds: list[ObjectCuts], first: Entries) -> list[Cut]:
    cuts, left_out = list[Cut](), list[str]()
    for kind in kinds:
        identifying = [one for one in _present(kind.identification, first) if _is_set(one, first)]
        steps = [(kind.acceptance,), *kind.further]
        found = [(choices, _present(choices, first)) for choices in steps]
        found.insert(1, (kind.identification, identifying))
        cuts += [usable[0] for _, usable in found if usable]
        left_out += [choices[0] for choices, usable in found if not usable]
    message = "%s: the preset %s selects its leptons; --preset none takes every candidate"
    logging.getLogger(__name__).info(message, first.path, name)
    if left_out:
        warn(
            f"{first.path}: the preset {name} goes without {'; '.join(left_out)}, since those "
            "branches are absent or were never filled. Give a --cut of your own in their place"
        )
    return cuts


def _present(choices: Choices, first: Entries) -> list[Cut]:
    """Those whose branches the tree has, as lists."""

    def is_list(name: str) -> bool:
        path = first.by_plain_name.get(plain_branch(name))
        return path is not None and first.numbers(path).ndim == 2

    return [cut for cut in map(Cut.of, choices) if all(map(is_list, cut.branches.values()))]


def _is_set(cut: Cut, first: Entries) -> bool:
    passes = applied(cut, first)[1]
    flag = first.numbers(first.full_path(next(iter(cut.branches.values())), cut))
    return bool(len(passes) < _ENOUGH_LEPTONS or passes.any() or ak.any(flag))
