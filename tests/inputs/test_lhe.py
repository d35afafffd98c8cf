"""Les Houches files as generators, editors and accidents leave them."""

import bz2
import gzip
import lzma
import re
import tracemalloc
import warnings
import zlib
from functools import partial

import numpy as np
import pandas as pd
import pylhe
import pytest

from support import lhe
from voroedge import InputError, masses
from voroedge.core import streams
from voroedge.inputs.events import lhe_blocks
from voroedge.inputs.events.reading import read_events

pytestmark = pytest.mark.filterwarnings("error")
COUNT = 6
EXAMPLE = lhe.event([lhe.massless(21, 1, 2, 3)])
WEIGHTS = (
    '<rwgt>\n<wgt id="1"> 1.5 </wgt>\n</rwgt>\n<weights> 1 2\n3 </weights>\n<scales mu="3"/>\n'
)


@pytest.fixture
def clean(tmp_path, rng):
    return lhe.write_dileptons(tmp_path / "clean.lhe", COUNT, rng)


def with_header(content):
    return lambda text: text.replace("<init>", f"<header>\n{content}\n</header>\n<init>", 1)


def swap(old, new):
    return lambda text: text.replace(old, new)


def header_after_init(text):
    return text.replace("</init>\n", f"</init>\n<header>\n{EXAMPLE}</header>\n", 1)


def cut_in_two(text):
    return text.replace("</event>\n", f"</event>\n{lhe.TAIL.strip()}{lhe.HEAD}", 1)


# Each changes the text and nothing that it says. Those that need clean tags or lines come last.
FORMS = {
    "joined with cat": cut_in_two,
    "markup in the header": with_header("a & b < c > d \x1b[1mbold\x1b[0m caf\xe9 <unclosed"),
    "event in a header comment": with_header(f"<!-- like this:\n{EXAMPLE}-->"),
    "nested comments": with_header(f"<!-- a <!-- b -->\n{EXAMPLE} -->"),
    "unclosed comment in the header": with_header("<!-- a"),
    "unbalanced comments": swap('1.0">\n', '1.0">\n<!-- a <!-- <event> b -->\n'),
    "init before the header": header_after_init,
    "comments between events": swap("</event>\n<", f"</event>\n<!-- <!-- -->\n{EXAMPLE}-->\n<"),
    "version 3": swap('version="1.0"', "version='3.0'"),
    "attributes": swap("<event>\n4", "  <event npLO=\" -1 \" trials='2'>\n4"),
    "event group": lambda t: t.replace("</init>\n<e", "</init>\n<eventgroup n='1'>\n<e", 1),
    "weight blocks": swap(" 9.0\n</event>", f" 9.0\n{WEIGHTS}</event>"),
    "remarks": lambda t: re.sub(r"\n(?=4 1 |-?5 1 )", "\n # a <event> 1 2 </event>\n", t),
    "blank lines and tabs": lambda t: t.replace("\n-13 1 ", "\n \n\n-13\t1 "),
    "text after the particles": swap(" 9.0\n</event>", " 9.0\npdf 1 2 0.1\n</event>"),
    "tags on one line": swap("</event>\n<event", "</event><event"),
    "fortran exponents": lambda t: re.sub(r"(\d)e([+-])", r"\1D\2", t),
    "fortran overflow": swap(" 0.0 0.0 9.0", " 0.1-100 ***** 9.0"),
    "mothers missing": swap("\n11 1 0 0", "\n11 1 9 9"),
    "text after the end": lambda t: t + "seed 7 & <event> <!-- \x00\n",
    "damaged first line": lambda t: "\x00%" + t[9:],
    "byte-order mark": lambda t: "\xef\xbb\xbf" + t,
    "no last line end": str.rstrip,
    "crlf": swap("\n", "\r\n"),
}


def read(path, content, **options):
    path.write_bytes(content if isinstance(content, bytes) else content.encode("latin-1"))
    return masses(path, **options)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_like_the_clean_file(clean, tmp_path, form):
    changed = FORMS[form](clean.read_text())
    assert changed != clean.read_text()
    pd.testing.assert_frame_equal(read(tmp_path / "events", changed), masses(clean))


def test_any_mix_of_forms_in_blocks_of_any_size(clean, tmp_path, rng, monkeypatch):
    expected = masses(clean)
    # Only a file's first header can stand where the others put theirs.
    headers = [name for name in FORMS if "header" in name or name == "nested comments"]
    for _ in range(150):
        chosen = {name for name in FORMS if name not in headers and rng.random() < 0.3}
        text = clean.read_text()
        for name in sorted(chosen | {rng.choice(headers)}, key=list(FORMS).index):
            text = FORMS[name](text)
        content = text.encode("latin-1")
        monkeypatch.setattr(
            lhe_blocks, "text_blocks", partial(streams.text_blocks, size=rng.integers(1, 900))
        )
        table = read(tmp_path / "a.lhe", gzip.compress(content) if rng.random() < 0.3 else content)
        pd.testing.assert_frame_equal(table, expected, obj=str(chosen))


def test_gzip_is_known_by_content_and_may_be_joined(clean, tmp_path):
    table = read(tmp_path / "events.csv", gzip.compress(clean.read_bytes()) * 2)
    assert table["event"].tolist() == np.repeat(range(2 * COUNT), 2).tolist()
    pd.testing.assert_frame_equal(read(tmp_path / "a.gz", clean.read_bytes()), masses(clean))


def test_a_missing_closing_tag_warns(clean, tmp_path):
    with pytest.warns(UserWarning, match="no closing tag after 6 events"):
        table = read(tmp_path / "a.lhe", clean.read_text().replace(lhe.TAIL, ""))
    pd.testing.assert_frame_equal(table, masses(clean))


def test_events_after_the_closing_tag_are_not_lost_silently(clean, tmp_path):
    with pytest.warns(UserWarning, match="skipped 1 events"):
        read(tmp_path / "a.lhe", clean.read_text() + EXAMPLE)


def test_a_cut_anywhere_inside_an_event_is_an_error_that_counts_the_whole_ones(
    clean, tmp_path, rng
):
    text, expected = clean.read_text(), masses(clean)
    for whole, found in enumerate(re.finditer(r"(?s)(?<=<event).*?</event", text)):
        for cut in rng.integers(*found.span(), size=6):
            with pytest.raises(InputError, match=f"a.lhe: .*cut short.* {whole} whole events"):
                read(tmp_path / "a.lhe", text[:cut])
            with pytest.warns(UserWarning, match=f" {whole} whole events"):
                kept = masses(tmp_path / "a.lhe", allow_truncated=True)
            pd.testing.assert_frame_equal(kept, expected[: 2 * whole])


def test_a_cut_gzip_stream(tmp_path, rng):
    plain = lhe.write_dileptons(tmp_path / "plain.lhe", 200, rng)
    with pytest.raises(InputError, match=r"cut short.* (\d+) whole events") as caught:
        read(tmp_path / "a.gz", gzip.compress(plain.read_bytes())[:-9000])
    whole = int(re.search(r"(\d+) whole", str(caught.value))[1])
    assert 100 < whole < 200
    with pytest.warns(UserWarning, match="cut short"):
        kept = masses(tmp_path / "a.gz", allow_truncated=True)
    pd.testing.assert_frame_equal(kept, masses(plain)[: 2 * whole])
    assert len(masses(tmp_path / "a.gz", max_events=100)) == 200


@pytest.mark.parametrize(
    ("compress", "decompressor"),
    [
        (gzip.compress, partial(zlib.decompressobj, wbits=31)),
        (partial(bz2.compress, compresslevel=1), bz2.BZ2Decompressor),
        (lzma.compress, lzma.LZMADecompressor),
    ],
)
def test_a_cut_stream_gives_what_stands_before_the_cut(compress, decompressor, tmp_path, rng):
    packed, path = compress(rng.bytes(150_000).hex().encode()), tmp_path / "a"
    for cut in rng.integers(10, len(packed) - 10, size=5):
        path.write_bytes(packed[:cut])
        found = b""
        with pytest.raises(streams.CutShort):
            for block, _ in streams.blocks(path, 100_000):
                found += block
        # ISA-L, which reads gzip, decodes up to three characters at once.
        expected = decompressor().decompress(packed[:cut])
        assert expected.startswith(found) and len(expected) - len(found) < 3


def test_a_cut_file_joined_to_a_whole_one(clean, tmp_path):
    text = clean.read_text()
    with pytest.raises(InputError, match="cut short by another, after 5 whole"):
        read(tmp_path / "a.lhe", text[:-100] + text)
    with pytest.warns(UserWarning):
        assert len(masses(tmp_path / "a.lhe", allow_truncated=True)) == 2 * 11


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n-13 1 0", "\n-13 x 0", r"line 9 \(event 0\): a particle needs 13"),
        ("\n-13 1 0 0", "\n-13 1 0", "line 9.*needs 13"),
        ("\n4 1 1.0", "\n5 1 1.0", "line 7.*5 particles announced, 4"),
        ("\n4 1 1.0", "\n3 1 1.0", "line 7.*3 particles announced, 4"),
        ("\n4 1 1.0", "\n4 1 one", "line 7.*weight"),
        ("</init>", "", "no <init> block"),
        ("</init>", "</init><!--", "comment is never closed"),
    ],
)
def test_a_fault_is_named_with_its_place(clean, tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"bad.*{message}"):
        read(tmp_path / "bad", clean.read_text().replace(old, new, 1))


def test_random_damage_gives_a_table_or_an_input_error(clean, tmp_path, rng):
    warnings.simplefilter("ignore", UserWarning)
    outcomes = set()
    for _ in range(300):
        content = bytearray(clean.read_bytes())
        for place in rng.integers(len(content) - 9, size=rng.integers(1, 4)):
            content[place : place + rng.integers(3)] = rng.choice(
                list(b"<>#\n\r -e9\0\xff"), 1
            ).tolist()
        try:
            outcomes.add(np.isfinite(read(tmp_path / "a.lhe", bytes(content))["m2_ll"]).all())
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def assert_matches_pylhe(path):
    events = list(pylhe.LHEFile.fromfile(path).events)
    particles = [particle for event in events for particle in event.particles]
    records = [part.record for part in read_events([path])]
    for name, expected in {
        "momentum": [[p.px, p.py, p.pz, p.e] for p in particles],
        "pid": [p.id for p in particles],
        "status": [p.status for p in particles],
        "weight": [event.eventinfo.weight for event in events],
    }.items():
        np.testing.assert_array_equal(np.concatenate([getattr(r, name) for r in records]), expected)


def test_a_written_file_matches_pylhe(clean):
    assert_matches_pylhe(clean)


@pytest.mark.parametrize("name", ["ttbar_pythia6_100", "sherpa_eejjj", "whizard_eeWW"])
def test_real_files_match_pylhe(public_events, name):
    assert_matches_pylhe(public_events / f"{name}.lhe")


def test_the_reader_holds_one_block_at_a_time(clean, tmp_path, monkeypatch):
    monkeypatch.setattr(lhe_blocks, "text_blocks", partial(streams.text_blocks, size=2**15))
    body = clean.read_text().removeprefix(lhe.HEAD).removesuffix(lhe.TAIL)

    def peak(copies):
        path = lhe.write(tmp_path / "long.lhe", [body] * copies)
        tracemalloc.start()
        events = sum(len(part.chunk.weight) for part in read_events([path]))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert events == copies * COUNT
        return most

    peak(1)  # The first file also pays for imports.
    assert peak(1000) < 1.1 * peak(100)
