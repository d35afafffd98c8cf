from voroedge.core.storage import read_joined, read_table, write_csv
from voroedge.study.collider.jets import jet_table
from voroedge.study.collider.tables import cut_flow_table, gini_table, scan_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.simulation.programs import read_provenance


def main(job: Job) -> None:
    scores = read_joined(job.input.scores)
    cross_sections = {
        sample: read_provenance(path)["cross_section_pb"]
        for sample, path in zip(job.params.samples, job.input.provenances, strict=True)
    }
    tables = {
        "gini": gini_table(scores),
        "scan": scan_table(read_joined([*job.input.scores, *job.input.further])),
        "roc": read_joined(job.input.curves),
        "cut_flow": cut_flow_table(map(read_table, job.input.rows), cross_sections),
        "jets": jet_table(read_joined(job.input.fates)),
    }
    for name, table in tables.items():
        write_csv(table, job.output[name])


run(main, globals()["snakemake"])
