from voroedge.commands.fit import fit
from voroedge.jobs.run import Job, run_rule
from voroedge.validation.masses.plans import SHOWN_CASE, large_samples
from voroedge.validation.samples.idealised import draw
from voroedge.validation.samples.selected import SelectedEvents


def draw_fit(job: Job) -> None:
    one = draw(job.params.sample, job.params.seed, 0, None)
    fit(one.points, box=one.box.corners, seed=job.params.seed, plot=list(job.output))


def draw_large_fit(job: Job) -> None:
    events = SelectedEvents.of(job.input)
    planned = large_samples(job.params.settings, events.sizes)
    with events.file(next(one.parts for one in planned if one.case == SHOWN_CASE)) as path:
        fit(path, plot=job.output.png)


run_rule(globals())
