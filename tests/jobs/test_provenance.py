"""What the results say of how they were made: metadata, the manifest and the report."""

import hashlib
import json
import re

from PIL import Image

from support.study import snakemake
from voroedge.core.provenance import version
from voroedge.core.storage import read_made_by
from voroedge.jobs.html_tables import write_page


def test_every_parquet_table_records_version_seed_and_settings(study):
    tables = list(study.glob("results/**/*.parquet"))
    assert len(tables) > 50
    for path in tables:
        provenance = read_made_by(path)
        assert (provenance["version"], provenance["seed"]) == (version(), 2016), path
    settings = read_made_by(study / "results/roc/susy/rho4/variables.scores.parquet")["settings"]
    assert settings["generate_samples"]["settings"]["background_events"] == 2000
    assert settings["score_variables"]["roc"]["resamples"] == 50


def test_figures_record_the_same_and_csv_stays_plain(study):
    with Image.open(study / "results/figures/fig14.png") as picture:
        provenance = json.loads(picture.text["Description"])
    assert (provenance["version"], provenance["seed"]) == (version(), 2016)
    assert provenance["settings"]["generate_samples"]["settings"]["masses"] == [350, 300, 250, 200]
    assert b'"seed": 2016' in (study / "results/figures/fig14.pdf").read_bytes()
    assert (study / "results/tables/gini.csv").read_text().startswith("scenario,rho,")


def test_the_manifest_has_config_packages_and_true_checksums(study):
    manifest = json.loads((study / "results/manifest.json").read_text())
    assert manifest["config"]["scenarios"]["line"]["experiments"] == 40
    assert {"numpy", "snakemake"} <= set(manifest["packages"])
    assert (len(manifest["inputs"]), len(manifest["outputs"])) == (1, 49)
    for name, entry in (manifest["inputs"] | manifest["outputs"]).items():
        assert entry["sha256"] == hashlib.sha256((study / name).read_bytes()).hexdigest()


def test_the_report_is_one_file_with_every_figure_and_table(study, tmp_path):
    snakemake(study, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert all(f"fig{number:02}.png" in page for number in range(1, 24))
    for text in "claims.html", "gini.html", "RSD in six slices", "A. ROC curves":
        assert text in page
    assert not re.search(r"<(script|link|img)[^>]+(src|href)=[\"']https?:", page)


def test_a_tables_text_stays_text_on_its_page(tmp_path):
    (tmp_path / "t.csv").write_text("name\n<script>x</script>\n")
    write_page(tmp_path / "t.csv", "<b>", tmp_path / "t.html")
    assert not re.search("<script|<b>", (tmp_path / "t.html").read_text())
