from voroedge.core.storage import read_table, write_table
from voroedge.study.jobs.run import Job, run
from voroedge.study.scoring.ranking import count_plane
from voroedge.tagging.ranked_bins import Plane


def main(job: Job) -> None:
    plane = Plane(int(job.wildcards.bins), **job.params.plane)
    write_table(count_plane(map(read_table, job.input.cells), plane), job.output.counts)


run(main, globals()["snakemake"])
