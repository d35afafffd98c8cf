"""From the config to the generators' jobs: which processes, how many batches, and their seeds."""

import math
from collections.abc import Iterator

from voroedge.core.errors import InputError
from voroedge.core.seeds import stream
from voroedge.jobs.settings import Config
from voroedge.simulation.detectors import DEFAULT, detector_faults, detectors
from voroedge.simulation.madgraph_commands import commands
from voroedge.simulation.processes.records import PROCESSES
from voroedge.simulation.processes.requests import (
    key_faults,
    request_faults,
    request_name,
    spectrum_of,
)
from voroedge.simulation.processes.spectra import read_spectrum, spectrum_checksum

LARGEST_SEED = 900_000_000
_FIRST_EXAMPLE_BATCH = 1_000_000
_COMMON_KEYS = ("process", "events", "use")


def generator_seed(config: Config, *purpose: str) -> int:
    """Within the range that Pythia, MadGraph and Delphes all take."""
    return int(stream(config["seed"], *purpose).integers(1, LARGEST_SEED))


def sample_request(config: Config, sample: str) -> Config:
    simulation = config["simulation"]
    settings = simulation["samples"][sample]
    process = PROCESSES[settings["process"]]
    given = {"widths": simulation["widths"], **settings}
    request = {
        key: given[key] for key in ("process", *process.needs, *process.allows) if key in given
    }
    if not process.diagrams:
        text = spectrum_of(request, simulation["energy"])[0]
        request["spectrum_sha256"] = spectrum_checksum(text)
    return request


def spectrum_notices(simulation: Config) -> Iterator[str]:
    """At most one for each file, however many samples use it."""
    names = {one["spectrum"] for one in simulation["samples"].values() if "spectrum" in one}
    for name in sorted(names):
        if notes := read_spectrum(name, simulation["energy"])[1]:
            yield "\n  ".join([f"{name}, as Pythia takes it:", *notes])


def process_settings(config: Config, request: Config) -> Config:
    """For the job that prepares a process once for all its batches."""
    energy = config["simulation"]["energy"]
    seed = generator_seed(config, "gridpack", request_name(request))
    settings: Config = {"process": {**request, "energy": energy}}
    if PROCESSES[request["process"]].diagrams:
        return settings | {"commands": commands(request, energy, seed)}
    return settings | {"seed": seed}


def sample_batches(config: Config, sample: str, detector: str = DEFAULT) -> range:
    """Whole batches only, so that asking for more events changes none of them."""
    simulation = config["simulation"]
    most = detectors(simulation)[detector].get("events", math.inf)
    events = min(simulation["samples"][sample]["events"], most)
    return range(math.ceil(events / simulation["batch_events"]))


def example_batches(config: Config, sample: str) -> range:
    """Beyond those of any sample, so that no measurement shares an event with the example."""
    simulation = config["simulation"]
    count = math.ceil(simulation["example"][sample] / simulation["batch_events"])
    return range(_FIRST_EXAMPLE_BATCH, _FIRST_EXAMPLE_BATCH + count)


def simulation_faults(config: Config) -> Iterator[str]:
    simulation = config["simulation"]
    yield from detector_faults(simulation)
    for name in set(simulation["example"]) - set(simulation["samples"]):
        yield f"simulation.example: {name} is not among simulation.samples"
    requests: dict[str, Config] = {}
    for name, sample in simulation["samples"].items():
        key, own = f"simulation.samples.{name}", [one for one in sample if one not in _COMMON_KEYS]
        faults = [f"{key}: {fault}" for fault in key_faults(sample["process"], own)]
        yield from faults
        try:
            requests |= {} if faults else {key: sample_request(config, name)}
        except InputError as error:
            yield f"{key}.{PROCESSES[sample['process']].needs[0]}: {error}"
        if name in simulation["example"] and "bias" in sample:
            yield f"simulation.example: {name} is biased, and the example keeps no weights"
    for key, request in requests.items():
        for setting, fault in request_faults(request, simulation["energy"]):
            yield f"{key}.{setting}".rstrip(".") + f": {fault}"
