"""Settings of the manual's site. docs/contributing.md has the command that builds it."""

import sys
from pathlib import Path

from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).resolve().parent))

from references import commands, config

project = html_title = "voroedge"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
nb_execution_mode = "force"
nb_execution_in_temp = nb_execution_raise_on_error = nb_merge_streams = True
nb_execution_timeout = 600
nb_output_stderr = "remove"  # Warnings name the folder of whoever builds the site.
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_rtype = False
html_theme = "furo"
html_show_copyright = False

_GENERATED = {"<!-- the commands -->": commands, "<!-- the config's keys -->": config}


def _fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    for mark, write in _GENERATED.items():
        if mark in source[0]:
            source[0] = source[0].replace(mark, write())


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill_in)
