# The params that make a job run again: its code, its part of the config, and its files.

from voroedge.paper.scenarios.kinds import KINDS

# Settings that a figure shows only if it is drawn from one of these kinds of table.
SHOWN_WITH = {
    "experiments": {"counts"},
    "bins": {"curves_by_bins", "own_curves", "ranking", "averaged_ranking"},
    "rho": {"sample", "averaged_by_bins", "own_curves"},
    "top_bins": {"ranking", "averaged_ranking", "averaged_by_bins"},
    "pale_bins": {"ranking", "averaged_ranking"},
    "plane": set(),
    "batch_size": set(),
}


def other_samplers(wildcards):
    """Figure 8's slices have no wildcard for their scenario."""
    own = KINDS[SCENARIOS[wildcards.get("scenario", "samosa")]["kind"]].__module__
    return tuple(sorted({one.__module__ for one in KINDS.values()} - {own}))


def source_stamps(wildcards):
    return stamps(sources_of(wildcards.pool))


def figure_settings(wildcards):
    drawing = drawing_of(wildcards)
    settings = {
        key: value
        for key, value in SCENARIOS.get(drawing.scenario, {}).items()
        if key not in SHOWN_WITH or SHOWN_WITH[key] & set(drawing.kinds)
    }
    return settings | ({"figure_rho": drawing.values["rho"]} if "rho" in drawing.values else {})


def claim_settings(wildcards):
    unused = "batch_size", "slices", "pale_bins", "contours", "ll_ranges"
    return {
        name: {key: value for key, value in settings.items() if key not in unused}
        for name, settings in SCENARIOS.items()
    }
