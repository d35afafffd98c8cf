"""Checking the study's config before any job runs."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from itertools import dropwhile, islice, takewhile
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from voroedge.analysis.checks import analysis_faults, content_faults
from voroedge.analysis.datasets import dataset_faults
from voroedge.analysis.settings import Analysis
from voroedge.core.documents import check_size, parsed_document, read_document
from voroedge.core.errors import InputError
from voroedge.jobs.settings import Config
from voroedge.paper.settings import add_implied_settings, complete_scenarios, paper_faults
from voroedge.simulation.plan import simulation_faults
from voroedge.simulation.processes.records import PROCESSES
from voroedge.validation.settings import drop_from_chains, drop_from_series, validation_faults

_PARTS = "paper", "analysis", "simulation", "validation"

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_TEXT_KEYS = (
    "files",
    "columns",
    "tree",
    "encoding",
    "card",
    "cuts",
    "require",
    "spectrum",
    "chain",
)
_EVENT_FILE_ENDINGS = (".lhe", ".gz", ".bz2", ".xz", ".root", ".lhco", ".hepmc")


def checked_config(raw: Mapping[str, Any], schema_path: str | Path) -> Config:
    """The config with its implied values filled in, or an InputError that names every bad key."""
    check_size(raw, "the config")
    config: Config = {"datasets": {}, "analyses": {}}
    config |= {key: _typed(value) for key, value in raw.items()}
    if isinstance(raw.get("sources"), Mapping):
        config["sources"] = {name: _listed(source) for name, source in raw["sources"].items()}
    for dataset in config["datasets"].values() if isinstance(config.get("datasets"), dict) else ():
        if isinstance(dataset, dict) and "files" in dataset:
            files = dataset["files"]
            dataset["files"] = _listed([files] if isinstance(files, str) else files)
    if isinstance(config.get("extensions"), dict) and "ttbar" in config["extensions"]:
        config["extensions"]["ttbar"] = _listed(config["extensions"]["ttbar"])
    if isinstance(config.get("scenarios"), dict):
        complete_scenarios(config["scenarios"])
    _list_sample_files(config.get("analyses"))
    simulation = config["simulation"] if isinstance(config.get("simulation"), dict) else {}
    dropped = [_drop_nulls(simulation.get(key)) for key in ("samples", "detectors")]

    validator = jsonschema.Draft202012Validator(read_schema(schema_path))
    _refuse([_described(error) for error in validator.iter_errors(config)])
    drop_from_series(config["collider"]["fits"]["series"], *dropped)
    for large in config["collider"]["fits"]["large"]:
        if large.get("calibration") in dropped[0]:
            del large["calibration"]
    drop_from_series(edges := {"edges": config["collider"]["edges"]}, *dropped)
    config["collider"] |= edges
    drop_from_chains(config["collider"]["chains"], dropped[0])
    for name in dropped[0]:
        simulation["example"].pop(name, None)
    scenarios = config["scenarios"]
    scenarios["ttbar"]["masses"] = scenarios["susy"]["masses"]
    _refuse([*paper_faults(config), *dataset_faults(config["datasets"])])
    add_implied_settings(scenarios)
    for plane in (one["plane"] for one in config["analyses"].values() if "plane" in one):
        plane["energy"] = simulation["energy"]
    analyses = [Analysis(*one) for one in config["analyses"].items()]
    _refuse([f"analyses.{k.name}{one}" for k in analyses for one in analysis_faults(k, simulation)])
    for analysis in analyses:
        simulation["samples"] |= {name: one.request for name, one in analysis.points.items()}
    _refuse([*simulation_faults(config), *validation_faults(config)])
    return config


def refuse_misread(files: Iterable[str | Path], arguments: list[str]) -> None:
    """Snakemake has read the config already, and takes YAML's every trap in silence."""
    for file in files:
        read_document(Path(file))
    given = dropwhile(lambda one: one not in ("--config", "-C"), arguments)
    for setting in takewhile(lambda one: one[:1] != "-", islice(given, 1, None)):
        key, _, value = setting.partition("=")
        if value.lstrip().startswith(("{", "[")):
            parsed_document(value, f"--config {key}")


def refuse_unfit_files(analyses: Iterable[Analysis]) -> None:
    """Apart from the other checks, since this opens files, which a cluster's jobs need not redo."""
    _refuse([f"analyses.{one.name}{fault}" for one in analyses for fault in content_faults(one)])


def read_schema(path: str | Path) -> Config:
    """With the parts beside it, and the choices of process, which their records give."""
    schema: Config = yaml.safe_load(Path(path).read_bytes())
    for name in _PARTS:
        part = yaml.safe_load(Path(path).with_stem(f"{name}.schema").read_bytes())
        for key, entries in part.items():
            schema[key] |= entries
    samples = schema["properties"]["simulation"]["properties"]["samples"]
    process = samples["additionalProperties"]["properties"]["process"]
    process["enum"] = list(PROCESSES)
    process["description"] += f" One of {', '.join(f'`{name}`' for name in PROCESSES)}."
    return schema


def _drop_nulls(entries: Any) -> list[str]:
    """An overlay can only add to the defaults, so null is how it takes one away."""
    own = entries.items() if isinstance(entries, dict) else ()
    names = [name for name, one in own if one in (None, "null", "None")]
    for name in names:
        del entries[name]
    return names


def _list_sample_files(settings: Any) -> None:
    """A single name stands for a list of one."""
    for key, value in settings.items() if isinstance(settings, dict) else ():
        if key == "files" and isinstance(value, str):
            settings[key] = [value]
        _list_sample_files(value)


def _typed(value: Any) -> Any:
    """Numbers for numbers: `--config` hands nested ones over as text, as YAML does 2e4."""
    if isinstance(value, Mapping):
        return {key: item if key in _TEXT_KEYS else _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    if value in ("True", "true", "False", "false"):
        return value.lower() == "true"
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = int(value) if value.strip().isdecimal() else float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # As a number, NaN would pass every bound of the schema.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _listed(source: Any) -> Any:
    if isinstance(source, str) and source.lower().endswith(_EVENT_FILE_ENDINGS):
        source = [source]
    if isinstance(source, list):
        return [os.path.expanduser(path) if isinstance(path, str) else path for path in source]  # noqa: PTH111
    return source


def _described(error: Any) -> str:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error.path)
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        unknown = [f"{path}.{key}"[1:] for key in error.instance if key not in known]
        return f"{', '.join(unknown)}: unknown key; the keys here are {', '.join(known)}"
    hint = (
        ", nor a list of files" if error.validator == "enum" and path.startswith(".sources") else ""
    )
    return f"{path[1:] or 'top level'}: {error.message}{hint}"


def _refuse(faults: list[str]) -> None:
    if faults:
        raise InputError("\n  ".join(["the config is not valid:", *sorted(set(faults))]))
