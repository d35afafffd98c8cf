"""Each producer's way of stating a cross section, and the user's own."""

import json
import re

import awkward as ak
import numpy as np
import pytest
import uproot

from support.formats import branches, hepmc_text, lhco_text, lhe_text, random_events, write_root
from voroedge import InputError, example, masses
from voroedge.commands.cli import main
from voroedge.core import streams

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*the rows have weights")
COUNT = 60


def pairs(rng, code=11, count=COUNT):
    """Events that are all selected, with one row each."""
    return [
        [(sign * code, rng.uniform(30, 90), 0.1, phi, 0) for sign, phi in ((1, 0), (-1, 2))]
        + [(1, rng.uniform(30, 90), 0.5, -2, 5)]
        for _ in range(count)
    ]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Into the working folder. The files are read in several blocks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(streams.text_blocks, "__defaults__", (5000,))

    def written(name, text):
        (tmp_path / name).write_text(text)
        return name

    return written


def picobarns(files, **options):
    return masses(files, luminosity=1e-3, **options)["weight"].sum()


def delphes(name, events, rates, weights=None, errors=True):
    columns = branches(events, ("Electron.", "Muon.", "Jet."), "BTag")
    stated = {"Weight": weights or [1] * len(events), "CrossSection": rates}
    stated |= {"CrossSectionError": [0.01] * len(events)} if errors else {}
    for key, values in stated.items():
        columns[f"Event.{key}"] = ak.from_regular(np.float32(values)[:, None])
    return write_root(name, columns, "Delphes")


@pytest.fixture(params=["hepmc 2", "hepmc 3", "delphes"])
def stating(request, write, rng):
    """Writes a file whose events state these cross sections, and have these weights."""

    def written(rates, weights, name="events", code=11):
        events = pairs(rng, code, len(rates))
        if request.param == "delphes":
            return delphes(name, events, rates, list(weights))
        version = int(request.param[-1])
        return write(name, hepmc_text(events, version, weights={"0": weights}, rates=rates))

    return written


def test_the_last_estimate_counts_even_if_few_events_are_read(stating, rng):
    weights = rng.exponential(25, COUNT)
    path = stating(np.cumsum(weights) / np.arange(1, COUNT + 1), weights)
    for limit in None, 3:
        assert picobarns(path, max_events=limit) == pytest.approx(weights.mean(), rel=1e-5)


@pytest.mark.parametrize("unit", [1, 1e-9])
def test_a_running_sum_counts_whole(stating, unit):
    path = stating(0.05 * np.arange(1, COUNT + 1), [0.05 * unit] * COUNT)
    for limit in None, 1, 10:
        assert picobarns(path, max_events=limit) == pytest.approx(3, rel=1e-5)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (0.05 * (np.arange(COUNT) % 30 + 1), "a running sum that starts anew"),
        ([20] * 30 + [2] * 30, "seems to join runs of 20 and 2 pb"),
    ],
)
def test_joined_jobs_are_refused_with_the_remedy(stating, rates, cause):
    path = stating(rates, [0.05] * COUNT)
    with pytest.raises(InputError, match=f"{cause}.*--cross-section events=PB"):
        picobarns(path)
    assert picobarns(path, cross_section={"events": 7}) == pytest.approx(7)
    assert len(masses(path)) == COUNT


def test_a_skim_does_not_get_the_whole_samples_cross_section(write, rng):
    events = uproot.open(delphes("a.root", pairs(rng), [20] * COUNT))["Delphes"].arrays()
    events["Event.Number"] = np.arange(COUNT)
    assert [picobarns(events), picobarns(events[:30])] == pytest.approx([20, 20])
    with pytest.raises(InputError, match="gaps, so it seems to be a skim"):
        picobarns(events[events["Jet.pt"][:, 0] > 50])


def test_two_flavours_add_up_and_two_runs_do_not(stating):
    electrons, again, muons = (
        stating([rate] * COUNT, [1] * COUNT, name, code)
        for name, code, rate in (("ee", 11, 2), ("again", 11, 2.02), ("mumu", 13, 2))
    )
    assert picobarns([electrons, muons]) == pytest.approx(4)
    assert picobarns([electrons, again, muons]) == pytest.approx(4.01)


def test_particles_and_their_momenta_tell_processes_of_one_cross_section_apart(write, rng):
    harder = [[(one[0], 3 * one[1], *one[2:]) for one in event] for event in pairs(rng)]
    tops, antitops = ([[*event, (top, 9, 0, 0, 173)] for event in pairs(rng)] for top in (6, -6))
    samples = pairs(rng), pairs(rng), pairs(rng, 13), harder, tops, antitops
    files = [write(f"{k}.lhe", lhe_text(one, 2)) for k, one in enumerate(samples)]
    found = masses(files, luminosity=1).attrs["cross_sections"]
    assert [one["process"] for one in found] == [0, 0, 1, 2, 3, 4]


def test_small_runs_of_one_process_stay_one(write):
    rng = np.random.default_rng(3)
    files = [write(f"{k}.lhe", lhe_text(random_events(2 + k % 30, rng), 2)) for k in range(60)]
    assert {one["process"] for one in masses(files, luminosity=1).attrs["cross_sections"]} == {0}


def test_like_files_that_count_as_two_processes_are_named(write, rng):
    files = [write(f"{rate}.lhe", lhe_text(pairs(rng), rate)) for rate in (20, 23)]
    with pytest.warns(UserWarning, match="may be alike, but count as two processes of 20 and 23"):
        assert picobarns(files) == pytest.approx(43)


@pytest.mark.parametrize("rates", [[1] * COUNT, [-1.588e-23] * COUNT, [0] * COUNT])
def test_delphess_placeholders_are_no_cross_section(write, rng, rates):
    with pytest.raises(InputError, match=r"cross section.*--cross-section a.root=PB"):
        picobarns(delphes("a.root", pairs(rng), rates, errors=rates[0] != 1))


@pytest.mark.parametrize("passes", [np.ones(COUNT), np.arange(COUNT) % 2], ids=["vetoed", "not"])
def test_delphes_on_a_shower_without_the_veto_has_no_rate(passes, write, rng, caplog):
    columns = branches(pairs(rng), ("Electron.", "Muon.", "Jet."), "BTag")
    columns["Event.Weight"] = ak.Array([[1.0]] * COUNT)
    columns["Event.CrossSection"] = ak.from_regular(np.arange(1.0, COUNT + 1)[:, None])
    columns["Event.CrossSectionError"] = columns["Event.Weight"]
    columns["Weight.Weight"] = ak.from_regular(np.column_stack([np.ones(COUNT), passes]))
    columns["Weight.fUniqueID"] = 0 * columns["Weight.Weight"]
    path = write_root("a.root", columns, "Delphes")
    if passes.all():
        with caplog.at_level("INFO", "voroedge"):
            assert picobarns(path) == pytest.approx(COUNT)
        assert "fUniqueID" not in caplog.text and "Cross sections" in caplog.text
    else:
        with pytest.raises(InputError, match="that a matching did not veto"):
            picobarns(path)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("nominal", ["Weight", "0", "Default", "Weight_MERGING=30.000"])
def test_the_nominal_weight_is_found_by_its_name(write, rng, version, nominal):
    weights = {name: rng.random(COUNT) for name in ("MEWeight", "MUR2 MUF1", nominal, "z")}
    path = write("a.hepmc", hepmc_text(pairs(rng), version, weights=weights))
    np.testing.assert_allclose(masses(path)["weight"], weights[nominal])
    chosen = masses(path, branches={"weight": "MUR2 MUF1"})
    np.testing.assert_allclose(chosen["weight"], weights["MUR2 MUF1"])
    with pytest.raises(InputError, match="has no weight y; it has MEWeight"):
        masses(path, branches={"weight": "y"})


def test_weights_of_which_none_is_nominal_bring_a_warning(write, rng):
    weights = {f"Weight_MERGING={scale}": [scale] * COUNT for scale in (22.5, 45, 30)}
    with pytest.warns(UserWarning, match="so Weight_MERGING=30 is read"):
        assert set(masses(write("a", hepmc_text(pairs(rng), weights=weights)))["weight"]) == {30}


def test_sherpas_rate_is_its_weights_over_its_trials(write, rng):
    trials = rng.integers(1, 9, COUNT)
    counts, text = iter(trials), lhe_text(pairs(rng), 1, 600).replace("1 0.01 1 1", "1 1 1 1")
    counted = re.sub("<event>", lambda _: f"<event trials='{next(counts)}' muf2='3'>", text)
    weights = {"Weight": [600] * COUNT, "EXTRA__NTrials": trials}
    for path in write("a.lhe", counted), write("b", hepmc_text(pairs(rng), weights=weights)):
        assert picobarns(path) == pytest.approx(600 / trials.mean())
        assert picobarns(path, max_events=7) == pytest.approx(600 / trials[:7].mean())
    with pytest.raises(InputError, match="only the 1 pb that Sherpa writes"):
        picobarns(write("c.lhe", text))


def test_counter_events_do_not_dilute_the_cross_section(write, rng):
    text = lhe_text(pairs(rng), 28, 14, -4).replace("</init>\n", "</init>\n<eventgroup>\n")
    assert picobarns(write("a.lhe", text)) == pytest.approx(28)


@pytest.mark.parametrize(
    ("setting", "is_merged"),
    [
        (" 1 = ickkw ! MLM", True),
        ("3\t= ickkw", True),
        (" 30.0 = ktdurham", True),
        (" 0 = ickkw\n -1.0 = ktdurham\n# 1 = ickkw\n 30 = xqcut", False),
    ],
)
def test_a_merged_sample_is_refused_until_its_rate_is_given(write, rng, setting, is_merged):
    header = f"<header>\n{'# a long card' * 999}\n{setting}\n</header>\n<init>"
    path = write("a.lhe", lhe_text(pairs(rng), 28).replace("<init>", header))
    assert picobarns(path, cross_section=15) == pytest.approx(15)
    if not is_merged:
        assert picobarns(path) == pytest.approx(28)
        return
    with pytest.raises(InputError, match=r"merged sample.*--cross-section a.lhe=PB"):
        picobarns(path)
    with pytest.warns(UserWarning, match="is mixed by its cross section, but it is a merged"):
        masses([path, write("b.lhe", lhe_text(pairs(rng), 2))])


def test_lhco_has_the_rate_of_madgraphs_banner_however_long(write, rng):
    banner = "#<LesHouchesEvents>\n#<header>\n" + "# a long card\n" * 20_000 + "#{}\n#</header>\n"
    rest = "##  Integrated weight (pb)  : 25\n" + lhco_text(pairs(rng))
    assert picobarns(write("a", banner.format(" 0 = ickkw") + rest)) == pytest.approx(25)
    with pytest.raises(InputError, match="merged sample"):
        picobarns(write("a", banner.format(" 1 = ickkw") + rest))
    matched = " 1 = ickkw\n##  Matched Integrated weight (pb)  :  12.5"
    assert picobarns(write("a", banner.format(matched) + rest)) == pytest.approx(12.5)


def test_a_pattern_is_one_process_and_the_output_shows_each_origin(write, rng, capsys):
    for name in "top_1.lhco", "top_2.lhco", "top_[3].lhco":
        write(name, lhco_text(pairs(rng)))
    files = ["top_1.lhco", "top_2.lhco", "top_[3].lhco", write("z.lhe", lhe_text(pairs(rng), 5))]
    assert picobarns(files, cross_section={"top_*": 80}) == pytest.approx(85)
    assert picobarns(files, cross_section={"top_*": 80, "./top_2.lhco": 9}) == pytest.approx(94)
    flags = ["--luminosity", "1", "--cross-section", "top_*=80", "-o", "a.csv"]
    assert main(["masses", *files, *flags]) == 0
    printed = capsys.readouterr().err
    assert "top_2.lhco: 80 pb, from --cross-section; one process with top_1.lhco" in printed
    assert "z.lhe: 5 +- 0.05 pb, from the <init> block" in printed


def test_a_pattern_over_unlike_files_gives_each_the_cross_section_and_says_so(write, rng):
    files = [write(f"{code}.lhco", lhco_text(pairs(rng, code))) for code in (11, 13)]
    with pytest.warns(UserWarning, match="match one pattern but hold unlike events"):
        assert picobarns(files, cross_section={"*.lhco": 2}) == pytest.approx(4)


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"b.lhe": 1}, "b.lhe matches none of the inputs: a.lhe"),
        ({"a*": 1, "*.lhe": 2}, "has a cross section from both"),
        ({"a.lhe": 0}, "needs a number above 0"),
        ({"a.lhe": float("nan")}, "needs a number above 0"),
        ("a.lhe=2", "needs a number above 0"),
    ],
)
def test_a_bad_cross_section_is_refused(write, rng, stated, message):
    with pytest.raises(InputError, match=message):
        masses(write("a.lhe", lhe_text(pairs(rng))), cross_section=stated)


@pytest.mark.filterwarnings("ignore")
def test_the_json_has_the_cross_sections_of_the_data_and_the_background(capsys):
    signal, ttbar = map(str, example())
    flags = ["--luminosity", "1", "--max-events", "900", "--experiments", "19", "--json"]
    flags += ["--cross-section", "*sps1a.root=2", "--cross-section", f"{ttbar}=27"]
    assert main(["significance", signal, "--background", ttbar, *flags]) == 0
    found = json.loads(capsys.readouterr().out)["cross_sections"]
    assert [(one["file"], one["cross_section_pb"]) for one in found] == [(signal, 2), (ttbar, 27)]
    assert main(["significance", signal, *flags]) == 1
    assert "matches none of the inputs" in capsys.readouterr().err
