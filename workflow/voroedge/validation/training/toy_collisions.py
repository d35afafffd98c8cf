"""Quick decays in flight and a background like ttbar, as a detector would leave their masses."""

import numpy as np

from voroedge.core.array_types import Floats, Ints
from voroedge.kinematics.cascade import fold
from voroedge.kinematics.fourvectors import decay_with_masses
from voroedge.validation.training.random_shapes import log_uniform

_LEAST_LEPTON_PT, _LEAST_JET_PT, _ISOLATION = 10, 20, 0.5
_SHARP_SHARE, _BUSY_SHARE = 0.1, 0.25


def decays_at_rest(masses: Floats, count: int, rng: np.random.Generator) -> Floats:
    """(n, 3, 4): the quark and the leptons, for three masses or four."""
    every = np.tile(np.array(masses, float), (count, 1))
    if len(masses) == 3:  # A Dalitz plot is a cascade whose middle mass varies.
        middles = np.linspace(masses[2] ** 2, masses[1] ** 2, 2000)[1:-1]
        odds = (masses[1] ** 2 - middles) * (1 - masses[2] ** 2 / middles)
        every = np.insert(every, 2, np.sqrt(rng.choice(middles, count, p=odds / odds.sum())), 1)
    return decay_with_masses(every, rng)[:, :3]


def signal_rows(masses: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Folded, with the event of each. The jets compete with radiation and with another decay's."""
    seen, blur = decays_at_rest(masses, count, rng), rng.uniform(0.5, 1.3)
    blur *= 0.1 if rng.random() < _SHARP_SHARE else 1
    for axis, spread in (0, rng.uniform(0.2, 0.7)), (2, 0.8):
        rapidity, own = rng.normal(0, spread, (count, 1, 1)), seen[..., [axis, 3]]
        seen[..., [axis, 3]] = own * np.cosh(rapidity) + own[..., ::-1] * np.sinh(rapidity)
    pt = np.hypot(seen[..., 0], seen[..., 1])
    eta, phi = np.arcsinh(seen[..., 2] / pt), np.arctan2(seen[..., 1], seen[..., 0])
    width = blur * np.sqrt(0.006 + 1 / pt[:, 0])
    pt[:, 0] *= np.exp(rng.normal(0, 0.03) + np.clip(width * rng.standard_t(4, count), -2, 1))
    pt[:, 1:] *= rng.lognormal(0, 0.025 * blur, (count, 2))
    seen = np.stack([pt, eta, phi], axis=-1)
    seen[:, 0, 1:] += width[:, None] * rng.normal(0, 0.3, (count, 2))
    radiated = rng.lognormal(np.log(masses[0] * rng.uniform(0.03, 0.15)), 0.9, (count, 2))
    partner = rng.permutation(pt[:, 0]) * rng.choice([0, 1, 1, 2]) + 1
    # As from a gluino, or from the other chain's further steps.
    extra = rng.exponential(masses[0] / 5, (count, 2)) * (rng.random() < _BUSY_SHARE) + 1
    others = _scattered(np.column_stack([radiated, partner, extra]), rng)
    return _rows(seen[:, 1:], np.concatenate([seen[:, :1], others], axis=1))


def background_rows(count: int, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """count: of events before the cuts."""
    leptons = 10 + rng.gamma(1.8, log_uniform(15, 45, rng), (count, 2))
    jets = 15 + rng.gamma(1.6, log_uniform(18, 70, rng), (count, 2))
    return _rows(_scattered(leptons, rng), _scattered(jets, rng))


def _scattered(pt: Floats, rng: np.random.Generator) -> Floats:
    return np.stack([pt, rng.normal(0, 1.1, pt.shape), rng.uniform(0, 2 * np.pi, pt.shape)], -1)


def _rows(leptons: Floats, jets: Floats) -> tuple[Floats, Ints]:
    """From (pt, eta, phi), for the two hardest jets."""
    jets = np.take_along_axis(jets, np.argsort(-jets[..., :1], axis=1)[:, :2], axis=1)
    first, second = leptons[:, :1], leptons[:, 1:]
    chords = [_chord(*pair) for pair in ((jets, first), (first, second), (jets, second))]
    pts = (
        jets[..., 0] * first[..., 0],
        first[..., 0] * second[..., 0],
        jets[..., 0] * second[..., 0],
    )
    squares = np.stack(np.broadcast_arrays(*map(np.multiply, chords, pts)), axis=-1)
    is_kept = np.asarray((leptons[..., 0] > _LEAST_LEPTON_PT).all(axis=1))
    is_kept &= (np.hstack(chords) > _ISOLATION**2).all(axis=1)
    event, jet = np.nonzero(is_kept[:, None] & (jets[..., 0] > _LEAST_JET_PT))
    return fold(squares[event, jet]), event


def _chord(first: Floats, second: Floats) -> Floats:
    """Their squared mass over the product of their pT; for a close pair, Delta R squared."""
    apart = first - second
    return np.asarray(2 * (np.cosh(apart[..., 1]) - np.cos(apart[..., 2])))
