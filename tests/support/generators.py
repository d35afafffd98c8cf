"""The small run of MadGraph, Pythia and Delphes that the tests of `generators/` share."""

import json

# Each process takes over a minute to compile, so the other backgrounds have a test apart.
BACKGROUNDS = ["ttbar", "ttbar_met", "z_taus_met"]
# One spectrum and one width, so that the source `madgraph` shares the compiled cascade.
OVERLAY = {
    "sources": {"signal": "madgraph", "ttbar": "madgraph"},
    "scenarios": {"ttbar": {"background_events": 500}},
    "madgraph": {"width": 0.2, "ttbar_events": 1000, "batch_events": 1000},
    "simulation": {"widths": [0.2] * 3},
    "collider": {
        "spectra": ["paper"],
        "region": {"backgrounds": BACKGROUNDS},
        "false_alarms": {
            "regions": {
                "tight_with_dibosons": {"backgrounds": BACKGROUNDS, "simulated": ["z_taus_met"]}
            }
        },
    },
}
TARGETS = [
    "collider",
    "fig21",
    "results/simulation/z_jets/detector/0.root",
    "results/simulation/three_body/truth/0.parquet",
    "results/simulation/whole_spectrum/truth/0.parquet",
    "results/simulation/pairs_b_jets/truth/0.parquet",
    "results/simulation/paper/truth_atlas/0.parquet",
    "results/example/example_ttbar.root",
]


def with_simulation(**settings):
    return OVERLAY | {"simulation": OVERLAY["simulation"] | settings}


def batch(run, sample, level, number=0):
    ending = {"partons": "lhe.gz", "truth": "parquet"}.get(level.partition("_")[0], "root")
    return run / f"results/simulation/{sample}/{level}/{number}.{ending}"


def provenance(run, sample, number=0):
    return json.loads(batch(run, sample, "detector", number).with_suffix(".json").read_text())
