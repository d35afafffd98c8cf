# The files, settings and costs of the jobs behind the target `analyses`.

from voroedge.inputs.addresses import is_address
from voroedge.analysis.settings import Analysis, digest_of, skim_name
from voroedge.analysis.stale import records
from voroedge.config import refuse_unfit_files

ANALYSES = {name: Analysis(name, settings) for name, settings in STUDY["analyses"].items()}
if workflow.is_main_process:
    try:
        refuse_unfit_files(ANALYSES.values())
    except InputError as error:
        raise WorkflowError(str(error)) from None

# Newer than every result. Snakemake's own record of the settings may have been deleted.
NOW = ".snakemake/now"
if workflow.is_main_process and ANALYSES:
    Path(NOW).parent.mkdir(exist_ok=True)
    Path(NOW).touch()

SKIM = "results/skims/{skim}.npz"
OF_A_REGION = "results/analyses/{analysis}/{region}/{question}"
OF_A_SIGNAL = "results/analyses/{analysis}/{region}/{signal}/{question}"
PLANE = {kind: f"results/analyses/{{analysis}}/plane.{kind}" for kind in ("csv", "png", "pdf")}
GAIN = {kind: path.replace("plane", "gain") for kind, path in PLANE.items()}
REPORT = "results/analyses/{analysis}/report.html"
QUESTION_CODE = code_of("analysis/questions", draws=True)
REPORT_CODE = code_of("analysis/report", draws=True)
# For a million events read, and for the start.
QUESTION_COSTS = {
    "yields": (Cost(1500, 20), Cost(300, 15)),
    "boundary": (Cost(3000, 200), Cost(500, 30)),
    "significance": (Cost(3000, 100), Cost(400, 20)),
    "masses": (Cost(3500, 200), Cost(600, 40)),
    "limit": (Cost(2500, 60), Cost(400, 60)),
    "reach": (Cost(3500, 200), Cost(700, 180)),
    "gain": (Cost(3500, 2000), Cost(1500, 3000)),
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


def local_inputs(skim):
    file, reading = SKIMS[skim]
    branches = reading.get("branches")
    return [file] * (not is_address(file)) + [branches] * isinstance(branches, str)


def ask_servers(skims):
    """From input functions, so for the target's files alone, and before any job starts."""
    if workflow.is_main_process:
        try:
            REMOTE.ask(filter(is_address, (SKIMS[one][0] for one in skims)))
        except InputError as error:
            raise WorkflowError(str(error)) from None


def skim_inputs(wildcards):
    ask_servers([wildcards.skim])
    return local_inputs(wildcards.skim)


def versions_of(skim):
    """The chain's files are Snakemake's own, and may not exist yet."""
    own = stamps([one for one in local_inputs(skim) if not one.startswith("results/simul")])
    return [*own, *REMOTE.versions.get(SKIMS[skim][0], ())]


def address_of(wildcards, output):
    """Snakemake neither stores nor compares a param whose function takes the output."""
    return REMOTE.addresses.get(SKIMS[wildcards.skim][0])


def question_of(wildcards):
    region = wildcards.get("region")
    question = wildcards.get("question", "yields" if region else "gain")
    return question, region, wildcards.get("signal")


def question_skims(wildcards):
    return list(map(skims_of, ANALYSES[wildcards.analysis].samples_for(*question_of(wildcards))))


def question_inputs(wildcards):
    samples = question_skims(wildcards)
    ask_servers(skim for own in samples for skim in own)
    return {f"sample_{place}": expand(SKIM, skim=list(own)) for place, own in enumerate(samples)}


def unless_recorded(result, digest_for):
    """An input that makes the job run again if its result records other settings."""

    def stamp(wildcards):
        (path,) = expand(result, **wildcards)
        return ancient(NOW) if records(path, digest_for(wildcards)) else NOW

    return stamp


def question_digest(wildcards):
    skims = list(map(list, question_skims(wildcards)))
    return digest_of(question_settings(wildcards), skims, QUESTION_CODE(wildcards))


def report_digest(wildcards):
    return digest_of(ANALYSES[wildcards.analysis].settings, REPORT_CODE(wildcards))


def question_versions(wildcards):
    """A job that fails takes its skim away. The answers must still know that they are old."""
    return [versions_of(skim) for own in question_skims(wildcards) for skim in own]


def question_settings(wildcards):
    return ANALYSES[wildcards.analysis].settings_for(*question_of(wildcards))


def question_cost(wildcards):
    """A skim has about 150 bytes for each event. Before it exists, the cost is the start's."""
    skims = [Path(one) for own in question_inputs(wildcards).values() for one in own]
    size = sum(one.stat().st_size for one in skims if one.exists()) / 150e6
    each, start = QUESTION_COSTS[question_of(wildcards)[0]]
    return start + each * size


def answer_files(analysis):
    files = []
    for region, question, signal in analysis.questions():
        stem = OF_A_SIGNAL if signal else OF_A_REGION
        names = {"question": question, "signal": signal, "region": region}
        files += expand(list(with_figures(stem).values()), analysis=analysis.name, **names)
    return files


def answers_of(wildcards):
    return answer_files(ANALYSES[wildcards.analysis])


def plane_of(wildcards):
    analysis = ANALYSES[wildcards.analysis]
    files = [*PLANE.values()] * bool(analysis.points) + [*GAIN.values()] * bool(analysis.gain)
    return expand(files, **wildcards)


def analysis_files(wildcards):
    """Not the reports alone: Snakemake would not miss a skim or an answer that was deleted."""
    if not ANALYSES:
        raise WorkflowError("The config has no analyses; config/example_analysis.yaml shows four.")
    answers = [file for analysis in ANALYSES.values() for file in answer_files(analysis)]
    return expand(REPORT, analysis=list(ANALYSES)) + answers + expand(SKIM, skim=list(SKIMS))
