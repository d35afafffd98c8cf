"""From the config to the generators' jobs: which processes, how many batches, and their seeds."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from voroedge.study.simulation.cards import card_fault
from voroedge.study.simulation.processes import commands, process_name, spectrum_faults
from voroedge.study.sources.shares import events_needed, generator_seed

Config = Mapping[str, Any]

_TOP_MASS = 173
_FIRST_EXAMPLE_BATCH = 1_000_000


def sample_process(config: Config, sample: str) -> dict[str, Any]:
    simulation = config["simulation"]
    settings = simulation["samples"][sample]
    if settings["process"] != "cascade":
        return {"process": settings["process"]}
    widths = settings.get("widths", simulation["widths"])
    return {"process": "cascade", "masses": settings["masses"], "widths": widths}


def pool_process(config: Config, pool: str) -> dict[str, Any]:
    """For the paper's figures, whose pools are ttbar, signal and signal_rho<rho>."""
    if pool == "ttbar":
        return {"process": "ttbar"}
    masses, width = config["scenarios"]["susy"]["masses"], config["madgraph"]["width"]
    return {"process": "cascade", "masses": masses, "widths": [width] * 3}


def gridpack_request(config: Config, name: str) -> dict[str, Any]:
    processes = [sample_process(config, sample) for sample in config["simulation"]["samples"]]
    processes += [pool_process(config, pool) for pool in ("ttbar", "signal")]
    process = {process_name(one): one for one in processes}[name]
    energy, seed = config["simulation"]["energy"], generator_seed(config, "gridpack", name)
    return {"process": process | {"energy": energy}, "commands": commands(process, energy, seed)}


def sample_batches(config: Config, sample: str) -> range:
    """Whole batches only, so that asking for more events changes none of them."""
    simulation = config["simulation"]
    return range(math.ceil(simulation["samples"][sample]["events"] / simulation["batch_events"]))


def example_batches(config: Config, sample: str) -> range:
    """Beyond those of any sample, so that no measurement shares an event with the example."""
    simulation = config["simulation"]
    count = math.ceil(simulation["example"][sample] / simulation["batch_events"])
    return range(_FIRST_EXAMPLE_BATCH, _FIRST_EXAMPLE_BATCH + count)


def pool_batches(config: Config, pool: str) -> range:
    madgraph = config["madgraph"]
    events = madgraph["ttbar_events"] if pool == "ttbar" else events_needed(config, pool)
    return range(math.ceil(events / madgraph["batch_events"]))


def simulation_faults(config: Config) -> Iterator[str]:
    simulation = config["simulation"]
    if fault := card_fault(simulation["card"]):
        yield f"simulation.card: {fault}"
    for name in set(simulation["example"]) - set(simulation["samples"]):
        yield f"simulation.example: {name} is not among simulation.samples"
    processes = {}
    for name, sample in simulation["samples"].items():
        key, is_cascade = f"simulation.samples.{name}", sample["process"] == "cascade"
        if is_cascade and "masses" in sample:
            processes[f"{key}.masses"] = sample_process(config, name)
        elif is_cascade:
            yield f"{key}: a cascade needs masses"
        elif {"masses", "widths"} & set(sample):
            yield f"{key}: only a cascade has masses and widths"
        elif sample["process"] == "ttbar" and simulation["energy"] <= 2 * _TOP_MASS:
            yield f"{key}: ttbar cannot be made at an energy of {simulation['energy']:g} GeV"
    if config["sources"]["signal"] == "madgraph":
        processes["scenarios.susy.masses"] = pool_process(config, "signal")
    for key, process in processes.items():
        for fault in spectrum_faults(process["masses"], process["widths"], simulation["energy"]):
            yield f"{key}: {fault}"
