"""The fit of events, on the detector-level example."""

import json
from importlib.resources import files

import awkward as ak
import numpy as np
import pytest
import uproot

from voroedge import Cascade, InputError, fit
from voroedge.commands.cli import main
from voroedge.inference.event_fit.calibration import Calibration
from voroedge.inference.event_fit.control import spectrum_of
from voroedge.inference.event_fit.edge_search import find_edge
from voroedge.inference.event_fit.jet_sample import jet_sample
from voroedge.inference.event_fit.right_jets import RESPONSE
from voroedge.inference.intervals import QUANTITIES, quantities
from voroedge.inference.shape import Shape
from voroedge.inputs.points.load import load_points
from voroedge.study.simulation.example import collections_of
from voroedge.study.sources.trees import write_tree

SIGNAL, TTBAR = (files("voroedge") / "data" / f"example_{name}.root" for name in ("sps1a", "ttbar"))
SPS1A = [540, 177, 143, 96]
TRUTH = dict(zip(QUANTITIES, quantities(Shape.of(Cascade(*SPS1A)).vector), strict=True))


def written(path, *parts, weights=None):
    """parts: (file, slice)."""
    taken = [{k: v[which] for k, v in collections_of(file).items()} for file, which in parts]
    joined = {name: ak.concatenate([one[name] for one in taken]) for name in taken[0]}
    if weights is not None:
        joined["Event"] = ak.zip({"Weight": ak.singletons(np.asarray(weights, float))})
    write_tree("Delphes", joined, {}, path, is_compressed=False)
    return path


def holds_the_truth(intervals):
    """Within three errors: seven 95% intervals would miss too often for a test."""
    return all(
        abs(one["value"] - TRUTH[name]) < 3 * half_width(one) for name, one in intervals.items()
    )


def half_width(interval):
    return (interval["high_68"] - interval["low_68"]) / 2


def edge_of(path, background=None):
    data, control = (
        one and load_points(one, meaning="folded_masses") for one in (path, background)
    )
    return find_edge(spectrum_of(data, control, 0.02)[0])


def test_the_command_finds_the_masses_among_ttbar_with_no_flag(tmp_path, capsys):
    main(["fit", str(SIGNAL), str(TTBAR), "--json", "--plot", str(tmp_path / "fit.png")])
    found = json.loads(capsys.readouterr().out)
    assert (found["method"], found["background"], found["converged"]) == ("events", "flavor", True)
    assert found["p_value"] < 1e-50 and found["goodness_of_fit"] > 0.001
    assert list(found["intervals"]) == list(QUANTITIES) and holds_the_truth(found["intervals"])
    assert found["masses"] == pytest.approx([found["intervals"][f"m{k}"]["value"] for k in "1234"])
    assert half_width(found["intervals"]["m1"]) < 30
    assert (tmp_path / "fit.png").stat().st_size > 50_000


@pytest.mark.parametrize("flavor", ["any", "same"])
def test_ttbar_gives_no_masses(flavor, tmp_path):
    found = fit(TTBAR, flavor=flavor, plot=tmp_path / "none.png")
    assert (found.masses, found.intervals) == (None, None)
    assert found.p_value > 0.01 and found.message.startswith("no significant signal")
    assert (tmp_path / "none.png").exists()


@pytest.mark.slow
def test_the_jet_scale_widens_m1_alone():
    sure, unsure = (fit(SIGNAL, jet_scale_error=error).intervals for error in (0, 0.1))
    assert half_width(unsure["m1"]) > 1.3 * half_width(sure["m1"])
    assert half_width(unsure["m2"]) == pytest.approx(half_width(sure["m2"]), rel=0.01)


@pytest.mark.slow
def test_a_calibration_tightens_the_response(tmp_path, rng):
    data = written(tmp_path / "data.root", (SIGNAL, slice(3000)))
    simulated = written(tmp_path / "simulated.root", (SIGNAL, slice(3000, None)))
    assert holds_the_truth(fit(data, calibration=simulated, calibration_masses=SPS1A).intervals)
    learnt = Calibration.of(edge_of(simulated).spectrum, Cascade(*SPS1A), "simulated", 0, rng)
    plain = jet_sample(edge_of(data), 0, rng)
    own = plain.model.parameters.indices(RESPONSE)
    before, after = (
        np.diag(np.linalg.pinv(one.model.parameters.precision))[own]
        for one in (plain, learnt.applied_to(plain))
    )
    assert (after < 1.001 * before).all() and (after < before / 2).any()


@pytest.mark.slow
def test_a_background_file_takes_the_place_of_the_different_flavours(tmp_path):
    data = written(tmp_path / "data.root", (SIGNAL, slice(4000)), (TTBAR, slice(5000)))
    background = written(tmp_path / "ttbar.root", (TTBAR, slice(5000, None)))
    found = fit(data, background=background, flavor="same")
    assert found.background == str(background) and holds_the_truth(found.intervals)


def test_negative_weights_take_a_signal_away(tmp_path):
    parts = (TTBAR, slice(None)), (SIGNAL, slice(2000))
    assert edge_of(written(tmp_path / "plain.root", *parts)).p_value < 1e-10
    weights = np.r_[np.ones(16000), np.tile([1, -1], 1000)]
    assert edge_of(written(tmp_path / "nlo.root", *parts, weights=weights)).p_value > 0.01


def test_unequal_weights_count_as_fewer_events(tmp_path, rng):
    plain = edge_of(written(tmp_path / "plain.root", (SIGNAL, slice(None))))
    weights = 1e-3 * rng.lognormal(0, 1, 8000)
    with pytest.warns(UserWarning, match="events count as"):
        weighted = edge_of(written(tmp_path / "w.root", (SIGNAL, slice(None)), weights=weights))
    assert weighted.mass == pytest.approx(TRUTH["m_ll_max"], abs=0.7)
    assert weighted.error("edge") > 1.3 * plain.error("edge")


def test_an_edge_with_unrelated_jets_gives_no_masses(tmp_path):
    signal, ttbar = collections_of(SIGNAL), collections_of(TTBAR)
    path = tmp_path / "unrelated.root"
    write_tree(
        "Delphes", {k: v[:2500] for k, v in (signal | {"Jet": ttbar["Jet"]}).items()}, {}, path
    )
    found = fit(path)
    assert found.masses is None and "the jets show no boundary" in found.message


def test_the_slopes_are_those_of_the_model(rng):
    model = jet_sample(edge_of([SIGNAL, TTBAR]), 0, rng).model
    at = model.parameters.changed(model.parameters.centre, skew=0.4, ratio=0.6)
    slopes = model.slopes(at, np.ones(len(at), bool))
    for name, places in model.parameters.places.items():
        index = places.ravel()[0]
        step = 1e-3 * (np.arange(len(at)) == index)
        quotient = (model.expected(at + step) - model.expected(at - step)) / 2e-3
        assert np.linalg.norm(slopes[index] - quotient) < 0.03 * np.linalg.norm(quotient), name


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"jet_scale_error": 3}, "jet_scale_error must be a share"),
        ({"calibration_masses": SPS1A}, "needs a calibration"),
        ({"calibration": TTBAR}, "example_ttbar.root: is among the data too"),
        ({"calibration": SIGNAL, "calibration_masses": [1, 2]}, "must be four numbers"),
        ({"calibration": SIGNAL, "calibration_masses": [350, 300, 250, 200]}, "no dilepton edge"),
        ({"calibration": SIGNAL, "background": "uniform"}, "applies to the fit of events"),
        ({"background": TTBAR}, "must be a sample of its own"),
    ],
)
def test_bad_requests_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        fit(TTBAR, **options)


def test_a_calibration_without_provenance_asks_for_its_masses(tmp_path):
    path = written(tmp_path / "mine.root", (SIGNAL, slice(500)))
    assert "batches" not in str(uproot.open(path)["settings"])
    with pytest.raises(InputError, match=r"mine\.root: .*--calibration-masses"):
        fit(TTBAR, calibration=path)
