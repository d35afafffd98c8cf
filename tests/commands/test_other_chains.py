"""The questions, for other chains than the usual one."""

import awkward as ak
import numpy as np
import pytest

import voroedge
from support.analyses import Run, analysis_of
from support.formats import write_root
from voroedge import Chain, InputError
from voroedge.analysis.hepdata import write_submission
from voroedge.analysis.tables import region_tables
from voroedge.kinematics.fourvectors import boosted
from voroedge.paper.scenarios.chains import region_of

PHOTONS = Chain("X1 > j X2, X2 > a X3, X3 > a X4", [700, 420, 300, 120])
GLUINO = Chain("X1 > j j X2, X2 > l X3, X3 > l X4", [900, 500, 400, 300])
ON_Z = Chain("X1 > j X2, X2 > z X3, z > l l", [650, 330, 130])


def recorded(chain, count, rng, is_signal=True):
    """A background has the same particles, in any direction and of any flavour."""
    momenta = chain.decays(count, rng)[:, :-1]
    if not is_signal:
        momenta[..., :3] = rng.normal(size=(*momenta.shape[:2], 3)) * rng.gamma(
            4, 20, (count, 1, 1)
        )
        momenta[..., 3] = np.linalg.norm(momenta[..., :3], axis=-1)
    frame = np.column_stack(
        [kick := rng.normal(0, 0.2, (count, 3)), np.hypot(1, np.linalg.norm(kick, axis=1))]
    )
    momenta = np.stack([boosted(one, frame, np.ones(count)) for one in momenta.swapaxes(0, 1)], 1)
    columns = {}
    for prefix, name in ("Jet", "j"), ("Photon", "a"), ("lep", "l"):
        own = momenta[:, np.equal(chain.visible, name)]
        for key, values in zip(("px", "py", "pz", "e"), own.T, strict=True):
            columns |= {f"{prefix}_{key}": ak.from_regular(values.T.copy())} if own.size else {}
    if "l" in chain.visible:
        flavors = rng.choice([11, 13], (count, 2))
        columns["lep_pdgid"] = ak.from_regular(flavors[:, [0, 1 - is_signal]] * [1, -1])
    return ak.Array(columns)


def mixed(chain, signal, background, rng):
    return ak.concatenate([recorded(chain, signal, rng), recorded(chain, background, rng, False)])


def assert_follows_the_boundary(table, chain):
    """Most tags lie within a tenth of the region's size of it, as few of all the rows do."""
    region = region_of(chain.notation, *chain.masses)
    points = table[list(region.axes)].to_numpy()
    steps = 0.1 * region.ends * np.vstack([np.eye(len(region.axes)), -np.eye(len(region.axes))])
    is_near = np.std([region.side(np.abs(points + one)) > 0 for one in steps], axis=0) > 0
    assert table["tagged"].sum() > 50 and is_near[table["tagged"]].mean() > 0.75


def test_a_chain_without_a_lepton_pair_needs_its_background(rng, tmp_path):
    data, control = mixed(PHOTONS, 2500, 3000, rng), recorded(PHOTONS, 6000, rng, False)
    with pytest.raises(InputError, match=r"no pair `l l`.*--background FILE.*--simulated"):
        voroedge.significance(data, chain=PHOTONS)
    with pytest.raises(InputError, match="cannot be flavor: only a chain with the pair"):
        voroedge.significance(data, chain=PHOTONS, background="flavor")
    found = voroedge.significance(data, chain=PHOTONS, background=control, experiments=99)
    assert found.z > 10 and list(found.excess["masses"]) == ["m_ja_low", "m_ja_high", "m_aa"]
    table = voroedge.tag(data, chain=PHOTONS, background=control, plot=tmp_path / "a.png")
    assert_follows_the_boundary(table, PHOTONS)
    null = recorded(PHOTONS, 3000, rng, False)
    assert not voroedge.tag(null, chain=PHOTONS, background=control)["tagged"].any()


def test_four_particles_are_tested_in_four_masses_and_drawn_in_three(rng, tmp_path):
    data, plot = mixed(GLUINO, 220, 2000, rng), tmp_path / "a.png"
    found = voroedge.significance(data, chain=GLUINO, experiments=99, plot=plot)
    assert found.z > 5 and found.background == "flavor" and len(found.excess["axes"]) == 4
    table = voroedge.masses(data, chain=GLUINO)
    assert voroedge.significance(table, chain=GLUINO, experiments=99).z > 3
    assert len(voroedge.tag(data, chain=GLUINO).attrs["box"][0]) == 3
    null, signal = recorded(GLUINO, 2000, rng, False), recorded(GLUINO, 2000, rng)
    every, single = (
        voroedge.limit(null, signal, chain=GLUINO, columns=one, toys=0) for one in (None, ["m2_ll"])
    )
    assert len(every.axes) == 4 and every.expected[2] < single.expected[2] / 1.5


def test_a_z_is_drawn_in_two_dimensions_but_judged_only_beside_a_simulation(rng):
    data = mixed(ON_Z, 4000, 8000, rng)
    with pytest.warns(UserWarning, match="has no z, since a Z with much missing pT"):
        table = voroedge.tag(data, chain=ON_Z)
    assert table.attrs["z"] is None and len(table.attrs["box"][0]) == 2
    assert_follows_the_boundary(table, ON_Z)
    dibosons = recorded(Chain(ON_Z.notation, [400, 250, 100]), 100, rng)
    assert voroedge.significance(data, chain=ON_Z, simulated=dibosons, experiments=99).z > 10


def test_a_region_that_is_cut_to_the_z_is_not_taken_for_a_file_without_it(rng):
    data, dibosons = mixed(ON_Z, 300, 8000, rng), recorded(ON_Z, 20, rng)
    with pytest.warns(UserWarning, match="looks like Drell-Yan"):
        found = voroedge.significance(data, require="abs(m_ll - 91) < 10", simulated=dibosons)
    assert found.z > 5 and "removed" not in found.message


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("chain", [PHOTONS, Chain("X1 > j z X2, z > l l", [600, 200])], ids=repr)
def test_the_fit_measures_a_stated_chain_over_its_control(chain, rng, tmp_path):
    data, control = mixed(chain, 250, 150, rng), recorded(chain, 1500, rng, False)
    known = {"background": control, "background_factor": (0.1, 0.005)}
    found = voroedge.fit(data, chain=chain, plot=tmp_path / "fit.png", **known)
    assert found.topology == "stated" and len(found.masses) == len(chain.masses)
    assert (np.abs(np.subtract(found.masses, chain.masses)) < 3 * np.array(found.errors)).all()
    assert found.errors[0] < chain.masses[0] / 2 and "m_ll_max" not in found.intervals
    assert found.signal_events == pytest.approx(250, rel=0.2)


def test_the_fit_of_another_chain_refuses_what_only_the_usual_one_has(rng, tmp_path):
    data = recorded(PHOTONS, 100, rng)
    with pytest.raises(InputError, match="states its own"):
        voroedge.fit(data, chain=PHOTONS, topology="two_body")
    with pytest.raises(InputError, match="`tag` draws such a page"):
        voroedge.fit(data, chain=PHOTONS, plot=tmp_path / "fit.html")
    with pytest.raises(InputError, match="calibration_masses must be 4 numbers"):
        voroedge.fit(data, chain=PHOTONS, calibration=data[:60], calibration_masses=[700, 400, 100])


@pytest.mark.slow
def test_a_background_without_a_boundary_gives_no_masses_where_none_is_stated(rng):
    with pytest.warns(UserWarning, match="no verdict"):
        found = voroedge.fit(recorded(PHOTONS, 250, rng, False), chain=PHOTONS)
    assert found.intervals is None and "--simulated" in found.undecided


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_analysis_takes_the_chain(rng, tmp_path):
    def file(name, events):
        return str(write_root(tmp_path / f"{name}.root", {k: events[k] for k in events.fields}))

    rest = {"files": file("rest", recorded(PHOTONS, 4000, rng, False)), "cross_section": 1}
    rest["normalized_in"] = "CR"
    settings = {
        "chain": PHOTONS.notation,
        "luminosity": 1,
        "data": {"files": file("data", mixed(PHOTONS, 200, 1000, rng))},
        "backgrounds": {"rest": rest},
        "signals": {
            "own": {"files": file("own", recorded(PHOTONS, 2000, rng)), "cross_section": 0.2}
        },
        "regions": {
            "SR": {"photon_pt": 20, "require": "m_ja_high > 100"},
            "CR": {"require": "m_ja_high < 100", "role": "control"},
        },
    }
    results = Run(tmp_path, settings).whole()
    yields, limit = results.of("yields")["SR"], results.of("limit", "own")["SR"]
    assert results.of("boundary")["SR"]["z"] > 5
    assert list(yields["histograms"]) == ["m_aa", "m_ja_low", "m_ja_high"]
    assert yields["total"]["observed"] == yields["samples"][0]["selected"]["events"] > 400
    assert results.of("significance")["SR"]["z"] > 5 and not limit["excluded"]
    assert results.of("reach", "own")["SR"]["z"][0] > 5
    assert "a cut on m_ja_high would pass for the boundary" in results.of("masses")["SR"]["message"]
    assert "flavour" not in str(region_tables(results, "SR"))
    (tmp_path / "workspaces").mkdir()
    write_submission(results, tmp_path / "workspaces", str(tmp_path / "hepdata.tar.gz"))
    with pytest.raises(InputError, match=r"analyses\.a\.chain: the chain 'X1 > j', at character 1"):
        Run(tmp_path, settings | {"chain": "X1 > j"})


def test_a_plane_of_the_chain_leaves_out_the_points_with_no_room_for_its_z():
    plane = {"process": "chain", "branching_ratio": 0.5, "events": 100}
    plane |= {"x": [600, 800], "y": [100, 500], "masses": ["x", "(x + y) / 2", "y"]}
    settings = {"chain": ON_Z.notation, "luminosity": 1, "regions": {"SR": None}, "plane": plane}
    analysis = analysis_of(settings | {"backgrounds": {"top": {"sample": "ttbar"}}})
    assert list(analysis.points) == ["a_600_100", "a_800_100", "a_800_500"]
    assert analysis.plane.axis_name("y") == "m3"
