"""Two formats of other tools that are told by their first lines: AFF3CT's .pc, and alist."""

import re

from polarlab.errors import InputError
from polarlab.formats.reading.arrays import HEADER_LINES, WORD, Array, Cells, array_of, check_size
from polarlab.formats.reading.conventions import Conventions

_AFF3CT_CHANNELS = ("awgn", "bec", "bsc")
_AFF3CT_HEADER = 3  # lines: N, the channel's name, and its noise
_ALIST_HEADER = 4  # lines: the two sizes, the largest degrees, the columns' and the rows' degrees


def aff3ct_sequence(lines: Cells, suffix: str) -> Array | None:
    """Return the indices of AFF3CT's .pc format, or None if the lines are not in that format.

    Three lines come before the indices: N, the channel's name and its noise. If the name is not one
    of AFF3CT's, the file must start with N, and have exactly N indices.
    """
    heads = [line.strip(' \t,;"').lower() for _, line in lines[:HEADER_LINES]]
    for at in range(len(heads) - _AFF3CT_HEADER + 1):
        if not re.fullmatch("[0-9]{1,9}", heads[at]):
            continue
        length = int(heads[at])
        names_channel = heads[at + 1] in _AFF3CT_CHANNELS
        is_laid_out_as_pc = suffix == ".pc" or len(lines) == _AFF3CT_HEADER + 1
        may_have_placeholders = at == 0 and length.bit_count() == 1 and is_laid_out_as_pc
        if not (names_channel or may_have_placeholders):
            continue

        stated = Conventions(
            max(length, 2), "sequence", first_index=0, bit_order="natural", rank_order="best-first"
        )
        body = lines[at + _AFF3CT_HEADER :]
        indices = [(place, word) for place, line in body for word in re.findall(WORD, line)]
        if names_channel:
            return array_of("", [indices], stated=stated)
        if len(indices) == length and length >= 4:
            # Without the name or the extension, nothing says that it has AFF3CT's conventions.
            return array_of("", [indices], stated=stated if suffix == ".pc" else Conventions())
    return None


def alist_matrix(lines: Cells) -> Array | None:
    """Return the check matrix of a file in MacKay's alist format, or None for any other file."""
    if len(lines) <= _ALIST_HEADER:
        return None
    sizes, largest_degrees, column_degrees, row_degrees = (
        line.split() for _, line in lines[:_ALIST_HEADER]
    )
    width, height = len(column_degrees), len(row_degrees)
    if sizes != [str(width), str(height)] or len(largest_degrees) != 2:
        return None
    if width <= 2 and (width, height) != (2, 1):
        return None  # a column of numbers or of pairs may start like that
    check_size(width * height)

    columns = [_alist_column(lines, at, degree, height) for at, degree in enumerate(column_degrees)]
    rows = [list(row) for row in zip(*columns, strict=True)]
    matrix = array_of("", rows, stated=Conventions(layout="check-matrix"))
    return matrix[None] if height == 1 else matrix  # a single check is still a matrix


def _alist_column(lines: Cells, column: int, degree: str, height: int) -> Cells:
    """The bits of a column, counted from 0. Its line must list `degree` rows, padded with 0."""
    at = _ALIST_HEADER + column
    place, line = lines[min(at, len(lines) - 1)]
    rows = [str(row) for row in range(1, height + 1)]
    ones = set(line.split()) - {"0"}
    if at >= len(lines) or str(len(ones)) != degree or not ones.issubset(rows):
        raise InputError(f"line {place}: the alist lacks the {degree} rows of column {column + 1}")
    return [(place, "1" if row in ones else "0") for row in rows]
