import json
from pathlib import Path

from voroedge.core.storage import write_text
from voroedge.study.analyses.hepdata import write_submission
from voroedge.study.analyses.latex import as_latex
from voroedge.study.analyses.report import report_of
from voroedge.study.analyses.results import Results
from voroedge.study.analyses.settings import Analysis
from voroedge.study.analyses.tables import region_tables, summary_tables
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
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


run(main, globals()["snakemake"])
