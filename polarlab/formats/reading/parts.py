"""Recognising a file that holds more than one list: constraints on frozen bits, or several parts.

Its list alone would be another code than the file's, so it is never read without a word.
"""

import re
from itertools import groupby

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Cells, Contents, Row, number
from polarlab.formats.reading.conventions import AmbiguousFileError

_MOST_HEADER_LINES = 5  # a file of constraints has few other lines, such as its sizes
_LISTED_PARTS = 8  # an error is one line, which has room for this many
_SHORTEST_MASK = 8  # a shorter row of 0 and 1 may be anything
# A list is wrapped at one width. A line of at most a quarter of it is some other part, provided
# that the width is large enough to tell.
_SHORT_LINE_SHARE = 1 / 4
_NARROWEST_WRAPPING = 8
# An input of the transform, such as u20, u_20 or u[20].
_INPUT = r"\bu[_\[({ ]{0,2}[0-9]+[\])}]?"
_EQUATION = re.compile(rf"{_INPUT} *(=|\+|\^|⊕|xor) *{_INPUT}", re.IGNORECASE)
_NOT_READ = "which polarlab does not read"


def refuse_constraints(lines: Cells) -> None:
    """Refuse equations such as `u20 = u11`, and rows of a count and that many indices."""
    for line, text in lines:
        if _EQUATION.search(text):
            raise InputError(f"it holds constraints on frozen bits (line {line}), {_NOT_READ}")

    # The inputs of such a row sum to 0, which fixes the last. So no two rows end alike, and a
    # row of one index is an ordinary frozen bit, of which every code has some.
    rows = _counted_rows(lines)
    end_differently = len({indices[-1] for _, indices in rows}) == len(rows)
    frozen_to_zero = sum(len(indices) == 1 for _, indices in rows)
    if len(rows) > 2 and end_differently and frozen_to_zero > 1:
        raise InputError(
            f"it holds constraints on frozen bits (from line {rows[0][0]}, each a count "
            f"and then that many indices), {_NOT_READ}"
        )


def _counted_rows(lines: Cells) -> list[Row]:
    """The indices of each line that starts with their count; none, if the file is otherwise."""
    rows = []
    other_lines = 0
    for line, text in lines:
        words = re.findall(r"[^\s,;]+", text)
        if len(words) > 1 and words[0] == str(len(words) - 1) and all(map(str.isdecimal, words)):
            rows.append((line, words[1:]))
            continue
        other_lines += 1
        is_flag_and_index = len(words) == 2 and words[0] == "0"  # then `1 7` is one too
        if other_lines > _MOST_HEADER_LINES or is_flag_and_index:
            return []
    return rows


def remark_on_constraints(contents: Contents) -> str:
    """Say that an array named as constraints is left out, if the file has one."""
    for array in contents.arrays:
        if array.cells.size and re.search("constraint|dynamic", names.normalised(array.name)):
            return f"{array} is left out, since constraints on frozen bits are not read"
    return ""


def parts_of(array: Array) -> str:
    """Describe the lines of a block of numbers, if they are too unlike to be one wrapped list."""
    if not array.is_wrapped or array.cells.ndim != 2:
        return ""
    rows = [[cell for cell in row if cell] for row in array.cells.tolist()]
    if not (_mixes_masks_and_numbers(rows) or _has_short_inner_line(rows)):
        return ""

    described = []
    numbered = zip(array.lines[:, 0].tolist(), rows, strict=True)
    for kind, run in groupby(numbered, key=lambda line_and_row: _kind(line_and_row[1])):
        lines = [line for line, _ in run]
        if lines[0] == lines[-1]:
            described.append(f"{kind} in line {lines[0]}")
        else:
            described.append(f"{kind} in each of lines {lines[0]} to {lines[-1]}")
    if len(described) > _LISTED_PARTS:
        described[_LISTED_PARTS:] = ["and more"]
    return ", ".join(described)


def _mixes_masks_and_numbers(rows: list[list[str]]) -> bool:
    """Whether a mask stands among other numbers. The first line may be a header, and is free."""
    mask_widths = {len(row) for row in rows if _is_mask(row)}
    if not mask_widths:
        return False
    return any(len(row) not in mask_widths and not _is_binary(row) for row in rows[1:])


def _has_short_inner_line(rows: list[list[str]]) -> bool:
    """Only inner lines count: the first line of one list may be its size, the last its rest."""
    widest = max(map(len, rows))
    if widest < _NARROWEST_WRAPPING:
        return False
    return any(len(row) <= _SHORT_LINE_SHARE * widest for row in rows[1:-1])


def _is_binary(row: list[str]) -> bool:
    return set(map(number, row)) <= {0, 1}


def _is_mask(row: list[str]) -> bool:
    return len(row) >= _SHORTEST_MASK and len(row).bit_count() == 1 and _is_binary(row)


def _kind(row: list[str]) -> str:
    """What a line holds, in words such as `32 bits` or `3 numbers`."""
    if _is_mask(row):
        return f"{len(row)} bits"
    return "1 number" if len(row) == 1 else f"{len(row)} numbers"


def refusal(parts: str) -> InputError:
    """The error for a file with these parts, as `parts_of` describes them."""
    return InputError(
        f"it holds several parts: {parts}. If one line is the whole design, choose it with `row`; "
        "constraints on frozen bits are not read"
    )


def doubt(array: Array) -> AmbiguousFileError:
    """The error for an array that `may_be_mask_and_constraints`."""
    return AmbiguousFileError(
        f"{array} may hold several parts: a mask, and then constraints on frozen bits, which are "
        "not read; if one line is the whole design, choose it with `row`, and if the lines are "
        "one mask, give `layout='mask'`"
    )


def may_be_mask_and_constraints(array: Array) -> bool:
    """Whether its lines are masks, and all but the first mark few bits, as constraints do."""
    if not array.is_wrapped or array.cells.ndim != 2:
        return False
    rows = [row for row in array.cells.tolist() if _is_mask(row)]
    if len(rows) < 2 or len(rows[0]) < 2 * _SHORTEST_MASK:
        return False
    in_mask, *in_others = [[number(cell) for cell in row].count(1) for row in rows]
    # A constraint ties at least two bits together.
    return all(2 <= ones < in_mask / 2 for ones in in_others)
