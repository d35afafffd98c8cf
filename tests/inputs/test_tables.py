"""Tables as people save them."""

import gzip
import re
import warnings
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
import uproot

from voroedge import InputError, tag
from voroedge.inputs.tables.reading import read_any_table

pytestmark = pytest.mark.filterwarnings("error")
POINTS = np.random.default_rng(3).normal(size=(12, 3)).round(5)


def text(delimiter=",", header=True, spell="{:.5f}".format, rows=POINTS):
    lines = [delimiter.join(map(spell, row)) for row in rows]
    return "\n".join([delimiter.join("xyz")] * header + lines) + "\n"


def commas(value):
    return f"{value:.5f}".replace(".", ",")


FORMS = {
    "csv": text(),
    "tsv": text("\t"),
    "spaces": text(" ", spell="{:12.5f}".format),
    "spaces and tabs": re.sub(r"(?m)^(\S+)\t", r"\1 ", text("\t")),
    "bars": text("|"),
    "spaces after commas": text(", "),
    "semicolons": text(";"),
    "decimal commas": text(";", spell=commas),
    "decimal commas, tabs": text("\t", spell=commas),
    "decimal commas, spaces": text(" ", spell=commas),
    "decimal commas, quoted": text(spell=lambda value: f'"{commas(value)}"'),
    "decimal commas, no header": text(";", header=False, spell=commas),
    "no header": text(header=False),
    "header in a comment": "# made today\n# x y z\n" + text(" ", header=False),
    "title": "Run 3, second try\n\n" + text(),
    "padded title": "Run 3,,\n,,\n" + text(),
    "title over spaces": "Points of run 3\n" + text(" "),
    "excel hint": "sep=;\n" + text(";"),
    "units": text().replace("z\n", "z\nGeV,GeV,GeV\n"),
    "comments": '% a "quote\n' + text().replace("\n-", "\n# note\n-"),
    "comments after rows": text(" ").replace("\n-", " # note\n-"),
    "blank rows": text().replace("\n-", "\n\n,,\n-") + "\n \n",
    "trailing commas": text().replace("\n", ",\n"),
    "case and spaces": text().replace("x,y,z", ' X ,"Y", z'),
    "joined with cat": text(rows=POINTS[:5]) + "\ufeff" + text(rows=POINTS[5:]),
    "row numbers": pd.DataFrame(POINTS, columns=list("xyz")).to_csv(),
    "fortran": text(spell=lambda value: f"{value:+.6E}".replace("E", "D")),
    "typeset minus": text().replace("-", "\u2212"),
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
}


def points_of(path, content, **options):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    table = tag(path, **options)
    return table.iloc[:, : list(table).index("volume")].rename(columns=str.lower)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_points(tmp_path, form):
    for columns in None, ["X", " y", "z"]:
        table = points_of(tmp_path / "a.txt", FORMS[form], columns=columns)
        np.testing.assert_array_equal(table[list("xyz")], POINTS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_gzip(tmp_path, encoding):
    content = text().replace("x", "\u03be").encode(encoding)
    for packed in content, gzip.compress(content):
        np.testing.assert_array_equal(
            points_of(tmp_path / "a", packed)[["\u03be", "y", "z"]], POINTS
        )


def test_a_legacy_encoding_is_read_with_a_warning_or_by_name(tmp_path):
    with pytest.warns(UserWarning, match="line 1.*Windows-1252"):
        assert "m\xb2" in points_of(tmp_path / "a", text().replace("x", "m\xb2").encode("cp1252"))
    content = text().replace("x", "\u044f").encode("cp1251")
    assert "\u044f" in points_of(tmp_path / "a", content, encoding="cp1251")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["\xb5", "m\xb2", "a\xb0 b\xb1 c\u20ac"])
def test_one_sign_in_a_short_file_is_enough(tmp_path, name, encoding):
    (tmp_path / "a").write_bytes(f"{name};y\n1;2\n3;4\n".encode(encoding))
    with pytest.warns(UserWarning, match="Windows-1252") if encoding == "cp1252" else nullcontext():
        assert read_any_table(tmp_path / "a").frame[name].tolist() == [1, 3]


def test_the_encoding_is_that_of_the_whole_file(tmp_path):
    (tmp_path / "a").write_bytes(("1.0000000001,2.0000000002\n" * 10_000 + "\u22123,4\n").encode())
    assert read_any_table(tmp_path / "a").frame["x"].iloc[-1] == -3


def test_any_mix_of_habits_keeps_every_digit(tmp_path, rng):
    for _ in range(120):
        values = rng.normal(size=(rng.integers(2, 9), rng.integers(2, 5))) * 10.0 ** rng.integers(
            -9, 9
        )
        delimiter = rng.choice([",", ";", "\t", " ", ", "])
        mark = "." if "," in delimiter else rng.choice([".", ","])
        lines = [delimiter.join(repr(v).replace(".", mark) for v in row) for row in values.tolist()]
        if rng.random() < 0.6:
            lines.insert(0, delimiter.join(f"c{k}" for k in range(values.shape[1])))
        for extra in rng.choice(["", "# a, b; c", "   "], rng.integers(4)):
            lines.insert(rng.integers(len(lines) + 1), extra)
        content = rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-16"]))
        (tmp_path / "a").write_bytes(content)
        np.testing.assert_array_equal(read_any_table(tmp_path / "a").frame, values, str(lines))


def test_random_damage_gives_a_table_or_an_input_error(tmp_path, rng):
    warnings.simplefilter("ignore", UserWarning)
    outcomes = set()
    for _ in range(200):
        content = bytearray(FORMS[rng.choice(list(FORMS))].encode())
        for place in rng.integers(len(content), size=rng.integers(1, 4)):
            content[place : place + rng.integers(3)] = rng.choice(
                list(b'",;#\n\t .-e\0\xff'), 1
            ).tolist()
        try:
            outcomes.add(len(points_of(tmp_path / "a", bytes(content))) > 0)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text() + "1,2\n", "line 14: has 2 fields; most rows have 3"),
        (text() + "1,2,3,4\n", "line 14: has 4 fields"),
        (text() + "1,2,x\n", "line 14: z is 'x', not a finite number"),
        ("1,2,x\n" + text(header=False), "line 1: z is 'x'"),
        (text() + "#DIV/0!,2,3\n", "line 14: x is '#DIV/0!'"),
        ("n,x,y\na,1,2\nb,2,5\nTotal,3,7\n", "line 4: a row named Total"),
        (text() + "1,,3\n", "line 14: y is empty or NaN"),
        (text() + "1,inf,3\n", "line 14: y is 'inf'"),
        (text() + '1,"2,3\n4,5,6\n', "line 14: a quote is never closed"),
        (text(spell=commas), "line 1: 3 names stand over rows of 6 fields"),
        (text(";", spell=commas) + "1.5;2;3\n", "both decimal points and decimal commas"),
        ("a\tb\n1,234\t5,678\n2,000\t3\n", "comma in 1,234 could mark thousands"),
        (text().replace("y", "x"), "more than one column is named x"),
        ("a,b,c,d\n1,2,3,4\n2,3,4,6\n", "choose 2 or 3 columns.*a, b, c, d"),
        ("a,b\n1,5\n2,5\n", "b runs from 5 to 5"),
        ("x,y,z\n", "table with two numbers a row"),
        ("1,2\n3,\x004\n", "line 2: holds binary data"),
    ],
)
def test_a_fault_or_an_ambiguity_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        points_of(tmp_path / "bad.csv", content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text() + "#1,2,3\n", "1 comments shaped like rows, from line 14"),
        (pd.DataFrame(POINTS).to_csv(index=False), "line 1: read as a header that numbers"),
        ("x,y,z\n1,2,\n3,5,\n", "z is empty, so the points are 2D"),
    ],
)
def test_a_doubtful_reading_comes_with_a_warning(tmp_path, content, message):
    with pytest.warns(UserWarning, match=message):
        points_of(tmp_path / "a.csv", content)


def test_the_decimal_mark_can_be_given(tmp_path):
    content = "a\tb\n1,234\t5\n2,000\t3\n"
    assert points_of(tmp_path / "a", content, decimal=",")["a"].tolist() == [1.234, 2]
    assert points_of(tmp_path / "a", content, decimal=".", scale=True)["a"].tolist() == [1234, 2000]


def test_other_columns_come_through_unchanged(tmp_path):
    content = 'id,x,y,name,run\n007,1.5,2,"a, b",12345678901234567\n008,2,3.5,NA,2\n'
    table = points_of(tmp_path / "a", content)
    expected = [["007", "a, b", 12345678901234567], ["008", "NA", 2]]
    assert table[["id", "name", "run"]].to_numpy().tolist() == expected


def test_binary_tables(tmp_path):
    frame = pd.DataFrame(POINTS, columns=list("xyz"))
    frame.to_parquet(tmp_path / "a.parquet")
    np.save(tmp_path / "plain.npy", POINTS.astype(">f8"))
    np.save(tmp_path / "named.npy", frame.to_records(index=False))
    columns = {name: frame[name].to_numpy() for name in frame}
    with uproot.recreate(tmp_path / "tree.root") as file:
        file.mktree("t", dict.fromkeys(columns, "f8")).extend(columns)
    with uproot.recreate(tmp_path / "rntuple.root") as file:
        file.mkrntuple("t", columns)
    for path in tmp_path.iterdir():
        pd.testing.assert_frame_equal(tag(path), tag(frame), obj=path.name)


def test_pickled_arrays_are_not_loaded(tmp_path):
    np.save(tmp_path / "a.npy", POINTS.astype(object))
    with pytest.raises(InputError, match=r"a\.npy: cannot be read"):
        tag(tmp_path / "a.npy")
