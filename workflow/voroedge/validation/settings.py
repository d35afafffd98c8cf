"""What is wrong with the config of our own checks. Each fault starts with its key."""

from collections.abc import Iterator

from voroedge.jobs.settings import Config, file_faults
from voroedge.paper.settings import faults_of


def validation_faults(config: Config) -> list[str]:
    return [*_extension_faults(config["extensions"]), *_collider_faults(config)]


def drop_from_series(series: Config, samples: list[str], detectors: list[str]) -> None:
    """So that taking a default sample or detector away needs no further change."""
    for name, one in series.items():
        if one:
            one["spectra"] = [spectrum for spectrum in one["spectra"] if spectrum not in samples]
            is_gone = {one.get("background"), one.get("calibration")} & set(samples)
            is_kept = one["spectra"] and one.get("detector") not in detectors and not is_gone
            series[name] = one if is_kept else None


def drop_from_chains(chains: Config, samples: list[str]) -> None:
    chains["signals"] = {
        name: one
        for name, one in chains["signals"].items()
        if one and not {name, *one["backgrounds"]} & set(samples)
    }


def _extension_faults(settings: Config) -> Iterator[str]:
    yield from file_faults({"extensions.ttbar": settings["ttbar"]})
    for name, spectrum in settings["spectra"].items():
        faults = faults_of(name, spectrum | {"kind": "susy"})
        yield from (f"extensions.spectra.{name}.{fault}" for fault in faults)
    for key, names, kind in (
        ("taggers.spectra", settings["taggers"]["spectra"], "spectra"),
        ("masses.coverage.detectors", settings["masses"]["coverage"]["detectors"], "detectors"),
        ("detector.scan", settings["detector"]["scan"], "detectors"),
    ):
        for name in set(names) - set(settings[kind]):
            yield f"extensions.{key}: {name} is not among extensions.{kind}"


def _collider_faults(config: Config) -> Iterator[str]:
    settings, samples = config["collider"], config["simulation"]["samples"]
    large = [one["spectrum"] for one in settings["fits"]["large"]]
    if len(set(large)) < len(large):
        yield "collider.fits.large: names a spectrum twice"
    for key, names, process in (
        ("spectra", settings["spectra"], "cascade"),
        ("background", [settings["background"]], "ttbar"),
        ("z_jets", [settings["z_jets"]], "z_jets"),
        ("fits.spectra", settings["fits"]["spectra"], "cascade"),
        ("fits.large", large, "cascade"),
        ("limits.spectrum", [settings["limits"]["spectrum"]], "cascade"),
    ):
        for name in names:
            if samples.get(name, {}).get("process") != process:
                yield f"collider.{key}: {name} is no {process} among simulation.samples"
            elif "bias" in samples[name]:
                yield f"collider.{key}: {name} is biased, and its events are taken unweighted here"
        yield from _design_faults(key, names, samples)
    named = settings["false_alarms"]["regions"].items()
    regions = {f"false_alarms.regions.{name}": one for name, one in named if one}
    for key, region in ({"region": settings["region"]} | regions).items():
        for name in set(region["backgrounds"]) - set(samples):
            yield f"collider.{key}.backgrounds: {name} is not among simulation.samples"
        for name in set(region.get("simulated", [])) - set(region["backgrounds"]):
            yield f"collider.{key}.simulated: {name} is not among its backgrounds"
        yield from _design_faults(f"{key}.backgrounds", region["backgrounds"], samples)
    for name, series in settings["fits"]["series"].items():
        yield from _series_faults(f"fits.series.{name}", series, config) if series else ()
    for name in settings["edges"]["spectra"] if settings["edges"] else ():
        yield from [f"collider.edges.spectra: {name} is not among simulation.samples"] * (
            name not in samples
        )
        yield from _design_faults("edges.spectra", [name], samples)
    for name, one in settings["chains"]["signals"].items():
        key = f"chains.signals.{name}"
        if "chain" not in samples.get(name, {}):
            yield f"collider.{key}: is no chain among simulation.samples"
        for other in set(one["backgrounds"]) - set(samples):
            yield f"collider.{key}.backgrounds: {other} is not among simulation.samples"
        yield from _design_faults(key, [name, *one["backgrounds"]], samples)
    if max(settings["scan"]["rho"], default=1) > settings["rho"]:
        yield "collider.scan.rho: the scan thins the signal, so it cannot exceed collider.rho"


def _series_faults(key: str, series: Config, config: Config) -> Iterator[str]:
    samples, detector = config["simulation"]["samples"], series.get("detector")
    background = series.get("background", config["collider"]["background"])
    names = series["spectra"] + [background] * bool(series.get("background_events"))
    names += filter(None, [series.get("calibration")])
    if detector and detector not in config["simulation"]["detectors"]:
        yield f"collider.{key}.detector: {detector} is not among simulation.detectors"
    for name in names:
        if name not in samples:
            yield f"collider.{key}: {name} is not among simulation.samples"
        elif name in series["spectra"] and "masses" not in {**samples[name], **series}:
            yield f"collider.{key}: needs the true masses of {name}"
    yield from _design_faults(key, names, samples)


def _design_faults(key: str, names: list[str], samples: Config) -> Iterator[str]:
    for name in names:
        if samples.get(name, {}).get("use") == "design":
            yield f"collider.{key}: {name} is a design sample; published figures need test samples"
