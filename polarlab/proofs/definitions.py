"""The paper's objects straight from their definitions, with nothing taken from polarlab.

A family of information sets is a boolean array with one row a set.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, product
from math import comb

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Ints = NDArray[np.int64]


def digits(bits: int) -> Ints:
    """The binary expansion of every index, least significant bit first."""
    return np.arange(1 << bits)[:, None] >> np.arange(bits) & 1


def compose(first: Bools, second: Bools) -> Bools:
    """The boolean matrix product."""
    return first.astype(np.float32) @ second.astype(np.float32) > 0


def transitive_closure(relation: Bools) -> Bools:
    closure = relation | np.eye(len(relation), dtype=np.bool_)
    while not np.array_equal(longer := compose(closure, closure), closure):
        closure = longer
    return closure


def partial_order(bits: int) -> Bools:
    """Entry (i, j) tells whether i ≼ j, by the left swap and binary domination."""
    i, j = np.ogrid[: 1 << bits, : 1 << bits]
    relation = i & j == i
    for bit in range(bits - 1):
        relation |= (i >> bit & 0b11 == 0b01) & (i ^ j == 0b11 << bit)
    return transitive_closure(relation)


def index_map(matrix: Ints) -> Ints:
    """The map i ↦ A·i over GF(2), for one matrix or a stack of them."""
    bits = matrix.shape[-1]
    return np.asarray((digits(bits) @ matrix.swapaxes(-1, -2) % 2) @ (1 << np.arange(bits)))


def bit_permutation(images: Sequence[int]) -> Ints:
    """f_σ, for the σ that sends bit l to bit images[l]."""
    return np.asarray(digits(len(images)) @ (1 << np.array(images)))


def transposition(bits: int, first: int, second: int) -> Ints:
    images = list(range(bits))
    images[first], images[second] = second, first
    return bit_permutation(images)


def block_of_bit(profile: Sequence[int]) -> Ints:
    return np.repeat(np.arange(len(profile)), profile)


def joined_bits(profile: Sequence[int]) -> Bools:
    """Entry l tells whether bits l and l + 1 share a block. Their swaps generate P_s."""
    return np.asarray(np.diff(block_of_bit(profile)) == 0)


def same_orbit(profile: Sequence[int]) -> Bools:
    """Entry (i, j) tells whether some σ in P_s has f_σ(i) = j."""
    bits = sum(profile)
    relation = np.eye(1 << bits, dtype=np.bool_)
    for bit in np.flatnonzero(joined_bits(profile)).tolist():
        relation[np.arange(1 << bits), transposition(bits, bit, bit + 1)] = True
    return transitive_closure(relation)


def symmetric_weights(profile: Sequence[int]) -> Ints:
    """Each index's weight as the mean of its orbit's plain β-expansions, with no block mean.

    A row holds the coefficients of 1, β, β², …, all times one factor that makes them whole.
    """
    orbit = same_orbit(profile)
    sizes = orbit.sum(axis=1, keepdims=True)
    return np.asarray(orbit @ digits(sum(profile)) * (np.lcm.reduce(sizes) // sizes))


def up_sets(order: Bools) -> Iterator[Bools]:
    """Yield every set that is closed upwards in a partial order, one for each antichain."""
    strict = nx.from_numpy_array(order & ~order.T, create_using=nx.DiGraph)
    return (np.asarray(order[antichain].any(axis=0)) for antichain in nx.antichains(strict))


def hadamard(bits: int) -> NDArray[np.float32]:
    """G_N, in floats so that products are fast; their sums are small enough to be exact."""
    return reduce(np.kron, [np.array([[1, 0], [1, 1]], dtype=np.float32)] * bits)


def rows_needed(words: NDArray[np.float32] | Bools) -> Bools:
    """Tell which rows of G_N add up to each word."""
    bits = words.shape[-1].bit_length() - 1
    return np.asarray((words @ hadamard(bits)).astype(np.int32) & 1, dtype=np.bool_)


def keeps_codes(family: Bools, permutation: Ints) -> Bools:
    """Tell for each code whether permuting the positions of each of its rows gives a codeword."""
    bits = len(permutation).bit_length() - 1
    needed = compose(family, rows_needed(hadamard(bits)[:, permutation]))
    return np.asarray(~(needed & ~family).any(axis=1))


def invertible_matrices(bits: int) -> Ints:
    matrices = digits(bits * bits).reshape(-1, bits, bits)
    return np.asarray(matrices[np.rint(np.linalg.det(matrices)) % 2 == 1])


def group_order(allowed: Bools) -> int:
    """Count the affine maps whose matrix fits a staircase pattern, choosing it row by row."""
    order = 1 << len(allowed)
    for row, width in enumerate(allowed.sum(axis=1).tolist()):
        order *= 2**width - 2**row
    return order


def flats(bits: int, dimension: int) -> Iterator[Bools]:
    """Yield, in batches, the indicator of every affine subspace of one dimension."""
    # Each subspace has one basis in reduced echelon form, and each of its translates one offset
    # that is 0 at the pivots.
    for pivots in combinations(range(bits), dimension):
        others = [bit for bit in range(bits) if bit not in pivots]
        offsets = digits(len(others)) @ (1 << np.array(others, dtype=np.int64))
        choices = [(1 << pivot) | offsets[offsets < 1 << pivot] for pivot in pivots]
        bases = np.array(list(product(*choices)), dtype=np.int64)
        points = np.zeros((len(bases), 1), dtype=np.int64)
        for vectors in bases.T:
            points = np.hstack([points, points ^ vectors[:, None]])
        points = (points[:, None, :] ^ offsets[:, None]).reshape(-1, 1 << dimension)
        indicators = np.zeros((len(points), 1 << bits), dtype=np.bool_)
        np.put_along_axis(indicators, points, True, axis=1)
        yield indicators


def packed(sets: Bools) -> NDArray[np.uint64]:
    """Pack each row into 64-bit words."""
    padded = np.pad(sets, [(0, 0), (0, -sets.shape[1] % 64)])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


def weight_distribution(rows: Bools) -> Ints:
    """Count the words of each weight in the span of independent rows."""
    basis = packed(rows)
    words = np.zeros((1, basis.shape[1]), dtype=np.uint64)
    for row in basis:
        words = np.concatenate([words, words ^ row])
    return np.bincount(
        np.bitwise_count(words).sum(axis=1, dtype=np.int64), minlength=rows.shape[1] + 1
    )


def macwilliams(dual: list[int], weight: int) -> int:
    """A code's words of one weight, from its dual's counts."""
    length = len(dual) - 1
    total = sum(
        count * (-1) ** k * comb(dual_weight, k) * comb(length - dual_weight, weight - k)
        for dual_weight, count in enumerate(dual)
        if count
        for k in range(weight + 1)
    )
    return int(total // sum(dual))


def min_sum_sc(llrs: NDArray[np.float64], information: Bools) -> Bools:
    """Return the codewords that plain recursive min-sum SC decides for.

    Positions run along the first axis, and the mask `information` broadcasts against `llrs`.
    """
    if len(llrs) == 1:
        return (llrs < 0) & information
    half = len(llrs) // 2
    upper, lower = llrs[:half], llrs[half:]
    checks = np.copysign(np.minimum(np.abs(upper), np.abs(lower)), upper * lower)
    first = min_sum_sc(checks, information[:half])
    second = min_sum_sc(lower + np.where(first, -upper, upper), information[half:])
    return np.concatenate([first ^ second, second])
