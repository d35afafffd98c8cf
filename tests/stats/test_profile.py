import numpy as np
from scipy.signal import find_peaks

from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.stats.profile import Profile


def test_the_basins_end_at_scipys_prominent_peaks(rng):
    for length in np.repeat(np.arange(1, 60), 20):
        costs = rng.normal(0, rng.choice([0.05, 0.2, 1]), length).cumsum()
        places = np.arange(length)[:, None] * np.ones(4)
        basins = Profile(TWO_BODY, places, costs, np.zeros((length, 4, 4))).basins()
        barriers = find_peaks(costs, prominence=0.25)[0].tolist()
        assert [one.ratios[0] for one in basins] == [0, *barriers]
        assert [one.ratios[-1] for one in basins] == [*barriers, length - 1]
