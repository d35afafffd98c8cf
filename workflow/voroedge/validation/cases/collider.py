"""The cases on simulated events, by the table that they go into: the target `collider`."""

from collections.abc import Iterator

from voroedge.jobs.settings import Config
from voroedge.simulation.detectors import DEFAULT, detectors
from voroedge.validation.trials import Case

Entries = Iterator[tuple[str, Case]]


def collider_cases(config: Config) -> dict[str, list[Case]]:
    settings, cases = config["collider"], dict[str, list[Case]]()
    for topic, case in (*_fits(config), *_searches(settings), *_limits(settings), *_chains(config)):
        cases.setdefault(topic, []).append(case)
    return cases


def _fits(config: Config) -> Entries:
    collider, samples = config["collider"], config["simulation"]["samples"]
    fits, ttbar, z_jets = collider["fits"], collider["background"], collider["z_jets"]

    def settings(plan: str, spectrum: str, own: Config) -> Config:
        masses = own.get("masses") or samples[spectrum]["masses"]
        found = {
            "plan": plan,
            "spectrum": spectrum,
            "masses": masses,
            "ttbar": own.get("background", ttbar),
        }
        if "calibration" in own and "calibration_masses" not in own:
            found["calibration_masses"] = samples[own["calibration"]]["masses"]
        return own | found | {key: one for key, one in samples[spectrum].items() if key == "chain"}

    def needed(own: Config, has_background: bool) -> list[str]:
        return [
            own["spectrum"],
            *[own["ttbar"]] * has_background,
            *filter(None, [own.get("calibration")]),
        ]

    measure, small = "masses.trials.of_events", {key: fits[key] for key in ("events", "samples")}
    for name in fits["spectra"]:
        own = settings("small", name, small | {"spectra": fits["spectra"]})
        yield "small_fits", Case(measure, (name,), own, events=[*fits["spectra"], ttbar])
    for large in fits["large"]:
        own = settings("large", name := large["spectrum"], large)
        yield "large_fits", Case(measure, (name,), own, events=needed(own, True))
    for detector in detectors(config["simulation"]):
        events, selection = [*collider["spectra"], ttbar], {"detector": detector, "is_shared": True}
        for name in collider["spectra"]:
            own = settings("compared", name, small | {"spectra": collider["spectra"]})
            case = Case(
                measure, (detector, name), own, 1, 1, {"detector": detector}, events, selection
            )
            yield "compared_fits", case
    for title, series in fits["series"].items():
        for name in series["spectra"] if series else ():
            own = settings("series", name, series | {"name": title})
            events = needed(own, bool(series.get("background_events")))
            selection = {"detector": series.get("detector", DEFAULT), **series.get("cuts", {})}
            selection |= {"chain": own["chain"]} if "chain" in own else {}
            yield "series", Case(measure, (title, name), own, events=events, selection=selection)

    size, count = fits["no_signal"]["events"], fits["no_signal"]["samples"]
    for name, counts, flavor in (
        ("ttbar", [(ttbar, size)], "any"),
        ("Z+jets", [(z_jets, size // 2)], "any"),
        ("ttbar and Z+jets", [(ttbar, size), (z_jets, size // 4)], "any"),
        # It has no different-flavour events to show its background.
        ("ttbar, same flavour", [(ttbar, size)], "same"),
    ):
        key, own = ("fit without signal", name), {"name": name, "counts": counts, "flavor": flavor}
        yield "null_fits", Case("masses.trials.of_nulls", key, own, count, events=[ttbar, z_jets])


def _searches(collider: Config) -> Entries:
    searches, ttbar, z_jets = collider["searches"], collider["background"], collider["z_jets"]
    measure, nulls = "significance.trials.of_events", searches["no_signal"]
    for name in collider["spectra"]:
        for count in searches["signal_events"]:
            counts = [("ttbar", ttbar, searches["events"]), ("signal", name, count)]
            own = {"counts": counts, "nulls": searches["nulls"], "has_rivals": True}
            key, labels = ("search", name, count), {"sample": name}
            yield "searches", Case(measure, key, own, searches["tries"], 50, labels, [ttbar, name])
    for count in nulls["z_jets"]:
        counts = [("ttbar", ttbar, nulls["events"]), ("z_jets", z_jets, count)]
        own, labels = {"counts": counts, "nulls": searches["nulls"]}, {"sample": "no signal"}
        case = Case(
            measure,
            ("search without signal", count),
            own,
            nulls["samples"],
            50,
            labels,
            [ttbar, z_jets],
        )
        yield "searches", case

    edges = dict(collider["edges"] or {"spectra": []})
    for name in edges.pop("spectra"):
        means = {ttbar: edges["events"], z_jets: edges["z_jets"]}
        own = edges | {"spectrum": name, "ttbar": ttbar, "counts": means}
        labels = {"spectrum": name}
        measure, events = "significance.edges.trials", [ttbar, z_jets, name]
        yield "edges", Case(measure, ("edge", name), own, edges["samples"], 50, labels, events)
    measure, alarms = "significance.trials.of_a_region", collider["false_alarms"]
    for name, region in alarms["regions"].items():
        for count in alarms["events"] if region else ():
            own = region | {
                "events": count,
                "nulls": alarms["nulls"],
                "triggers": alarms["triggers"],
            }
            key, labels = ("false alarms", name, count), {"region": name, "events": count}
            case = Case(measure, key, own, alarms["samples"], 200, labels, region["backgrounds"])
            yield "false_alarms", case


def _chains(config: Config) -> Entries:
    chains = config["collider"]["chains"]
    for name, one in chains["signals"].items():
        sample, labels = config["simulation"]["samples"][name], {"signal": name}
        own = one | labels | {key: sample[key] for key in ("chain", "masses")}
        key, events = ("chain", name), list(one["backgrounds"])
        yield "chain_power", Case("chains.power", key, own, 1, 1, labels, [name, *events])
        own = own | {"share": chains["share"]}
        yield "chain_nulls", Case("chains.nulls", key, own, chains["samples"], 200, labels, events)


def _limits(collider: Config) -> Entries:
    limits, ttbar = collider["limits"], collider["background"]
    names, events = {"spectrum": limits["spectrum"], "ttbar": ttbar}, [limits["spectrum"], ttbar]
    first_with: dict[str, str] = {}
    for name, region in limits["regions"].items():
        if not region:
            continue
        cuts = region.get("cuts", {})
        for has_signal in False, True:
            key, own = ("limit", name, has_signal), region | names | {"has_signal": has_signal}
            labels = {"region": name, "injected": region["injected"] * has_signal}
            case = Case("limits.coverage", key, own, limits["samples"], 50, labels, events, cuts)
            yield "limit_coverage", case
        every, own = [*collider["fits"]["spectra"], ttbar], names | {"region": name, "cuts": cuts}
        if first_with.setdefault(str(cuts), name) == name:
            yield "limit_gains", Case("limits.gains", (name,), own, events=every, selection=cuts)
    for place, size in enumerate(limits["projections"]["sizes"]):
        own = names | {"size": size, "samples": limits["projections"]["samples"]}
        yield "projections", Case("limits.projections", (place,), own, events=events)
