"""Tables for a paper. They need no package, and a user's names stay text."""

import re
from collections.abc import Mapping

from voroedge.core.summaries import Summary
from voroedge.questions.masses.result import SYMBOLS, errors_in_latex

_ESCAPES = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "*": "{*}",
}
_SIGNS = {">=": r"$\geq$", "<=": r"$\leq$"}
_SPECIAL = re.compile("|".join([*map(re.escape, _SIGNS | _ESCAPES), r"[^ -~]"]))
_NUMBER = r"-?\d[\d.]*(?:e[-+]\d+)?"
_MEASURED = re.compile(rf"{_NUMBER}(?: \+- {_NUMBER}| \+{_NUMBER} -{_NUMBER})?")
_LONGEST_LABEL = 40


def as_latex(tables: Mapping[str, Summary], analysis: str) -> str:
    return "\n".join(_table(one, f"{analysis}-{label}") for label, one in tables.items())


def _table(table: Summary, label: str) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(map(_cell, cells)) + r" \\"

    heading = table.heading or []
    first = r"p{0.45\linewidth}" if max(len(row[0]) for row in table.rows) > _LONGEST_LABEL else "l"
    lines = [r"\begin{table}[htbp]", r"\centering\small\renewcommand{\arraystretch}{1.25}"]
    lines += [
        rf"\caption{{{_text(f'{table.title}. {table.note}'.strip())}}}",
        rf"\label{{tab:{label}}}",
    ]
    lines += [rf"\begin{{tabular}}{{{first}{'r' * (len(heading) - 1)}}}", r"\hline", line(heading)]
    lines += [r"\hline", *map(line, table.rows), r"\hline", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)


def _cell(text: str) -> str:
    if text in SYMBOLS:
        return f"${SYMBOLS[text]}$"
    if not _MEASURED.fullmatch(text):
        return "--" if text == "-" else _text(text)
    powers = re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text)
    return f"${errors_in_latex(powers)}$"


def _text(text: str) -> str:
    return _SPECIAL.sub(lambda found: (_SIGNS | _ESCAPES).get(found[0], "?"), text)
