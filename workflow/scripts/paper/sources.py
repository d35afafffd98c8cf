from voroedge.core.seeds import stream
from voroedge.core.storage import read_table, write_table
from voroedge.jobs.run import Job, run_rule
from voroedge.kinematics.cascade import Cascade
from voroedge.paper.sources import shares
from voroedge.paper.sources.bundled import pack
from voroedge.paper.sources.pythia import generate, recorded_settings
from voroedge.paper.sources.rows import check_masses, read_source


def run_pythia(job: Job) -> None:
    generate(job.output.events, **job.params.request)


def read_events(job: Job) -> None:
    shuffle = stream(job.params.seed, "shuffle", job.wildcards.pool) if job.params.shuffle else None
    rows = read_source(job.input.files, shuffle)
    if job.params.masses:
        check_masses(rows, Cascade(*job.params.masses))
    write_table(rows, job.output.rows)


def share_signal(job: Job) -> None:
    taken = read_table(job.input.ttbar).attrs["signal_rows_taken"]
    rows = read_table(job.input.rows)
    share = shares.share_signal(rows, taken, job.params.settings, float(job.wildcards.rho))
    write_table(share, job.output.rows)


def bundle_ttbar(job: Job) -> None:
    pack(job.input.events, recorded_settings(job.input.events), job.output.root)


run_rule(globals())
