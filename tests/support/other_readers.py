"""Events by other libraries and plain loops: each is its leptons, its jets and its missing pT.

A lepton is its charge and its four-vector. A parton's jet is None, since no cone applies to it.
"""

import fastjet
import numpy as np
import pyhepmc
import pylhe
import uproot

from voroedge.kinematics.fourvectors import delta_r, from_collider

NEUTRINOS = 12, 14, 16


def four(pt, eta, phi, mass):
    return from_collider(*np.array([[pt], [eta], [phi], [mass]], float))[0]


def towards(pt, phi):
    return pt * np.array([np.cos(phi), np.sin(phi)])


def of_lhe(path):
    for event in pylhe.LHEFile.fromfile(path).events:
        final = [
            (p.id, np.array([p.px, p.py, p.pz, p.e])) for p in event.particles if p.status == 1
        ]
        leptons = [(-np.sign(pid), p) for pid, p in final if abs(pid) in (11, 13)]
        jets = [None for pid, _ in final if abs(pid) <= 5 or pid == 21]
        yield leptons, jets, sum(p[:2] for pid, p in final if abs(pid) in NEUTRINOS)


def of_delphes(path):
    fields = r"/^(Electron|Muon|Jet|MissingET)\.(PT|Eta|Phi|Mass|Charge|MET)$/"
    with uproot.open(path) as file:
        events = file["Delphes"].arrays(filter_name=fields).tolist()
    for event in events:

        def objects(kind, last, event=event):
            return zip(*(event[f"{kind}.{key}"] for key in ("PT", "Eta", "Phi", last)), strict=True)

        leptons = [
            (charge, four(*place, mass))
            for kind, mass in (("Electron", 0), ("Muon", 0.10566))
            for *place, charge in objects(kind, "Charge")
        ]
        missing = towards(event["MissingET.MET"][0], event["MissingET.Phi"][0])
        yield leptons, [four(*jet) for jet in objects("Jet", "Mass")], missing


def of_lhco(path):
    leptons, jets = [], []
    for words in map(str.split, path.read_text().splitlines()[1:]):
        if words[0] == "0":
            leptons, jets = [], []
            continue
        kind, eta, phi, pt, mass, tracks = map(float, words[1:7])
        if kind in (1, 2):
            leptons.append((np.sign(tracks), four(pt, eta, phi, mass)))
        elif kind in (3, 4):
            jets.append(four(pt, eta, phi, mass))
        elif kind == 6:
            yield leptons, jets, towards(pt, phi)


def _is_prompt(particle):
    while len(particle.parents) == 1 and particle.parents[0].status != 4:
        particle = particle.parents[0]
        if particle.abs_pid not in (11, 13, 15, 22):
            return particle.abs_pid < 100
    return True


def of_hepmc(path):
    with pyhepmc.open(path) as events:
        for event in events:
            seen = [p for p in event.particles if p.status == 1 and p.abs_pid not in NEUTRINOS]
            momenta = np.array([tuple(p.momentum) for p in seen])
            prompt = [k for k, p in enumerate(seen) if p.abs_pid in (11, 13) and _is_prompt(p)]
            distances = delta_r(momenta[:, None], momenta[prompt])
            dressed, rest = momenta[prompt], []
            for place, particle in enumerate(seen):
                if particle.pid == 22 and distances[place].min(initial=1) < 0.1:
                    dressed[distances[place].argmin()] += momenta[place]
                elif place not in prompt and particle.momentum.abs_eta() < 5:
                    rest.append(fastjet.PseudoJet(*momenta[place]))
            anti_kt = fastjet.JetDefinition(fastjet.antikt_algorithm, 0.4)
            clusters = fastjet.ClusterSequence(rest, anti_kt)
            jets = [np.array([j.px(), j.py(), j.pz(), j.e()]) for j in clusters.inclusive_jets(20)]
            charges = [-np.sign(seen[place].pid) for place in prompt]
            yield list(zip(charges, dressed, strict=True)), jets, -momenta[:, :2].sum(axis=0)
