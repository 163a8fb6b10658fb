"""Counting the weights of a small linear code or of its cosets, and MacWilliams' identity."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]
Words = NDArray[np.uint64]  # (64-bit parts, words)

MAX_ROWS = 62  # counts fit in int64

_BLOCK_PARTS = 1 << 17
# Seconds on a core of 2 GHz. They only decide which method runs, and whether one does.
_PART = 3e-9  # for each 64-bit part of a word
_WORD = 6e-9
_CELL = 4e-9  # for each cell of a histogram
_PRODUCT = 1e-10  # for each product of two cells
_BLOCK = 1e-4


class Listing:
    """A plan for going through all words that `rows` span, and its estimated `seconds`.

    Words are cut into a left and a right side. A side's own rows are 0 on the other side, so for
    each sum of the remaining rows, the two sides' enumerators multiply. Of the remaining rows, the
    inner ones are handled at once with the own ones, as one block that fits the cache. Each sum of
    the outer rows takes another block.
    """

    def __init__(self, rows: Bits, is_left: NDArray[np.bool_]) -> None:
        self._sides = (np.flatnonzero(is_left), np.flatnonzero(~is_left))
        parts = [math.ceil(len(side) / 64) for side in self._sides]
        room = max((_BLOCK_PARTS // max(parts)).bit_length() - 1, 0)  # rows that a block can span
        self._own: list[Bits] = []
        for other in reversed(self._sides):
            rows, own = _cleared(rows, other)
            self._own.append(own[:room])
            rows = np.concatenate([rows, own[room:]])
        inner = room - max(map(len, self._own))
        self._inner, self._outer = rows[:inner], rows[inner:]
        left, right = (len(side) + 1 for side in self._sides)
        each = _CELL * (left + right) + _PRODUCT * left * right
        each += sum(
            (_PART * n + _WORD) * 2 ** len(own) for n, own in zip(parts, self._own, strict=True)
        )
        self.blocks = 1 << len(self._outer)
        self.seconds = self.blocks * (
            _BLOCK + _CELL * (left + right) + each * 2 ** len(self._inner)
        )

    @cached_property
    def _block(self) -> list[Words]:
        """For each side, all sums of its own and the inner rows."""
        return [
            _span(_packed(np.concatenate([own, self._inner])[:, side]))
            for side, own in zip(self._sides, self._own, strict=True)
        ]

    def count(self, offset: Bits, tick: Callable[[], None]) -> list[int]:
        """Return the number of words of each weight in the coset of the word `offset`.

        `tick` is called after each block.
        """
        total = np.zeros(len(offset) + 1, dtype=np.int64)
        word = offset.copy()
        for number in range(self.blocks):
            if number:  # in a Gray code, the lowest one of `number` names the row that changes
                word ^= self._outer[(number & -number).bit_length() - 1]
            left_weights, left = self._histograms(0, word)
            right_weights, right = self._histograms(1, word)
            # A block has under 2^53 words, so floats count them exactly.
            products = left.T @ right
            weights = left_weights[:, None] + right_weights
            total += np.bincount(weights.ravel(), products.ravel(), len(total)).astype(np.int64)
            tick()
        return list(total.tolist())

    def _histograms(self, side: int, word: Bits) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The weights that occur on one side, and their counts for each sum of the inner rows."""
        positions = self._sides[side]
        sums = 1 << len(self._inner)
        ones = np.bitwise_count(self._block[side] ^ _packed(word[None, positions]))
        weights = ones[0] if len(ones) == 1 else ones.sum(axis=0, dtype=np.int32)
        width = len(positions) + 1
        cells = weights.reshape(sums, -1) + width * np.arange(sums)[:, None]
        counts = np.bincount(cells.ravel(), minlength=sums * width).reshape(sums, width)
        occurring = np.flatnonzero(counts.any(axis=0))
        return occurring, counts[:, occurring].astype(float)


def cheapest_listing(rows: Bits) -> Listing:
    """The quickest listing, among those that cut words by one bit of the position or not at all."""
    positions = np.arange(rows.shape[1])
    cuts = (positions >> bit & 1 == 0 for bit in range((len(positions) - 1).bit_length() + 1))
    return min((Listing(rows, cut) for cut in cuts), key=lambda listing: listing.seconds)


def macwilliams(dual: Sequence[int], tick: Callable[[], None]) -> Iterator[int]:
    """Yield a code's counts from weight 0 up, given all of its dual's."""
    length = len(dual) - 1
    size = sum(dual)
    slopes = [length - 2 * weight for weight, count in enumerate(dual) if count]
    # Each count times its Krawtchouk polynomial, by the three-term recurrence.
    earlier = [0] * len(slopes)
    terms = [count for count in dual if count]
    for weight in range(length + 1):
        tick()
        yield sum(terms) // size
        following = [
            (slope * term - (length - weight + 1) * before) // (weight + 1)
            for slope, term, before in zip(slopes, terms, earlier, strict=True)
        ]
        earlier, terms = terms, following


def _cleared(rows: Bits, positions: NDArray[np.int64]) -> tuple[Bits, Bits]:
    """A new basis in two parts, of which the second spans the words that are 0 on `positions`."""
    rows = rows.copy()
    is_cleared = np.zeros(len(rows), dtype=np.bool_)
    for place, row in enumerate(rows):
        ones = np.flatnonzero(row[positions])
        if len(ones):
            pivot = positions[ones[0]]
            later = rows[place + 1 :]
            later[later[:, pivot] == 1] ^= row
        else:
            is_cleared[place] = True
    return rows[~is_cleared], rows[is_cleared]


def _packed(rows: Bits) -> Words:
    """Each row as a column of 64-bit parts."""
    padded = np.zeros((len(rows), math.ceil(rows.shape[1] / 64) * 64), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    return np.packbits(padded, axis=1).view(np.uint64).T


def _span(rows: Words) -> Words:
    """All sums of the packed rows."""
    words = np.zeros((len(rows), 1), dtype=np.uint64)
    for row in rows.T:
        words = np.concatenate([words, words ^ row[:, None]], axis=1)
    return words
