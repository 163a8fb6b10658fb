"""Listing a code's light words by a search of SC's tree. It needs no structure of the code.

With no noise, the metric of min-sum SC is the least weight that a word with those first inputs can
have. So a list decoder that drops exactly the paths past a limit finds all words up to it. Paths go
through the tree in batches, depth first, so the memory is bounded.

A CRC's bits and dynamic frozen bits are treated alike, as constraints: inputs that are sums of
earlier ones. Each path carries one running sum for each constraint.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.polar_code import PolarCode

Ints = NDArray[np.int32]
# Of shape (words, paths). Bit c % 32 of word c // 32 is the sum so far of constraint c's terms.
RunningSums = NDArray[np.uint32]

_SUMS_A_WORD = 32
_BATCH_VALUES = 1 << 21
_DEAREST = 1 << 14  # so that all costs add up within 32 bits
_STEPS_A_BATCH = 300  # numpy's calls cost as much as this many paths


class SpentError(Exception):
    """A search has used up its time or its steps."""


def first_possible_weight(code: PolarCode) -> int:
    """No word but 0 is lighter than this.

    A word's first nonzero input carries information, and the word weighs at least as much as that
    row, whatever the later inputs are. Puncturing may take any of that weight away.
    """
    if code.matching and not code.matching.sends_each_once:
        return 1
    return 1 << min(index.bit_count() for index in code.information_set)


class Paths(NamedTuple):
    """A path is a column. It continues the path `parents` of those that entered the node."""

    parents: NDArray[np.int64]
    bits: NDArray[np.bool_]
    weights: Ints
    sums: RunningSums


class LightSearch:
    """A search for all words of weight up to `limit`, which `words` yields.

    Once that has ended, no word has a weight above `limit` and below `next_weight`. `tick` receives
    the steps that each input takes: one for each path, and some for the batch.
    """

    def __init__(self, code: PolarCode, limit: int, tick: Callable[[int], None]) -> None:
        self._limit = limit
        self._tick = tick
        self.next_weight = code.transmitted + 1
        self._costs = np.ones(code.length, dtype=np.int64)  # of a one at each position
        if matching := code.matching:
            self._costs = np.where(matching.shortened, min(limit + 1, _DEAREST), matching.copies)
        self._batch = max(_BATCH_VALUES // code.length, 64)
        self._held_before = [0, *np.cumsum(code.information_mask).tolist()]
        self._dynamic_before = np.searchsorted(list(code.dynamic), range(code.length + 1)).tolist()
        positions = (*code.dynamic_constraints.positions, *code.check_constraints.positions)
        self._constraint_at = {position: c for c, position in enumerate(positions)}
        self._positions = np.array(positions, dtype=np.int64)
        self._feeds = _feeds(
            np.concatenate([code.dynamic_constraints.terms, code.check_constraints.terms])
        )

    def words(self) -> Iterator[Paths]:
        """Yield, in batches, every word up to the limit. The zero word is one."""
        kind = np.int16 if self._costs.sum() < 1 << 15 else np.int32
        llrs: NDArray[Any] = self._costs[:, None].astype(kind)
        return self._node(0, llrs, np.zeros(1, dtype=np.int32), np.zeros_like(self._feeds[0]))

    def _node(self, start: int, llrs: Ints, weights: Ints, sums: RunningSums) -> Iterator[Paths]:
        """Take the paths through the node of SC's tree whose inputs begin at `start`.

        `llrs` has a column for each path that enters. Yield, in batches, the paths that leave
        within the limit, with the node's partial codewords as their bits.
        """
        size = len(llrs)
        is_frozen = self._held_before[start] == self._held_before[start + size]
        if is_frozen:
            yield from self._frozen_node(start, llrs, weights, sums)
        elif size == 1:
            yield from self._input(start, llrs[0], weights, sums)
        else:
            upper, lower = llrs[: size // 2], llrs[size // 2 :]
            least = np.maximum(np.minimum(upper, lower), -np.maximum(upper, lower))
            for first in self._node(start, least, weights, sums):
                both = llrs.take(first.parents, axis=1)
                joint = both[size // 2 :] + both[: size // 2] * (1 - 2 * first.bits.view(np.int8))
                for second in self._node(start + size // 2, joint, first.weights, first.sums):
                    bits = first.bits.take(second.parents, axis=1) ^ second.bits
                    parents = first.parents[second.parents]
                    word = np.concatenate([bits, second.bits])
                    yield Paths(parents, word, second.weights, second.sums)

    def _frozen_node(
        self, start: int, llrs: Ints, weights: Ints, sums: RunningSums
    ) -> Iterator[Paths]:
        """Do as `_node` does for a node without information, whose inputs are all known at once."""
        size = len(llrs)
        bits = np.zeros(llrs.shape, np.bool_)
        dynamic = range(self._dynamic_before[start], self._dynamic_before[start + size])
        if dynamic:
            for constraint in dynamic:
                bits[self._positions[constraint] - start] = _sum_of(constraint, sums)
            _transform_columns(bits)
            llrs = llrs * (1 - 2 * bits.view(np.int8))
        weights = weights - np.minimum(llrs, 0).sum(axis=0, dtype=np.int32)
        kept = self._within_limit(weights)
        if len(kept):
            yield Paths(kept, bits.take(kept, axis=1), weights[kept], sums.take(kept, axis=1))

    def _input(
        self, position: int, llrs: Ints, weights: Ints, sums: RunningSums
    ) -> Iterator[Paths]:
        """Decide an information input: a payload bit forks each path, and a check bit does not."""
        self._tick(len(llrs) + _STEPS_A_BATCH)
        if position not in self._constraint_at:
            weights = np.concatenate([weights - np.minimum(llrs, 0), weights + np.maximum(llrs, 0)])
            kept = self._within_limit(weights)
            ones = kept >= len(llrs)
            parents = kept - ones * len(llrs)
        else:
            ones = _sum_of(self._constraint_at[position], sums)
            weights = weights + np.maximum(np.where(ones, llrs, -llrs), 0)
            parents = kept = self._within_limit(weights)
            ones = ones[kept]
        sums = sums.take(parents, axis=1) ^ ones * self._feeds[position]
        for at in range(0, len(kept), self._batch):
            part = slice(at, at + self._batch)
            yield Paths(parents[part], ones[None, part], weights[kept[part]], sums[:, part])

    def _within_limit(self, weights: Ints) -> NDArray[np.int64]:
        """The places of the paths that may go on. The others lower `next_weight`."""
        is_past = weights > self._limit
        if self.next_weight > self._limit + 1:
            dropped = np.where(is_past, weights, self.next_weight)
            self.next_weight = int(dropped.min(initial=self.next_weight))
        return np.flatnonzero(~is_past)


def _feeds(terms: NDArray[np.uint8]) -> NDArray[np.uint32]:
    """For each position, a column of what a one there adds to a path's running sums."""
    constraints, length = terms.shape
    words = math.ceil(constraints / _SUMS_A_WORD)
    padded = np.zeros((length, words * _SUMS_A_WORD), dtype=np.uint8)
    padded[:, :constraints] = terms.T
    return np.packbits(padded, axis=1, bitorder="little").view("<u4")[:, :, None]


def _sum_of(constraint: int, sums: RunningSums) -> NDArray[np.bool_]:
    """One constraint's running sum, for each path."""
    word, bit = divmod(constraint, _SUMS_A_WORD)
    return np.asarray(sums[word] >> bit & 1 == 1)


def _transform_columns(bits: NDArray[np.bool_]) -> None:
    """Apply the polar transform to each column, in place."""
    size, paths = bits.shape
    for bit in range(size.bit_length() - 1):
        halves = bits.reshape(-1, 2, paths << bit)
        halves[:, 0] ^= halves[:, 1]
