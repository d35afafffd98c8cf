"""The same random table as other programs save it, and columns that must come through unharmed."""

import bz2
import lzma

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import uproot

from voroedge import InputError, significance, tag
from voroedge.inputs.points.load import load_points

NAMES = ["low", "high", "ll"]


def r_table(frame, mark=" "):
    rows = [mark.join([f'"{k + 1}"', *map(str, row)]) for k, row in enumerate(frame.to_numpy())]
    return "\n".join([mark.join(f'"{name}"' for name in frame), *rows]).encode()


def scan(frame):
    rows = [["Row", *frame], *([k, *row] for k, row in enumerate(frame.to_numpy()))]
    head, *body = ("* " + " * ".join(f"{field:>9}" for field in row) + " *" for row in rows)
    body[25] = f"Type <CR> to continue or q to quit ==> {body[25]}"
    lines = ["root [1] t->Scan()", "*" * 48, head, "*" * 48, *body, "*" * 48, "(long long) 60"]
    return "\n".join(lines).encode()


def in_hdf5(**datasets):
    def write(path, frame):
        with h5py.File(path, "w") as file:
            for name, make in datasets.items():
                file[f"events/{name}"] = make(frame)

    return write


def as_pandas_stores_it(path, frame):
    with h5py.File(path, "w") as file:
        file.create_group("df").attrs["pandas_type"] = np.bytes_("frame")
        file["df/axis0"] = file["df/block0_items"] = np.array(NAMES, "S")
        file["df/axis1"], file["df/block0_values"] = frame.index, frame.to_numpy()


def in_npz(path, frame):
    with path.open("wb") as file:
        np.savez_compressed(file, **frame)


def as_bytes(make):
    return lambda path, frame: path.write_bytes(make(frame))


WRITERS = {
    "r": as_bytes(r_table),
    "r with tabs": as_bytes(lambda frame: r_table(frame, "\t")),
    "scan": as_bytes(scan),
    "bzip2": as_bytes(lambda frame: bz2.compress(frame.to_csv(index=False).encode())),
    "zstd": as_bytes(lambda frame: pa.compress(frame.to_csv(index=False).encode(), "zstd", True)),
    "xz": as_bytes(lambda frame: lzma.compress(frame.to_csv(index=False).encode())),
    "labels with gaps": lambda path, frame: frame.set_axis(frame.index[::-1] ** 2).to_csv(path),
    "labels saved twice": lambda path, frame: frame.reset_index(names="Unnamed: 0").to_csv(path),
    "npz": in_npz,
    "hdf5": in_hdf5(**{name: lambda frame, name=name: frame[name] for name in NAMES}),
    "hdf5 records": in_hdf5(rows=lambda frame: frame.to_records(index=False)),
    "hdf5 of pandas": as_pandas_stores_it,
}


@pytest.fixture
def frame(rng):
    return pd.DataFrame(rng.uniform(0, 1000, (60, 3)).round(3), columns=NAMES)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", WRITERS)
def test_a_random_table_comes_back_from_every_format(kind, frame, tmp_path):
    WRITERS[kind](tmp_path / "table", frame)
    assert sorted(load_points(tmp_path / "table").axes.names) == sorted(NAMES)
    np.testing.assert_array_equal(load_points(tmp_path / "table", columns=NAMES).values, frame)


def test_row_labels_do_not_turn_two_axes_into_three(frame, tmp_path):
    flat = frame.query("ll > 300")[NAMES[:2]]
    flat.to_csv(tmp_path / "named.csv")
    assert load_points(tmp_path / "named.csv").axes.names == NAMES[:2]
    flat.to_csv(tmp_path / "bare.csv", header=False)
    with pytest.warns(UserWarning, match="x is taken for row labels"):
        np.testing.assert_array_equal(load_points(tmp_path / "bare.csv").values, flat)


def test_600_columns(frame, tmp_path, rng):
    frame.join(pd.DataFrame(rng.random((60, 600))).add_prefix("w")).to_csv(tmp_path / "a.csv")
    np.testing.assert_array_equal(load_points(tmp_path / "a.csv", columns=NAMES).values, frame)


@pytest.mark.parametrize("kind", ["csv", "parquet", "root"])
def test_long_identifiers_keep_their_digits(kind, frame, tmp_path):
    ids = [None, *range(2**62 + 1, 2**62 + 60)]
    pq.write_table(pa.table({**frame, "id": pa.array(ids)}), tmp_path / "a.parquet")
    (frame + 0.5).to_csv(tmp_path / "b.csv", index=False)
    for files in ["a.parquet"], ["a.parquet", "b.csv"]:
        output = tmp_path / f"out.{kind}"
        tag([tmp_path / name for name in files], output)
        found = {
            "csv": lambda path: pd.read_csv(path, dtype=str)["id"].tolist(),
            "parquet": lambda path: pq.read_table(path)["id"].to_pylist(),
            "root": lambda path: uproot.open(path)["voroedge/id"].array().tolist(),
        }[kind](output)
        assert list(map(int, found[1:60])) == ids[1:]


def test_a_carriage_return_stays_in_its_cell(frame, tmp_path):
    tag(frame.assign(note="a\r=1+1"), tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv")["note"].tolist() == ["a\r=1+1"] * 60


def test_our_own_names_may_have_spaces_for_underscores(frame):
    spaced = load_points(frame.set_axis(["M2 jl low", "m2 jl high", "m2 ll"], axis=1))
    assert spaced.axes.is_folded


def test_a_missing_column_is_named_as_the_cause(frame):
    with pytest.raises(InputError, match=r"has the axes low, high, but the box has 3 .* missing"):
        significance(frame[NAMES[:2]], box=([0] * 3, [1000] * 3))


def test_arrays_that_are_refused(frame, tmp_path):
    np.savez(tmp_path / "pickled.npz", x=np.array([{}, {}]), y=np.ones(2))
    np.savez(tmp_path / "unequal.npz", x=np.ones(3), y=np.ones(2))
    with h5py.File(tmp_path / "huge.h5", "w") as file:
        file.create_dataset("x", (10**9, 3), "f8", chunks=True)
    with h5py.File(tmp_path / "two.h5", "w") as file:
        file["a/rows"] = file["b/rows"] = frame.to_numpy()
    for name, cause in {
        "pickled.npz": "Object arrays cannot be loaded",
        "unequal.npz": r"columns of one length; it has x \(3,\), y \(2,\)",
        "huge.h5": "unpacks to over 2 GB",
        "two.h5": "has the groups a, b; choose with --tree",
    }.items():
        with pytest.raises(InputError, match=cause):
            load_points(tmp_path / name)
    np.testing.assert_array_equal(load_points(f"{tmp_path}/two.h5:b").values, frame)
