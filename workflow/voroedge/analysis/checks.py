"""What is wrong with an analysis, found before any job runs. Each fault starts with its key."""

import importlib.util
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL, Analysis, Config, SampleSettings
from voroedge.core.errors import InputError
from voroedge.core.files import listed
from voroedge.core.process import without_warnings
from voroedge.inputs.addresses import is_address
from voroedge.inputs.options import InputOptions

_LEAST_POINTS = 3


def analysis_faults(analysis: Analysis, simulation: Config) -> Iterator[str]:
    given = analysis.settings
    try:
        if "plane" in given and len(analysis.points) < _LEAST_POINTS:
            yield f".plane: has {len(analysis.points)} points whose masses fall; 3 are the least"
    except InputError as error:
        yield f".plane: {error}"
        return
    if not analysis.questions():
        why = "is blind" if given.get("blind") else "has no data"
        yield f": {why}, so it needs backgrounds, and signals or a plane"
    if analysis.with_role(BACKGROUND, SIGNAL) and "luminosity" not in given:
        yield ".luminosity: is needed to give the simulated samples their rate"
    for name in set(analysis.points) & {*simulation["samples"], *given.get(SIGNAL, {})}:
        yield f".plane: its point {name} has the name of another sample"
    for name, cuts in analysis.regions.items():
        yield from _option_faults(f".regions.{name}", cuts)
    owners: dict[str, str] = {}
    for sample in (one for one in analysis.samples if one.name not in analysis.points):
        yield from _option_faults(f".{sample.key}.reading", sample.settings["reading"])
        yield from (f".{sample.key}{fault}" for fault in _sample_faults(sample, simulation))
        names = [one if is_address(one) else str(Path(one).resolve()) for one in sample.files]
        for name in names or [sample.settings.get("sample", sample.key)]:
            if name in owners:
                yield f".{sample.key}: {name} is also in {owners[name]}; no event is used twice"
            owners[name] = sample.key


def content_faults(analysis: Analysis) -> Iterator[str]:
    """From the first event of each sample's first file: its branches, and its cross section."""
    from voroedge.inputs.events.reading import read_events
    from voroedge.inputs.selection.totals import Totals

    regions = [InputOptions(**cuts) for cuts in analysis.regions.values()]
    needs: dict[str, Any] = {"require": [text for one in regions for text in one.require]}
    needs |= {"met": max(one.met for one in regions), "b_jets": any(one.b_jets for one in regions)}
    for sample in analysis.samples:
        for file in [one for one in sample.files if not is_address(one)][:1]:
            options = replace(InputOptions(**sample.settings["reading"]), **needs, max_events=1)
            try:
                with without_warnings():
                    (events,) = read_events(listed(file), options)
            except InputError as error:
                yield f".{sample.key}: {error}"
                continue
            chunk = events.chunk
            if sample.role != DATA and chunk.bookkeeping.doubt:
                yield f".{sample.key}: {file}: {chunk.bookkeeping.doubt}"
            if sample.role != DATA and "cross_section" not in sample.settings and len(chunk.weight):
                # One event's weight may be negative, which says nothing of the rate.
                totals = replace(Totals.of(events), weights=abs(float(chunk.weight[0])) or 1)
                if not totals.rate.cross_section:
                    yield f".{sample.key}.cross_section: is needed, since {file} states none"


def _option_faults(key: str, settings: Config) -> Iterator[str]:
    for name, value in settings.items():
        try:
            InputOptions(**{name: value})
        except InputError as error:
            yield f"{key.removesuffix('.reading') if name == 'weight' else key}.{name}: {error}"
        if name == "branches" and isinstance(value, str) and not Path(value).is_file():
            yield f"{key}.branches: there is no file {value}"


def _sample_faults(sample: SampleSettings, simulation: Config) -> Iterator[str]:
    given = sample.settings
    if ("files" in given) == ("sample" in given):
        yield ": needs either files, or a sample of the chain"
    if "sample" in given and given["sample"] not in simulation["samples"]:
        yield f".sample: {given['sample']} is not among simulation.samples"
    if "detector" in given and given["detector"] not in simulation["detectors"]:
        yield f".detector: {given['detector']} is not among simulation.detectors"
    for file in sample.files:
        if not is_address(file):
            yield from [f".files: there is no file {file}"] * (not Path(file).is_file())
        elif file.startswith("root") and importlib.util.find_spec("XRootD") is None:
            yield '.files: root:// needs the XRootD client: pip install ".[xrootd]"'
