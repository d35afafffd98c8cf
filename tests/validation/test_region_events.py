import numpy as np
import pandas as pd
import pytest

from support import toys
from voroedge.validation.samples.regions import RegionEvents
from voroedge.validation.significance.tables import false_alarm_table
from voroedge.validation.significance.trials import region_rows
from voroedge.validation.trials import Batch

TRIGGERS = {"ee": [25, 15], "e_mu": [25, 15], "mu_mu": [20, 10]}


@pytest.fixture
def region(rng):
    parts = {"top": toys.ttbar(400, rng), "zz": toys.z_bosons(60, rng, missing=200)}
    return RegionEvents(
        toys.joined(*parts.values()), np.repeat([*parts], [*map(len, parts.values())])
    )


def test_copies_of_a_top_pair_get_new_flavours_and_those_of_a_z_keep_theirs(region, rng):
    region.events.flavors[:400] = [11, 13]
    events = region.drawn(20, rng)
    from_z = 20 * (len(region.events) - 400)
    assert len(events) == pytest.approx(20 * len(region.events), rel=0.04)
    assert (~events.is_mixed_flavor).sum() == pytest.approx(19 * 400 / 2 + from_z, rel=0.06)
    assert region.sharing(20) == pytest.approx({"overlap": 1, "copies": 0.95})
    assert region.sharing(0.01)["overlap"] == pytest.approx(0.01, rel=0.01)


def test_the_simulation_shares_no_event_with_the_data_and_keeps_the_rate(region):
    rest, simulated = region.without_simulation(["zz"])
    assert not np.isin(simulated.mass, rest.events.mass).any()
    assert simulated.weight.sum() == pytest.approx(len(region.events) - 400, abs=1)
    assert rest.events.weight.sum() == pytest.approx(len(region.events), abs=1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_trials_are_tabled(region):
    settings = {"triggers": TRIGGERS, "nulls": 19, "events": 40, "simulated": ["zz"]}
    batch = Batch(settings, 1, ("false alarms", "tight", 40), range(3))
    trials = pd.DataFrame(region_rows(batch, region)).assign(region="tight", events=40)
    assert trials["message"].str.contains("the simulation adds").all()
    (row,) = false_alarm_table(trials.assign(p_value=[0.001, 0.02, 0.5])).to_dict("records")
    assert (row["samples"], row["below_5_percent"], row["below_1_percent"]) == (3, 2, 1)
