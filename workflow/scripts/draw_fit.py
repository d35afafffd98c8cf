from voroedge.commands.fit import fit
from voroedge.study.extensions.batches import Batch
from voroedge.study.jobs.run import Job, run


def main(job: Job) -> None:
    (trial,) = Batch(job.params.case, job.params.seed, range(1))
    fit(trial.points, box=trial.box.corners, seed=job.params.seed, plot=list(job.output))


run(main, globals()["snakemake"])
