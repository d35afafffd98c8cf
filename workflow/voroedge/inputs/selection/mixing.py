"""The weights that put several files together: by cross section, and one process's runs as one."""

import itertools
import logging
import math
import shlex
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from voroedge.core.errors import InputError, some
from voroedge.inputs.selection.totals import Totals

PB_IN_INVERSE_FB = 1000
# Two runs' own estimates seldom lie further apart.
_NEAR = 0.2

Files = list[tuple[Path, Totals]]


def weight_scales(
    paths: Sequence[Path], totals: Sequence[Totals], luminosity: float | None
) -> list[float]:
    """By which to multiply each file's weights. luminosity: in 1/fb."""
    files = list(zip(paths, totals, strict=True))
    filled = [(path, one) for path, one in files if one.events]
    _check_rates(filled, luminosity)
    scales = [1.0] * len(files)
    if not all(one.rate.cross_section for _, one in filled) or (len(filled) < 2 and not luminosity):
        return scales
    groups = _processes(totals)
    for group in groups:
        own = [totals[place] for place in group]
        size = np.average(
            [one.rate.cross_section for one in own], weights=[one.events for one in own]
        )
        factors = _common_unit(own)
        factors = [1.0 if math.isclose(one, 1, rel_tol=1e-9) else one for one in factors]
        common = 1.0
        if luminosity or len(groups) > 1:
            common = size / np.dot(factors, [one.weights for one in own])
            common *= PB_IN_INVERSE_FB * luminosity if luminosity else 1
        for place, factor in zip(group, factors, strict=True):
            scales[place] = float(common * factor)
        if not luminosity:
            names, remark = some([str(paths[place]) for place in group]), "one process, "
            logging.getLogger(__name__).info(
                "%s: %s%.4g pb", names, remark * (len(group) > 1), size
            )
    if len(groups) > 1:
        _warn_of_doubts(filled, [files[group[0]] for group in groups])
    if luminosity:
        _report(cross_sections(paths, totals))
    return scales


def _common_unit(runs: list[Totals]) -> list[float]:
    """Factors that give each run's weights the unit of the first one's."""
    if all(one.rate.identity and not one.rate.is_given for one in runs):
        # The simulation's own batches differ in their mean weight only by chance, under a bias.
        units = [one.weights / one.events / one.rate.cross_section for one in runs]
    else:
        units = [one.sizes / one.events for one in runs]
    return [units[0] / unit for unit in units]


def cross_sections(paths: Sequence[Path], totals: Sequence[Totals]) -> list[dict[str, Any]]:
    """For each file with events. Those with one `process`, counted from 0, share its rate."""
    return [
        {
            "file": str(paths[place]),
            "cross_section_pb": totals[place].rate.cross_section,
            "error_pb": totals[place].rate.error,
            "origin": totals[place].rate.origin,
            "process": number,
        }
        for number, group in enumerate(_processes(totals))
        for place in group
    ]


def _processes(totals: Sequence[Totals]) -> list[list[int]]:
    groups: list[list[int]] = []
    for place in (place for place, one in enumerate(totals) if one.events):
        if like := [group for group in groups if totals[group[0]].is_like(totals[place])]:
            like[0].append(place)
        else:
            groups.append([place])
    return groups


def _report(rows: list[dict[str, Any]]) -> None:
    lines, firsts = ["Cross sections"], dict[int, str]()
    for row in rows:
        first = firsts.setdefault(row["process"], row["file"])
        error = f" +- {row['error_pb']:.2g}" if row["error_pb"] else ""
        shared = f"; one process with {first}" if first != row["file"] else ""
        rate = f"{row['cross_section_pb']:.4g}{error} pb"
        lines.append(f"  {row['file']}: {rate}, from {row['origin']}{shared}")
    logging.getLogger(__name__).info("%s", "\n".join(lines), extra={"cross_sections": rows})


def _remedy(path: Path) -> str:
    return f"State it with --cross-section {shlex.quote(f'{path}=PB')}"


def _check_rates(files: Files, luminosity: float | None) -> None:
    unknown = [path for path, one in files if not one.rate.cross_section]
    for path, one in files:
        if luminosity and one.rate.doubt:
            raise InputError(
                f"{path}: luminosity needs its cross section, but {one.rate.doubt}. {_remedy(path)}"
            )
        if one.rate.strategy in (1, 2) and one.rate.processes > 1:
            warnings.warn(
                f"{path}: IDWTUP {one.rate.strategy} leaves the mixing of its {one.rate.processes} "
                "processes to the shower; here they are mixed as they stand in the file",
                stacklevel=1,
            )
    names = f"{some(list(map(str, unknown)))}: states no cross section"
    if unknown and luminosity:
        raise InputError(f"{names}, which luminosity needs. {_remedy(unknown[0])}")
    if unknown and len(unknown) < len(files):
        cause = "so the files are mixed with their weights as they stand"
        warnings.warn(f"{names}, {cause}. {_remedy(unknown[0])}", stacklevel=1)


def _warn_of_doubts(files: Files, processes: Files) -> None:
    """processes: the first file of each."""
    for path, one in files:
        if one.rate.doubt:
            warnings.warn(
                f"{path}: is mixed by its cross section, but {one.rate.doubt}. {_remedy(path)}",
                stacklevel=1,
            )
    for (path, one), (other_path, other) in itertools.combinations(processes, 2):
        first, second, names = one.rate, other.rate, f"{path} and {other_path}"
        if first.is_given and first.identity == second.identity:
            cause = "match one pattern but hold unlike events, so each has that cross section"
            warnings.warn(f"{names} {cause}", stacklevel=1)
        elif (
            not all(rate.identity and not rate.is_given for rate in (first, second))
            and math.isclose(first.cross_section, second.cross_section, rel_tol=_NEAR)
            # A bias changes what the events look like.
            and (one.is_biased or other.is_biased or not one.content.differs_from(other.content))
        ):
            warnings.warn(
                f"{names} may be alike, but count as two processes of {first.cross_section:.4g} "
                f"and {second.cross_section:.4g} pb, which add up. If they are runs of one, give "
                "--cross-section one pattern for both",
                stacklevel=1,
            )
