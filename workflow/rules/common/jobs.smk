# What the jobs of all targets share: when they run again, what they cost, and how they start.

from voroedge.jobs.batches import batch_ranges, experiments_in
from voroedge.jobs.fingerprint import fingerprint, module_file, stamps
from voroedge.jobs.resources import Cost, resources_for


wildcard_constraints:
    first=r"\d+",
    last=r"\d+",


def code_of(script, draws=False, without=lambda wildcards: ()):
    """A param that changes with the code that the script imports."""
    path = ROOT / "workflow" / "scripts" / f"{script}.py"
    return lambda wildcards: fingerprint(path, without(wildcards), draws)


def reading_cost(files):
    """For each GB of a user's files. Generated or bundled events fit into the fixed part."""
    return Cost(200, 10) + Cost(2000, 100) * (sum(map(os.path.getsize, files)) / 1e9)


def refuse_paths_that_htcondor_splits():
    """Its plugin takes the quotes out of each job's command."""
    if "htcondor" not in type(workflow.executor_settings).__module__:
        return
    for path in os.getcwd(), ROOT, sys.prefix, *workflow.overwrite_configfiles:
        if any(one.isspace() or one in "'\"" for one in str(path)):
            raise WorkflowError(
                f"{path}: HTCondor's plugin cannot pass on a path with a space or a quote; "
                "move the folder, or rename it"
            )


def stop_the_scheduler_spinning():
    """While it limits the rate of jobs, Snakemake 9.27 wakes once a second for each finished job.

    After sixty jobs that took a third of a run's processor time, and no flag turns it off. We never
    reach its default limit of 100 a second. This is no public interface, hence our upper bound.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
        logger.debug("The limit on the rate of jobs is lifted.")
