"""Toy lepton pairs with jets, of any number, and what triggers and skims do to them."""

from dataclasses import replace

import awkward as ak
import numpy as np

from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.kinematics.fourvectors import delta_r, transverse_momentum
from voroedge.model.pairs import Pairs
from voroedge.validation.samples.regions import as_records
from voroedge.validation.training.toy_collisions import decays_at_rest


def _massless(pt, eta, phi):
    return np.stack([pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(eta), pt * np.cosh(eta)], -1)


def _scattered(pt, rng):
    return _massless(pt, rng.normal(0, 1.1, pt.shape), rng.uniform(-np.pi, np.pi, pt.shape))


def _events(leptons, flavors, jets):
    jets = np.take_along_axis(jets, np.argsort(-transverse_momentum(jets))[..., None], axis=1)
    count = len(leptons)
    return Dileptons(
        leptons, flavors, np.ones(count), jets.reshape(-1, 4), np.arange(count).repeat(2)
    )


def ttbar(count, rng, electrons=0.45):
    leptons = _scattered(10 + rng.gamma(1.8, 25, (count, 2)), rng)
    flavors = np.where(rng.random((count, 2)) < electrons, 11, 13)
    return _events(leptons, flavors, _scattered(25 + rng.gamma(1.6, 30, (count, 2)), rng))


def decays(mass, rng, missing=12, recoil=25):
    """Same-flavour pairs of those masses. Their jets balance them but for about `missing` GeV."""
    count = len(mass)
    pair = _scattered(30 + rng.exponential(recoil, count), rng)
    pair[:, 3] = np.hypot(pair[:, 3], mass)
    way = rng.normal(size=(count, 1, 3))
    rest = way / np.linalg.norm(way, axis=2, keepdims=True) * np.c_[[1, -1]] / 2
    along = (rest * pair[:, None, :3]).sum(axis=2, keepdims=True)
    energy, size = pair[:, None, 3:], mass[:, None, None]
    momentum = size * rest + pair[:, None, :3] * (0.5 + along / (energy + size))
    leptons = np.concatenate([momentum, energy / 2 + along], axis=2)
    second = _scattered(20 + rng.exponential(10, count), rng)
    x, y = (rng.normal(0, missing, (count, 2)) - pair[:, :2] - second[:, :2]).T
    first = _massless(np.hypot(x, y), rng.normal(0, 1.3, count), np.arctan2(y, x))
    flavors = np.repeat(rng.choice([11, 13], (count, 1), p=[0.4, 0.6]), 2, axis=1)
    events = _events(leptons, flavors, np.stack([first, second], axis=1))
    return events.take(transverse_momentum(leptons).min(axis=1) > 10)


def z_bosons(count, rng, **balance):
    """With a tenth of continuum."""
    line = 91.19 + 1.25 * rng.standard_cauchy(count) + rng.normal(0, 1.8, count)
    mass = np.where(rng.random(count) < 0.1, np.exp(rng.uniform(2.3, 4.4, count)), line)
    return decays(mass[(mass > 10) & (mass < 400)], rng, **balance)


def cascades(count, rng, edge=75):
    return decays(edge * np.sqrt(rng.random(count)), rng, missing=130, recoil=70)


def chains(masses, count, rng):
    """Whole decays in flight, with an unrelated jet, resolutions, thresholds and isolation."""
    seen = decays_at_rest(masses, 3 * count, rng)
    for axis, spread in (0, 0.4), (2, 0.7):
        rapidity, own = rng.normal(0, spread, (len(seen), 1, 1)), seen[..., [axis, 3]]
        seen[..., [axis, 3]] = own * np.cosh(rapidity) + own[..., ::-1] * np.sinh(rapidity)
    seen *= rng.lognormal(0, [[0.08], [0.015], [0.015]], (len(seen), 3, 1))
    jets = np.stack([seen[:, 0], _scattered(25 + rng.gamma(2, 60, len(seen)), rng)], axis=1)
    is_kept = (transverse_momentum(seen) > [20, 10, 10]).all(axis=1)
    is_kept &= (delta_r(jets[:, :, None], seen[:, None, 1:]) > 0.4).all(axis=(1, 2))
    flavors = np.repeat(rng.choice([11, 13], (len(seen), 1)), 2, axis=1)
    return _events(seen[:, 1:], flavors, jets).take(np.flatnonzero(is_kept)[:count])


def joined(*parts):
    return Dileptons.join(parts)


def lepton_pts(events):
    """The harder, the softer, and the hardest muon's."""
    pt = transverse_momentum(events.leptons)
    return pt.max(axis=1), pt.min(axis=1), (pt * (events.flavors == 13)).max(axis=1)


def records(events, weight=1.0):
    return as_records(replace(events, weight=events.weight * weight))


def with_missing_pt(events, weight=1.0):
    return ak.with_field(records(events, weight), Pairs.of(events).imbalance, "MET_pt")
