import os
from pathlib import Path

import numpy as np
import pytest

from support.study import checked, copy_checkout, snakemake

PUBLIC_EVENTS = Path(__file__).resolve().parents[2] / "shared" / "events"

# For the two workers, which have a core each.
os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all that needs the finished study, so that it runs once. That is slow."""
    for item in items:
        if "study" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("study"))
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def paper():
    """The default config."""
    return checked()


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """The finished quick study, in a checkout whose name a shell would mangle."""
    folder = tmp_path_factory.mktemp("quick") / 'Jo\'s "study" $HOME $(touch ran)'
    copy_checkout(folder)
    snakemake(folder)
    return folder


@pytest.fixture(scope="session")
def public_events():
    if not (PUBLIC_EVENTS / "expected.csv").exists():
        pytest.skip("other projects' event files are not beside the checkout, in ../shared/events")
    return PUBLIC_EVENTS


@pytest.fixture(scope="session")
def collider_files():
    folder = PUBLIC_EVENTS.parent / "collider"
    if not (folder / "paper.root").exists():
        pytest.skip("the files of another simulation are not in ../shared/collider")
    return folder
