"""The full enumerator of a code that follows ≼, by a recursion over cosets.

Split the positions by one bit. Both halves of a word lie in one coset of a shorter code within a
larger one, and are otherwise free, so the enumerator is the sum of those cosets' squares. The
lower-triangular group keeps both codes, so one coset of each orbit is enough (after Yao, Fazeli and
Vardy, arXiv:2102.07362).
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.transform import polar_transform
from polarlab.order.relations import Mask
from polarlab.spectra.listing import MAX_ROWS, Bits, cheapest_listing

Permutations = NDArray[np.int64]

MAX_LENGTH = 1024

_MOST_ORBIT_BITS = 24
_PROBES = 8
_ORBIT_SECONDS = 8e-4  # to find an orbit, and to square its enumerator


def candidates(information: Mask) -> list["Cosets"]:
    """Return the cosets for each distinct way to split the code by one bit of the position.

    Splits that have far too many words or orbits to go through are left out.
    """
    if not 4 <= len(information) <= MAX_LENGTH:
        return []
    bits = len(information).bit_length() - 1
    splits = {}
    for bit in range(bits):
        halves = information.reshape(-1, 2, 1 << bit)
        inner, outer = halves[:, 0].ravel(), halves[:, 1].ravel()
        # log2 of the number of cosets, less that of the group's order
        fewest_orbit_bits = outer.sum() - inner.sum() - bits * (bits - 1) // 2
        if inner.sum() <= MAX_ROWS and fewest_orbit_bits <= _MOST_ORBIT_BITS:
            splits[inner.tobytes(), outer.tobytes()] = (inner, outer)
    return [Cosets(*split) for split in splits.values()]


class Cosets:
    """The cosets of the code `inner` within the code `outer`, both given by information masks.

    A coset is named by its inputs at the rows that only `outer` has, which are the leaders.
    """

    def __init__(self, inner: Mask, outer: Mask) -> None:
        self._bits = len(inner).bit_length() - 1
        transform = polar_transform(np.eye(len(inner), dtype=np.uint8))
        self._leaders = transform[outer & ~inner]
        self._inputs = transform[:, outer & ~inner].astype(np.float32)
        self._listing = cheapest_listing(transform[inner])
        self.seconds_each = self._listing.seconds + _ORBIT_SECONDS * max(len(inner) / 128, 1)

    def likely_seconds(self) -> float:
        """Estimate the time for all orbits from the orbits of a few random cosets.

        Small orbits are rarely met that way, so the estimate is doubled.
        """
        choices = np.random.default_rng(0).integers(2, size=(_PROBES, len(self._leaders)))
        orbits = 0
        for word in (choices @ self._leaders & 1).astype(np.uint8):
            orbits += 1 << (len(self._leaders) - self._orbit_bits(word))
        return float(2 * orbits / _PROBES * self.seconds_each)

    def _orbit_bits(self, word: Bits) -> int:
        """log2 of the number of cosets in the orbit of the coset of `word`."""
        doublings = 0
        moved, group = self._first_move(word, self._generators())
        while moved < len(self._leaders):
            doublings += 1
            moved, group = self._first_move(word, group)
        return doublings

    def orbits(self) -> Iterator[tuple[Bits, int]]:
        """Yield one coset of each orbit, and the orbit's size.

        The inputs are fixed in order. If the maps that keep those so far can flip the next, it may
        be 0, which stands for twice the cosets and leaves half the maps.
        """
        stack = [(np.zeros(1 << self._bits, dtype=np.uint8), self._generators(), 0, 1)]
        while stack:
            word, group, fixed, size = stack.pop()
            moved, kernel = self._first_move(word, group)
            stack += [(word ^ self._leaders[at], group, at + 1, size) for at in range(fixed, moved)]
            if moved < len(self._leaders):
                stack.append((word, kernel, moved + 1, 2 * size))
            else:
                yield word, size

    def enumerator(self, orbits: Iterable[tuple[Bits, int]], tick: Callable[[], None]) -> list[int]:
        """The code's words of each weight: each orbit's size times its enumerator squared."""
        total = np.zeros((2 << self._bits) + 1, dtype=object)
        for word, size in orbits:
            counts = np.array(self._listing.count(word, tick), dtype=object)
            weights = np.flatnonzero(counts)
            for weight in weights:
                total[weight + weights] += size * counts[weight] * counts[weights]
        return list(total)

    def _generators(self) -> Permutations:
        """Return generators of the lower-triangular affine group, one permutation a row.

        Shears come before translations, so that every tail of the list generates a normal subgroup.
        """
        positions, bits = np.arange(1 << self._bits), self._bits
        shears = [
            positions ^ (positions >> low & 1) << (low + reach)
            for reach in range(1, bits)
            for low in range(bits - reach)
        ]
        maps = [*shears, *(positions ^ 1 << bit for bit in range(bits))]
        return np.array(maps, dtype=np.int64).reshape(-1, len(positions))

    def _first_move(self, word: Bits, group: Permutations) -> tuple[int, Permutations]:
        """The first input of `word` that some map flips, and generators of the maps that do not.

        If no map flips any, that place is the number of inputs.
        """
        flips = ((word[group] ^ word) @ self._inputs).astype(np.int32) & 1
        moved = np.flatnonzero(flips.any(axis=0))
        if len(moved) == 0:
            return len(self._leaders), group
        # Two maps that both flip the input keep it when they are composed.
        *others, last = np.flatnonzero(flips[:, moved[0]])
        kernel = group.copy()
        kernel[others] = group[others][:, group[last]]
        return int(moved[0]), np.delete(kernel, last, axis=0)
