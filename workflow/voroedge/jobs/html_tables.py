"""A table as a page that a browser can show, for the report."""

import html
from pathlib import Path

import pandas as pd

from voroedge.core.storage import write_text

_STYLE = """
body { font: 14px sans-serif; margin: 1.5em }
table { border-collapse: collapse }
th { position: sticky; top: 0; background: #eee; text-align: left }
th, td { padding: .3em .7em; border-bottom: 1px solid #ccc; vertical-align: top }
"""


def write_page(table: str | Path, title: str, path: str | Path) -> None:
    rows = pd.read_csv(table).to_html(
        index=False, na_rep="", border=0, float_format="{:.6g}".format, escape=True
    )
    head = f'<meta charset="utf-8"><title>{html.escape(title)}</title><style>{_STYLE}</style>'
    write_text(f"<!doctype html>{head}<h1>{html.escape(title)}</h1>\n{rows}\n", path)
