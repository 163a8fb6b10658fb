"""Curves as pgfplots tables, and as a picture that holds them."""

import re
from collections.abc import Mapping, Sequence

Rows = Sequence[Mapping[str, object]]

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "β": r"$\beta$",
}


def latex_text(text: str) -> str:
    r"""Keep a user's text from being read as LaTeX.

    >>> print(latex_text("50% of β_s"))
    50\% of $\beta$\_s
    """
    flat = " ".join(text.split())
    return re.sub(r"[\\~^<>|β#$%&_{}]", lambda found: _SPECIAL.get(found[0], "\\" + found[0]), flat)


def table(curves: Mapping[str, Rows], columns: Sequence[str]) -> str:
    """One table for all curves. Its first column numbers them, and comments name them."""
    lines = [f"# curve {number}: {' '.join(label.split())}" for number, label in enumerate(curves)]
    lines.append(" ".join(["curve", *columns]))
    for number, rows in enumerate(curves.values()):
        # pgfplots lifts the pen at an empty line.
        lines += [*(f"{number} {_cells(row, columns)}" for row in rows), ""]
    return "\n".join(lines)


def picture(curves: Mapping[str, Rows], columns: Sequence[str], options: str) -> str:
    """A tikzpicture to \\input, which plots the second column against the first."""
    lines = [r"\begin{tikzpicture}", rf"\begin{{axis}}[{options}, grid=major, mark size=1pt,"]
    lines.append(r"  legend cell align=left, legend style={font=\footnotesize}]")
    for label, rows in curves.items():
        lines += [rf"\addplot table[x={columns[0]}, y={columns[1]}] {{", " ".join(columns)]
        lines += [*(_cells(row, columns) for row in rows), "};"]
        lines.append(rf"\addlegendentry{{{latex_text(label)}}}")
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}", ""])


def _cells(row: Mapping[str, object], columns: Sequence[str]) -> str:
    return " ".join(format(row.get(column, float("nan")), ".6g") for column in columns)
