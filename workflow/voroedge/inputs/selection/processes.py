"""The files of one process: they share its cross section, and its generator's summed weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from voroedge.core.errors import InputError, some
from voroedge.inputs.selection.totals import Totals

# A skim that drops negative weights may have a larger sum than its sample, but only by chance.
_MOST_ERRORS = 5


@dataclass(frozen=True)
class Process:
    """totals: by the files' places among `paths`."""

    paths: Sequence[Path]
    totals: dict[int, Totals]

    @property
    def filled(self) -> dict[int, Totals]:
        return {place: one for place, one in self.totals.items() if one.events}

    @property
    def names(self) -> str:
        return some([str(self.paths[place]) for place in self.filled])

    @property
    def cross_section(self) -> float:
        sizes = [one.rate.cross_section for one in self.filled.values()]
        return float(np.average(sizes, weights=[one.events for one in self.filled.values()]))

    @cached_property
    def units(self) -> dict[int, float]:
        """Factors that give each run's weights the unit of the first one's."""
        runs = self.filled
        if any(one.whole.generated or one.repeated for one in self.totals.values()):
            return dict.fromkeys(runs, 1.0)
        if all(one.rate.identity and not one.rate.is_given for one in runs.values()):
            # The simulation's own batches differ in their mean weight only by chance, under a bias.
            units = [one.weights / one.events / one.rate.cross_section for one in runs.values()]
        else:
            units = [one.sizes / one.events for one in runs.values()]
        factors = (units[0] / unit for unit in units)
        pairs = zip(runs, factors, strict=True)
        return {place: 1.0 if math.isclose(one, 1, rel_tol=1e-9) else one for place, one in pairs}

    @cached_property
    def sum_of_weights(self) -> float:
        """The generator's before any skim, for as much of the files as was read."""
        self._refuse_doubts()
        plain = [place for place, one in self.filled.items() if not one.whole.generated]
        own = sum(self.units[place] * self.totals[place].weights for place in plain)
        stated = [(one, one.whole.generated) for one in self.totals.values() if one.whole.generated]
        if not stated:
            return float(own)
        # Files that share events are skims of one file, and so state the same sum.
        distinct = {
            generated.dataset or place: generated.weights
            for place, (one, generated) in enumerate(stated)
            if generated.dataset or not one.repeated
        }
        total, left = sum(distinct.values()), sum(one.weights for one, _ in stated)
        error = math.sqrt(sum(one.squares for one, _ in stated))
        if not total > max(left - _MOST_ERRORS * error, 0):
            cause = f"{stated[0][1].origin} gives {total:.6g} as the sum before any skim"
            raise InputError(f"{self.names}: its weights sum to {left:.6g}, but {cause}")
        read, held = sum(one.read for one, _ in stated), sum(one.entries for _, one in stated)
        return float(own + total * (read / held if held else 1))

    def _refuse_doubts(self) -> None:
        for place, one in self.totals.items():
            if one.whole.doubt:
                raise InputError(f"{self.paths[place]}: {one.whole.doubt}")
            for earlier in sorted(one.repeated & self.totals.keys()):
                if not _are_of_one_sample(one, self.totals[earlier]):
                    raise InputError(
                        f"{self.paths[earlier]} and {self.paths[place]} share events, but state "
                        "different cross sections or sums of weights; give only one of them"
                    )


def processes_of(paths: Sequence[Path], totals: Sequence[Totals]) -> list[Process]:
    """A file that is left with no event belongs to one if it has a share in its sum."""
    groups: list[dict[int, Totals]] = []
    for place, one in sorted(enumerate(totals), key=lambda pair: not pair[1].events):
        like = [group for group in groups if one.repeated & group.keys()]
        like = like or [group for group in groups if next(iter(group.values())).is_like(one)]
        if like and (one.events or one.whole.generated):
            like[0][place] = one
        elif one.events:
            groups.append({place: one})
    return [Process(paths, group) for group in groups]


def _are_of_one_sample(one: Totals, earlier: Totals) -> bool:
    first, second = (own.whole.generated and own.whole.generated.weights for own in (one, earlier))
    return first == second and (not one.events or one.has_rate_of(earlier))
