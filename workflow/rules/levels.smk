# The files and settings of the jobs behind the target `collider`.

COLLIDER = STUDY["collider"]
LEVELS = list(LEVEL_EVENTS)
LEVEL_ROWS = "results/collider/steps/rows/{sample}/{level}.parquet"
LEVEL_STEP = {
    step: f"results/collider/steps/{step}/{{spectrum}}/{{level}}.parquet"
    for step in ("sample", "polygons", "scores", "curves", "fates")
}
COLLIDER_TABLES = {
    name: f"results/collider/{name}.csv" for name in ("gini", "roc", "scan", "cut_flow", "jets")
}
COLLIDER_FIGURES = {"roc": ["curves", "scores"], "scan": ["scores"], "jets": ["fates"]}
COLLIDER_SLICES = {
    kind: f"results/collider/slices/{{spectrum}}_{{level}}_{{tagger}}.{kind}"
    for kind in ("pdf", "png")
}
COLLIDER_RESULTS = [
    *COLLIDER_TABLES.values(),
    *expand("results/collider/{name}.{format}", name=list(COLLIDER_FIGURES), format=["pdf", "png"]),
    *expand(
        list(COLLIDER_SLICES.values()),
        spectrum=COLLIDER["spectra"],
        level=LEVELS,
        tagger=["rsd", "blurred"],
    ),
]
COLLIDER_MANIFEST = "results/collider/manifest.json"
COLLIDER_SAMPLES = [*COLLIDER["spectra"], COLLIDER["background"]]


def level_files(wildcards):
    sample = wildcards.get("sample") or wildcards.spectrum
    return batches_of(sample, LEVEL_EVENTS[wildcards.level])


def every_level(step):
    """Partons have no jets to match."""
    levels = LEVELS[1:] if step == "fates" else LEVELS
    return expand(LEVEL_STEP[step], spectrum=COLLIDER["spectra"], level=levels)


def collider_settings(wildcards):
    masses = SIMULATION["samples"][wildcards.spectrum]["masses"]
    shared = {key: COLLIDER[key] for key in ("background_events", "rho")}
    return {"kind": f"{wildcards.spectrum} at level {wildcards.level}", "masses": masses, **shared}


def level_cost(wildcards):
    """For each million events."""
    sample = wildcards.get("sample") or wildcards.spectrum
    return Cost(200, 10) + Cost(1000, 200) * (SIMULATION["samples"][sample]["events"] / 1e6)


COLLIDER_COST = Cost(750, 20) + Cost(4000, 400) * (
    COLLIDER["background_events"] * COLLIDER["rho"] / 1e6
)
