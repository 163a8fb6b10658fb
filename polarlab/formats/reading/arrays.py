"""What a file holds once its syntax is gone: arrays, and the scalars beside them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.conventions import Conventions

# These bound the memory and the time that any file can take.
MAX_CELLS = 2048 * 1024  # a matrix of a code of length 2048 and rate 1/2
MAX_ARRAYS = 500
HEADER_LINES = 50  # how many lines of titles and remarks may stand above a header

SHORTEST_BIT_STRING = 8  # fewer digits of 0 and 1 may be a decimal number, such as 101
WORD = r'[^\s,;|"]+'  # a cell, between any of the usual delimiters

Cells = list[tuple[int, str]]  # texts, each after the number of its line
Row = tuple[int, list[str]]  # the number of a line, and its cells

# The share of a counter's values that must be right. The rest may be slips, which are reported.
_SHARE_OF_COUNTER = 0.8
_FEWEST_WORDS_OF_LIST = 4  # a string with fewer may be a parameter, such as a profile
_WIDE_WORD = re.compile("0[xX][0-9a-fA-F]{4,}|0b[01]{8,}")  # wide enough to be a packed mask
_MACHINE_WORD = re.compile("0[xX][0-9a-fA-F]{1,16}|0b[01]{1,64}")
_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*+|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_ROLES = {"frozen": 0.0, "info": 1.0, "information": 1.0, "data": 1.0}
_TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "no", "falsch", "faux", "falso"), 0.0)


@dataclass(frozen=True, eq=False)
class Array:
    """A list or a table of cells as text, in which "" fills up short rows."""

    name: str
    cells: NDArray[Any]
    lines: NDArray[np.int64]  # each cell's line in the file; 0 if the file has no lines
    stated: Conventions = field(default_factory=Conventions)  # what its file says about it
    fault: str = ""  # why it cannot be read
    table: str = ""  # the name of the table of which it is a column, if it is one
    is_wrapped: bool = False  # its rows may be only the lines of one list
    is_local: bool = False  # it stands inside a function
    changed_in: int = 0  # a later line that assigns to it
    condition_in: int = 0  # the line of an `#if` that may leave it out
    word_bits: int = 0  # the width that its type declares

    def __getitem__(self, part: Any) -> "Array":
        """The part that numpy's indexing selects, under the same name."""
        return replace(self, cells=self.cells[part], lines=self.lines[part])

    def __str__(self) -> str:
        name = brief(self.name) if self.name else "a list"
        size = " × ".join(map(str, self.cells.shape))
        noun = "entry" if self.cells.size == 1 else "entries"
        where = f", {self.place(0)}" if self.lines.any() else ""
        return f"{name} ({size} {noun}{where})"

    @property
    def owner(self) -> str:
        """The struct or the sheet that holds it: `code` for `code.frozen`."""
        return self.name.rpartition(".")[0]

    @property
    def transposed(self) -> "Array":
        return replace(self, cells=self.cells.T, lines=self.lines.T)

    def place(self, at: int) -> str:
        """Where a cell stands, for a message. `at` counts the cells row by row, from 0."""
        return f"line {self.lines.flat[at]}" if self.lines.flat[at] else f"entry {at + 1}"

    @property
    def numbers(self) -> list[float | None]:
        """All cells row by row, with None for those that are no numbers."""
        return [number(cell) for cell in self.cells.flat]

    @cached_property
    def is_binary(self) -> bool:
        return set(self.numbers) <= {0, 1}

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The cells, which must all be numbers. The words `frozen` and `info` are 0 and 1."""
        cells = self.cells.ravel().tolist()
        has_roles = all(cell.lower() in _ROLES for cell in cells)
        values: list[float | None]
        values = [_ROLES[cell.lower()] for cell in cells] if has_roles else self.numbers
        if None in values:
            at = values.index(None)
            problem = f"{brief(cells[at])} is not a number" if cells[at] else "a value is missing"
            raise InputError(f"{self.place(at)}: {problem}")
        return np.array(values, float).reshape(self.cells.shape)

    @property
    def conventions(self) -> Conventions:
        """The conventions that the file itself states for this array; all others are None.

        The array's name, such as `frozen_mask`, takes precedence over `stated`. The cells can also
        show that it is a mask: if they are words such as `true` or `frozen`, or if they are all 0
        and 1 and the array is known to mark frozen or information bits.
        """
        stated = names.stated_by(self.name).over(self.stated)
        first_cell = self.cells.flat[0].lower() if self.cells.size else ""
        if first_cell in _ROLES:
            return replace(stated, layout="mask", role="information")
        # Up to two entries of 0 and 1 may as well be indices.
        is_named_mask = stated.role and len(self.cells) > 2 and self.is_binary
        if is_named_mask or first_cell in _TRUTHS:
            return replace(stated, layout="mask")
        return stated


def array_of(name: str, rows: Sequence[Cells], **details: Any) -> Array:
    """Build an array from rows of (line, text) cells. `details` are further fields of `Array`.

    Short rows are filled up with "". A single row or a single column becomes a one-dimensional
    list.
    """
    is_column = all(len(row) == 1 for row in rows)
    if is_column:
        rows = [[row[0] for row in rows]]
    shape = (len(rows), max(map(len, rows)))
    check_size(math.prod(shape))
    cells = np.full(shape, "", object)
    lines = np.zeros(shape, np.int64)
    for at, row in enumerate(rows):
        if row:
            row_lines, row_cells = zip(*row, strict=True)
            cells[at, : len(row)] = row_cells
            lines[at, : len(row)] = row_lines
            lines[at, len(row) :] = row_lines[-1]
    array = Array(name, cells, lines, **details)
    return array[0] if len(rows) == 1 else array


class Constraint(NamedTuple):
    """Indices, as the file counts them, whose inputs sum to 0."""

    place: str  # where it stands, for a message
    indices: Sequence[int]
    defined: int | None = None  # the index that stands alone on its left side, if one does


@dataclass
class Contents:
    """All that was found in one file."""

    arrays: list[Array] = field(default_factory=list)
    scalars: dict[str, str] = field(default_factory=dict)  # "" if a name has several values
    stray_lines: list[int] = field(default_factory=list)  # rows of our table that lack its format
    constraints: list[Constraint] = field(default_factory=list)  # equations such as u20 = u11
    counted_rows: Cells = field(default_factory=list)  # all lines, if `subcodes` is to read them
    # The names and the values of what is named as a precoder or as constraints.
    pretransforms: list[tuple[str, Any]] = field(default_factory=list)
    equation_in: int = 0  # a line that may be a constraint and is not read, as in source code

    def add(self, array: Array) -> None:
        self.arrays.append(array)
        check_size(sum(each.cells.size for each in self.arrays))
        if len(self.arrays) > MAX_ARRAYS:
            raise InputError(f"it holds more than {MAX_ARRAYS} arrays")

    def add_value(self, name: str, text: str, line: int = 0) -> None:
        """Add a single value: as an array if it spells out a list, and otherwise as a scalar."""
        check_size(len(text))
        is_bit_string = len(text) >= SHORTEST_BIT_STRING and set(text) <= {"0", "1"}
        words = list(text) if is_bit_string else re.findall(r"[^\s,;]+", text)
        is_generators = names.stated_by(name).layout == "generators"  # one is enough for a code
        is_list = text[:1].isdigit() and (len(words) >= _FEWEST_WORDS_OF_LIST or is_generators)
        key = _scalar_key(name)
        if key != "crc" and (is_list or _WIDE_WORD.fullmatch(text)):
            self.add(array_of(name, [[(line, word) for word in words]]))
        else:
            self.add_scalar(key, text)

    def add_scalar(self, key: str, text: str) -> None:
        """A key that gets two different values is left empty, since neither can be trusted."""
        is_contradicted = key in self.scalars and self.scalars[key] != text
        self.scalars[key] = "" if is_contradicted else text


def _scalar_key(name: str) -> str:
    """The normalised name; but N, K and n keep their case, since N is 2^n."""
    own_name = name.rpartition(".")[2]
    return own_name if own_name in ("N", "K", "n") else names.normalised(name)


@lru_cache(maxsize=1 << 12)
def number(cell: str) -> float | None:
    """Read a number with a decimal point or comma, in hex, or as a spreadsheet's truth value."""
    cell = cell.strip().removeprefix("'").replace("−", "-")
    if _NUMBER.fullmatch(cell):
        value = float(cell.replace(",", "."))
        return value if math.isfinite(value) else None
    if _MACHINE_WORD.fullmatch(cell):
        return float(int(cell, 0))
    return _TRUTHS.get(cell.lower())


def looks_like_counter(values: Sequence[float | None]) -> bool:
    """Whether the values are mostly the whole numbers up to their count, in any order."""
    in_range = set(values) & set(range(len(values) + 1))
    return len(in_range) > _SHARE_OF_COUNTER * len(values)


def check_size(count: int) -> None:
    """Refuse a file that would need this many cells, if they are too many."""
    if count > MAX_CELLS:
        raise InputError("it holds more numbers than a design of N = 65536, or a matrix of 2048")
