from pathlib import Path

from voroedge.core.errors import InputError
from voroedge.study.collider.manual import renew
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    if not (pages := sorted(Path(job.params.docs).rglob("*.md"))):
        raise InputError(f"{job.params.docs}: has no pages; this target needs a checkout")
    renew(pages, {name: list(paths) for name, paths in job.input.items()})


run(main, globals()["snakemake"])
