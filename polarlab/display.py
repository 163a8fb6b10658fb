"""Results as tables: in text, in Jupyter and in pandas."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

Row = Mapping[str, object]

_SHOWN_ROWS = 60
# The columns that a table shows, in this order. All others are in its rows.
_SHOWN = (
    "curve subject length dimension decoder channel esn0_db ebn0_db probability low high frames "
    "block_errors bler bler_low bler_high ber ml_bound converged populations decodings doubt "
    "verdict"
)
_RATES = ("bler", "bler_low", "bler_high", "ber", "ml_bound")
# Where the BSC and the BEC carry nothing. Near one, it is the distance from it that matters.
_USELESS_PROBABILITIES = (0.5, 1.0)
_MOST_DIGITS = 15


class HasRows(Protocol):
    def rows(self) -> list[dict[str, object]]: ...


T = TypeVar("T", bound=HasRows)


class Results(list[T]):
    """A list of points or of a campaign's results, which prints as a table.

    Examples
    --------
    >>> points = pl.simulate(pl.SCDecoder(pl.PolarCode(4, [3])), [-6, -3], errors=5)
    >>> points.to_frame()["block_errors"].tolist()
    [5, 5]
    """

    def rows(self) -> list[dict[str, object]]:
        """One dictionary for each point or threshold, with the columns of CSV output."""
        return [row for item in self for row in item.rows()]

    def to_frame(self) -> Any:
        """The rows as a `pandas.DataFrame`. It needs pandas."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def __getitem__(self, place: Any) -> Any:
        found = super().__getitem__(place)
        return Results(found) if isinstance(place, slice) else found

    def __repr__(self) -> str:
        return "\n".join(text_table(*_cells(self.rows()))) if self else "[]"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))


def probability_text(value: float, beside: Iterable[object] = (), digits: int = 4) -> str:
    """A channel's probability in `digits` significant digits, or in as many more as give two
    digits of its distance from 1/2, from 1, and from each of the numbers `beside` it.

    >>> probability_text(0.123456), probability_text(0.9999876)
    ('0.1235', '0.999988')
    >>> found = (0.9995123, 0.9995068, 0.9995178)
    >>> [probability_text(value, found) for value in found]
    ['0.9995123', '0.9995068', '0.9995178']
    """
    if 0 < value < 1:
        others = [*_USELESS_PROBABILITIES, *(x for x in beside if isinstance(x, float))]
        distance = min(abs(value - other) for other in others if other != value)
        needed = math.floor(math.log10(value)) - math.floor(math.log10(distance)) + 2
        digits = min(max(digits, needed), _MOST_DIGITS)
    return f"{value:.{digits}g}"


def text_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[str] = ()
) -> list[str]:
    """Columns, aligned right unless named in `left`.

    Rich's tables cut digits to fit the terminal and take seconds for long sequences.
    """
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligners = [str.ljust if name in left else str.rjust for name in header]
    return [
        "  ".join(
            align(cell, width) for align, cell, width in zip(aligners, row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(c))}</{tag}>" for c in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    # The classes keep Jupyter from reading a label's $ as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"


def rows_as_html(rows: Sequence[Row]) -> str:
    return html_table(*_cells(rows))


def _cells(rows: Sequence[Row]) -> tuple[list[str], list[list[str]]]:
    header = [key for key in _SHOWN.split() if any(key in row for row in rows)]
    if "subject" in header:  # it says these already
        header = [key for key in header if key not in ("length", "dimension", "channel")]
    shown = rows[:_SHOWN_ROWS]
    cells = [[_text(key, row, shown) for key in header] for row in shown]
    if len(rows) > _SHOWN_ROWS:
        cells.append([f"… {len(rows) - _SHOWN_ROWS} more", *[""] * (len(header) - 1)])
    return header, cells


def _text(key: str, row: Row, table: Sequence[Row]) -> str:
    value = row.get(key)
    if value is None:
        return "-" if key == "ml_bound" and key in row else ""
    if not isinstance(value, float):
        return str(value)
    if key in _RATES:
        return f"{value:.2e}"
    if key in ("probability", "low", "high") and "probability" in row:
        return probability_text(value, probabilities_beside(row, table))
    if key.endswith("_db") or key in ("low", "high"):
        return f"{value:.3f}"
    return f"{value:.4g}"


def probabilities_beside(row: Row, table: Sequence[Row]) -> list[object]:
    """What a row's probability must be told from: its interval's ends, or the other points."""
    if "low" in row:
        return [row["probability"], row["low"], row["high"]]
    return [other.get("probability") for other in table]
