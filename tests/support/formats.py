"""Random events, and writers that put the same ones into every format."""

import bz2
import gzip
import lzma
import math

import awkward as ak
import numpy as np
import uproot
from scipy.optimize import minimize_scalar

from support import lhe
from voroedge.kinematics.fourvectors import delta_r, from_collider, mass_squared

MASSES = {11: 0.0, 13: 0.10566}


def random_events(count, rng):
    """Each is a list of (code, pT, eta, phi, mass). They lie far apart, so no two make one jet."""
    events = []
    for _ in range(count):
        leptons = rng.choice([11, -11, 13, -13], rng.choice([0, 1, 2, 2, 2, 2, 3]))
        codes = [*leptons, *rng.choice([1, 5], rng.integers(0, 4))]
        phis = rng.permutation(6) - 2.6 + rng.uniform(0, 0.2, 6)
        events.append(
            [
                (int(code), *np.round([rng.uniform(25, 200), rng.uniform(-2, 2), phi], 3),
                 MASSES.get(abs(code), 5.0))
                for code, phi in zip(codes, phis, strict=False)
            ]
        )  # fmt: skip
    return events


def momentum(one):
    return from_collider(*np.array(one[1:])[:, None])[0]


def expected_rows(events, b_jets=False):
    """(event, low, high, ll), by a plain loop."""
    rows = []
    for number, event in enumerate(events):
        leptons = [one for one in event if abs(one[0]) > 10]
        jets = [one for one in event if one[0] == 5 or (one[0] == 1 and not b_jets)]
        if len(leptons) == 2 and leptons[0][0] * leptons[1][0] < 0:
            first, second = map(momentum, leptons)
            for jet in map(momentum, sorted(jets, key=lambda one: -one[1])[:2]):
                assert min(delta_r(jet, first), delta_r(jet, second)) > 0.4
                squares = sorted(mass_squared(jet + one) for one in (first, second))
                rows.append([number, *squares, mass_squared(first + second)])
    return np.array(rows)


def lhe_text(events, cross_section=1.0, weight=1.0, strategy=3):
    init = f"2212 2212 7000 7000 0 0 0 0 {strategy} 1\n{cross_section} {cross_section / 100} 1 1"
    body = (lhe.event([lhe.particle(one[0], momentum(one)) for one in e], weight) for e in events)
    return f'<LesHouchesEvents version="3.0">\n<init>\n{init}\n</init>\n{"".join(body)}{lhe.TAIL}'


def lhco_text(events):
    lines = ["# typ eta phi pt jmas ntrk btag had/em dum1 dum2"]
    for number, event in enumerate(events):
        lines.append(f"  0 {number} 3585")
        for place, (code, pt, eta, phi, mass) in enumerate([*event, (0, 40, 0, 1, 0)], start=1):
            kind = {11: 1, 13: 2, 0: 6}.get(abs(code), 4)
            tracks, tag = (7, 2 * (code == 5)) if kind == 4 else (-np.sign(code), 0)
            lines.append(f"  {place} {kind} {eta} {phi} {pt} {mass} {tracks} {tag} 0.1 0 0")
    return "\n".join([*lines, ""])


def hepmc_text(events, version=3, unit="GEV", weights=None, rates=None):
    """weights: for each name, a list over the events. rates: the cross section in each event."""
    name, scale = "Asciiv3" if version == 3 else "IO_GenEvent", 1000 if unit == "MEV" else 1
    lines = ["HepMC::Version 3.02.05", f"HepMC::{name}-START_EVENT_LISTING"]
    names = list(weights or {})
    lines += ["W " + "\\|".join(names)] * bool(names and version == 3)
    for number, event in enumerate(events):
        own = " ".join(str(weights[name][number]) for name in names)
        beams = [(2212, [0, 0, z, 7000], 4) for z in (7000, -7000)]
        final = [({1: 211, 5: 521}.get(one[0], one[0]), momentum(one), 1) for one in event]
        final.append((12, [5, 0, 0, 5], 1))
        if version == 3:
            lines += [f"E {number} 1 {2 + len(final)}", f"U {unit} MM"]
            lines += [f"W {own}"] * bool(names)
            lines += [] if rates is None else [f"A 0 GenCrossSection {rates[number]} 0.01 -1 -1"]
        else:
            lines += [f"E {number} 0 0 0 0 0 0 1 1 2 0 {len(names)} {own}"]
            lines += [f'N {len(names)} "' + '" "'.join(names) + '"'] * bool(names)
            lines += [f"U {unit} MM"] + ([] if rates is None else [f"C {rates[number]} 0.01"])
            lines.append(f"V -1 0 0 0 0 0 2 {len(final)} 0")
        for place, (code, four, status) in enumerate([*beams, *final], start=1):
            numbers, mother = " ".join(f"{scale * x:.12e}" for x in four), -(status == 1)
            lines += ["V -1 0 [1,2]"] * (version == 3 and place == 3)
            lines.append(
                f"P {place} {mother} {code} {numbers} 0 {status}"
                if version == 3
                else f"P {place} {code} {numbers} 0 {status} 0 0 {-1 - mother} 0"
            )
    return "\n".join([*lines, f"HepMC::{name}-END_EVENT_LISTING", ""])


def lists(events, codes, scale=1):
    """The fields of those objects, each with a list for every event."""
    own = [[one for one in event if abs(one[0]) in codes] for event in events]
    flat, sizes = np.array([one for event in own for one in event]), list(map(len, own))
    code, pt, eta, phi, mass = flat.reshape(-1, 5).T
    values = {"pt": scale * pt, "eta": eta, "phi": phi, "m": scale * mass}
    values |= {"E": scale * from_collider(pt, eta, phi, mass)[:, 3], "charge": -np.sign(code)}
    values |= {"type": np.abs(code).astype(int), "b": (code == 5).astype(int)}
    return {key: ak.unflatten(np.ascontiguousarray(one), sizes) for key, one in values.items()}


def branches(events, names=("Electron_", "Muon_", "Jet_"), tag="btagDeepFlavB", scale=1):
    found = {}
    for prefix, codes in zip(names, ([11], [13], [1, 5]), strict=True):
        own = lists(events, codes, scale)
        found |= {prefix + key: own[key] for key in ("pt", "eta", "phi", "m")}
        found |= {prefix + tag: own["b"]} if 5 in codes else {prefix + "charge": own["charge"]}
    return found


def atlas_branches(events, scale=1000):
    leptons, jets = (lists(events, codes, scale) for codes in ([11, 13], [1, 5]))
    found = {f"lep_{key}": leptons[key] for key in ("pt", "eta", "phi", "E", "charge", "type")}
    found |= {f"jet_{key}": jets[key] for key in ("pt", "eta", "phi", "E")}
    return found | {"jet_MV1": 0.5 + 0.4 * jets["b"]}


def write_root(path, columns, name="Events", is_rntuple=False):
    with uproot.recreate(path) as file:
        if is_rntuple:
            file.mkrntuple(name, columns)
        else:
            file.mktree(name, {k: ak.type(ak.Array(v)).content for k, v in columns.items()})
            file[name].extend(columns)
    return path


def _text(make, pack=bytes, encoding="utf-8"):
    return lambda path, events: path.write_bytes(pack(make(events).encode(encoding)))


def four_vector_branches(events):
    columns = {}
    for prefix, codes in ("electron", [11]), ("muon", [13]), ("jet", [1, 5]):
        own = lists(events, codes)
        members = {"fPt": "pt", "fEta": "eta", "fPhi": "phi", "fM": "m"}
        inner = ak.zip({member: own[key] for member, key in members.items()})
        columns[f"{prefix}p4"] = ak.zip({"fCoordinates": inner})
        columns |= {"jet_MV1": own["b"]} if prefix == "jet" else {f"{prefix}q": own["charge"]}
    return columns


PHYSLITE = [f"Analysis{kind}AuxDyn:" for kind in ("Electrons", "Muons", "Jets")]
WRITERS = {
    "lhe": _text(lhe_text),
    "lhe in bzip2": _text(lhe_text, bz2.compress),
    "lhe in xz": _text(lhe_text, lzma.compress),
    "lhe in utf-16": _text(lhe_text, encoding="utf-16"),
    "lhco": _text(lhco_text),
    "lhco from windows": _text(
        lambda events: lhco_text(events).replace("\n", "\r\n"), gzip.compress
    ),
    "hepmc 2": _text(lambda events: hepmc_text(events, 2)),
    "hepmc 3": _text(hepmc_text, gzip.compress),
    "hepmc 3 in mev": _text(lambda events: hepmc_text(events, unit="MEV")),
    "parquet": lambda path, events: ak.to_parquet(ak.Array(branches(events)), path),
    "nanoaod": lambda path, events: write_root(path, branches(events)),
    "delphes": lambda path, events: write_root(
        path, branches(events, ("Electron.", "Muon.", "Jet."), "BTag"), "Delphes"
    ),
    "atlas at 8 tev": lambda path, events: write_root(path, atlas_branches(events), "mini"),
    "physlite as rntuple": lambda path, events: write_root(
        path,
        branches(events, PHYSLITE, scale=1000) | {"jet_MV1": lists(events, [1, 5])["b"]},
        is_rntuple=True,
    ),
    "four-vectors": lambda path, events: write_root(
        path, four_vector_branches(events), is_rntuple=True
    ),
}


def mt2_by_search(first, second, missing):
    """From its definition, for leptons as (px, py, pz, E) and the missing (px, py)."""

    def transverse(lepton, x, y):
        px, py, pz, energy = map(float, lepton)
        squared = max(energy**2 - px**2 - py**2 - pz**2, 0)
        across = math.sqrt(squared + px**2 + py**2)
        return squared + 2 * (across * math.hypot(x, y) - px * x - py * y)

    def larger(x, y):
        return max(transverse(first, x, y), transverse(second, missing[0] - x, missing[1] - y))

    # It is convex, so a search along one axis of the least along the other finds the minimum.
    def least(function):
        return minimize_scalar(function, bounds=(-5000, 5000), options={"xatol": 1e-3}).fun

    return np.sqrt(max(least(lambda x: least(lambda y: larger(x, y))), 0))
