"""Recognising a file that holds more than one list: constraints on frozen bits, or several parts.

Its list alone would be another code than the file's, so it is never read without a word.
"""

import re
from itertools import groupby

from polarlab.errors import InputError
from polarlab.formats.reading.arrays import Array, Cells, number
from polarlab.formats.reading.conventions import AmbiguousFileError

_MOST_HEADER_LINES = 5  # a file of constraints has few other lines, such as its sizes
_LISTED_PARTS = 8  # an error is one line, which has room for this many
_SHORTEST_MASK = 8  # a shorter row of 0 and 1 may be anything
# A list is wrapped at one width. A line of at most a quarter of it is some other part, provided
# that the width is large enough to tell.
_SHORT_LINE_SHARE = 1 / 4
_NARROWEST_WRAPPING = 8
SPECIFICATION_SIZES = 6  # the numbers that Trifonov's specification starts with
_SPECIFICATION = re.compile(rf"\s*(?:[0-9]{{1,9}}\s+){{{SPECIFICATION_SIZES}}}[A-Za-z]\S*\s")


def is_specification(lines: Cells) -> bool:
    """Whether it starts as Trifonov's specification does: with six numbers, and then kernels."""
    start = "".join(f"{text} " for _, text in lines[: SPECIFICATION_SIZES + 1])
    if not _SPECIFICATION.match(start):
        return False
    # A list of indices with a slip in it may start alike, but its sizes would not fit each other.
    sizes = map(int, start.split()[:SPECIFICATION_SIZES])
    sent, dimension, _, layers, shortened, punctured = sizes
    return 0 < dimension <= sent and 0 < layers < sent and shortened + punctured < sent


def are_counted_rows(lines: Cells) -> bool:
    """Whether nearly all lines are constraints, each a count and then that many indices."""
    rows = []
    other_lines = 0
    for _, text in lines:
        if indices := counted_row(text):
            rows.append(indices)
            continue
        other_lines += 1
        is_flag_and_index = re.fullmatch(r"\s*0[\s,;]+[^\s,;]+[\s,;]*", text)  # then `1 7` is too
        if other_lines > _MOST_HEADER_LINES or is_flag_and_index:
            return False
    # No constraint comes twice. A row of one index is an ordinary frozen bit, and every code has
    # some of those.
    are_distinct = len(set(map(tuple, rows))) == len(rows)
    frozen_to_zero = sum(len(indices) == 1 for indices in rows)
    return len(rows) > 2 and are_distinct and frozen_to_zero > 1


def counted_row(text: str) -> list[str]:
    """The indices of a line that starts with their count; none for any other line."""
    words = re.findall(r"[^\s,;]+", text)
    if len(words) > 1 and words[0] == str(len(words) - 1) and all(map(str.isdecimal, words)):
        return words[1:]
    return []


def parts_of(array: Array) -> str:
    """Describe the unlike parts of a block of numbers, such as `32 bits in line 1`, for a message.

    Return "" if its lines may be one list that was wrapped.
    """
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
    """Whether one row is a mask, and a row below the first has other numbers and another width."""
    mask_widths = {len(row) for row in rows if is_mask(row)}
    if not mask_widths:
        return False
    return any(len(row) not in mask_widths and not _is_binary(row) for row in rows[1:])


def _has_short_inner_line(rows: list[list[str]]) -> bool:
    """Whether a row other than the first and the last is far shorter than the widest.

    In a wrapped list, the first line may be just its size, and the last one what is left over.
    """
    widest = max(map(len, rows))
    if widest < _NARROWEST_WRAPPING:
        return False
    return any(len(row) <= _SHORT_LINE_SHARE * widest for row in rows[1:-1])


def _is_binary(row: list[str]) -> bool:
    return set(map(number, row)) <= {0, 1}


def is_mask(row: list[str]) -> bool:
    return len(row) >= _SHORTEST_MASK and len(row).bit_count() == 1 and _is_binary(row)


def _kind(row: list[str]) -> str:
    """What a line holds, in words such as `32 bits` or `3 numbers`."""
    if is_mask(row):
        return f"{len(row)} bits"
    return "1 number" if len(row) == 1 else f"{len(row)} numbers"


def refusal(parts: str) -> InputError:
    """The error for a file with these parts, as `parts_of` describes them."""
    return InputError(
        f"it holds several parts: {parts}. If one line is the whole design, choose it with `row`; "
        "constraints after a mask are read as their count and then a row of N bits for each"
    )


def doubt(array: Array) -> AmbiguousFileError:
    """The error for an array that `may_be_mask_and_constraints`."""
    return AmbiguousFileError(
        f"{array} may hold several parts: a mask, and then constraints on frozen bits, which are "
        "read only after a line with their count; if one line is the whole design, choose it with "
        "`row`, and if the lines are one mask or a matrix, give `layout`"
    )


def may_be_mask_and_constraints(array: Array) -> bool:
    """Whether its lines are masks, and all but the first mark few bits, as constraints do."""
    if not array.is_wrapped or array.cells.ndim != 2:
        return False
    rows = [row for row in array.cells.tolist() if is_mask(row)]
    if len(rows) < 2 or len(rows[0]) < 2 * _SHORTEST_MASK:
        return False
    in_mask, *in_others = [[number(cell) for cell in row].count(1) for row in rows]
    # A constraint ties at least two bits together.
    return all(2 <= ones < in_mask / 2 for ones in in_others)
