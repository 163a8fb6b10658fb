"""Affine permutations of the indices, and the block lower-triangular groups BLTA(s)."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from random import Random
from typing import Self

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError
from polarlab.order.profile import BlockProfile, ProfileLike


@dataclass(frozen=True)
class AffineMap:
    """The permutation i ↦ A·i + b over GF(2).

    Parameters
    ----------
    columns : tuple of int
        Bit r of `columns[c]` is the entry A[r, c]. A must be invertible.
    offset : int
        b.

    Examples
    --------
    >>> pl.AffineMap(columns=(0b10, 0b01), offset=0).permutation().tolist()
    [0, 2, 1, 3]
    """

    columns: tuple[int, ...]
    offset: int = 0

    def __post_init__(self) -> None:
        bits = len(self.columns)
        if any(value >> bits for value in (*self.columns, self.offset)):
            raise InputError(f"the columns and offset of an affine map must fit in {bits} bits")
        if len(reduced_basis(self.columns)) < bits:
            raise InputError("the matrix of an affine permutation must be invertible")

    @classmethod
    def identity(cls, bits: int) -> Self:
        return cls(tuple(1 << bit for bit in range(bits)))

    @classmethod
    def from_permutation(cls, images: NDArray[np.int64]) -> Self | None:
        """Recover the map behind a permutation, if it is affine."""
        offset = int(images[0])
        columns = tuple(
            int(images[1 << bit]) ^ offset for bit in range(len(images).bit_length() - 1)
        )
        if len(reduced_basis(columns)) < len(columns):
            return None
        found = cls(columns, offset)
        return found if np.array_equal(found.permutation(), images) else None

    @property
    def matrix(self) -> NDArray[np.uint8]:
        """A, with row and column 0 for the least significant bit."""
        rows = np.arange(len(self.columns))[:, None]
        return np.array((np.array(self.columns) >> rows) & 1, dtype=np.uint8)

    def permutation(self) -> NDArray[np.int64]:
        """The image of each index."""
        images = np.full(1 << len(self.columns), self.offset)
        # The indices with this bit map like those without it, plus the bit's column.
        for bit, column in enumerate(self.columns):
            np.bitwise_xor(images[: 1 << bit], column, out=images[1 << bit : 2 << bit])
        return images


class BLTA:
    """The affine maps whose matrix is zero above the block diagonal of a profile.

    Parameters
    ----------
    profile : BlockProfile, list of int or str

    References
    ----------
    Geiselhart, Clausius and ten Brink (2023).

    Examples
    --------
    >>> pl.BLTA([3, 4]).order
    1775700541440
    """

    def __init__(self, profile: ProfileLike) -> None:
        self.profile = BlockProfile(profile)

    @property
    def order(self) -> int:
        """The number of elements."""
        bits = self.profile.bits
        diagonal_blocks = prod(invertible_matrices(size) for size in self.profile)
        entries_below = (bits**2 - sum(size**2 for size in self.profile)) // 2
        return diagonal_blocks << (entries_below + bits)  # those entries, and b, are free

    @property
    def columns(self) -> tuple[int, ...]:
        """Bit r of `columns[c]` tells whether the matrix may have a one at [r, c]."""
        columns: list[int] = []
        for block in self.profile.blocks:
            rows_from_block_on = self.profile.length - (1 << block.start)
            columns += [rows_from_block_on] * len(block)
        return tuple(columns)

    def sample(self, random: Random) -> AffineMap:
        """Draw an element uniformly."""
        bits = self.profile.bits
        columns: list[int] = []
        for block in self.profile.blocks:
            while True:  # until the block on the diagonal is invertible
                drawn = [random.getrandbits(bits - block.start) << block.start for _ in block]
                diagonal = [column % (1 << block.stop) for column in drawn]
                if len(reduced_basis(diagonal)) == len(block):
                    break
            columns += drawn
        return AffineMap(tuple(columns), random.getrandbits(bits))

    def coset(self, element: AffineMap) -> tuple[tuple[int, ...], ...]:
        """Name the coset `element` ∘ BLTA(s): two maps share a name exactly when they share it.

        Multiplying by the group from the right keeps the span of the columns behind each cut.
        """
        return tuple(reduced_basis(element.columns[cut:]) for cut in sorted(self.profile.cuts))

    def __contains__(self, element: AffineMap) -> bool:
        if len(element.columns) != self.profile.bits:
            return False
        return fits_within(element.columns, self.columns)

    def __repr__(self) -> str:
        return f"BLTA({self.profile})"


def invertible_matrices(size: int) -> int:
    """The order of GL(size, 2): each column must lie outside the span of those before it."""
    return prod((1 << size) - (1 << rank) for rank in range(size))


def fits_within(words: Iterable[int], masks: Iterable[int]) -> bool:
    """Whether each word has ones only where its mask has."""
    return all(word & ~mask == 0 for word, mask in zip(words, masks, strict=True))


def reduced_basis(vectors: Iterable[int]) -> tuple[int, ...]:
    """The reduced echelon basis of a span over GF(2), which is unique to the span."""
    basis: list[int] = []
    # `min(a, a ^ b)` adds b to a exactly if that clears b's leading bit in a.
    for vector in vectors:
        for known in basis:
            vector = min(vector, vector ^ known)
        if vector:
            basis = [min(known, known ^ vector) for known in basis] + [vector]
    return tuple(sorted(basis))
