from pathlib import Path

import numpy as np
import pytest

from support.study import checked

PUBLIC_EVENTS = Path(__file__).resolve().parents[2] / "shared" / "events"


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def paper():
    """The default config."""
    return checked()


@pytest.fixture(scope="session")
def public_events():
    if not (PUBLIC_EVENTS / "expected.csv").exists():
        pytest.skip("other projects' event files are not beside the checkout, in ../shared/events")
    return PUBLIC_EVENTS
