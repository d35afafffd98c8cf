"""HepMC as MadGraph's interface to Pythia writes it, and LHE as MadAnalysis 5 does."""

import re

import numpy as np
import pytest

from support import lhe
from support.formats import expected_rows, hepmc_text, lhe_text, momentum, random_events
from voroedge import InputError, masses
from voroedge.core import streams

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*the rows have weights")
COLUMNS = ["event", "m2_jl_low", "m2_jl_high", "m2_ll"]
ONE_ROW = [(11, 50, 0.1, 0, 0), (-11, 40, 0.3, 2, 0), (1, 60, 0.5, -2, 5)]
COUNT, BEFORE_MATCHING = 60, 12
PASSES = np.arange(COUNT) % 3 == 1


@pytest.fixture
def write(tmp_path, monkeypatch):
    """The files are read in several blocks."""
    monkeypatch.setattr(streams.text_blocks, "__defaults__", (5000,))

    def written(text, name="events"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def assert_rows(found, expected):
    np.testing.assert_allclose(found[COLUMNS], expected, rtol=1e-5, atol=0.02)


def picobarns(files, **options):
    return masses(files, luminosity=1e-3, **options)["weight"].sum()


def merged(
    version=2, scales=(30, 45, 60), varied=(30,), passes=PASSES, unit=1, terms=1, jobs=1, rates=None
):
    """`passes` holds at the scale 30, and every event passes at the others.

    varied: the scales that the varied weights name. terms: the events' relative weights.
    """
    count = len(passes)
    steps = np.ones(count) * terms / np.mean(terms) * BEFORE_MATCHING * jobs / count
    at = {scale: unit * steps * (passes | (scale != 30)) for scale in scales}
    weights = {f"MUF=2.0_MUR=1.0_PDF=247000_MERGING={one:.3f}": 1.2 * at[one] for one in varied}
    weights["Weight"] = [BEFORE_MATCHING] * count
    weights |= {f"Weight_MERGING={scale:.3f}": at[scale] for scale in scales}
    sums = steps.reshape(jobs, -1).cumsum(axis=1).ravel()
    # The two versions stand for two runs, which share no event.
    event = [(code, pt + version / 1e6, *rest) for code, pt, *rest in ONE_ROW]
    return hepmc_text([event] * count, version, "GEV", weights, sums if rates is None else rates)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("unit", [1, 1e-9, COUNT])
def test_rejected_events_give_no_rows_and_no_rate(write, version, unit):
    path = write(merged(version, unit=unit))
    found = masses(path, luminosity=1e-3)
    assert found["event"].tolist() == np.flatnonzero(PASSES).tolist()
    assert found["weight"].sum() == pytest.approx(4)
    assert "after matching by Weight_MERGING=30.000" in found.attrs["cross_sections"][0]["origin"]
    assert picobarns(path, max_events=5) == pytest.approx(4)
    assert picobarns(path, cross_section=7) == pytest.approx(7)


@pytest.mark.parametrize("count", [6, COUNT])
def test_the_uneven_weights_of_ckkwl_count_by_their_size(write, rng, count):
    terms, passes = rng.exponential(1, count), PASSES[:count]
    found = masses(write(merged(terms=terms, passes=passes)), luminosity=1e-3)
    np.testing.assert_allclose(found["weight"], BEFORE_MATCHING * terms[passes] / terms.sum())


@pytest.mark.parametrize(
    ("scales", "varied"),
    [
        ((30,), ()),
        ((10, 20, 30), (30,)),
        ((30, 45, 60), (30, 45, 60)),
        ((22.5, 30, 45, 60), ()),
        ((15, 22.5, 30, 45, 60), ()),
    ],
)
def test_the_nominal_scale_is_told_by_the_varied_weights_or_madgraphs_list(write, scales, varied):
    assert picobarns(write(merged(2, scales, varied))) == pytest.approx(4)


def test_scales_that_nothing_tells_apart_bring_a_warning_or_a_refusal(write):
    with pytest.warns(UserWarning, match="scales 30, 45, 60.*so Weight_MERGING=45.000 is read"):
        assert picobarns(write(merged(varied=()))) == pytest.approx(12)
    path = write(merged(2, (20, 30), ()))
    with pytest.raises(InputError, match=r"scales 20, 30 is the nominal.*weight: NAME"):
        masses(path)
    assert picobarns(path, branches={"weight": "Weight_MERGING=30.000"}) == pytest.approx(4)


def test_a_sample_without_merging_keeps_its_weight(write):
    path = write(merged(2, (0,), (0,)))
    assert set(masses(path)["weight"]) == {BEFORE_MATCHING}
    assert picobarns(path) == pytest.approx(BEFORE_MATCHING)


def test_a_cross_section_that_is_not_the_weights_sum_is_refused(write):
    constant = merged(rates=[BEFORE_MATCHING] * COUNT)
    without_the_rejected = merged(passes=PASSES[PASSES], rates=1 + np.flatnonzero(PASSES))
    for text in constant, without_the_rejected:
        with pytest.raises(InputError, match=r"may count the rejected events.*--cross-section"):
            picobarns(write(text))


def test_the_zeros_of_a_converted_file_are_no_cross_sections(write):
    text = merged(3).replace(" -1 -1\n", f" -1 -1{' 0 0' * 4}\n")
    assert picobarns(write(text)) == pytest.approx(4)


def test_runs_whose_matching_differs_by_chance_are_one_process(write):
    more = PASSES | (np.arange(COUNT) % 15 == 0)
    files = [write(merged(), "a"), write(merged(3, passes=more, unit=COUNT), "b")]
    assert picobarns(files) == pytest.approx((4 + 4.8) / 2)


@pytest.mark.parametrize(("scale", "expected"), [(30, 4), (0, BEFORE_MATCHING)])
def test_the_jobs_of_a_shower_on_several_cores_repeat_each_other(write, scale, expected):
    path = write(merged(2, (scale,), (), jobs=3))
    for limit in None, 5:
        assert picobarns(path, max_events=limit) == pytest.approx(expected)


def test_files_joined_by_hand_are_not_taken_for_such_jobs(write):
    unlike = merged(jobs=2, terms=np.repeat([1, 2], COUNT // 2))
    for text in merged() * 2, unlike:
        with pytest.raises(InputError, match="running sum that starts anew"):
            picobarns(write(text))


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("blank", ["\t", "   ", " \t"])
def test_any_blanks_part_hepmcs_fields(write, version, blank):
    found = masses(write(merged(version).replace(" ", blank)), luminosity=1e-3)
    assert_rows(found, expected_rows([ONE_ROW * int(one) for one in PASSES]))
    assert found["weight"].sum() == pytest.approx(4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (hepmc_text([]), "holds no HepMC event"),
        (hepmc_text([ONE_ROW]).replace(" ", ","), "holds no HepMC event"),
        (hepmc_text([ONE_ROW] * 2).replace("\nE 0", "\n?"), "event 0 is malformed"),
    ],
    ids=["empty", "commas", "first line lost"],
)
def test_hepmc_whose_events_are_not_found_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        masses(write(text))


@pytest.mark.parametrize("make", [hepmc_text, lhe_text])
@pytest.mark.parametrize("code", [7, 18, 35, 36, 52, 666, 2000, 999999, 1000022, 5000521, 9900012])
def test_stable_dark_matter_is_missed_whatever_its_code(write, make, code):
    seen = np.hypot(*sum(map(momentum, ONE_ROW))[:2])
    path = write(make([[*ONE_ROW, (code, 300, 0, 1, 90)]]))
    assert_rows(masses(path, require=f"abs(met - {seen}) < 0.01"), expected_rows([ONE_ROW]))


def simplified(events, kind="Simplified LHE"):
    """With the hard process, a missing pT of 50 GeV, and each electron among the jets too."""
    header = f"<MA5Format> {kind} format </MA5Format>\n# <init> ... </init>\n# <event> ... </event>"
    blocks = []
    for event in events:
        lines = [lhe.particle(2, (0, 0, 90, 90), -1), lhe.particle(13, (9, 0, 0, 9), 3)]
        lines += [lhe.particle({1: 21}.get(one[0], one[0]), momentum(one)) for one in event]
        lines += [lhe.particle(21, momentum(one)) for one in event if abs(one[0]) == 11]
        lines += [lhe.massless(22, 0, 400, 0), lhe.massless(12, 30, -40, 0)]
        blocks.append(lhe.event(lines))
    head = lhe.HEAD.replace("<init>", f"<header>\n<!--\n{header}\n-->\n</header>\n<init>")
    return head + "".join(blocks) + lhe.TAIL


def test_simplified_lhe_holds_a_detectors_objects(write, rng):
    events = [event for event in random_events(200, rng) if sum(one[0] > 10 for one in event) < 2]
    path, expected = write(simplified(events)), expected_rows(events)
    assert_rows(masses(path), expected)
    assert_rows(masses(path, b_jets=True), expected_rows(events, b_jets=True))
    assert_rows(masses(path, require="abs(met - 50) < 0.01"), expected)
    assert picobarns(write(simplified([ONE_ROW] * 3))) == pytest.approx(1)


def test_madanalysiss_plain_lhe_holds_partons(write):
    assert len(masses(write(simplified([ONE_ROW], "LHE")))) == 2


def test_a_tau_is_one_jet_whether_or_not_it_is_listed_as_a_jet_too(write):
    leptons, jet = ONE_ROW[:2], ONE_ROW[2]
    tau = (-15, *jet[1:])
    found = masses(write(simplified([[*leptons, tau], [*leptons, tau, jet]])))
    assert_rows(found, expected_rows([ONE_ROW] * 2))


def test_madanalysiss_placeholder_is_no_cross_section(write):
    init = "0 0 0 0 0 0 0 0 1 1\n1.0 0.0 1.0 1\n"
    text = re.sub(r"2212.*\n.*\n", init, simplified([ONE_ROW]), count=1)
    with pytest.raises(InputError, match=r"MadAnalysis's 1 pb.*--cross-section"):
        picobarns(write(text))
