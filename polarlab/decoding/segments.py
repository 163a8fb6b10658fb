"""The tables by which the kernels follow dynamic frozen bits.

A constraint is open from its first term up to its own bit. Meanwhile the sum of its terms so far
has a slot in the decoder's state. Adding constraints to each other first makes them open for as
short a time as can be: a PAC code then needs no more slots than its precoder has memory.

A segment is a subtree in which no dynamic bit depends on an information bit of the same subtree.
The state gives all its dynamic bits on entry, so the pruned decoder can take it whole.
"""

import heapq
from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.binary import first_one, last_one, matrix_of, rows_of
from polarlab.codes.constraints import Constraints
from polarlab.codes.transform import transposed_transform
from polarlab.order.relations import Mask

NO_SLOT = 0xFFFF
_SLOTS_A_WORD = 16


class SegmentFlag(IntFlag):
    IS_SPLIT = 1  # the node is no segment, so its children are looked at
    HAS_COSET = 2  # it holds a dynamic bit
    FEEDS_STATE = 4  # it holds an information bit that a later dynamic bit depends on


class SegmentTables(NamedTuple):
    """`flags` is a heap: node v has the children 2v and 2v + 1. The others have a row for each
    position: the slot of a dynamic bit; the slots to which that input is added; and the slots to
    which that bit of its segment's codeword is added, which comes to the same."""

    flags: NDArray[np.uint8]
    slots: NDArray[np.uint16]
    input_feeds: NDArray[np.uint16]
    word_feeds: NDArray[np.uint16]


def segment_tables(information: Mask, constraints: Constraints) -> SegmentTables:
    length = len(information)
    equations = _with_short_spans(rows_of(constraints.equations()))
    slot_of = _assign_slots(equations)
    slots = np.full(length, NO_SLOT, dtype=np.uint16)
    slots[list(constraints.positions)] = slot_of
    input_feeds = _feeds(equations, slot_of, length)

    # For each dynamic bit, the last information bit that it depends on.
    (information_row,) = rows_of(information[None].view(np.uint8))
    latest = np.full(length, -1)
    latest[list(constraints.positions)] = [last_one(row & information_row) for row in equations]

    flags = np.zeros(2 * length, dtype=np.uint8)
    word_feeds = np.zeros_like(input_feeds)

    def visit(node: int, start: int, size: int) -> None:
        inside = slice(start, start + size)
        if latest[inside].max() >= start:
            flags[node] = SegmentFlag.IS_SPLIT
            visit(2 * node, start, size // 2)
            visit(2 * node + 1, start + size // 2, size // 2)
            return
        feeds = np.where(information[inside, None], input_feeds[inside], 0)
        word_feeds[inside] = transposed_transform(feeds.T).T
        if (slots[inside] != NO_SLOT).any():
            flags[node] |= SegmentFlag.HAS_COSET.value
        if feeds.any():
            flags[node] |= SegmentFlag.FEEDS_STATE.value

    visit(1, 0, length)
    return SegmentTables(flags, slots, input_feeds, word_feeds)


def _with_short_spans(equations: list[int]) -> list[int]:
    """Add earlier equations to later ones, until no two begin at one position. Their ends stay."""
    by_first_one: dict[int, int] = {}
    for equation in equations:
        row = equation
        while first_one(row) in by_first_one:
            row ^= by_first_one[first_one(row)]
        by_first_one[first_one(row)] = row
    return list(by_first_one.values())


def _assign_slots(equations: list[int]) -> list[int]:
    """Give each equation a slot that is free for as long as it is open."""
    slot_of = [0] * len(equations)
    taken_until: list[tuple[int, int]] = []  # a heap of the last position and the slot
    for number in sorted(range(len(equations)), key=lambda at: first_one(equations[at])):
        row = equations[number]
        if taken_until and taken_until[0][0] < first_one(row):
            _, slot_of[number] = heapq.heappop(taken_until)
        else:
            slot_of[number] = len(taken_until)
        heapq.heappush(taken_until, (last_one(row), slot_of[number]))
    return slot_of


def _feeds(equations: list[int], slot_of: list[int], length: int) -> NDArray[np.uint16]:
    """A dynamic bit is added to its own slot too, which clears that for the next constraint."""
    words = max(slot_of) // _SLOTS_A_WORD + 1
    terms_of_slot = [0] * (words * _SLOTS_A_WORD)
    for row, slot in zip(equations, slot_of, strict=True):
        terms_of_slot[slot] |= row
    packed = np.packbits(matrix_of(terms_of_slot, length).T, axis=1, bitorder="little")
    return np.ascontiguousarray(packed).view("<u2")
