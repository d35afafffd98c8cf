"""Every topology, by its name and by its number of masses."""

from voroedge.kinematics.topologies.base import Topology
from voroedge.kinematics.topologies.three_body import THREE_BODY
from voroedge.kinematics.topologies.two_body import TWO_BODY

TOPOLOGIES: dict[str, Topology] = {one.name: one for one in (TWO_BODY, THREE_BODY)}
BY_MASS_COUNT = {len(one.mass_names): one for one in TOPOLOGIES.values()}
