"""What every topology has to fulfil, against decays of four-vectors."""

import numpy as np
import pytest

from voroedge import InputError, fold
from voroedge.kinematics.cascade import Cascade, sheets
from voroedge.kinematics.fourvectors import pair_masses
from voroedge.kinematics.topologies.base import QUANTITIES
from voroedge.kinematics.topologies.registry import BY_MASS_COUNT, TOPOLOGIES
from voroedge.validation.training.toy_collisions import decays_at_rest

SPECTRA = [(540, 177, 143, 96), (480, 330, 160, 120), (600, 250, 180), (400, 90, 20)]
every_spectrum = pytest.mark.parametrize("masses", SPECTRA)


def placed(masses):
    topology = BY_MASS_COUNT[len(masses)]
    return topology, topology.coordinates(masses)


def test_the_spectra_cover_every_topology():
    assert {placed(masses)[0].name for masses in SPECTRA} == set(TOPOLOGIES)


@every_spectrum
def test_the_coordinates_give_the_masses_back(masses):
    topology, coordinates = placed(masses)
    found = dict(zip(QUANTITIES, topology.quantities(coordinates), strict=True))
    assert [found[name] for name in topology.mass_names] == pytest.approx(masses)
    assert len(coordinates) == len(topology.coordinate_names) == len(topology.soft_direction)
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


@every_spectrum
@pytest.mark.parametrize("b", [0.1, 0.5, 0.9])
def test_the_nodes_average_as_phase_space_does(masses, b, rng):
    (topology, coordinates), seen = placed(masses), decays_at_rest(masses, 300_000, rng)
    squares = pair_masses(seen)
    is_near = np.abs(squares[:, 1] / topology.endpoints(coordinates)[1] - b) < 0.02
    nodes = topology.nodes(coordinates, np.array([[b]]), 24)
    assert len(nodes.terms) == len(topology.term_widths) and np.abs(nodes.terms).max() < 1.01
    for own, true in (
        (nodes.with_quark, squares[is_near][:, [0, 2]].T),
        (nodes.with_parent, 2 * masses[0] * seen[is_near, 1:, 3].T),
    ):
        # A three-body decay's nodes lie halfway between its two waves, and not at phase space.
        for side, tolerance in (np.sum, 0.03), (np.min, 0.05 if len(masses) == 4 else 0.12):
            mean = np.average(side(own, axis=0), weights=nodes.weight)
            assert mean == pytest.approx(side(true, axis=0).mean(), rel=tolerance)
