"""The error for input that the user can mend, and the warning for input that is doubtful."""

import warnings

_LONGEST_LINE, _MOST_LINES = 700, 12


class InputError(ValueError):
    """A file, a setting or an array cannot be used; the message says where and why.

    Examples
    --------
    >>> try:
    ...     voroedge.masses("absent.lhe")
    ... except voroedge.InputError as error:
    ...     print(error)
    absent.lhe: No such file or directory
    """

    def __str__(self) -> str:
        """A few lines at most, whatever the input held. A line keeps its end, for the remedy."""
        lines, half = super().__str__().split("\n"), _LONGEST_LINE // 2
        short = [
            line if len(line) <= _LONGEST_LINE else f"{line[:half]} ... {line[-half:]}"
            for line in lines[:_MOST_LINES]
        ]
        return "\n".join(
            short + [f"and {len(lines) - len(short)} more"] * (len(lines) > len(short))
        )


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def some(names: list[str], most: int = 6) -> str:
    """For a message."""
    return ", ".join(names[:most]) + ", ..." * (len(names) > most) or "none"
