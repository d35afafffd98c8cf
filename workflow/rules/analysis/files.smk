# The files, settings and costs of the jobs behind the target `analyses`.

from voroedge.inputs.addresses import is_address
from voroedge.analysis.settings import Analysis, skim_name
from voroedge.config import refuse_unfit_files

ANALYSES = {name: Analysis(name, settings) for name, settings in STUDY["analyses"].items()}
if workflow.is_main_process:
    try:
        refuse_unfit_files(ANALYSES.values())
    except InputError as error:
        raise WorkflowError(str(error)) from None

SKIM = "results/skims/{skim}.npz"
OF_A_REGION = "results/analyses/{analysis}/{region}/{question}"
OF_A_SIGNAL = "results/analyses/{analysis}/{region}/{signal}/{question}"
PLANE = {kind: f"results/analyses/{{analysis}}/plane.{kind}" for kind in ("csv", "png", "pdf")}
REPORT = "results/analyses/{analysis}/report.html"
# For a million events read, and for the start.
QUESTION_COSTS = {
    "yields": (Cost(1500, 20), Cost(300, 15)),
    "boundary": (Cost(3000, 200), Cost(500, 30)),
    "significance": (Cost(3000, 100), Cost(400, 20)),
    "masses": (Cost(3500, 200), Cost(600, 40)),
    "limit": (Cost(2500, 60), Cost(400, 60)),
    "reach": (Cost(3500, 200), Cost(700, 180)),
}


wildcard_constraints:
    analysis=r"[\w-]+",
    region=r"[\w-]+",
    signal=r"[\w-]+",


def with_figures(stem):
    return {kind: f"{stem}.{kind}" for kind in ("json", "png", "pdf")}


def files_of(sample):
    if "sample" not in sample.settings:
        return sample.files
    detector = sample.settings.get("detector", DEFAULT)
    return batches_of(sample.settings["sample"], LEVEL_EVENTS["detector"], detector=detector)


def skims_of(sample):
    """Each file, with the way it is read, by its skim's name."""
    reading = sample.settings["reading"]
    return {skim_name(file, reading): (file, reading) for file in files_of(sample)}


SKIMS = {
    name: source
    for analysis in ANALYSES.values()
    for sample in analysis.samples
    for name, source in skims_of(sample).items()
}


def skim_names(are_remote):
    names = [name for name, (file, _) in SKIMS.items() if is_address(file) == are_remote]
    return "|".join(names) or "(?!)"


def skim_inputs(wildcards):
    file, reading = SKIMS[wildcards.skim]
    branches = reading.get("branches")
    return [file] * (not is_address(file)) + [branches] * isinstance(branches, str)


def skim_stamps(wildcards):
    """The chain's files are Snakemake's own, and may not exist yet."""
    return stamps([one for one in skim_inputs(wildcards) if not one.startswith("results/simul")])


def question_of(wildcards):
    return wildcards.get("question", "yields"), wildcards.get("signal")


def question_inputs(wildcards):
    samples = ANALYSES[wildcards.analysis].samples_for(*question_of(wildcards))
    return {
        f"sample_{place}": expand(SKIM, skim=list(skims_of(sample)))
        for place, sample in enumerate(samples)
    }


def question_settings(wildcards):
    question, signal = question_of(wildcards)
    return ANALYSES[wildcards.analysis].settings_for(question, wildcards.region, signal)


def question_cost(wildcards):
    """A skim has about 150 bytes for each event. Before it exists, the cost is the start's."""
    skims = [Path(one) for own in question_inputs(wildcards).values() for one in own]
    size = sum(one.stat().st_size for one in skims if one.exists()) / 150e6
    each, start = QUESTION_COSTS[question_of(wildcards)[0]]
    return start + each * size


def answers_of(wildcards):
    analysis, files = ANALYSES[wildcards.analysis], []
    for question, signal in [("yields", None), *analysis.questions()]:
        stem = OF_A_SIGNAL if signal else OF_A_REGION
        names = {"question": question, "signal": signal, "region": list(analysis.regions)}
        files += expand(list(with_figures(stem).values()), analysis=analysis.name, **names)
    return files


def plane_of(wildcards):
    return expand(list(PLANE.values()), **wildcards) if ANALYSES[wildcards.analysis].points else []


def every_report(wildcards):
    if not ANALYSES:
        raise WorkflowError("The config has no analyses; config/example_analysis.yaml shows three.")
    return expand(REPORT, analysis=list(ANALYSES))
