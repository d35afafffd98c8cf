from voroedge.study.jobs.manifest import write_manifest
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    write_manifest(job.params.config, job.input.sources, job.input.results, job.output.manifest)


run(main, globals()["snakemake"])
