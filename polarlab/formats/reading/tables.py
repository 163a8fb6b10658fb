"""Listing the columns of a table with a header, as spreadsheets and pandas save it."""

import csv
import re

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import (
    HEADER_LINES,
    Array,
    Cells,
    Row,
    array_of,
    check_size,
    number,
)

# By priority: beside semicolons or tabs, a comma is a decimal one.
_DELIMITERS = ";\t,|"
# A C comment, a lone assignment, or the assignment of a list.
_SOURCE_CODE = re.compile(r"/\*|^[^,;\t]*=[^,;\t]*;?$|= *[\[{]")
_START_OF_LINE = 99  # characters, which are enough to tell code
# A column counts as this many cells, which limits a table to about as many as a file has arrays.
_CELLS_FOR_A_COLUMN = 4000


def table_columns(lines: Cells) -> list[Array]:
    """The named columns under the first line that is a header; none, if there is no such line."""
    for at in range(min(HEADER_LINES, len(lines) - 1)):
        line, next_line = lines[at][1], lines[at + 1][1]
        if _SOURCE_CODE.search(f"{line} {next_line[:_START_OF_LINE]}"):
            continue
        for delimiter in _possible_delimiters(line):
            header = _split(line, delimiter)
            if _is_header(header, _split(next_line, delimiter), delimiter):
                rows = [(place, _split(row, delimiter)) for place, row in lines[at + 1 :]]
                return _columns(header, rows)
    return []


def _possible_delimiters(line: str) -> list[str]:
    """A line without any delimiter is either a single cell, or cells between spaces."""
    for delimiter in _DELIMITERS:
        if delimiter in line:
            return [delimiter]
    return [";", " "]


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, as CSV quotes them. A line that is no CSV is one cell."""
    if delimiter == " ":
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _is_header(cells: list[str], next_row: list[str], delimiter: str) -> bool:
    """Whether `cells` are a table's header, judging by the row below them.

    They are if a known name, such as `index`, stands above a number. Unless the delimiter is a
    space, they also are if there are several, and each is a word above a number.
    """
    repeats_one_pair = len(cells) >= 4 and cells[2:] == cells[:-2]
    if repeats_one_pair:
        return False  # as `W,Q,W,Q` does, whose columns together are one list
    above_numbers = [
        name
        for name, below in zip(cells, next_row, strict=False)
        if number(below.partition(" ")[0]) is not None
    ]
    if any(map(names.is_known, above_numbers)):
        return True
    if delimiter == " ":
        return False  # any title is words between spaces
    names_every_column = len(above_numbers) == len(cells) == len(next_row)
    return names_every_column and len(cells) > 1 and all(name[:1].isalpha() for name in cells)


def _columns(header: list[str], rows: list[Row]) -> list[Array]:
    """An array for each column that has a name."""
    check_size((len(rows) + _CELLS_FOR_A_COLUMN) * len(header))
    body = _rows_with_data(header, rows)
    columns = []
    for at, name in enumerate(header):
        if name:
            cells = [(place, row[at]) for place, row in body]
            columns.append(_column(name, cells, is_only_column=len(header) == 1))
    return columns


def _rows_with_data(header: list[str], rows: list[Row]) -> list[Row]:
    """The rows, filled up to the header's width, without repeated headers and mere remarks."""
    width = len(header)
    known_columns = [at for at, name in enumerate(header) if names.is_known(name)]
    data_columns = known_columns or range(width)
    kept = []
    for place, cells in rows:
        filled = cells + [""] * (width - len(cells))
        if cells == header or not any(filled[at] for at in data_columns):
            continue
        if any(cells[width:]):
            raise InputError(f"line {place} has more cells than the header")
        kept.append((place, filled))
    return kept


def _column(name: str, cells: Cells, is_only_column: bool) -> Array:
    """A column as a list; or as a table with a row for each cell, if each cell is a design."""
    stated = names.stated_by(name)
    has_lists = stated.role and all(re.match(r"\d+,? +\d", cell) for _, cell in cells)
    has_generators = stated.layout == "generators" and not is_only_column  # beside their N
    if not cells or not (has_lists or has_generators):
        return array_of(name, [cells], table="table")

    rows = []
    for place, cell in cells:
        words = re.findall(r"[^\s,;{}]+", cell) or [""]
        rows.append([(place, word) for word in words])
    array = array_of(name, rows, table="table")
    if array.cells.ndim == 1 and len(rows) > 1:
        return array[:, None]  # one generator in each cell is still one design in each row
    return array
