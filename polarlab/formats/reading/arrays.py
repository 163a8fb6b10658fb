"""What a file holds once its syntax is gone: arrays, and the scalars beside them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.conventions import Conventions

MAX_CELLS = 2048 * 1024
MAX_ARRAYS = 500

Cells = list[tuple[int, str]]  # each with its line

_NUMBER = re.compile(r"[+-]?([0-9]++[.,]?[0-9]*+|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_ROLES = {"frozen": 0.0, "info": 1.0, "information": 1.0, "data": 1.0}
_TRUTHS = dict.fromkeys(("true", "yes", "wahr", "vrai", "verdadero", "vero"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "no", "falsch", "faux", "falso"), 0.0)


@dataclass(frozen=True, eq=False)
class Array:
    """A list or a table of cells as text, in which "" fills up short rows."""

    name: str
    cells: NDArray[Any]
    lines: NDArray[np.int64]  # 0 where the file has none
    stated: Conventions = field(default_factory=Conventions)
    fault: str = ""  # why it cannot be read
    table: str = ""  # columns of one table belong together row by row
    is_wrapped: bool = False  # its rows may be only the lines of one list
    is_local: bool = False  # it stands inside a function
    changed_in: int = 0  # a later line that assigns to it
    condition_in: int = 0  # the line of an `#if` that may leave it out
    word_bits: int = 0  # the width that its type declares

    def __getitem__(self, part: Any) -> "Array":
        return replace(self, cells=self.cells[part], lines=self.lines[part])

    def __str__(self) -> str:
        size = " × ".join(map(str, self.cells.shape)) + (" entries", " entry")[self.cells.size == 1]
        where = f", {self.place(0)}" if self.lines.any() else ""
        return f"{brief(self.name) if self.name else 'a list'} ({size}{where})"

    @property
    def transposed(self) -> "Array":
        return replace(self, cells=self.cells.T, lines=self.lines.T)

    def place(self, at: int) -> str:
        return f"line {self.lines.flat[at]}" if self.lines.flat[at] else f"entry {at + 1}"

    @cached_property
    def values(self) -> NDArray[np.float64]:
        cells = self.cells.ravel().tolist()
        has_roles = all(cell.lower() in _ROLES for cell in cells)
        found = [_ROLES[cell.lower()] if has_roles else number(cell) for cell in cells]
        for at, cell in ((at, cells[at]) for at, value in enumerate(found) if value is None):
            problem = f"{brief(cell)} is not a number" if cell else "a value is missing"
            raise InputError(f"{self.place(at)}: {problem}")
        return np.array(found, float).reshape(self.cells.shape)

    @property
    def conventions(self) -> Conventions:
        """What its name, its file and cells such as `true` or `frozen` say."""
        stated = names.stated_by(self.name).over(self.stated)
        if (first := "".join(self.cells.flat[:1]).lower()) in _ROLES:
            return replace(stated, layout="mask", role="information")
        is_flags = stated.role and len(self.cells) > 2 and {*map(number, self.cells.flat)} <= {0, 1}
        return replace(stated, layout="mask") if is_flags or first in _TRUTHS else stated


def array_of(name: str, rows: Sequence[Cells], **details: Any) -> Array:
    """One row or one column becomes a list."""
    rows = [[row[0] for row in rows]] if all(len(row) == 1 for row in rows) else rows
    check_size(math.prod(shape := (len(rows), max(map(len, rows)))))
    array = Array(name, np.full(shape, "", object), np.zeros(shape, np.int64), **details)
    for at, row in ((at, row) for at, row in enumerate(rows) if row):
        array.lines[at] = row[-1][0]
        array.lines[at, : len(row)], array.cells[at, : len(row)] = zip(*row, strict=True)
    return array[0] if len(rows) == 1 else array


@dataclass
class Listing:
    arrays: list[Array] = field(default_factory=list)
    scalars: dict[str, str] = field(default_factory=dict)  # "" if a name has several values
    stray_lines: list[int] = field(default_factory=list)  # rows of our table that lack its format

    def add(self, array: Array) -> None:
        self.arrays.append(array)
        check_size(sum(each.cells.size for each in self.arrays))
        if len(self.arrays) > MAX_ARRAYS:
            raise InputError(f"it holds more than {MAX_ARRAYS} arrays")

    def add_value(self, name: str, text: str, line: int = 0) -> None:
        """A string of bits or of numbers is an array; so is a wide word, and one generator."""
        check_size(len(text))
        words = list(text) if re.fullmatch("[01]{8,}", text) else re.findall(r"[^\s,;]+", text)
        key = (
            last if (last := name.rpartition(".")[2]) in ("N", "K", "n") else names.normalised(name)
        )
        is_list = len(words) > 3 or names.stated_by(name).layout == "generators"
        is_wide_word = re.fullmatch("0[xX][0-9a-fA-F]{4,}|0b[01]{8,}", text)
        if key != "crc" and (is_wide_word or (is_list and text[:1].isdigit())):
            self.add(array_of(name, [[(line, word) for word in words]]))
        else:
            self.add_scalar(key, text)

    def add_scalar(self, key: str, text: str) -> None:
        self.scalars[key] = text if self.scalars.get(key, text) == text else ""


@lru_cache(maxsize=1 << 12)
def number(cell: str) -> float | None:
    """Read a number with a decimal point or comma, in hex, or as a spreadsheet's truth value."""
    cell = cell.strip().removeprefix("'").replace("−", "-")
    if _NUMBER.fullmatch(cell):
        return value if math.isfinite(value := float(cell.replace(",", "."))) else None
    is_word = re.fullmatch("0[xX][0-9a-fA-F]{1,16}|0b[01]{1,64}", cell)
    return float(int(cell, 0)) if is_word else _TRUTHS.get(cell.lower())


def check_size(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError("it holds more numbers than a design of N = 65536, or a matrix of 2048")
