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
SELECTED = "results/collider/steps/selected/{sample}.root"
BACKGROUNDS = {"ttbar": COLLIDER["background"], "z_jets": COLLIDER["z_jets"]}
FITS = COLLIDER["fits"]
LARGE_FITS = [large["spectrum"] for large in FITS["large"]]
FIT_MASSES = {name: SIMULATION["samples"][name]["masses"] for name in FITS["spectra"] + LARGE_FITS}
FIT_SETTINGS = FITS | BACKGROUNDS | {"masses": FIT_MASSES}
FIT_POOLS = expand(SELECTED, sample=[*FIT_MASSES, *BACKGROUNDS.values()])
FIT_TRIALS = {
    "small": "results/collider/steps/fits/small/{spectrum}.parquet",
    "large": "results/collider/steps/fits/large/{spectrum}.parquet",
    "null": "results/collider/steps/fits/no_signal.parquet",
}
FIT_PICTURE = "results/collider/fits/{spectrum}.png"
FIT_TABLES = {
    name: f"results/collider/{name}.csv" for name in ("fits", "coverage", "false_signals")
}
SERIES = {
    name: one
    for name, one in FITS["series"].items()
    if one and one.get("detector", DEFAULT) in DETECTORS
}
SERIES_POOL = "results/collider/steps/series/{series}/selected/{sample}.root"
SERIES_TRIALS = "results/collider/steps/series/{series}/fits/{spectrum}.parquet"
SERIES_TABLES = {
    name: f"results/collider/series/{name}.csv"
    for name in ("fits", "verdicts", "coverage", "misses")
}
SEARCHES = COLLIDER["searches"]
SEARCH_TRIALS = {
    "signal": "results/collider/steps/searches/signal/{spectrum}.parquet",
    "null": "results/collider/steps/searches/no_signal/{z_jets}.parquet",
}
COMPARED = {
    "rows": "results/collider/steps/detectors/{detector}/rows/{sample}/{level}.parquet",
    "scores": "results/collider/steps/detectors/{detector}/scores/{spectrum}/{level}.parquet",
    "pool": "results/collider/steps/detectors/{detector}/selected/{sample}.root",
    "fits": "results/collider/steps/detectors/{detector}/fits/{spectrum}.parquet",
}
COMPARED_FIT_SETTINGS = FIT_SETTINGS | {
    "spectra": COLLIDER["spectra"],
    "masses": {name: SIMULATION["samples"][name]["masses"] for name in COLLIDER["spectra"]},
}
DETECTOR_TABLES = {
    name: f"results/collider/detectors/{name}.csv"
    for name in ("selection", "gini", "fits", "coverage")
}
REGION = COLLIDER["region"]
REGION_FILES = [
    path for name in REGION["backgrounds"] for path in batches_of(name, LEVEL_EVENTS["detector"])
]
FURTHER_SPECTRA = [name for name in FITS["spectra"] if name not in COLLIDER["spectra"]]
FURTHER_SCORES = "results/collider/steps/further/{spectrum}/{level}.parquet"
BACKGROUND_TABLE = "results/collider/backgrounds.csv"
FALSE_ALARMS = COLLIDER["false_alarms"]
ALARM_REGIONS = {name: one for name, one in FALSE_ALARMS["regions"].items() if one}
ALARM_TRIALS = "results/collider/steps/false_alarms/{region}/{events}.parquet"
ALARM_FILES = {
    region: [
        path for name in one["backgrounds"] for path in batches_of(name, LEVEL_EVENTS["detector"])
    ]
    for region, one in ALARM_REGIONS.items()
}
ALARM_TABLE = "results/collider/false_alarms.csv"
LIMITS = COLLIDER["limits"] | BACKGROUNDS
LIMIT_REGIONS = {name: one for name, one in LIMITS["regions"].items() if one}
LIMIT_SAMPLES = [LIMITS["spectrum"], BACKGROUNDS["ttbar"]]
LIMIT_POOL = "results/collider/steps/limits/selected/{region}/{sample}.root"
LIMIT_TRIALS = {
    "coverage": "results/collider/steps/limits/coverage/{region}/{truth}.parquet",
    "gains": "results/collider/steps/limits/gains/{region}.parquet",
    "projections": "results/collider/steps/limits/projections/{place}.parquet",
}
LIMIT_TABLES = {name: f"results/collider/limits/{name}.csv" for name in LIMIT_TRIALS}
COLLIDER_RESULTS = [
    *LIMIT_TABLES.values(),
    ALARM_TABLE,
    *DETECTOR_TABLES.values(),
    *expand("results/collider/detectors.{format}", format=["pdf", "png"]),
    BACKGROUND_TABLE,
    *expand("results/collider/significance.{format}", format=["csv", "pdf", "png"]),
    *FIT_TABLES.values(),
    *SERIES_TABLES.values(),
    *expand(FIT_PICTURE, spectrum=LARGE_FITS),
    *expand("results/collider/fits.{format}", format=["pdf", "png"]),
    *COLLIDER_TABLES.values(),
    *expand("results/collider/{name}.{format}", name=list(COLLIDER_FIGURES), format=["pdf", "png"]),
    *expand(
        list(COLLIDER_SLICES.values()),
        spectrum=COLLIDER["spectra"],
        level=LEVELS,
        tagger=["rsd", "blurred", "signal"],
    ),
]
COLLIDER_MANIFEST = "results/collider/manifest.json"
COLLIDER_SAMPLES = [*COLLIDER["spectra"], COLLIDER["background"]]


def series_files(wildcards):
    detector = SERIES[wildcards.series].get("detector", DEFAULT)
    return batches_of(wildcards.sample, LEVEL_EVENTS["detector"], detector=detector)


def series_pools(wildcards):
    others = [BACKGROUNDS["ttbar"]] * bool(SERIES[wildcards.series].get("background_events"))
    return expand(SERIES_POOL, series=wildcards.series, sample=[wildcards.spectrum, *others])


def series_settings(wildcards):
    series, spectrum = SERIES[wildcards.series], wildcards.spectrum
    masses = series.get("masses") or SIMULATION["samples"][spectrum]["masses"]
    return series | BACKGROUNDS | {"name": wildcards.series, "masses": {spectrum: masses}}


def level_files(wildcards, sample=None):
    sample = sample or wildcards.get("sample") or wildcards.spectrum
    return batches_of(sample, LEVEL_EVENTS[wildcards.level])


def compared_files(wildcards, sample=None):
    """The batches that go through every detector, since a Gini value depends on their number."""
    sample = sample or wildcards.sample
    count = min(len(plan.sample_batches(STUDY, sample, name)) for name in DETECTORS)
    return batches_of(sample, LEVEL_EVENTS["detector"], detector=wildcards.detector)[:count]


def with_background(files_of):
    return lambda wildcards: [
        path
        for sample in (wildcards.spectrum, COLLIDER["background"])
        for path in files_of(wildcards, sample)
    ]


def every_detector(step):
    names = {"sample": COLLIDER_SAMPLES} if step == "rows" else {"spectrum": COLLIDER["spectra"]}
    return expand(COMPARED[step], detector=DETECTORS, **names, level="detector")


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
