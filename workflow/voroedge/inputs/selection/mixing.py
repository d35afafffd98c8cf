"""The weights that put several files together: by cross section, and one process's runs as one."""

import itertools
import logging
import math
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from voroedge.core.errors import InputError, some, warn
from voroedge.inputs.selection.processes import processes_of
from voroedge.inputs.selection.totals import Totals

PB_IN_INVERSE_FB = 1000
# Two runs' own estimates seldom lie further apart.
_NEAR = 0.2

Files = list[tuple[Path, Totals]]


def weight_scales(
    paths: Sequence[Path], totals: Sequence[Totals], luminosity: float | None
) -> list[float]:
    """By which to multiply each file's weights. luminosity: in 1/fb."""
    filled = [(path, one) for path, one in zip(paths, totals, strict=True) if one.events]
    _refuse_unknown_points(paths, totals)
    _check_rates(filled, luminosity)
    scales, log = [1.0] * len(totals), logging.getLogger(__name__)
    if not all(one.rate.cross_section for _, one in filled) or (len(filled) < 2 and not luminosity):
        for path, one in (pair for pair in filled if pair[1].factors):
            log.info("%s: the weights are multiplied by %s", path, _product(one.factors))
        return scales
    processes = processes_of(paths, totals)
    for process in processes:
        common = 1.0
        if luminosity or len(processes) > 1:
            common = process.cross_section / process.sum_of_weights
            common *= PB_IN_INVERSE_FB * luminosity if luminosity else 1
        elif len(process.filled) > 1:
            log.info("%s: one process, %.4g pb", process.names, process.cross_section)
        for place, unit in process.units.items():
            scales[place] = float(common * unit)
    if len(processes) > 1:
        firsts = [next(iter(one.totals)) for one in processes]
        _warn_of_doubts(filled, [(paths[place], totals[place]) for place in firsts])
    if luminosity or len(processes) > 1:
        _report(cross_sections(paths, totals))
    return scales


def cross_sections(paths: Sequence[Path], totals: Sequence[Totals]) -> list[dict[str, Any]]:
    """For each file with events. Those with one `process`, counted from 0, share its rate.

    sum_of_weights: that of the whole process, by which each weight is divided.
    """
    return [
        {
            "file": str(paths[place]),
            "cross_section_pb": one.rate.cross_section,
            "error_pb": one.rate.error,
            "origin": one.rate.origin,
            "process": number,
            "sum_of_weights": process.sum_of_weights,
            "sum_origin": one.whole.generated.origin if one.whole.generated else "the events read",
            "scale_factors": _product(one.factors),
        }
        for number, process in enumerate(processes_of(paths, totals))
        for place, one in process.filled.items()
    ]


def _product(factors: Sequence[str]) -> str:
    return " * ".join(
        one if one.isidentifier() or len(factors) < 2 else f"({one})" for one in factors
    )


def _report(rows: list[dict[str, Any]]) -> None:
    lines, firsts = ["Cross sections"], dict[int, str]()
    for row in rows:
        first = firsts.setdefault(row["process"], row["file"])
        error = f" +- {row['error_pb']:.2g}" if row["error_pb"] else ""
        shared = f"; one process with {first}" if first != row["file"] else ""
        rate = f"{row['cross_section_pb']:.4g}{error} pb"
        lines.append(f"  {row['file']}: {rate}, from {row['origin']}{shared}")
        if not shared:
            lines.append(
                f"    summed weights {row['sum_of_weights']:.6g}, from {row['sum_origin']}"
            )
            lines += [f"    scale factors {row['scale_factors']}"] * bool(row["scale_factors"])
    logging.getLogger(__name__).info("%s", "\n".join(lines), extra={"cross_sections": rows})


def _refuse_unknown_points(paths: Sequence[Path], totals: Sequence[Totals]) -> None:
    """Each file of a scan lacks some mass points, but one that all lack is a typing error."""
    for name in totals[0].whole.lacking if totals else ():
        if all(name in one.whole.lacking for one in totals):
            raise InputError(f"{some(list(map(str, paths)))}: has no mass point {name}")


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
            warn(
                f"{path}: IDWTUP {one.rate.strategy} leaves the mixing of its {one.rate.processes} "
                "processes to the shower; here they are mixed as they stand in the file"
            )
    names = f"{some(list(map(str, unknown)))}: states no cross section"
    if unknown and luminosity:
        raise InputError(f"{names}, which luminosity needs. {_remedy(unknown[0])}")
    _refuse_unlike_simulations(files)
    if unknown and len(unknown) < len(files):
        cause = "so the files are mixed with their weights as they stand"
        warn(f"{names}, {cause}. {_remedy(unknown[0])}")


def _refuse_unlike_simulations(files: Files) -> None:
    """Their weights have no unit in common, so their number of events would set their shares."""
    simulated = [(path, one) for path, one in files if one.whole.is_simulated]
    for path, one in (pair for pair in simulated if not pair[1].rate.cross_section):
        # Each is held against the first, and the first against all.
        for other_path, other in simulated[1:] if one is simulated[0][1] else simulated[:1]:
            if not (one.repeated or other.repeated) and one.differs_from(other):
                cause = f"is another simulated process than {other_path}, with no cross section"
                raise InputError(f"{path}: {cause} to mix them by. {_remedy(path)}")


def _warn_of_doubts(files: Files, processes: Files) -> None:
    """processes: the first file of each."""
    for path, one in files:
        if one.rate.doubt:
            warn(f"{path}: is mixed by its cross section, but {one.rate.doubt}. {_remedy(path)}")
    for (path, one), (other_path, other) in itertools.combinations(processes, 2):
        first, second, names = one.rate, other.rate, f"{path} and {other_path}"
        if first.is_given and first.identity == second.identity:
            cause = "match one pattern but hold unlike events, so each has that cross section"
            warn(f"{names} {cause}")
        elif (
            not all(rate.identity and not rate.is_given for rate in (first, second))
            and math.isclose(first.cross_section, second.cross_section, rel_tol=_NEAR)
            # A bias changes what the events look like.
            and (one.is_biased or other.is_biased or not one.content.differs_from(other.content))
        ):
            warn(
                f"{names} may be alike, but count as two processes of {first.cross_section:.4g} "
                f"and {second.cross_section:.4g} pb, which add up. If they are runs of one, give "
                "--cross-section one pattern for both"
            )
