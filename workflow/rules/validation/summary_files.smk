# The tables and figures of the targets `extensions` and `collider`, and what each is made from.

LEVELS = list(LEVEL_EVENTS)
COLLIDER_SAMPLES = [*COLLIDER["spectra"], COLLIDER["background"]]
LEVEL_ROWS = "results/collider/steps/rows/{sample}/{level}.parquet"
LEVEL_STEP = {
    step: f"results/collider/steps/{step}/{{spectrum}}/{{level}}.parquet"
    for step in ("sample", "polygons", "scores", "curves", "fates", "further")
}
COMPARED_ROWS = "results/collider/steps/detectors/{detector}/rows/{sample}/{level}.parquet"
COMPARED_SCORES = "results/collider/steps/detectors/{detector}/scores/{spectrum}/{level}.parquet"
SLICES = "results/collider/slices/{spectrum}_{level}_{tagger}"
FIT_PICTURE = "results/collider/fits/{spectrum}.png"
EXTENSION_MANIFEST = "results/extensions/manifest.json"
COLLIDER_MANIFEST = "results/collider/manifest.json"
COLLIDER_COST = Cost(750, 20) + Cost(4000, 400) * (
    COLLIDER["background_events"] * COLLIDER["rho"] / 1e6
)


wildcard_constraints:
    spectrum="|".join(SIMULATION["samples"]),
    tagger="rsd|multiscale|blurred|signal",


def every_level(step, levels=LEVELS):
    return expand(LEVEL_STEP[step], spectrum=COLLIDER["spectra"], level=levels)


def every_detector(pattern, **names):
    return expand(pattern, detector=DETECTORS, **names, level="detector")


FURTHER_SCORES = expand(
    LEVEL_STEP["further"],
    spectrum=[name for name in COLLIDER["fits"]["spectra"] if name not in COLLIDER["spectra"]],
    level="detector",
)


def summary(folder, tables, figure=None, settings=None, **inputs):
    outputs = {Path(name).name: f"results/{folder}/{name}.csv" for name in tables.split()}
    for kind in ("pdf", "png") if figure else ():
        outputs[kind] = f"results/{folder}/{figure}.{kind}"
    return {"folder": folder, "input": inputs, "output": outputs, "settings": settings}


# Each is a function in scripts/validation/summaries.py.
SUMMARIES = {
    **{
        topic: summary("extensions", topic, topic, rows=trials_of(topic))
        for topic in ("taggers", "significance", "masses")
    },
    "far_tail": summary("extensions", "far_tail", rows=trials_of("far_tail")),
    "resolutions": summary(
        "extensions",
        "detector",
        "detector",
        EXTENSIONS["detectors"],
        **{topic: trials_of(topic) for topic in ("taggers", "significance", "masses")},
    ),
    "roc": summary(
        "collider", "gini roc", "roc", scores=every_level("scores"), curves=every_level("curves")
    ),
    "scan": summary(
        "collider", "scan", "scan", scores=every_level("scores"), further=FURTHER_SCORES
    ),
    # Partons have no jets to match.
    "jets": summary("collider", "jets", "jets", rows=every_level("fates", LEVELS[1:])),
    "cut_flow": summary(
        "collider",
        "cut_flow",
        settings=COLLIDER_SAMPLES,
        rows=expand(LEVEL_ROWS, sample=COLLIDER_SAMPLES, level=LEVELS),
        provenances=expand(
            LEVEL_PROVENANCE["detector"], sample=COLLIDER_SAMPLES, batch=0, suffix=""
        ),
    ),
    "fits": summary(
        "collider",
        "fits coverage false_signals",
        "fits",
        rows=trials_of("small_fits", "large_fits", "null_fits"),
    ),
    "series": summary(
        "collider",
        "series/fits series/verdicts series/coverage series/misses",
        rows=trials_of("small_fits", "series"),
    ),
    "searches": summary("collider", "significance", "significance", rows=trials_of("searches")),
    "false_alarms": summary("collider", "false_alarms", rows=trials_of("false_alarms")),
    "edges": summary("collider", "edges", rows=trials_of("edges")),
    "chains": summary(
        "collider", "chains", power=trials_of("chain_power"), nulls=trials_of("chain_nulls")
    ),
    "limits": summary(
        "collider",
        "limits/coverage limits/gains limits/projections",
        coverage=trials_of("limit_coverage"),
        gains=trials_of("limit_gains"),
        projections=trials_of("projections"),
    ),
    "detectors": summary(
        "collider",
        "detectors/selection detectors/gini detectors/fits detectors/coverage",
        "detectors",
        {
            name: {key: one[key] for key in ("card", "pile_up") if key in one}
            for name, one in DETECTORS.items()
        },
        rows=every_detector(COMPARED_ROWS, sample=COLLIDER_SAMPLES),
        scores=every_detector(COMPARED_SCORES, spectrum=COLLIDER["spectra"]),
        fits=trials_of("compared_fits"),
    ),
}
BACKGROUND_TABLE = "results/collider/backgrounds.csv"


def summaries_in(folder):
    own = [one["output"] for one in SUMMARIES.values() if one["folder"] == folder]
    return [path for outputs in own for path in outputs.values()]


EXTENSION_RESULTS = [
    *summaries_in("extensions"),
    *expand("results/extensions/fit.{format}", format=["pdf", "png"]),
]
COLLIDER_RESULTS = [
    *summaries_in("collider"),
    BACKGROUND_TABLE,
    *expand(FIT_PICTURE, spectrum=[large["spectrum"] for large in COLLIDER["fits"]["large"]]),
    *expand(
        f"{SLICES}.{{format}}",
        format=["pdf", "png"],
        spectrum=COLLIDER["spectra"],
        level=LEVELS,
        tagger=["rsd", "blurred", "signal"],
    ),
]


def in_report(png, figure):
    category = "Through a detector" if "collider" in png else "Beyond the paper"
    caption = str(ROOT / "workflow" / "report" / "validation.rst")
    return report(png, caption=caption, category=category, labels={"figure": figure})


def summary_outputs(name):
    outputs = SUMMARIES[name]["output"]
    shown = (
        {"png": in_report(outputs["png"], Path(outputs["png"]).stem)} if "png" in outputs else {}
    )
    return outputs | shown


def collider_sources(wildcards):
    levels = [path for one in COLLIDER_SAMPLES for path in batches_of(one, *LEVEL_EVENTS.values())]
    cases = [case for own in CASES["collider/steps"].values() for case in own.values()]
    tried = [
        path
        for case in cases
        for sample in case.events
        for path in selection_files(case.selection, sample)
    ]
    return sorted({*levels, *tried, *detector_files(COLLIDER["region"]["backgrounds"])})


def level_files(wildcards, sample=None):
    sample = sample or wildcards.get("sample") or wildcards.spectrum
    if detector := wildcards.get("detector"):
        return shared_files(sample, detector)
    return batches_of(sample, LEVEL_EVENTS[wildcards.level])


def with_background(wildcards):
    return level_files(wildcards) + level_files(wildcards, COLLIDER["background"])


def collider_settings(wildcards):
    masses = SIMULATION["samples"][wildcards.spectrum]["masses"]
    shared = {key: COLLIDER[key] for key in ("background_events", "rho")}
    return {"kind": f"{wildcards.spectrum} at level {wildcards.level}", "masses": masses, **shared}


def level_cost(wildcards):
    """For each million events."""
    sample = wildcards.get("sample") or wildcards.spectrum
    return Cost(200, 10) + Cost(1000, 200) * (SIMULATION["samples"][sample]["events"] / 1e6)
