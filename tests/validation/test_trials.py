"""The harness that all the trials share, and the cases that the config gives it."""

import importlib

import pandas as pd
import pytest

from support.study import checked
from voroedge.validation.cases.collider import collider_cases
from voroedge.validation.cases.extensions import cascade_sample, extension_cases
from voroedge.validation.samples.idealised import draw
from voroedge.validation.trials import Batch, measured


@pytest.mark.parametrize("cases_of", [extension_cases, collider_cases])
def test_each_case_has_a_measure_and_a_folder_of_its_own(cases_of, paper):
    for cases in cases_of(paper).values():
        assert len({case.name for case in cases}) == len(cases) > 0
        for case in cases:
            module, _, name = f"voroedge.validation.{case.measure}".rpartition(".")
            assert callable(getattr(importlib.import_module(module), name))


def test_the_batches_change_no_row(paper):
    cases = extension_cases(paper)["significance"]
    case = next(one for one in cases if one.labels["against"] == "twin")
    sample = case.settings["sample"] | {"background_events": 100}
    settings = case.settings | {"sample": sample, "nulls": 19}

    def rows(numbers):
        return measured(case.measure, Batch(settings, 1, case.key, numbers), case.labels)

    whole = rows(range(3))
    pd.testing.assert_frame_equal(
        whole, pd.concat([rows(range(2)), rows(range(2, 3))], ignore_index=True)
    )
    assert whole["z"].nunique() == 3 and (whole["sample"] == "falling").all()


def test_the_trials_box_holds_other_masses_of_the_paper():
    config = checked({"scenarios": {"susy": {"masses": [540, 177, 143, 96]}}})
    one = draw(cascade_sample(config, "uniform", 4, background_events=500), 1, 0, None)
    assert one.box.upper.tolist() == [200_000] * 3 and one.side(one.points).any()
