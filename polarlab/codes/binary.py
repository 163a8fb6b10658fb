"""Linear algebra over GF(2). A row is a Python integer, whose bit j is its entry j."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint8]


def rows_of(matrix: Bits) -> list[int]:
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def matrix_of(rows: Sequence[int], width: int) -> Bits:
    size = -(-width // 8)
    octets = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
    return np.unpackbits(octets.reshape(len(rows), size), axis=1, count=width, bitorder="little")


def ones_of(row: int) -> tuple[int, ...]:
    """The places of its ones, ascending.

    >>> ones_of(0b1010)
    (1, 3)
    """
    return tuple(np.flatnonzero(matrix_of([row], row.bit_length())).tolist())


def first_one(row: int) -> int:
    return (row & -row).bit_length() - 1


def last_one(row: int) -> int:
    return row.bit_length() - 1


def product(first: Bits, second: Bits) -> Bits:
    """The matrix product. Sums of up to 2^24 ones are exact in float32, which BLAS is quick at."""
    sums = first.astype(np.float32) @ second.astype(np.float32, copy=False)
    return np.asarray(sums.astype(np.int32) & 1, dtype=np.uint8)


def basis_by_first_one(rows: Iterable[int]) -> dict[int, int]:
    """A basis of the rows' span. Each is listed under its first one, where all others have 0."""
    basis: dict[int, int] = {}
    for given in rows:
        row = given
        while row and first_one(row) in basis:
            row ^= basis[first_one(row)]
        if row:
            basis[first_one(row)] = row
    pivots = sorted(basis)
    for place, pivot in reversed(list(enumerate(pivots))):
        for earlier in pivots[:place]:
            if basis[earlier] >> pivot & 1:
                basis[earlier] ^= basis[pivot]
    return {pivot: basis[pivot] for pivot in pivots}


def null_space(matrix: Bits) -> Bits:
    """A basis of the words that are orthogonal to every row."""
    width = matrix.shape[1]
    basis = basis_by_first_one(rows_of(matrix))
    pivots = list(basis)
    others = np.setdiff1d(np.arange(width), pivots)
    words = np.zeros((len(others), width), dtype=np.uint8)
    words[np.arange(len(others)), others] = 1
    words[:, pivots] = matrix_of(list(basis.values()), width)[:, others].T
    return words
