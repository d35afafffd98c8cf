"""What is wrong with an analysis, found before any job runs. Each fault starts with its key."""

import filecmp
import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from voroedge.analysis.model_checks import model_faults, name_faults
from voroedge.analysis.settings import (
    BACKGROUND,
    DATA,
    SHAPES,
    SIGNAL,
    VARIED,
    Analysis,
    Config,
    SampleSettings,
)
from voroedge.core.errors import InputError
from voroedge.core.files import listed
from voroedge.core.process import without_warnings
from voroedge.inputs.addresses import is_address
from voroedge.inputs.options import InputOptions
from voroedge.jobs.settings import fault_of_file
from voroedge.kinematics.topologies.steps import decay_with
from voroedge.simulation.processes.requests import key_faults

_LEAST_POINTS, _MOST_POINTS = 3, 2000
_OF_A_PROCESS = "masses", "slepton_mass", "branching_ratio", "least_leptons", "spectrum"


def analysis_faults(analysis: Analysis, simulation: Config) -> Iterator[str]:
    given = analysis.settings
    if faults := list(_option_faults("", {"chain": given.get("chain")}, None)):
        yield from faults
        return
    if faults := [*_plane_faults(analysis), *name_faults(analysis)] or [*model_faults(analysis)]:
        yield from faults
        return
    if analysis.signal_regions and all(one[1] == "yields" for one in analysis.questions()):
        why = "is blind" if given.get("blind") else "has no data"
        if not analysis.with_role(DATA):
            yield f": {why}, so it needs backgrounds, and signals or a plane"
    simulated = [
        k
        for k in analysis.with_role(BACKGROUND, SIGNAL)
        if k.has_events and "factor" not in k.settings
    ]
    if simulated and "luminosity" not in given:
        yield ".luminosity: is needed to give the simulated samples their rate"
    for name in set(analysis.points) & {*simulation["samples"], *given.get(SIGNAL, {})}:
        yield f".plane: its point {name} has the name of another sample"
    yield from (f".plane.gain{fault}" for fault in _gain_faults(analysis))
    if calibration := given.get("calibration"):
        yield from _calibration_faults(calibration, given)
    for name, region in analysis.regions.items():
        yield from _option_faults(f".regions.{name}", region["cuts"], given.get("chain"))
    for sample in (one for one in analysis.samples if one.name not in analysis.points):
        yield from _option_faults(f".{sample.key}.reading", sample.settings["reading"], None)
        yield from (f".{sample.key}{fault}" for fault in _sample_faults(sample, simulation))
    yield from _shared_files(analysis)


def _calibration_faults(calibration: Config, given: Config) -> Iterator[str]:
    if calibration["signal"] not in given.get(SIGNAL, {}):
        yield f".calibration.signal: {calibration['signal']} is none of the signals"
    try:
        decay_with(given.get("chain"), calibration["masses"], "they")
    except InputError as error:
        yield f".calibration.masses: {error}"


def _gain_faults(analysis: Analysis) -> Iterator[str]:
    if not (gain := analysis.gain):
        return
    if any(one.has_events for one in analysis.with_role(BACKGROUND)):
        yield ": needs backgrounds that are all stated as numbers"
    known = [[one.x, one.y] for one in analysis.points.values()]
    for place in (one for one in gain.get("points", []) if one not in known):
        yield f".points: {place} is no point of the plane"
    yield from _option_faults("", {"chain": gain.get("chain")}, None)
    for one in analysis.with_role(SHAPES):
        own = {"require": one.settings.get("require", [])}
        yield from _option_faults(f".shapes.{one.name}", own, analysis.settings.get("chain"))


def _plane_faults(analysis: Analysis) -> Iterator[str]:
    if not (plane := analysis.settings.get("plane")):
        return
    count = len(plane.get("x", ())) * len(plane.get("y", ())) + len(plane.get("points", ()))
    if count > _MOST_POINTS:
        yield f".plane: its {count:,} points are over the limit of {_MOST_POINTS:,}"
        return
    given = [key for key in _OF_A_PROCESS if key in plane] + ["chain"] * (
        plane["process"] == "chain"
    )
    if faults := [f".plane: {fault}" for fault in key_faults(plane["process"], given)]:
        yield from faults
        return
    if plane.get("cross_section") == "spectrum" and "spectrum" not in plane:
        yield ".plane.cross_section: only the process slha has a spectrum that may state it"
        return
    try:
        if len(analysis.points) < _LEAST_POINTS:
            yield f".plane: has {len(analysis.points)} points whose masses fall; 3 are the least"
    except InputError as error:
        yield f".plane: {error}"


def _shared_files(analysis: Analysis) -> Iterator[str]:
    """Blind data count too, and so does a copy of them."""
    owners: dict[str, str] = {}
    data = [Path(k) for one in analysis.stated_samples if one.role == DATA for k in one.files]
    sizes = {path.stat().st_size: path for path in data if path.is_file()}
    for sample in (one for one in analysis.stated_samples if one.role != SHAPES):
        names = [one if is_address(one) else str(Path(one).resolve()) for one in sample.files]
        for name in names or [sample.settings.get("sample", sample.key)]:
            twin = (
                sample.role != DATA
                and Path(name).is_file()
                and sizes.get(Path(name).stat().st_size)
            )
            owner = DATA if twin and filecmp.cmp(name, twin, shallow=False) else owners.get(name)
            # A systematic's files stand in for a sample's, and may be that one's own on one side.
            if owner and (sample.role != VARIED or owner == DATA):
                yield f".{sample.key}: {name} is also in {owner}; no event is used twice"
            owners.setdefault(name, sample.key)


def content_faults(analysis: Analysis) -> Iterator[str]:
    """From the first event of each sample's first file: its branches, and its cross section."""
    from voroedge.inputs.events.reading import read_events
    from voroedge.inputs.selection.totals import Totals

    chain = analysis.settings.get("chain")
    regions = [InputOptions(chain=chain, **one["cuts"]) for one in analysis.regions.values()]
    needs: dict[str, Any] = {"require": [text for one in regions for text in one.require]}
    needs |= {"met": max(one.met for one in regions), "b_jets": any(one.b_jets for one in regions)}
    binned = (one["bins"] for one in analysis.regions.values() if isinstance(one["bins"], dict))
    needs["quantities"] = [*analysis.distributions, *(name for one in binned for name in one)]
    for sample in analysis.samples:
        is_simulated = sample.role != DATA and "factor" not in sample.settings
        for file in [one for one in sample.files if not is_address(one)][:1]:
            options = replace(InputOptions(**sample.settings["reading"]), **needs, max_events=1)
            try:
                with without_warnings():
                    (events,) = read_events(listed(file), options)
            except InputError as error:
                yield f".{sample.key}: {error}"
                continue
            chunk = events.chunk
            if is_simulated and chunk.bookkeeping.doubt:
                yield f".{sample.key}: {file}: {chunk.bookkeeping.doubt}"
            if is_simulated and "cross_section" not in sample.settings and len(chunk.weight):
                # One event's weight may be negative, which says nothing of the rate.
                totals = replace(Totals.of(events), weights=abs(float(chunk.weight[0])) or 1)
                if not totals.rate.cross_section:
                    yield f".{sample.key}.cross_section: is needed, since {file} states none"


def _option_faults(key: str, settings: Config, chain: str | None) -> Iterator[str]:
    for name, value in settings.items():
        try:
            InputOptions(**{"chain": chain, name: value})
        except InputError as error:
            yield f"{key.removesuffix('.reading') if 'weight' in name else key}.{name}: {error}"
        if name == "branches" and isinstance(value, str) and (fault := fault_of_file(value)):
            yield f"{key}.branches: {fault}"


def _sample_faults(sample: SampleSettings, simulation: Config) -> Iterator[str]:
    given = sample.settings
    if len({"files", "sample", "events"} & set(given)) != 1:
        yield ": needs either files, or a sample of the chain" + ", or events" * (
            sample.role != SIGNAL
        )
    if "sample" in given and given["sample"] not in simulation["samples"]:
        yield f".sample: {given['sample']} is not among simulation.samples"
    if "detector" in given and given["detector"] not in simulation["detectors"]:
        yield f".detector: {given['detector']} is not among simulation.detectors"
    for file in sample.files:
        if not is_address(file) and (fault := fault_of_file(file)):
            yield f".files: {fault}"
        elif file.startswith("root://") and importlib.util.find_spec("XRootD") is None:
            yield '.files: root:// needs the XRootD client: pip install ".[xrootd]"'
