"""Recognising a file that holds more than one list: constraints on frozen bits, or several parts.

Its list alone would be another code than the file's, so it is never read without a word.
"""

import re
from itertools import groupby

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Cells, Listing, number
from polarlab.formats.reading.conventions import AmbiguousFileError

_MOST_HEADER_LINES = 5
_LISTED_PARTS = 8
_SHORTEST_MASK = 8
_INPUT = r"\bu[_\[({ ]{0,2}[0-9]+[\])}]?"
_EQUATION = re.compile(rf"{_INPUT} *(=|\+|\^|⊕|xor) *{_INPUT}", re.IGNORECASE)
_NOT_READ = "which polarlab does not read"


def refuse_constraints(lines: Cells) -> None:
    """Equations such as `u20 = u11`; or rows of a count and that many indices whose u sum to 0."""
    for line, text in lines:
        if _EQUATION.search(text):
            raise InputError(f"it holds constraints on frozen bits (line {line}), {_NOT_READ}")
    constraints, others = [], 0
    for line, text in lines:
        words = re.findall(r"[^\s,;]+", text)
        if len(words) > 1 and words[0] == str(len(words) - 1) and all(map(str.isdecimal, words)):
            constraints.append((line, words[1:]))
            continue
        others += 1
        is_flag_and_index = len(words) == 2 and words[0] == "0"
        if others > _MOST_HEADER_LINES or is_flag_and_index:
            return
    frozen = {indices[-1] for _, indices in constraints}
    frozen_to_zero = sum(len(indices) == 1 for _, indices in constraints)
    if len(frozen) == len(constraints) > 2 and frozen_to_zero > 1:
        raise InputError(
            f"it holds constraints on frozen bits (from line {constraints[0][0]}, each a count "
            f"and then that many indices), {_NOT_READ}"
        )


def remark_on_constraints(listing: Listing) -> str:
    """For a design that was read from another array."""
    for array in listing.arrays:
        if array.cells.size and re.search("constraint|dynamic", names.normalised(array.name)):
            return f"{array} is left out, since constraints on frozen bits are not read"
    return ""


def parts_of(array: Array) -> str:
    """Describe the lines of a block of numbers, if they are too unlike to be one wrapped list."""
    if not array.is_wrapped or array.cells.ndim != 2:
        return ""
    rows = [[cell for cell in row if cell] for row in array.cells.tolist()]
    widths = list(map(len, rows))
    mask_widths = {len(row) for row in rows if _is_mask(row)}
    has_other_than_masks = bool(mask_widths) and any(
        len(row) not in mask_widths and not _is_binary(row) for row in rows[1:]
    )
    # The first line of one list may be its size, and the last its remainder.
    has_short_inner_line = max(widths) >= 8 and any(
        4 * width <= max(widths) for width in widths[1:-1]
    )
    if not (has_other_than_masks or has_short_inner_line):
        return ""

    described = []
    numbered = zip(array.lines[:, 0].tolist(), rows, strict=True)
    for kind, run in groupby(numbered, key=lambda each: _kind(each[1])):
        lines = [line for line, _ in run]
        where = (
            f"each of lines {lines[0]} to {lines[-1]}"
            if lines[0] != lines[-1]
            else f"line {lines[0]}"
        )
        described.append(f"{kind} in {where}")
    if len(described) > _LISTED_PARTS:
        described[_LISTED_PARTS:] = ["and more"]
    return ", ".join(described)


def _is_binary(row: list[str]) -> bool:
    return set(map(number, row)) <= {0, 1}


def _is_mask(row: list[str]) -> bool:
    return len(row) >= _SHORTEST_MASK and len(row).bit_count() == 1 and _is_binary(row)


def _kind(row: list[str]) -> str:
    if _is_mask(row):
        return f"{len(row)} bits"
    return "1 number" if len(row) == 1 else f"{len(row)} numbers"


def refusal(parts: str) -> InputError:
    return InputError(
        f"it holds several parts: {parts}. If one line is the whole design, choose it with `row`; "
        "constraints on frozen bits are not read"
    )


def doubt(array: Array) -> AmbiguousFileError:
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
    weights = [[number(cell) for cell in row].count(1) for row in rows]
    return all(2 <= weight < weights[0] / 2 for weight in weights[1:])
