"""How many events the scenarios need from a source, and who gets which."""

import math

import pandas as pd

from voroedge.core.errors import InputError
from voroedge.jobs.settings import Config
from voroedge.kinematics.cascade import Cascade
from voroedge.paper.scenarios.cascades import Susy
from voroedge.paper.sources.pythia import spectrum_card
from voroedge.simulation.plan import generator_seed

# Widths put some events outside the boundary (1.3% at 0.01 GeV), where they do not count for rho.
_SPARE_SHARE, _SPARE_EVENTS = 0.25, 100


def events_needed(config: Config, source: str) -> int:
    """How many events a generator makes for the source signal or signal_rho<rho>."""
    susy, ttbar = config["scenarios"]["susy"], config["scenarios"]["ttbar"]
    if source == "signal":
        # As if all the background lay inside the boundary.
        needed = (ttbar["rho"] - 1) * ttbar["background_events"]
    else:
        needed = (
            susy["experiments"] * Susy(susy, float(source.removeprefix("signal_rho"))).signal_events
        )
    return int(math.ceil(needed * (1 + _SPARE_SHARE)) + _SPARE_EVENTS)


def pythia_request(config: Config, source: str) -> Config:
    """The arguments of `pythia.generate` for the source ttbar, signal or signal_rho<rho>."""
    pythia, masses = config["pythia"], config["scenarios"]["susy"]["masses"]
    request = {"seed": generator_seed(config, "pythia", source), "energy": pythia["energy"]}
    if source == "ttbar":
        return request | {"events": pythia["ttbar_events"]}
    return request | {
        "events": events_needed(config, source),
        "spectrum": spectrum_card(Cascade(*masses), pythia["width"]),
    }


def madgraph_request(config: Config, source: str) -> Config:
    """What MadGraph generates for the source ttbar, signal or signal_rho<rho>."""
    if source == "ttbar":
        return {"process": "ttbar"}
    masses, width = config["scenarios"]["susy"]["masses"], config["madgraph"]["width"]
    return {"process": "cascade", "masses": masses, "widths": [width] * 3}


def madgraph_batches(config: Config, source: str) -> range:
    madgraph = config["madgraph"]
    events = madgraph["ttbar_events"] if source == "ttbar" else events_needed(config, source)
    return range(math.ceil(events / madgraph["batch_events"]))


def share_signal(rows: pd.DataFrame, taken: int, settings: Config, rho: float) -> pd.DataFrame:
    """The part of the user's signal that is one rho's alone, after the first `taken` rows."""
    scenarios = {value: Susy(settings, value) for value in settings["rho"]}
    each = {value: scenario.signal_events for value, scenario in scenarios.items()}
    rest = rows.iloc[taken:]
    if rows["m2_jl_near"].isna().all():
        raise InputError(
            f"{rows.attrs['files']}: scenario susy must know the near lepton from the far one, "
            "and no record here shows the cascade. Only figures 20 and 21 can use this signal"
        )
    available = int(scenarios[rho].usable(rest)[1].sum())
    per_experiment, experiments = sum(each.values()), settings["experiments"]
    if available < per_experiment * experiments:
        raise InputError(
            f"{rows.attrs['files']}: scenario susy needs {per_experiment * experiments:,} signal "
            f"events inside the boundary, and {available:,} are left after scenario ttbar: enough "
            f"for {available // per_experiment} of {experiments} pseudo-experiments. Add files, or "
            "lower scenarios.susy.experiments or scenarios.susy.background_events"
        )
    start = experiments * sum(count for value, count in each.items() if value < rho)
    return scenarios[rho].take(rest, start, experiments * each[rho])
