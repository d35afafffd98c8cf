import pandas as pd
from matplotlib.figure import Figure

from voroedge import tessellate
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.plots.boundary import Boundary
from voroedge.plots.fitted_boundary import fitted_boundary
from voroedge.voronoi.box import Box


def test_a_boundary_below_every_point_still_gets_its_slices(rng):
    box = Box.cube(20_000, 40_000, 3)
    points = box.sample(100, rng)
    found = pd.DataFrame({"score": rng.random(100), "tagged": False})
    cells = tessellate(points / box.spans, ([1] * 3, [2] * 3))
    figure = Figure()
    boundary = Boundary(TWO_BODY, TWO_BODY.coordinates([350, 300, 250, 200]), True)
    fitted_boundary(cells, found, points, box, True, boundary, "multiscale", figure)
    assert sum(bool(ax.get_title()) for ax in figure.axes) == 9
