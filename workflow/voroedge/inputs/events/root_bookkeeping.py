"""What a tree says of its rate: its sums before any skim, its scale factors and its numbering."""

from dataclasses import dataclass, replace
from typing import Self

import awkward as ak
import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.atlas import Datasets
from voroedge.inputs.events.nanoaod import Scan, generated_in_runs
from voroedge.inputs.events.records import Bookkeeping, Run
from voroedge.inputs.events.repeats import hashed
from voroedge.inputs.events.root_branches import first_of, generator_weight, last_name
from voroedge.inputs.events.root_entries import Entries
from voroedge.inputs.events.scale_factors import OWN_FACTORS
from voroedge.inputs.expressions import Cut
from voroedge.inputs.options import InputOptions

_RUN = "run", "runnumber", "eventinfoauxdyn.runnumber"
_BLOCK = "luminosityblock", "lumiblock", "lumi", "eventinfoauxdyn.lumiblock"
_EVENT = "event", "eventnumber", "evt", "eventinfoauxdyn.eventnumber"


@dataclass(frozen=True)
class TreeBookkeeping:
    """whole: what holds for all the tree's entries. numbering: the branches of that, if any."""

    whole: Bookkeeping
    scan: Scan
    datasets: Datasets | None
    factors: list[Cut]
    numbering: list[str]

    @classmethod
    def of(cls, first: Entries, scan: Scan, options: InputOptions) -> Self:
        """first: the tree's first entries."""
        tree, layout, paths = first.tree, first.layout, first.branches
        datasets = Datasets.of(paths, first.chunks(tree.num_entries))
        generated, doubt = generated_in_runs(tree, layout.weight, scan)
        if datasets and datasets.are_stated:
            generated = datasets.generated(tree.num_entries)
        own = generator_weight(paths)
        # The recorded data of ATLAS have the branch, with a weight of 0, of 1, or none.
        stored = first.first(own, 0) if own else np.zeros(0)
        is_weighted = stored.any() and not (datasets and (stored == 1).all())
        is_simulated = bool(is_weighted or generated or scan.flags or layout.particles)
        if own and layout.weight not in (None, own):
            doubt = (
                f"the weight of its branch map takes the place of {last_name(own)}, and so would "
                "cancel in the normalisation. Give a scale factor as --weight instead"
            )
        factors = [one for one in options.parsed_weights() if one.branches]
        counted = [layout.weight, *([*datasets.rate, datasets.total] if datasets else [])]
        for factor in factors:
            _refuse_counted(factor, first, counted)
        names = filter(None, (first_of(one, paths) for one in OWN_FACTORS if is_simulated))
        factors += [Cut.of(last_name(one), "weight") for one in names]
        numbering = _numbering(first)
        # A simulation has the run 1, and numbers that other samples use too.
        is_recorded = bool(numbering and not is_simulated and all(first.first(numbering[0], 0) > 1))
        lacking = tuple(name for name, value in layout.absent_flags.items() if not value)
        whole = Bookkeeping(is_simulated, is_recorded, generated, doubt, lacking)
        return cls(whole, scan, datasets, factors, numbering)

    @property
    def used(self) -> set[str]:
        """The names of the branches behind the rate and the scale factors."""
        names = {name for one in self.factors for name in one.branches.values()}
        return names | ({self.datasets.total} if self.datasets else set())

    def run(self) -> Run | None:
        return self.datasets.run() if self.datasets else None

    def weights(self, entries: Entries) -> Floats:
        return self.datasets.weights(entries) if self.datasets else entries.weights()

    def at(self, entries: Entries, passes: Bools) -> Bookkeeping:
        """passes: whether each event passes the cuts on branches."""
        is_other, doubt = self.scan.is_other_point(entries), self.whole.doubt
        if is_other is not None and (is_other & passes).any():
            is_other, doubt = None, self.scan.doubt
        numbers = _numbers(entries, self.numbering) if self.numbering else None
        return replace(
            self.whole,
            doubt=doubt,
            factors={one.text: _factor(one, entries) for one in self.factors},
            is_other_point=is_other,
            numbers=numbers,
            keys=numbers if self.whole.is_recorded else None,
        )


def _refuse_counted(weight: Cut, first: Entries, counted: list[str | None]) -> None:
    for name in weight.multiplied:
        if first.full_path(name, weight) in counted:
            cause = f"{name} is part of each event's weight already; give only the scale factors"
            raise InputError(f"{first.path}: the weight {weight.text}: {cause}")


def _factor(weight: Cut, entries: Entries) -> Floats:
    """NaN where it takes an element that the event lacks, which matters only if it is selected."""
    branches = {name: entries.full_path(name, weight) for name in weight.branches.values()}
    try:
        values = weight.values(lambda name: entries.numbers(branches[name]))
    except InputError as error:
        raise InputError(f"{entries.path}: {error}") from error
    if values.ndim > 1:
        if ak.any(ak.num(values) != 1):
            remedy = "take prod() of it, or an element such as [0]"
            raise InputError(f"{entries.path}: the weight {weight.text}: is a list; {remedy}")
        values = ak.firsts(values)
    return np.asarray(ak.fill_none(ak.values_astype(values, np.float64), np.nan))


def _numbering(first: Entries) -> list[str]:
    """The branches of the run, any block and the event, if they can tell events apart."""
    run, block, event = (first_of(names, first.branches) for names in (_RUN, _BLOCK, _EVENT))
    if not (run and event):
        return []
    try:
        columns = {one: first.numbers(one) for one in (run, block, event) if one}
    except InputError:  # They are no numbers, and so mean something else.
        return []
    if any(one.ndim > 1 for one in columns.values()):
        return []
    numbers = first.flat(event)
    is_placeholder = len(numbers) > 1 and (numbers == numbers[0]).all()
    # Single precision cannot hold the last digits of an event's number.
    return [] if is_placeholder or numbers.dtype == np.float32 else list(columns)


def _numbers(entries: Entries, branches: list[str]) -> Ints:
    return hashed([np.nan_to_num(entries.flat(one)).astype(int) for one in branches])
