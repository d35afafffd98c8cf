"""The same events as a file, as awkward arrays, as data frames and as Parquet."""

from dataclasses import asdict

import awkward as ak
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import uproot
import vector

from voroedge import InputError, example, fit, masses, significance, tag
from voroedge.commands.cli import main
from voroedge.inputs.events import root_entries
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

pytestmark = pytest.mark.filterwarnings("ignore:.*(spans|outside the box|no event has leptons of)")
REGION = {"require": "mt2 > 20 && n_b_jets < 2 && ht > 60", "met": 10}


@pytest.fixture(scope="module")
def records():
    """As coffea has them: a list of records for each kind of object."""
    parts = zip(*(collections_of(path).items() for path in example()), strict=True)
    return ak.Array({a[0]: ak.concatenate([a[1][:700], b[1][:500]]) for a, b in parts})


@pytest.fixture(scope="module")
def file(records, tmp_path_factory):
    path = tmp_path_factory.mktemp("memory") / "events.root"
    write_tree("Delphes", {name: records[name] for name in records.fields}, {}, path)
    return path


def flat(records):
    names = ((kind, field) for kind in records.fields for field in records[kind].fields)
    return {f"{kind}_{field}": records[kind, field] for kind, field in names}


def numbered(records, name="{kind}{number}_{field}", gap=np.nan):
    """A column for each field of each object, filled up where an event has fewer."""
    leptons = [
        ak.with_field(records[k], code, "type") for k, code in (("Electron", 11), ("Muon", 13))
    ]
    columns = {"met": records.MissingET.MET[:, 0], "met_phi": records.MissingET.Phi[:, 0]}
    for kind, objects in ("lep", ak.concatenate(leptons, axis=1)), ("jet", records.Jet):
        padded = ak.pad_none(objects, ak.max(ak.num(objects)))
        for number in range(len(padded[0])):
            for field in objects.fields:
                label = name.format(kind=kind, number=number + 1, field=field)
                columns[label] = ak.fill_none(padded[field][:, number], gap)
    return pd.DataFrame({label: np.asarray(one) for label, one in columns.items()})


def as_vectors(records):
    def momenta(objects):
        own = {"pt": objects.PT, "eta": objects.Eta, "phi": objects.Phi}
        if "Mass" in objects.fields:
            return vector.zip(own | {"mass": objects.Mass, "BTag": objects.BTag})
        return vector.zip(own | {"charge": objects.Charge})

    met = ak.zip({"pt": records.MissingET.MET[:, 0], "phi": records.MissingET.Phi[:, 0]})
    return ak.Array({k: momenta(records[k]) for k in ("Electron", "Muon", "Jet")} | {"MET": met})


def stored(write):
    def form(records, file):
        write(records, path := file.with_suffix(".parquet"))
        return path

    return form


FORMS = {
    "records": lambda records, file: records,
    "padded records": lambda records, file: ak.Array(
        {name: ak.pad_none(records[name], 3) for name in records.fields}
    ),
    "vectors": lambda records, file: as_vectors(records),
    "uproot's tree": lambda records, file: uproot.open(file)["Delphes"],
    "uproot's arrays": lambda records, file: uproot.open(file)["Delphes"].arrays(),
    "uproot's numpy": lambda records, file: uproot.open(file)["Delphes"].arrays(library="np"),
    "arrow": lambda records, file: ak.to_arrow_table(records, extensionarray=False),
    "frame": lambda records, file: numbered(records),
    "frame with nulls": lambda records, file: numbered(records).astype("Float64"),
    "frame with -999": lambda records, file: numbered(records, "{kind}_{field}_{number}", -999),
    "frame of lists": lambda records, file: pd.DataFrame(
        {name: one.tolist() for name, one in flat(records).items()}
    ),
    "parquet of records": stored(lambda records, path: ak.to_parquet(records, path)),
    "parquet of vectors": stored(lambda records, path: ak.to_parquet(as_vectors(records), path)),
    "parquet of lists": stored(
        lambda records, path: ak.to_parquet(ak.Array(flat(records)), path, row_group_size=170)
    ),
    "parquet of a frame": stored(lambda records, path: numbered(records).to_parquet(path)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_rows_of_the_file(records, file, form, monkeypatch):
    monkeypatch.setattr(root_entries, "CHUNK_EVENTS", 500)
    events = FORMS[form](records, file)
    for options in {}, REGION, {"b_jets": True, "max_events": 900}:
        found, expected = masses(events, **options), masses(file, **options)
        assert len(expected) > 50 and found.attrs == expected.attrs
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_every_command_gives_the_result_of_the_file(records, file):
    def results(events):
        found = significance(events, experiments=19, **REGION), fit(events, max_events=500)
        return tag(events, **REGION), *map(asdict, found)

    expected_table, *expected = results(file)
    assert expected[1]["masses"]
    for form in "records", "frame", "parquet of records":
        table, *reports = results(FORMS[form](records, file))
        pd.testing.assert_frame_equal(table, expected_table, check_exact=True)
        assert reports == expected


def test_the_command_streams_parquet(records, file, tmp_path):
    path = FORMS["parquet of lists"](records, file)
    assert main(["masses", str(path), "-o", str(tmp_path / "a.parquet")]) == 0
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "a.parquet"), masses(file))


def test_several_samples_in_memory_take_cuts_and_cross_sections(records, file):
    stated = {"events[0]": 1, "events[1]": 30}
    parts = [records[:700], numbered(records[700:])]
    with pytest.warns(UserWarning, match="the rows have weights"):
        rows = masses(parts, luminosity=1, cross_section=stated)
    assert rows.groupby("file")["weight"].max().tolist() == pytest.approx([1000 / 700, 30000 / 500])
    cut = masses(records, cuts="Jet_PT > 50")
    pd.testing.assert_frame_equal(cut, masses(file, cuts="Jet.PT > 50"))
    found = significance(records[:700], background=parts[1], experiments=19)
    assert found.background == "the background" and found.p_value < 0.1


def test_a_table_of_masses_stays_one_beside_its_four_vectors(records, file):
    rows = masses(file).join(numbered(records), on="event")
    pd.testing.assert_series_equal(tag(rows)["score"], tag(file)["score"])
    assert len(tag(numbered(records)[:9], columns=["met", "met_phi"])) == 9


@pytest.mark.parametrize("command", [masses, tag, significance, fit])
@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (lambda records: records[["Electron", "Muon"]], "has no jet branches"),
        (lambda records: records.Jet, "holds lists of objects; give one record for each event"),
        (lambda records: records.Jet.PT, "names no leptons or jets|its rows differ in length"),
        (lambda records: ak.to_dataframe(records.Jet), "has a row for each object"),
        (lambda records: flat(records) | {"weight": [1]}, "must be arrays of one length"),
        (lambda records: numbered(records).assign(jet1_PT="x"), "jet1_PT holds .*string"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(records, command, broken, message):
    with pytest.raises(InputError, match=message):
        command(broken(records))


def test_damaged_parquet_is_refused_by_name(records, tmp_path):
    ak.to_parquet(records, path := tmp_path / "a.parquet")
    content, start = (
        path.read_bytes(),
        pq.read_metadata(path).row_group(0).column(0).data_page_offset,
    )
    for damaged in content[:-99], content[:start] + bytes(99) + content[start + 99 :]:
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"a\.parquet: cannot be read as parquet"):
            masses(path)
