"""Simulated samples and recorded data as CMS and ATLAS hand them out."""

import awkward as ak
import numpy as np
import uproot

from support.formats import atlas_branches, branches


def dileptons(count, rng, codes=(11, 13)):
    """Events that are all selected, with one row each."""
    return [
        [
            (int(rng.choice(codes)), rng.uniform(30, 90), rng.uniform(-1, 1), 0, 0),
            (-int(rng.choice(codes)), rng.uniform(30, 90), rng.uniform(-1, 1), 2, 0),
            (5, rng.uniform(30, 90), 0.5, -2, 5),
        ]
        for _ in range(count)
    ]


def part(columns, which):
    return {name: values[which] for name, values in columns.items()}


def write_trees(path, **trees):
    with uproot.recreate(path) as file:
        for name, columns in trees.items():
            file.mktree(name, {k: ak.type(ak.Array(v)).content for k, v in columns.items()})
            if len(next(iter(columns.values()))):
                file[name].extend(columns)
    return str(path)


def runs(weights, ending=""):
    """The tree Runs of a NanoAOD file that was made from two."""
    halves = np.array_split(weights, 2)
    return {
        f"genEventCount{ending}": np.array([len(one) for one in halves]),
        f"genEventSumw{ending}": np.array([one.sum() for one in halves]),
    }


def numbering(count, run=1, first=1):
    return {
        "run": np.full(count, run, np.uint32),
        "luminosityBlock": np.full(count, 3, np.uint32),
        "event": np.arange(first, first + count, dtype=np.uint64),
    }


def write_nanoaod(path, events, weights, kept=slice(None), **more):
    columns = branches(events) | numbering(len(events)) | {"genWeight": weights} | more
    return write_trees(path, Events=part(columns, kept), Runs=runs(weights))


def atlas_2020(events, weights, cross_section, **more):
    rate = {"XSection": cross_section, "SumWeights": weights.sum(), "channelNumber": 410000}
    rate |= {f"scaleFactor_{name}": 1.0 for name in ("PILEUP", "ELE", "MUON", "LepTRIGGER")}
    own = {name: np.full(len(events), value) for name, value in (rate | more).items()}
    return atlas_branches(events) | own | {"mcWeight": weights}


def atlas_2025(events, weights, cross_section, **more):
    rate = {"xsec": cross_section / 0.6, "kfac": 1.2, "filteff": 0.5}
    rate |= {"sum_of_weights": weights.sum(), "ScaleFactor_PILEUP": 1.0}
    own = {name: np.full(len(events), value) for name, value in (rate | more).items()}
    columns = {name.replace("_E", "_e"): one for name, one in atlas_branches(events, 1).items()}
    return columns | own | {"mcWeight": weights}


def write_sample(path, layout, events, weights, cross_section, kept=slice(None)):
    """NanoAOD states no cross section."""
    if layout == "nanoaod":
        return write_nanoaod(path, events, weights, kept)
    columns = {"atlas 2020": atlas_2020, "atlas 2025": atlas_2025}[layout]
    return write_trees(path, mini=part(columns(events, weights, cross_section), kept))


LAYOUTS = "nanoaod", "atlas 2020", "atlas 2025"
