import pandas as pd
import pytest

from voroedge import InputError
from voroedge.core.storage import atomic, read_table, shortened, write_table


def test_a_table_comes_back_with_its_attributes(tmp_path):
    table = pd.DataFrame({"a": [0.1, float("nan")], "b": [True, False], "c": ["x", "y"]})
    table.attrs = {"notes": ["one"]}
    write_table(table, tmp_path / "t.parquet")
    back = read_table(tmp_path / "t.parquet")
    pd.testing.assert_frame_equal(back, table)
    assert back.attrs == table.attrs


def test_shortening_keeps_nine_digits_at_any_scale(rng):
    table = pd.DataFrame({"x": [0, float("nan"), *rng.lognormal(0, 30, 1000)], "n": 2**40 + 1})
    pd.testing.assert_frame_equal(shortened(table), table, rtol=5e-10, atol=0)
    assert not (shortened(table)["x"][2:].to_numpy().view("u8") % 2**22).any()


def test_a_table_of_another_format_is_refused(tmp_path):
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "t.parquet")
    with pytest.raises(InputError, match=r"t\.parquet: table format None"):
        read_table(tmp_path / "t.parquet")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "result"
    target.write_text("old")
    with pytest.raises(OSError, match="disk full"), atomic(target) as scratch:
        scratch.write_text("half")
        raise OSError("disk full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
