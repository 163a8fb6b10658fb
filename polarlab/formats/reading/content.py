"""What a file holds once its syntax is gone: named lists, and single facts."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from polarlab.errors import InputError, brief
from polarlab.formats.reading.conventions import Conventions, Numbers

MAX_NUMBERS = 2 * 65536  # an index and a value for each channel

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_ROLE_CELLS = {"frozen": False, "info": True, "information": True, "data": True}
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero"), 1.0),
    **dict.fromkeys(("false", "no", "falsch", "faux", "falso"), 0.0),
}


@dataclass(frozen=True)
class Column:
    """Cells as text, each with the place where it stands."""

    cells: Sequence[str]
    places: Sequence[str]

    def trimmed(self) -> "Column":
        """Drop the empty cells at the end."""
        count = max((row + 1 for row, cell in enumerate(self.cells) if cell), default=0)
        return Column(self.cells[:count], self.places[:count])

    def numbers(self, stated: Conventions | None = None) -> Numbers:
        roles = [_ROLE_CELLS.get(cell.lower()) for cell in self.cells]
        if roles and None not in roles:
            stated = replace(stated or Conventions(), layout="mask", role="information")
            return Numbers([float(bool(role)) for role in roles], self.places, stated)
        values = [number(cell) for cell in self.cells]
        for value, cell, place in zip(values, self.cells, self.places, strict=True):
            if value is None:
                problem = (
                    f"{brief(cell)} is not a number"
                    if cell
                    else "a value is missing; is it truncated?"
                )
                raise InputError(f"{place}: {problem}")
        stated = stated or Conventions()
        if self.cells and all(cell.lower() in _TRUTHS for cell in self.cells):
            stated = stated.over(Conventions(layout="mask"))
        return Numbers([value for value in values if value is not None], self.places, stated)


@dataclass
class Content:
    """`columns` are the lists by name. In a table, their entries belong together row by row."""

    columns: dict[str, Column] = field(default_factory=dict)
    facts: dict[str, str] = field(default_factory=dict)
    stated: Conventions = field(default_factory=Conventions)
    is_table: bool = False
    unused: set[str] = field(default_factory=set)


def number(cell: str) -> float | None:
    """Read a number with a decimal point or comma, or a truth value as spreadsheets write it."""
    cell = cell.strip().removeprefix("'").replace("−", "-")
    if _NUMBER.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return value if math.isfinite(value) else None
    return _TRUTHS.get(cell.lower())


def too_many() -> InputError:
    return InputError("it holds more numbers than a design of the largest length, N = 65536")
