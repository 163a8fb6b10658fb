"""A list of numbers as LaTeX tables, under a comment that lets polarlab read it back."""

import json
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from polarlab.errors import InputError
from polarlab.formats.latex import latex_constraint, latex_text

HEADER = "% polarlab: "

_ROWS = 16
_COMMENT_WIDTH = 400


def tabular(title: str, name: str, values: Sequence[int], facts: Mapping[str, object]) -> str:
    """Return LaTeX that prints `values` under `title`, in several tabulars if they are many.

    A comment above holds `facts` and the list's `name` as JSON, for `tabular_document` to read
    back.
    """
    width = 16 if max(values, default=0) < 100 else 8  # what fits one column of two
    rows = [values[at : at + width] for at in range(0, len(values), width)]
    comment = json.dumps({**facts, "list": name, "entries": len(values)})
    # TeX cannot read a line of any length, not even a comment.
    lines = [
        f"{HEADER}{comment[at : at + _COMMENT_WIDTH]}%"
        for at in range(0, len(comment), _COMMENT_WIDTH)
    ]
    lines += [rf"\noindent {latex_text(title)}\par\nobreak\smallskip"]
    for first in range(0, len(rows), _ROWS):
        lines.append(r"\noindent{\footnotesize\setlength{\tabcolsep}{3pt}%")
        lines.append(rf"\begin{{tabular}}{{{'r' * width}}}\hline")
        lines += [" & ".join(map(str, row)) + r" \\" for row in rows[first : first + _ROWS]]
        lines.append(r"\hline\end{tabular}}\par\smallskip")
    return "\n".join([*lines, ""])


def constraint_lines(dynamic: Mapping[int, Iterable[int]]) -> str:
    """A paragraph for each dynamic frozen bit. No line starts with a digit, as a table's do."""
    paragraphs = []
    for index, terms in dynamic.items():
        equation = textwrap.fill(latex_constraint(index, terms), _COMMENT_WIDTH)
        paragraphs.append(rf"\noindent{{\footnotesize\raggedright {equation}\par}}" + "\n")
    return "".join(paragraphs)


def has_header(text: str) -> bool:
    """Whether it has polarlab's comment, perhaps below other lines."""
    return bool(re.search(rf"(?m)^[ \t]*{HEADER}\{{", text))


def tabular_document(text: str) -> dict[str, Any]:
    """Read back what `tabular` wrote: its facts, and its values as text under the list's name."""
    lines = [line.strip() for line in text.splitlines()]
    comment = "".join(line[len(HEADER) : -1] for line in lines if line.startswith(HEADER))
    try:
        facts = dict(json.loads(comment))
        name, count = str(facts.pop("list")), facts.pop("entries")
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("line 1: polarlab's comment is damaged") from None
    rows = [line.removesuffix("\\\\") for line in lines if re.match(r"\s*[0-9]", line)]
    cells = [cell.strip() for row in rows for cell in row.split("&")]
    if len(cells) != count:
        raise InputError(f"the table has {len(cells)} entries, not {count}; is it truncated?")
    return {**facts, name: cells}
