"""The manual's tables of the fit's series, where some fits give an edge and no masses."""

import pytest

from voroedge.validation.manual import renew

COVERAGE = """series,quantity,covered_68,covered_95
tight,m1,,
tight,m_ll_max,0.7,0.95
"""
MISSES = """series,quantity,pull,error
tight,m_ll_max,-1.5,0.2
tight,m4,2,
"""


@pytest.mark.parametrize(
    ("name", "table", "edge"),
    [
        ("coverage", COVERAGE, "70, 95"),
        ("misses", MISSES, "\N{MINUS SIGN}1.50 \N{PLUS-MINUS SIGN} 0.20"),
    ],
    ids=["coverage", "misses"],
)
def test_a_quantity_that_no_fit_measured_reads_none(name, table, edge, tmp_path):
    page, source = tmp_path / "page.md", tmp_path / "table.csv"
    page.write_text(f"<!-- measured: {name} -->\n<!-- end -->\n")
    source.write_text(table)
    renew([page], {name: [str(source)]})
    assert f"| `tight` | none | none | none | none | {edge} |" in page.read_text("utf-8")
