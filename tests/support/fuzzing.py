"""Damaged inputs for each parser that we wrote. As a program: fuzzing.py PARSER MINUTES [SEED].

A parser may refuse with InputError, or warn. It may not fail otherwise, take long, or without a
word lose an event or a row that the damage left whole.
"""

import contextlib
import json
import logging
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import awkward as ak
import numpy as np
import yaml

from support.formats import branches, hepmc_text, lhco_text, lhe_text, random_events
from voroedge import InputError, masses
from voroedge.inputs.events.branch_map import from_map, read_map
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.expressions import Cut
from voroedge.inputs.tables.reading import read_any_table
from voroedge.simulation.processes.spectra import BUNDLED_SPECTRA, read_spectrum

LONGEST_SECONDS = 5
_WORDS = [
    *b"nan inf -1 0 1e999 99999999999999999999".split(),
    *b"** , ; \" ' # < > & * : - [ ] { } ( ) . ! | ` %".split(),
    *b"<event> </event> <init> </init> <header> </LesHouchesEvents> <!-- <![CDATA[".split(),
    *b"&a *a <<: !!python/name:x ? --- 2001-99-99 && || any( max( [9] >> not true".split(),
    *(b"\n", b"\r", b"\t", b" ", b"\0", b"\xff", b"\xef\xbb\xbf", b"\n0 1 2\n"),
]


def damaged(content, rng):
    for _ in range(rng.geometric(0.5)):
        at, other = rng.integers(len(content) + 1, size=2)
        if rng.random() < 0.3:
            at = content.rfind(b"\n", 0, at) + 1
        word, span = _WORDS[rng.integers(len(_WORDS))], int(rng.choice([1, 3, 20, 200]))
        new, gone = [
            (word, 0),
            (word, 1),
            (b"", span),
            (b"", content.find(b"\n", at) + 1 - at),
            (rng.bytes(1), 1),
            (content[other : other + span], 0),
            (word * int(rng.choice([30, 3000])), 0),
            (b"", len(content)),
        ][rng.choice(8, p=[0.25, 0.2, 0.15, 0.1, 0.12, 0.1, 0.04, 0.04])]
        content = content[:at] + new + content[at + max(gone, 0) :]
    return content


def _events(make, start):
    def check(path, rng):
        clean = make([one for one in random_events(8, rng) if one]).encode()
        path.write_bytes(content := damaged(clean, rng))
        read = sum(len(part.chunk.weight) for part in read_events([path]))
        return read >= sum(start + one in content for one in clean.split(start)[1:])

    return check


def _table(path, rng):
    mark, decimal = [(",", "."), (";", ","), ("\t", "."), (" ", ".")][rng.integers(4)]
    numbers = rng.uniform(1, 99, (12, 3)).round(4)
    rows = [mark.join(map(str, row)).replace(".", decimal).encode() for row in numbers]
    path.write_bytes(content := damaged(b"\n".join([mark.join("abc").encode(), *rows, b""]), rng))
    table = read_any_table(path)
    found = np.column_stack([table.values(name) for name in table.frame])
    whole = numbers[[b"\n" + row + b"\n" in content for row in rows]]
    return all((found == value).any() for value in whole.ravel())


def _map(path, rng):
    paths = list(branches(random_events(1, rng)))
    entry = {key: f"Muon_{key}" for key in ("pt", "eta", "phi", "charge")} | {"pid": 13}
    jets = {"mass": "Jet_m"} | {key: f"Jet_{key}" for key in ("pt", "eta", "phi")}
    document = {"version": 1, "units": "GeV", "leptons": [entry], "jets": jets, "met": "Jet_pt"}
    text = yaml.safe_dump(document) if rng.random() < 0.6 else json.dumps(document, indent="\t")
    path.write_bytes(damaged(text.encode(), rng))
    layout = from_map(read_map(path), paths)
    named = (value for one in layout.leptons + layout.jets for value in one.values())
    return all(value in paths or isinstance(value, int | float) for value in named)


_CUTS = (
    b"abs(b) < 2.4 && (a & 2) != 0",
    b"sum(b > 1) >= 2 or !a",
    b"1 < b[0] ** 2 / (a % 3 - 1e3) <= max(`b`)",
)


def _cut(_, rng):
    values = {"a": ak.Array([1, 2, 3]), "b": ak.Array([[1.0, -5], [], [4.0]])}
    cut = Cut.of(damaged(_CUTS[rng.integers(len(_CUTS))], rng).decode("latin-1"))
    passes = cut.passes(lambda name: values.get(name, values["a"]))
    return len(passes) == 3 and all(type(one) is bool for one in ak.ravel(passes).tolist())


_REQUIREMENTS = (
    b"m_ll > 20 && !(jet_pt[2] > 30) || abs(lepton_eta[1]) < 2.4",
    b"sum(jet_pt > 35 && !jet_is_b) >= 2 and 0.4 < min(dphi_jet_met) < mt2 / `ht`",
)


def _requirement(path, rng):
    path.write_text(lhco_text(random_events(20, rng)))
    text = damaged(_REQUIREMENTS[rng.integers(len(_REQUIREMENTS))], rng).decode("latin-1")
    return set(masses(path, require=text)["event"]) <= set(masses(path)["event"])


def _spectrum(path, rng):
    path.write_bytes(damaged(BUNDLED_SPECTRA["example"].read_bytes(), rng))
    return "<" not in read_spectrum(str(path), 14000)[0]


PARSERS = {
    "lhe": _events(lhe_text, b"<event>\n"),
    "lhco": _events(lhco_text, b"\n  0 "),
    "hepmc2": _events(partial(hepmc_text, version=2), b"\nE "),
    "hepmc3": _events(hepmc_text, b"\nE "),
    "slha": _spectrum,
    "require": _requirement,
    "table": _table,
    "map": _map,
    "cut": _cut,
}


def try_once(parser, seed, folder):
    """Whether the input was accepted."""
    log, notes, start = logging.getLogger("voroedge"), [], time.process_time()
    handler, level = logging.Handler(), log.level
    handler.emit, is_whole = notes.append, None
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with (
            warnings.catch_warnings(record=True, action="always") as told,
            contextlib.suppress(InputError),
        ):
            is_whole = PARSERS[parser](folder / f"input.{parser}", np.random.default_rng(seed))
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    assert is_whole is None or is_whole or told or notes, f"seed {seed}: a silent loss"
    assert time.process_time() - start < LONGEST_SECONDS, f"seed {seed}: too slow"
    return is_whole is not None


def main(parser, minutes, first="1000"):
    seed, accepted, faults, end = int(first), 0, 0, time.time() + 60 * float(minutes)
    with tempfile.TemporaryDirectory() as folder:
        while time.time() < end:
            try:
                accepted += try_once(parser, seed, Path(folder))
            except Exception as error:
                faults += 1
                content = b"".join(path.read_bytes() for path in Path(folder).iterdir())
                print(f"seed {seed}: {error!r:.200} in {content[:100]!r}", flush=True)
            seed += 1
    print(f"{parser}: {seed - int(first)} inputs, {accepted} accepted, {faults} faults")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main(*sys.argv[1:])
