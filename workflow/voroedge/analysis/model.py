"""The model of one job, from its settings and its skims."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from voroedge.analysis.settings import BACKGROUND, DATA, SIGNAL, VARIED, Config, as_list
from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Run
from voroedge.inputs.events.skims import Skim
from voroedge.inputs.options import InputOptions
from voroedge.model.grid import Grid
from voroedge.model.model import Model
from voroedge.model.statement import Region, Sample, Systematic, rate_of, usual_systematics


def model_of(settings: Config, inputs: Any) -> Model:
    """settings: from `Analysis.settings_for`. inputs: each sample's skims, by its place."""
    samples, systematics = samples_of(settings, inputs), []
    for own in settings["samples"]:
        if factor := own["factor"]:
            rate = rate_of(factor[1] / factor[0])
            systematics.append(Systematic(f"{own['name']}_factor", [own["name"]], rate))
    files = {one.name: one.source for one in samples[VARIED]}
    systematics += [_systematic(name, one, files) for name, one in settings["systematics"].items()]
    backgrounds, signals = samples[BACKGROUND], samples[SIGNAL]
    return Model(
        data=next(iter(samples[DATA]), None),
        regions={name: _region(one) for name, one in settings["regions"].items()},
        backgrounds=backgrounds,
        signals=signals,
        systematics=[*usual_systematics(backgrounds, signals, settings["errors"]), *systematics],
    )


def samples_of(settings: Config, inputs: Any) -> dict[str, list[Sample]]:
    """By their role."""
    samples = defaultdict[str, list[Sample]](list)
    for place, own in enumerate(settings["samples"]):
        samples[own["role"]].append(_sample(own, inputs[f"sample_{place}"], settings))
    return samples


def _region(own: Config) -> Region:
    stated: dict[str, Any] = {key: value for key, value in own.items() if key != "is_whole"}
    stated |= {"bins": Grid.of(own["bins"])} if isinstance(own["bins"], Mapping) else {}
    return Region(**stated)


def _sample(own: Config, paths: list[str], settings: Config) -> Sample:
    is_recorded, errors = own["role"] == DATA or bool(own["factor"]), own["errors"] or {}
    counts = {
        k: (as_list(one), as_list(errors.get(k, []))) for k, one in (own["events"] or {}).items()
    }
    return Sample(
        own["name"],
        list(_skims(own, paths, is_recorded)) or None,
        InputOptions(
            chain=settings["chain"], luminosity=None if own["factor"] else settings["luminosity"]
        ),
        counts,
        is_recorded=is_recorded,
        is_shown=own["is_shown"],
        normalized_in=own["normalized_in"],
    )


def _skims(own: Config, paths: list[str], is_recorded: bool) -> Iterator[Skim]:
    key, size = f"{own['role']}.{own['name']}", own["cross_section"]
    given = size and Run(size, 0, identity=key, origin="the config", is_given=True)
    for path in paths:
        factor = own["k_factor"] or (own["factor"] or [1])[0]
        skim = Skim(Path(path), given, factor, own["weight"], "is_unfiltered" in own)
        if (
            not (is_recorded or given)
            and skim.header["events"]
            and not skim.header["chunks"][-1]["run"]
        ):
            raise InputError(
                f"{key}.cross_section: is needed, since {skim.header['source']} states none"
            )
        yield skim


def _systematic(name: str, own: Config, files: Mapping[str, Any]) -> Systematic:
    def sides(kind: str) -> list[str]:
        return [side for side in ("up", "down") if side in own.get(kind, ())]

    rate = own.get("rate")
    if isinstance(rate, Mapping):
        rate = 1 + rate["up"], 1 + rate["down"] if "down" in rate else 1 / (1 + rate["up"])
    elif rate is not None:
        rate = rate_of(rate)
    weights = [str(own["weight"][side]) for side in sides("weight")]
    sources = [files[f"{name}.files.{side}"] for side in sides("files")]
    return Systematic(name, own["samples"], rate, weights, sources, own.get("jet_scale", 0))
