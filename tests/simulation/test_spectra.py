"""Spectrum files: what is passed on, what is mended, and what is refused."""

import re

import pytest

from simulation.spectrum_cases import EXAMPLE, MENDED, RUNNING, STOPPING, without
from support.study import snakemake
from voroedge import InputError
from voroedge.simulation.processes.spectra import read_spectrum, spectrum_checksum


def spectrum_from(tmp_path, text, encoding="utf-8"):
    (tmp_path / "my.slha").write_bytes(text.encode(encoding))
    return read_spectrum(str(tmp_path / "my.slha"), 14000)[0]


@pytest.mark.parametrize(
    ("whole", "damaged", "message"),
    [
        ("1000022 160.0", "1000022 16O.0", "'16O.0' is not a number"),
        ("1000022 160.0", "1000022 160,0", "'160,0' is not a number"),
        ("1000022 160.0", "1000022 NaN", "'NAN' is not a number"),
        ("1000022 160.0", "1000022", "an entry of MASS has 2 numbers, not 1"),
        ("1000022 160.0", "1000021 160.0", "MASS has this entry on line"),
        ("0.5 2 1000022 24", "0.5 3 1000022 24", "a decay has its branching ratio, a count"),
        ("0.5 2 1000022 24", "0.5 2 1000022 -24", "this decay does not conserve charge"),
        ("0.5 2 1000022 24", "0.5 2 1000025 24", "1000024 is too light for this decay"),
        ("0.5 2 1000022 24", "0.5 2 1000045 24", "1000045 has no mass"),
        ("DECAY 1000024 0.02", "DECAY 1000024 -0.02", "DECAY takes a particle's code and a width"),
        ("DECAY 1000024 0.02", "DECAY 2000011 0.02", "2000011 has a table on line"),
        ("DECAY 1000024 0.02", "DECAY 1000024 NaN", "'NAN' is not a number"),
        ("0.5 2 1000022 24", "NaN 2 1000022 24", "'NAN' is not a number"),
        ("BLOCK MASS\n  25 125.0\n  1000021", "BLOCK MASS\n 9000021", "1000021 has no mass, so"),
        ("DECAY 1000024 0.02\n  0.5", "DECAY 1000024 0.02\n  0.3", "the branching ratios of"),
        ("BLOCK UMIX\n  1 1 1.0", "BLOCK UMIX\n  1 1 10", "row 1 of UMIX"),
        ("BLOCK MODSEL", "MODSEL", "expected BLOCK or DECAY"),
        ("BLOCK MASS", "BLOK MASS", "'BLOK' is not a whole number"),
    ],
)
def test_a_damaged_spectrum_is_refused_with_its_line(tmp_path, whole, damaged, message):
    line = EXAMPLE[: EXAMPLE.index(whole)].count("\n") + 1
    with pytest.raises(InputError, match=re.escape(f"my.slha, line {line}: {message}")):
        spectrum_from(tmp_path, EXAMPLE.replace(whole, damaged))


def test_a_spectrum_that_is_cut_short_anywhere_is_refused(tmp_path):
    lines = EXAMPLE.splitlines(keepends=True)
    # The last line says only that the lightest sparticle is stable.
    for count in range(1, len(lines) - 1):
        with pytest.raises(InputError, match=r"my\.slha, line \d+: "):
            spectrum_from(tmp_path, "".join(lines[:count]))


def test_spellings_of_a_spectrum_agree_and_its_free_text_is_dropped(tmp_path):
    plain = read_spectrum("example", 14000)[0]
    remarks = "Block SPINFO\n 1 </slha><event>\nXSECTION 1.4E4 2212 2212 2 1 1\n 0 0 0 1 pro\n"
    for text in (
        EXAMPLE.replace("\n", "\r\n").lower(),
        EXAMPLE.replace("2.5E+09", "2.5D+09").replace(" ", "\t"),
        remarks + EXAMPLE,
        "Block SPINFO\n 3 a mere warning\n" + EXAMPLE,
    ):
        assert spectrum_from(tmp_path, text) == spectrum_from(tmp_path, text, "utf-16") == plain


def test_a_real_programs_spectrum_is_accepted(collider_files):
    text = read_spectrum(str(collider_files / "sps1a.slha"), 14000)[0]
    assert text.count("DECAY") == 32 and " 1000025 -3.63756027E+02\n" in text


def test_a_sound_spectrum_keeps_the_checksum_that_names_its_events():
    text, notes = read_spectrum("example", 14000)
    assert spectrum_checksum(text)[:12] == "fd00ac6761b6" and not notes


@pytest.mark.parametrize("case", MENDED)
def test_a_slip_that_hardly_matters_is_mended_and_named(tmp_path, case):
    slipped, sound, note = MENDED[case]
    expected = spectrum_from(tmp_path, sound)
    assert spectrum_from(tmp_path, slipped) == expected
    (named,) = read_spectrum(str(tmp_path / "my.slha"), 14000)[1]
    assert re.search(note, named)


@pytest.mark.parametrize("case", RUNNING)
def test_a_model_that_pythia_runs_is_accepted(tmp_path, case):
    assert "DECAY 1000021" in spectrum_from(tmp_path, RUNNING[case])
    notes = read_spectrum(str(tmp_path / "my.slha"), 14000)[1]
    assert ("neutralino pairs" in str(notes)) == case.startswith("R parity")


@pytest.mark.parametrize("case", STOPPING)
def test_a_model_that_stops_pythia_is_refused_with_the_remedy(tmp_path, case):
    text, message = STOPPING[case]
    with pytest.raises(InputError, match=message):
        spectrum_from(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Block SPINFO\n 4 Tachyon\n",
            "line 2: the calculator calls this point invalid: 'TACHYON'",
        ),
        ("Block DCINFO\n 4 # No width\n" + EXAMPLE, "line 2: the calculator calls this point"),
        (
            re.sub(r"(?m)^  [01]\.\d+ 2 .*\n", "", without(EXAMPLE, "MODSEL")),
            "1000021 has a width but no decays. .*compute_widths",
        ),
        (
            EXAMPLE.replace("0.5 2 1000022 24", "0.488 2 1000022 24" + "\n .006 2 1000022 11" * 2),
            "does not conserve charge. .* 1.2% of the decays of 1000024",
        ),
        (
            EXAMPLE.replace("0.1 2 1000022 23", "0.1 2 1000022 25")
            + "DECAY 25 0.004\n 0.8 2 5 -5\n 0.2 2 15 15\n",
            "does not conserve charge. .* 20% of the decays of 25",
        ),
        (
            EXAMPLE.replace("1.0 2 1000022 15", "1.0 3 1000022 16 -24"),
            "every decay of 1000015 is off shell",
        ),
        (without(EXAMPLE, "HMIX", "MINPAR"), "without tan.beta"),
        (without(EXAMPLE, "STAUMIX"), "without the block STAUMIX or SELMIX"),
        (
            EXAMPLE.replace("BLOCK NMIX", "BLOCK NMNMIX"),
            "without the block NMIX. .*`3 1` in MODSEL",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_a_spectrum_whose_events_would_be_wrong_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        spectrum_from(tmp_path, text)


def test_fortrans_long_exponent_is_read(tmp_path):
    text = spectrum_from(tmp_path, EXAMPLE.replace("BLOCK NMIX", "BLOCK NMIX\n 1 2 1.5-120"))
    assert " 1 2 1.5E-120\n" in text


def test_the_workflow_names_a_slip_once_for_all_its_samples(tmp_path):
    (tmp_path / "my.slha").write_text(MENDED["signs"][0])
    sample = {"process": "slha", "spectrum": str(tmp_path / "my.slha"), "events": 9}
    overlay = {"simulation": {"samples": {"one": sample, "two": sample | {"least_leptons": 2}}}}
    target = "results/simulation/one/partons/0.lhe.gz"
    printed = snakemake(tmp_path, target, "--dry-run", overlay=overlay)
    assert printed.count("does not conserve charge") == 1
