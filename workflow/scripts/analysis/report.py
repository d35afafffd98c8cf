import json
from functools import partial
from pathlib import Path

from voroedge.analysis.figures import exclusion
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.latex import as_latex
from voroedge.analysis.report import report_of
from voroedge.analysis.results import Results
from voroedge.analysis.settings import Analysis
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
    (folder := Path(job.output.workspaces)).mkdir()
    for (region, question, signal), answer in results.answers.items():
        if "workspace" in answer and (question == "limit") == analysis.has_data:
            text = json.dumps(answer["workspace"], indent=1) + "\n"
            write_text(text, folder / f"{region}.{signal}.json")
    tables = summary_tables(results)
    for region in analysis.regions:
        tables |= region_tables(results, region)
    write_text(as_latex(tables, analysis.name), job.output.tables)
    write_submission(results, sorted(folder.iterdir()), job.output.hepdata)
    write_text(report_of(results), job.output.report)


run_rule(globals())
