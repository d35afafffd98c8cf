"""How a result shows itself: as a short table, in a terminal and in a notebook."""

import html
import textwrap
from dataclasses import dataclass


@dataclass(frozen=True)
class Summary:
    """rows: each starts with its label. heading: of the columns, if they have one."""

    title: str
    rows: list[list[str]]
    heading: list[str] | None = None
    note: str = ""

    def as_text(self) -> str:
        rows = [self.heading, *self.rows] if self.heading else self.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self.title, *lines, *textwrap.wrap(self.note, 88)])

    def as_html(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            start = f'<{tag} style="text-align: left; padding-right: 1.5em">'
            return f"<tr>{''.join(f'{start}{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows = [line(self.heading, "th")] if self.heading else []
        body = "".join(rows + [line(row, "td") for row in self.rows])
        note = f"<p>{html.escape(self.note)}</p>" * bool(self.note)
        return f"<div><b>{html.escape(self.title)}</b><table>{body}</table>{note}</div>"


class Summarised:
    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().as_text()

    def _repr_html_(self) -> str:
        return self._summary().as_html()


def rounded(number: float) -> str:
    """To three digits, or to a whole number if that is more."""
    return f"{number:.0f}" if 100 <= abs(number) < 1e7 else f"{number:.3g}"


def two_digits(number: float) -> float:
    return float(f"{number:.2g}")


def with_error(value: float, error: float) -> str:
    """With two digits of the error."""
    if not error > 0:
        return rounded(value)
    digits = 1 - int(f"{error:.1e}".partition("e")[2])
    return " +- ".join(f"{round(one, digits):.{max(digits, 0)}f}" for one in (value, error))
