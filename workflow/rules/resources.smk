# What each kind of job costs: Cost(MB, seconds), for each million points unless it says otherwise.

from voroedge.study.jobs.resources import Cost, million_points, resources_for


def experiment_size(wildcards):
    return million_points(SCENARIOS[wildcards.scenario], float(wildcards.rho))


def batch_size(wildcards):
    return experiment_size(wildcards) * len(experiments_in(wildcards))


def sampling_cost(wildcards):
    cost = Cost(150, 2) * batch_size(wildcards)
    return cost + sum((reading_cost(sources_of(name)) for name in pools(wildcards)), Cost())


def tessellating_cost(wildcards):
    return Cost(350, 12) * batch_size(wildcards) + Cost(1000) * experiment_size(wildcards)


def outlining_cost(wildcards):
    return Cost(2500, 60) * experiment_size(wildcards)


def counting_cost(wildcards):
    """It holds one batch at a time."""
    settings = SCENARIOS[wildcards.scenario]
    held = Cost(400) * min(settings["batch_size"], settings["experiments"])
    return (held + Cost(0, 3) * settings["experiments"]) * experiment_size(wildcards)


def plane_cost(wildcards):
    """For each million bins, of which there is a set for each group of experiments."""
    return Cost(8000, 500) * (int(wildcards.bins) ** 2 / 1e6)


def scoring_cost(wildcards):
    resamples = STUDY["roc"]["resamples"] / 500
    return (plane_cost(wildcards) if "bins" in wildcards.keys() else Cost(100, 5)) * resamples


def drawing_cost(wildcards):
    scenario, *_ = FIGURES[wildcards.figure] or [None]
    settings = SCENARIOS.get(scenario)
    size = million_points(settings, settings["figure_rho"]) if settings else 0
    return Cost(750, 10) + Cost(2000, 100) * size


def claims_cost(wildcards):
    size = sum(million_points(one, one["figure_rho"]) for one in SCENARIOS.values())
    return Cost(100, 5) + Cost(500, 10) * size


def pythia_cost(wildcards):
    """For each million events."""
    return Cost(100) + Cost(0, 200) * (pythia_request(STUDY, wildcards.pool)["events"] / 1e6)


def reading_cost(files):
    """For each GB of a user's files. A generated or bundled pool fits into the fixed part."""
    return Cost(200, 10) + Cost(2000, 100) * (sum(map(os.path.getsize, files)) / 1e9)


def tagging_cost(wildcards):
    """For each GB of files, which at worst are bare Parquet columns: 50 million points."""
    gigabytes = sum(map(os.path.getsize, DATASETS[wildcards.dataset]["files"])) / 1e9
    return Cost(750, 20) + Cost(min(75_000 * gigabytes, 8000), 1000 * gigabytes)


def training_cost(wildcards):
    """For each thousand samples."""
    settings = STUDY["training"][f"in_{wildcards.dimension}d"]
    cost = Cost(1700, 130 + 5 * settings["epochs"]) * (settings["samples"] / 1000)
    return cost if wildcards.dimension == "3" else cost * (1 / 3)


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
