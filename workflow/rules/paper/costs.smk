# What each kind of job costs: Cost(MB, seconds), for each million points unless it says otherwise.

from voroedge.paper.scenarios.kinds import million_points


def experiment_size(wildcards):
    return million_points(SCENARIOS[wildcards.scenario], float(wildcards.rho))


def batch_size(wildcards):
    return experiment_size(wildcards) * len(experiments_in(wildcards))


def sampling_cost(wildcards):
    cost = Cost(150, 2) * batch_size(wildcards)
    return cost + sum((reading_cost(sources_of(name)) for name in source_rows(wildcards)), Cost())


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
    settings = SCENARIOS.get(drawing_of(wildcards).scenario)
    size = million_points(settings, figure_settings(wildcards)["figure_rho"]) if settings else 0
    return Cost(750, 10) + Cost(2000, 100) * size


def claims_cost(wildcards):
    size = sum(million_points(one, one["figure_rho"]) for one in SCENARIOS.values())
    return Cost(100, 5) + Cost(500, 10) * size


def pythia_cost(wildcards):
    """For each million events."""
    return Cost(100) + Cost(0, 200) * (pythia_request(STUDY, wildcards.pool)["events"] / 1e6)
