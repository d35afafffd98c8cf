"""Projections: against formulae, and against the commands on samples of that size."""

import json

import numpy as np
import pytest

from support import toys
from voroedge import InputError, example, fit, limit, reach
from voroedge.commands.cli import main
from voroedge.questions.masses.event_fit import projection

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SIGNAL, TTBAR = example()
MASSES = [540, 177, 143, 96]


def projected(signal, background, counts, luminosity, **options):
    """counts: the events of each in 1/fb."""
    rates = {"*": counts[0] / 1000, "the points": counts[1] / 1000}
    return reach(
        *map(toys.records, (signal, background)), luminosity, cross_section=rates, **options
    )


def test_one_bin_follows_the_formulae_beyond_the_simulation_until_systematics_stop_it(capsys):
    rates = ["--cross-section", "1", "--cross-section", f"{TTBAR.name}=26.9"]
    files = ["--signal", str(SIGNAL), "--background", str(TTBAR)]
    flags = ["--luminosity", "1000,0.05,1", "--bins", "1", "--no-masses", "--json"]
    assert main(["reach", *files, *rates, *flags]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["luminosities"] == [1000, 0.05, 1] and found["discovery_luminosity"] is None
    signal, background = np.array(found["signal_events"]), np.array(found["background_events"])
    assert signal == pytest.approx(np.array([1000, 0.05, 1]) * 1000 * 3799 / 8000)
    spread = np.sqrt(2 * background + (0.031 * background) ** 2)
    assert found["z"] == pytest.approx(0.96 * signal / spread, rel=0.12)
    assert found["limit_events"] == pytest.approx(1.96 * spread / 0.96, rel=0.12)
    assert [one[0] for one in found["limited_by"][:2]] == ["systematics", "statistics"]
    assert "systematic errors set the result" in found["message"] and "`limit`" in found["test"]


@pytest.mark.parametrize("luminosity", [0.1, 3], ids=["from below", "from above"])
def test_the_luminosity_of_a_discovery_gives_five_sigma(luminosity, rng):
    samples = toys.cascades(1000, rng), toys.ttbar(3000, rng), (300, 2000)
    needed = projected(*samples, luminosity, bins=1, masses=False).discovery_luminosity
    assert 0.1 < needed < 3
    assert projected(*samples, needed, bins=1, masses=False).z == pytest.approx([5], rel=0.02)


@pytest.mark.slow
def test_it_foresees_the_limit_the_significance_and_the_fit(rng, tmp_path):
    counts, signal = (700, 1200), toys.chains(MASSES, 5000, rng)
    found = projected(signal, toys.ttbar(12_000, rng), counts, [0.05, 1], plot=tmp_path / "r.png")
    needed = found.discovery_luminosity
    assert [z > 5 for z in found.z] == [one > needed for one in found.luminosities]
    samples = [
        toys.joined(toys.chains(MASSES, counts[0], rng), toys.ttbar(counts[1], rng))
        for _ in range(5)
    ]
    z = [limit(toys.records(one), toys.records(signal)).z for one in samples]
    assert found.z[1] == pytest.approx(np.median(z), rel=0.08)
    plain = limit(toys.records(toys.ttbar(counts[1], rng)), toys.records(signal))
    assert found.limit_events[1] == pytest.approx(plain.expected[2], rel=0.25)
    fits = [fit(toys.records(one)).intervals for one in samples]
    for name in "m1", "m_ll_max":
        errors = [(one[name]["high_68"] - one[name]["low_68"]) / 2 for one in fits]
        assert found.mass_errors[1][name] == pytest.approx(np.median(errors), rel=0.35)
    assert "m_ll_max" in repr(found) and (tmp_path / "r.png").stat().st_size > 50_000


@pytest.mark.slow
def test_a_faint_signal_gets_an_error_for_its_edge_alone(rng, monkeypatch):
    monkeypatch.setattr(projection, "_DRAWS", 5)
    signal, ttbar = toys.chains(MASSES, 1500, rng), toys.ttbar(3000, rng)
    found = projected(signal, ttbar, (18, 18), 1).mass_errors[0]
    # The last of 18 events on a triangle lies some 77 / 36 GeV below its end.
    assert found["m1"] is None and 1 < found["m_ll_max"] < 10


def test_a_background_without_a_control_is_taken_at_its_own_rate(rng):
    signal, background = toys.cascades(1000, rng), toys.ttbar(3000, rng)
    options = {"flavor": "same", "bins": 1, "masses": False}
    found = projected(signal, background, (100, 2000), 100, simulated_error=0.1, **options)
    assert found.background == "simulated" and found.z[0] == pytest.approx(1, rel=0.15)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((SIGNAL, TTBAR, 10), "example_ttbar.root: states no cross section"),
        ((SIGNAL, [TTBAR, SIGNAL], 10), "both as the signal and as the background"),
        ((SIGNAL, TTBAR, [10, 0]), "one or more numbers above 0"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, cause):
    with pytest.raises(InputError, match=cause):
        reach(*arguments)
