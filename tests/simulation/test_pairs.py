"""The spectrum of any chain, as Pythia takes it."""

import numpy as np
import pytest
from scipy.stats import ks_2samp

from support.study import checked, needs_pythia
from voroedge import Chain, InputError
from voroedge.inputs.events.records import GeneratorRecord
from voroedge.kinematics.fourvectors import squared_mass
from voroedge.simulation.processes.pairs import pair_card, pair_spectrum, places_in_chain

CHAINS = {
    "X1 > j X2, X2 > z X3, z > l l": [650, 330, 130],
    "X1 > j j X2, X2 > l X3, X3 > l X4": [1400, 1000, 800, 600],
    "X1 > j X2, X2 > a X3, X3 > a X4": [700, 420, 300, 120],
    "X1 > b X2, X2 > l X3, X3 > l X4": [600, 300, 230, 150],
    "X1 > j X2, X2 > j X3, X3 > l X4": [1000, 700, 400, 200],
    "X1 > b b X2, X2 > l X3": [500, 300, 100],
    "X1 > j X2, X2 > w X3, w > j j": [800, 400, 100],
    "X1 > a X2, X2 > ta X3, X3 > ta X4": [400, 300, 200, 100],
}


def generated(request, count, folder):
    import pythia8mc

    (folder / "spectrum").write_text(pair_spectrum(request))
    pythia, rows = pythia8mc.Pythia("", False), []
    card = [*pair_card(request), f"SLHA:file = {folder / 'spectrum'}", "Print:quiet = on"]
    for line in *card, "PartonLevel:all = off", "HadronLevel:all = off":
        assert pythia.readString(line)
    assert pythia.init()
    for event in range(count):
        assert pythia.next()
        first = len(rows)
        for one in map(pythia.process.at, range(pythia.process.size())):
            own = one.px(), one.py(), one.pz(), one.e()
            rows.append([event, one.id(), first + one.mother1() if one.mother1() else -1, *own])
    event, pid, mother = np.array(rows)[:, :3].T.astype(int)
    return GeneratorRecord(event, pid, 0 * pid, mother, np.array(rows)[:, 3:], np.ones(count), 1)


@needs_pythia
@pytest.mark.parametrize("notation", CHAINS)
def test_pairs_follow_the_chain_at_its_branching_ratio(notation, tmp_path, rng):
    chain, request = Chain(notation, CHAINS[notation]), {"branching_ratio": 0.4}
    record = generated(request | {"chain": notation, "masses": chain.masses}, 500, tmp_path)
    named = places_in_chain(record, notation)
    order = np.argsort([int(name[-1]) for name in named.values()], kind="stable")
    momenta = record.momentum[np.array(list(named))[order].reshape(len(chain.visible), -1).T]
    assert len(momenta) == pytest.approx(400, abs=60)
    theirs = np.column_stack([squared_mass(momenta, pair) for pair in chain.pairs])
    # The density diverges at the boundary, so the widths and the b mass carry some across.
    assert chain.contains(theirs).mean() > 0.9
    for own, its in zip(chain.sample(5000, rng).T, theirs.T, strict=True):
        if own.std() > 1e-6 * own.mean():
            assert ks_2samp(own, its).pvalue > 1e-4


def test_a_users_own_samples_and_sizes_need_no_regard_for_the_default_chains():
    own = {"process": "slha", "spectrum": "example", "events": 100}
    samples = {"gluino": own, "photons": own, "ttbar": {"events": 100}, "zz": None}
    assert len(checked({"simulation": {"samples": samples}})["collider"]["chains"]["signals"]) == 4


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"masses": [650, 200, 130]}, "X2 cannot decay"),
        ({"masses": [9000, 330, 130]}, "no pair can be made"),
        ({"chain": "X1 > j X2, X2 > w X3, w > l l"}, "no choice of its particles' charges"),
    ],
)
def test_a_chain_that_cannot_be_made_is_refused_by_its_key(given, words):
    with pytest.raises(InputError, match=rf"simulation\.samples\.pairs_on_z\.chain: {words}"):
        checked({"simulation": {"samples": {"pairs_on_z": given}}})
