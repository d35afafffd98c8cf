from voroedge.study.jobs import Job, run
from voroedge.study.manifest import write_manifest


def main(job: Job) -> None:
    write_manifest(job.params.config, job.input.sources, job.input.results, job.output.manifest)


run(main, globals()["snakemake"])
