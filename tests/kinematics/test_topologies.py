"""What every topology has to fulfil, against decays of four-vectors."""

import numpy as np
import pytest

from voroedge import Chain, InputError, fold
from voroedge.kinematics.cascade import Cascade, sheets
from voroedge.kinematics.fourvectors import pair_masses
from voroedge.kinematics.topologies.base import QUANTITIES
from voroedge.kinematics.topologies.steps import Steps
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.stats.profile import Profile
from voroedge.validation.training.toy_collisions import decays_at_rest

SPECTRA = [(540, 177, 143, 96), (480, 330, 160, 120), (600, 250, 180), (400, 90, 20)]
every_spectrum = pytest.mark.parametrize("masses", SPECTRA)


def placed(masses):
    topology = TWO_BODY if len(masses) == 4 else THREE_BODY
    return topology, topology.coordinates(masses)


@every_spectrum
def test_the_coordinates_give_the_masses_back(masses):
    topology, coordinates = placed(masses)
    found = dict(zip(QUANTITIES, topology.quantities(coordinates), strict=True))
    assert [found[name] for name in topology.mass_names] == pytest.approx(masses)
    with pytest.raises(InputError):
        topology.coordinates(masses[::-1])


def contains(masses, folded):
    topology, coordinates = placed(masses)
    if len(masses) == 3:
        return topology.contains(coordinates, folded)
    return sheets(Cascade(*topology.masses(coordinates)), folded) > 0


@every_spectrum
def test_the_boundary_is_that_of_phase_space(masses, rng):
    (topology, coordinates), squares = (
        placed(masses),
        pair_masses(decays_at_rest(masses, 50_000, rng)),
    )
    ends = topology.endpoints(coordinates)
    assert squares.max(axis=0) == pytest.approx(ends, rel=0.08)
    assert contains(masses, fold(squares)).mean() > 0.9999
    assert contains(masses, fold(squares * [1.1, 1, 1.1])).mean() < 0.97
    on_sheets = topology.sheets(coordinates, np.linspace(0.1, 0.9, 5)).reshape(-1, 3)
    outline = topology.outlines(coordinates, ends[1] / 2)
    for points in fold(on_sheets), outline[np.isfinite(outline).all(axis=1)]:
        sides = [contains(masses, points * [k, k, 1]) for k in (0.999, 1.001)]
        # Folding puts parts of one sheet inside the other's region.
        assert (sides[0] | sides[1]).mean() > 0.95 and (sides[0] != sides[1]).mean() > 0.3


CHAINS = {
    "X1 > j X2, X2 > l X3, X3 > l X4": [540, 177, 143, 96],
    "X1 > j X2, X2 > l l X3": [600, 250, 180],
    "X1 > j X2, X2 > z X3, z > l l": [650, 330, 130],
    "X1 > j j X2, X2 > l X3, X3 > l X4": [1400, 1000, 800, 0],
    "X1 > h X2, X2 > l X3, X3 > l X4, h > b b": [700, 400, 300, 100],
    "X1 > l X2, X2 > l X3, X3 > j X4, X4 > a X5": [900, 700, 450, 300, 100],
    "X1 > j z X2, z > l l": [500, 200],
}


@pytest.mark.parametrize("chain", CHAINS)
def test_any_chains_coordinates_give_its_masses_and_its_edge(chain, rng):
    steps, masses = Steps(chain), CHAINS[chain]
    coordinates = steps.coordinates(masses)
    assert steps.masses(coordinates) == pytest.approx(masses, abs=1e-6)
    if steps.signature.has_edge:
        own = Chain(chain, masses)
        squares = own.sample(50_000, rng)[:, own.pairs.index(steps.signature.neutral_pairs[0])]
        assert np.sqrt(squares.max()) == pytest.approx(steps.edge(coordinates), rel=0.005)


def test_a_mass_ratio_below_zero_moves_to_real_masses_at_a_cost():
    steps, errors = Steps("X1 > j X2, X2 > z X3, z > l l"), np.diag([0.01, 0.01, 0.01])
    found = Profile(
        steps, np.array([[6, 5, -0.2], [6, 5, 0.3]]), np.zeros(2), np.array([errors] * 2)
    )
    found = found.physical()
    assert found.costs == pytest.approx([2, 0], abs=0.03) and found.ratios[1] == 0.3
    assert np.isfinite(steps.mass_covariance(found.coordinates[0], errors)).all()


def test_a_rival_swaps_the_endpoints_of_the_near_and_the_far_lepton():
    steps = Steps("X1 > j X2, X2 > l X3, X3 > l X4")
    own = steps.coordinates([350, 300, 250, 200])
    (rival,) = steps.rivals(own)
    before, after = (Cascade(*steps.masses(one)).endpoints for one in (own, rival))
    assert after == pytest.approx(before[::-1]) and after[0] != pytest.approx(before[0])
    assert not Steps("X1 > j X2, X2 > z X3, z > l l").rivals(own[1:])
