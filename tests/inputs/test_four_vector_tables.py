"""A table with a row for each event, and numbered four-vectors, is a file of events."""

import numpy as np
import pandas as pd
import pytest

from support.experiments import dileptons
from support.formats import expected_rows
from voroedge import InputError, masses, tag


@pytest.fixture
def events(rng):
    return dileptons(60, rng)


@pytest.fixture
def frame(events):
    fields = "pdgId", "pt", "eta", "phi", "mass"
    names = [f"{one}_{field}" for one in ("lep1", "lep2", "jet1") for field in fields]
    frame = pd.DataFrame(np.reshape(events, (len(events), -1)), columns=names)
    return frame.assign(**{f"jet2_{field}": np.nan for field in fields}, HLT=True)


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t", "na_rep": "NA"}])
def test_it_gives_the_rows_of_its_events(style, frame, events, tmp_path):
    frame.to_csv(path := tmp_path / "events.csv", index=False, **style)
    for rows in masses(path, cuts="HLT"), tag(path, jet_pt=1):
        np.testing.assert_allclose(rows.iloc[:, :4], expected_rows(events), rtol=1e-6)


def test_a_typing_error_is_no_absent_jet(frame, tmp_path):
    frame = frame.astype({"jet1_pt": object})
    frame.loc[4, "jet1_pt"] = "5O.2"
    frame.to_csv(path := tmp_path / "events.csv", index=False)
    with pytest.raises(InputError, match=r"events\.csv, line 6: jet1_pt is '5O\.2'"):
        masses(path)
