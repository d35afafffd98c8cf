import numpy as np

from voroedge import Cascade, fold
from voroedge.plots.scene import without_tails
from voroedge.voronoi.box import Box


def test_a_picture_leaves_out_a_long_tail_but_not_a_compact_samples_rim(rng):
    compact = fold(Cascade(350, 300, 250, 200).sample(3000, rng))
    tailed = np.vstack([compact, rng.exponential(30_000, (1000, 3))])
    views = [without_tails(p, Box(p.min(axis=0), p.max(axis=0))) for p in (compact, tailed)]
    np.testing.assert_array_equal(views[0].upper, compact.max(axis=0))
    assert views[1].contains(compact).all()
    assert views[1].upper.max() < 25_000
