"""The `masses` command: from events to a table of squared masses."""

import logging
import tempfile
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from voroedge.commands.keywords import EventKeywords, with_shared_keywords
from voroedge.commands.output import check_output, write_chunks
from voroedge.core.files import FileName, listed
from voroedge.core.provenance import recording
from voroedge.core.storage import atomic
from voroedge.inputs.cross_sections import refuse_unused
from voroedge.inputs.events.column_trees import is_awkward, tree_of
from voroedge.inputs.events.reading import Input, inputs_of, path_of, read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.sources import Source
from voroedge.inputs.selection.columns import (
    FLAVOR_COLUMNS,
    columns_of,
    public_columns,
    shows_cascade,
)
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.mixing import cross_sections, weight_scales
from voroedge.inputs.selection.selection import whole_files
from voroedge.inputs.selection.totals import Totals
from voroedge.inputs.selection.weights import WeightTally

_ROWS_IN_A_CHUNK = 50_000


@with_shared_keywords
def masses(
    files: Source | Iterable[FileName],
    output: FileName | None = None,
    *,
    progress: bool = False,
    luminosity: float | None = None,
    **shared: Unpack[EventKeywords],
) -> pd.DataFrame:
    """The squared invariant masses of a decay chain's particles, in each event.

    Parameters
    ----------
    files : path, awkward.Array, pandas.DataFrame, or a list of those
        LHE, HepMC, LHCO, ROOT or Parquet files, tables of four-vectors, MadGraph folders, or
        events in memory.
    output : path, optional
        A .csv, .parquet or .root file to write as well.
    progress : bool
        Whether to draw a progress bar on a terminal.
    chain : str or Chain, optional
        Its steps, as MadGraph writes them. By default "X1 > j X2, X2 > l X3, X3 > l X4".
    flavor : {"any", "same", "opposite"}
        Of the two leptons.
    lepton_pt, jet_pt, photon_pt, tau_pt : float
        The least transverse momentum, in GeV.
    lepton_eta, jet_eta, photon_eta, tau_eta : float
        The largest absolute pseudorapidity.
    b_jets : bool
        Whether to take only b jets.
    b_tag : str, optional
        What makes a jet a b jet, as "BRANCH:CUT".
    preset : {"nanoaod", "physlite", "none"}, optional
        The usual identification and isolation of that format's leptons. By default each file
        gets its own, if it has the branches.
    cuts : list of str
        Expressions in a tree's branches that events, leptons or jets must pass.
    require : str or list of str
        Conditions on the selected event, in GeV, such as "m_ll > 20 && mt2 > 80".
    met : float
        The least missing transverse momentum, in GeV.
    z_veto : float
        Same-flavour pairs this near the Z mass, in GeV, are dropped.
    luminosity : float, optional
        In inverse femtobarns. The weights become expected numbers of events.
    cross_section : float or mapping, optional
        In pb, in place of the input's own: one for all of it, or one for each file or pattern.
    weight : str or float, optional
        A scale factor on each event's weight, as a number or in a tree's branches. It never
        enters the normalisation.
    tree : str, optional
        The ROOT tree, if several would do.
    units : {"GeV", "MeV"}, optional
        Of a ROOT tree.
    branches : path or mapping, optional
        A branch map, for a tree that is not recognised.
    max_events : int, optional
        How many to read, of all files together.
    allow_truncated : bool
        Whether to keep the whole events of a text file that is cut short.

    Returns
    -------
    pandas.DataFrame
        A row for each assignment of the hardest objects: `event`, `weight`, a pair's flavours, and
        squared masses in GeV^2, by default `m2_jl_low`, `m2_jl_high` and `m2_ll`.
        The cut flow is in `attrs["cut_flow"]`, and with a luminosity each
        file's cross section in `attrs["cross_sections"]`.

    Examples
    --------
    >>> rows = voroedge.masses(voroedge.example()[0], flavor="same")
    >>> rows.attrs["cut_flow"]["events read"], list(rows)[:5]
    (8000, ['event', 'm2_jl_low', 'm2_jl_high', 'm2_ll', 'weight'])
    """
    options = InputOptions(**shared, luminosity=luminosity)
    given = _inputs(files, output, options)
    paths = list(map(path_of, given))
    whole = whole_files(select(read_events(given, options, progress), options), luminosity)
    rows = pd.concat([_labelled(one.rows, one.path, paths) for one in whole], ignore_index=True)
    table = public_columns(rows, options.signature)
    cut_flow = CutFlow.total([one.cut_flow for one in whole])
    _report(cut_flow, WeightTally().add(table["weight"]), paths)
    table.attrs = {"cut_flow": cut_flow.counts}
    if options.luminosity:
        table.attrs["cross_sections"] = cross_sections(paths, [one.totals for one in whole])
    if output is not None:
        with recording(_settings(paths, options)), atomic(output) as scratch:
            write_chunks([table], scratch, output)
    return table


def stream_masses(files: Iterable[FileName], output: FileName, options: InputOptions) -> None:
    """The same into a file alone, in memory that does not grow with the input."""
    paths, weights, flows = list(map(path_of, _inputs(files, output, options))), WeightTally(), []
    columns = columns_of(options.signature)
    counts, has_cascade = [0] * len(paths), False
    totals: dict[int, Totals] = {}
    # The columns and the files' weights are known only at the end, so the rows wait on disk.
    with atomic(output) as scratch, tempfile.TemporaryFile(dir=scratch.parent) as spool:
        for one in select(read_events(paths, options, progress=True), options):
            spool.write(one.rows[columns].to_numpy(np.float64).tobytes())
            counts[one.file] += len(one.rows)
            has_cascade |= shows_cascade(one.rows)
            totals[one.file] = totals[one.file] + one.totals if one.file in totals else one.totals
            flows.append(one.cut_flow)
        scales = dict(
            zip(paths, weight_scales(paths, list(totals.values()), options.luminosity), strict=True)
        )
        spool.seek(0)

        def next_rows(count: int, path: Path) -> pd.DataFrame:
            values = np.frombuffer(spool.read(8 * len(columns) * count)).reshape(-1, len(columns))
            rows = pd.DataFrame(values, columns=columns).astype(
                dict.fromkeys({"event", *FLAVOR_COLUMNS} & set(columns), np.int64)
            )
            rows["weight"] *= scales[path]
            weights.add(rows["weight"])
            return public_columns(_labelled(rows, path, paths), options.signature, has_cascade)

        def chunks() -> Iterator[pd.DataFrame]:
            yield next_rows(0, paths[0])
            for path, count in zip(paths, counts, strict=True):
                for start in range(0, count, _ROWS_IN_A_CHUNK):
                    yield next_rows(min(_ROWS_IN_A_CHUNK, count - start), path)

        with recording(_settings(paths, options)):
            write_chunks(chunks(), scratch, output)
    _report(CutFlow.total(flows), weights, paths)


def _inputs(files: Any, output: FileName | None, options: InputOptions) -> list[Input]:
    is_one = isinstance(files, str | PathLike) or tree_of(files, "events") is not None
    if isinstance(files, Iterable) and not (is_one or is_awkward(files)):
        files = list(files) or listed([])
    inputs = inputs_of(files, "events")
    check_output(output, [one for one in inputs if isinstance(one, Path)])
    refuse_unused(options.stated_cross_sections, map(path_of, inputs))
    return inputs


def _settings(paths: list[Path], options: InputOptions) -> dict[str, Any]:
    return {"masses": {"files": paths, **options.changed()}}


def _labelled(rows: pd.DataFrame, path: Path, paths: list[Path]) -> pd.DataFrame:
    return rows.assign(file=str(path)).astype({"file": "string"}) if len(paths) > 1 else rows


def _report(cut_flow: CutFlow, weights: WeightTally, paths: list[Path]) -> None:
    logging.getLogger(__name__).info("%s", cut_flow.report())
    weights.warn(", ".join(map(str, paths)), "the rows have weights, which a histogram needs")
