import numpy as np
from matplotlib.figure import Figure

from voroedge import tessellate
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.plots.fit_summary import fitted_boundary
from voroedge.plots.scene import Boundary, Scene
from voroedge.voronoi.box import Box


def test_a_boundary_below_every_point_still_gets_its_slices(rng):
    box = Box.cube(20_000, 40_000, 3)
    points = box.sample(100, rng)
    found = {"score": rng.random(100), "is_marked": np.zeros(100, bool), "tagger": "multiscale"}
    cells = tessellate(points / box.spans, ([1] * 3, [2] * 3))
    figure = Figure()
    boundary = Boundary(TWO_BODY, TWO_BODY.coordinates([350, 300, 250, 200]), True)
    shown = {
        "points": points,
        "cells": cells,
        "view": box,
        "units": box.spans,
        "names": list("xyz"),
    }
    fitted_boundary(figure, Scene(title="", text="", boundary=boundary, **shown, **found))
    assert sum(bool(ax.get_title()) for ax in figure.axes) == 9
