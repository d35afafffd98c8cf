import numpy as np
import pytest

from support import toys
from voroedge.validation.collider.region_pools import RegionPool
from voroedge.validation.collider.region_searches import false_alarm_table, region_trials

TRIGGERS = {"ee": [25, 15], "e_mu": [25, 15], "mu_mu": [20, 10]}


@pytest.fixture
def pool(rng):
    parts = {"top": toys.ttbar(400, rng), "zz": toys.z_bosons(60, rng, missing=200)}
    return RegionPool(
        toys.joined(*parts.values()), np.repeat([*parts], [*map(len, parts.values())])
    )


def test_copies_of_a_top_pair_get_new_flavours_and_those_of_a_z_keep_theirs(pool, rng):
    pool.events.flavors[:400] = [11, 13]
    events = pool.drawn(20, rng)
    from_z = 20 * (len(pool.events) - 400)
    assert len(events) == pytest.approx(20 * len(pool.events), rel=0.04)
    assert (~events.is_mixed_flavor).sum() == pytest.approx(19 * 400 / 2 + from_z, rel=0.06)
    assert pool.sharing(20) == pytest.approx({"overlap": 1, "copies": 0.95})
    assert pool.sharing(0.01)["overlap"] == pytest.approx(0.01, rel=0.01)


def test_the_simulation_shares_no_event_with_the_data_and_keeps_the_rate(pool):
    rest, simulated = pool.without_simulation(["zz"])
    assert not np.isin(simulated.mass, rest.events.mass).any()
    assert simulated.weight.sum() == pytest.approx(len(pool.events) - 400, abs=1)
    assert rest.events.weight.sum() == pytest.approx(len(pool.events), abs=1)


def test_the_trials_are_tabled(pool):
    settings = {"triggers": TRIGGERS, "nulls": 19, "samples": 3, "simulated": ["zz"]}
    trials = region_trials(settings, pool, "tight", 40, seed=1)
    assert trials["message"].str.contains("the simulation adds").all()
    (row,) = false_alarm_table(trials.assign(p_value=[0.001, 0.02, 0.5])).to_dict("records")
    assert (row["samples"], row["below_5_percent"], row["below_1_percent"]) == (3, 2, 1)
