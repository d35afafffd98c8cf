"""The tables and figures of the target `collider`."""

import pandas as pd
import pytest

from support.generators import BACKGROUNDS
from voroedge.validation.manual import renew

pytestmark = [
    pytest.mark.generators,
    pytest.mark.filterwarnings("ignore:.*the rows have weights"),
]


def test_the_tables_and_figures_of_collider(run):
    folder = run / "results" / "collider"
    gini = pd.read_csv(folder / "gini.csv")
    assert list(gini) == ["spectrum", "level", "tagger", "gini", "error"]
    assert len(gini.drop_duplicates(["level", "tagger"])) == len(gini) == 12
    assert (
        gini["gini"].between(-1, 1).all() and (gini.query("tagger != 'signal'")["error"] > 0).all()
    )
    flow = pd.read_csv(folder / "cut_flow.csv").groupby(["sample", "level"]).last()
    assert flow.loc[("paper", "partons"), "share"] == 1
    for sample, share in ("paper", 0.382), ("ttbar", 0.368):
        row = flow.loc[sample, "detector"]
        assert row["share"] == pytest.approx(share, abs=4 * row["error"])
    jets = pd.read_csv(folder / "jets.csv").query("quantity.str.startswith('share')")
    assert jets.groupby(["level", "quark"])["value"].sum().tolist() == pytest.approx([1] * 4)
    assert len(list(folder.rglob("*.png"))) == 16
    fits = pd.read_csv(folder / "fits.csv").query("quantity == 'm_ll_max'")
    assert fits["value"][fits["case"] == "no signal"].isna().all()
    assert (fits["p_value"][fits["case"] == "large"] < 1e-3).all()
    verdicts = pd.read_csv(folder / "series/verdicts.csv").set_index("series")
    assert verdicts["samples"].to_dict() == {"small": 2, "three_body": 1, "tight": 1, "pile_up": 1}
    searches = pd.read_csv(folder / "significance.csv").set_index(["sample", "signal_events"])
    assert searches.loc[("paper", 100), "median_z"] > searches.loc[("paper", 0), "median_z"]
    limits = pd.read_csv(folder / "limits/coverage.csv").set_index("injected")
    assert limits["samples"].to_dict() == {0: 1, 30: 1} and not limits.loc[30, "excluded"]
    (gain,) = pd.read_csv(folder / "limits/gains.csv").query("spectrum == 'paper'").itertuples()
    # No limit beats 3 events, and a plain count of N events of either flavour gives 2 sqrt(N).
    assert 3 < gain.three_masses < 3 * gain.ttbar_events**0.5
    z = pd.read_csv(folder / "limits/projections.csv").set_index("quantity").loc["z"]
    assert z["projected"] == pytest.approx(z["median"], abs=3)


def test_collider_compares_the_detectors_and_tables_the_backgrounds(run):
    folder, names = run / "results" / "collider", ["default", "atlas", "pile_up"]
    gini = pd.read_csv(folder / "detectors/gini.csv")
    assert gini.groupby("detector", sort=False).size().to_dict() == dict.fromkeys(names, 8)
    fits = pd.read_csv(folder / "detectors/fits.csv")
    assert fits["detector"].unique().tolist() == names and fits["p_value"].notna().all()
    region = pd.read_csv(folder / "backgrounds.csv").set_index("process")
    assert len(region) == len(BACKGROUNDS) and region["share"].drop("all").sum() == pytest.approx(1)
    top = region.loc["ttbar"]
    assert top["cross_section_fb"] == pytest.approx(310, abs=4 * top["error_fb"])
    assert top["events"] == 900
    alarms = pd.read_csv(folder / "false_alarms.csv").set_index("region")
    assert alarms["samples"].to_dict() == {"loose": 2, "tight_with_dibosons": 2}


def test_the_manuals_tables_are_made_from_those_results(run, tmp_path):
    patterns = {
        "signal_tagger": "steps/scores/*/detector.parquet",
        "large_fits": "steps/trials/large_fits/*/*.parquet",
        "verdicts": "series/verdicts.csv",
        "coverage": "series/coverage.csv",
        "misses": "series/misses.csv",
        "limit_coverage": "limits/coverage.csv",
        "false_alarms": "false_alarms.csv",
        "edges": "edges.csv",
        "chains": "chains.csv",
        "limit_gains": "limits/gains.csv",
        "projections": "limits/projections.csv",
    }
    folder, page = run / "results" / "collider", tmp_path / "page.md"
    blocks = (f"<!-- measured: {name} -->\nstale\n<!-- end -->\n" for name in [*patterns, "other"])
    page.write_text("".join(blocks))
    renew([page], {name: list(map(str, folder.glob(one))) for name, one in patterns.items()})
    text = page.read_text()
    assert text.count("stale") == 1 and text.count("\n| --- |") == len(patterns)
    gain = pd.read_csv(folder / "limits/gains.csv").iloc[0]
    assert f"| {gain['three_masses']:.0f} / {gain['dilepton_mass']:.0f} |" in text
