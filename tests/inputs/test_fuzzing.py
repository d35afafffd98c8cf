import pytest

from support import fuzzing


@pytest.mark.parametrize("parser", fuzzing.PARSERS)
def test_damaged_input_is_refused_or_read_without_loss(parser, tmp_path, monkeypatch):
    monkeypatch.setattr(fuzzing, "LONGEST_SECONDS", float("inf"))
    assert 0 < sum(fuzzing.try_once(parser, seed, tmp_path) for seed in range(100)) < 100
