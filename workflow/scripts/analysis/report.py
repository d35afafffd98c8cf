import json
from functools import partial
from pathlib import Path

from voroedge.analysis.figures import pulls, summary
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.latex import as_latex
from voroedge.analysis.likelihoods import likelihood_files
from voroedge.analysis.plane import exclusion
from voroedge.analysis.report import report_of
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis
from voroedge.analysis.stale import remove_others
from voroedge.analysis.tables import region_tables, summary_tables
from voroedge.core.storage import write_csv, write_text
from voroedge.jobs.run import Job, run_rule
from voroedge.plots.saving import save_figure


def draw_plane(job: Job) -> None:
    analysis = Analysis(job.wildcards.analysis, job.params.settings)
    results = Results(analysis, Path(job.output.csv).parent)
    write_csv(results.plane, job.output.csv)
    save_figure(partial(exclusion, results), job.output.png, job.output.pdf)


def write_report(job: Job) -> None:
    analysis = Analysis(job.wildcards.analysis, job.params.settings)
    results = Results(analysis, Path(job.output.report).parent)
    current = [Path(region, signal or "", name) for region, name, signal in analysis.questions()]
    current += [Path("plane")] * bool(analysis.points) + [Path("gain")] * bool(analysis.gain)
    for own in results.folder, Path(job.log[0]).parent:
        remove_others(own, current)
    (folder := Path(job.output.workspaces)).mkdir()
    for name, content in likelihood_files(results):
        write_text(
            json.dumps(content, indent=None if ".bins." in name else 1) + "\n", folder / name
        )
    save_figure(partial(summary, results), *job.output.summary)
    save_figure(partial(pulls, results), *job.output.pulls)
    tables = summary_tables(results)
    for region in analysis.regions:
        tables |= region_tables(results, region)
    write_text(as_latex(tables, analysis.name), job.output.tables)
    write_submission(results, folder, job.output.hepdata)
    write_text(report_of(results, job.params.digest), job.output.report)


run_rule(globals())
