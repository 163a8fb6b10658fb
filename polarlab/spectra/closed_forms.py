"""The weights below twice the distance d of a code that follows ≼.

Row i is the monomial in the zero bits of i, and the code's highest degree is r. By Kasami and
Tokura, such a word has the weight 2d − 2d/2^μ and is a product of independent affine forms times
either a quadratic form of rank 2μ, or a sum of two products of μ forms. Whether it is a codeword
depends only on its terms of degree r, so subspaces of linear forms are counted, by their pivots.

In the functions below, `held[i]` tells whether row i is in the code, and `degree` is r. `tick` is
called now and then, and may raise to cancel.
"""

from collections import Counter
from collections.abc import Callable
from functools import cache

from polarlab.codes.polar_code import PolarCode, row_words


def light_weights(code: PolarCode, tick: Callable[[], None] = lambda: None) -> dict[int, int]:
    """The number of words of each weight from 1 to 2d − 1 that has some."""
    distance = code.minimum_distance
    held = code.information_mask.tolist()
    degree = code.bits - distance.bit_length() + 1
    counts = Counter({1: code.minimum_weight_count})  # by μ, called `order` below
    for order, forms in _quadratics(held, degree, tick).items():
        if order >= 2:
            counts[order] += forms << (degree - 2 + 2 * order)
    sums_of_products = _held_pairs(held, degree, tick) + _cancelling(held, degree, tick)
    for order, pairs in sums_of_products.items():
        if order >= 3:  # below that, the sums are among the quadratic forms
            counts[order] += (pairs // 2) << (degree + order)
    return {
        2 * distance - (2 * distance >> order): count
        for order, count in sorted(counts.items())
        if count
    }


def _monomials(length: int, degree: int) -> list[int]:
    """The indices of the rows that are monomials of one degree."""
    ones = length.bit_length() - 1 - degree
    return [index for index in range(length) if index.bit_count() == ones]


def _subspaces(index: int, bits: int) -> int:
    """How many subspaces of linear forms have the zero bits of `index` as their pivots."""
    return row_words(index, bits) >> (bits - index.bit_count())


def _quadratics(held: list[bool], degree: int, tick: Callable[[], None]) -> Counter[int]:
    """Count, for each μ, the words' leading parts of the first kind: r − 2 forms and a quadratic.

    Each is a subspace of dimension r − 2, with an alternating form of rank 2μ on the other
    variables.
    """
    bits = len(held).bit_length() - 1
    counts = Counter[int]()
    for factor in _monomials(len(held), degree - 2):
        tick()
        # The pairs that may occur form a threshold graph: the highest variable is in none of
        # them, or else the lowest is in all.
        spare = [1 << bit for bit in range(bits) if factor >> bit & 1]
        dominating = []  # for each variable that is in all pairs, the number of its partners
        while len(spare) > 1:
            if held[factor ^ spare[0] ^ spare[-1]]:
                dominating.append(len(spare) - 1)
                del spare[0]
            else:
                del spare[-1]
        forms = Counter({0: _subspaces(factor, bits)})
        for others in reversed(dominating):
            forms = _with_row(forms, others, rank_per_step=2)
        counts.update(forms)
    return counts


def _held_pairs(held: list[bool], degree: int, tick: Callable[[], None]) -> Counter[int]:
    """For each μ, the ordered pairs of subspaces of dimension r that share r − μ dimensions, and
    whose pivots are both rows of the code."""

    @cache
    def shared(first: int, second: int, a: int, b: int, bits: int) -> Counter[int]:
        """Count the pairs by their shared dimensions, for two sets of rows in `bits` variables.

        Bit i of `first` or `second` stands for row i, and their rows have the degrees a and b. Each
        set splits into the rows without the highest variable and those with it.
        """
        tick()
        if not (first and second):
            return Counter()
        if not bits:
            return Counter({0: 1})
        below = bits - 1
        counts = Counter[int]()
        first_without, first_with = divmod(first, 1 << (1 << below))
        second_without, second_with = divmod(second, 1 << (1 << below))
        counts.update(shared(first_without, second_without, a, b, below))
        for common, ways in shared(first_with, second_without, a - 1, b, below).items():
            counts[common] += ways << (bits - a)
        for common, ways in shared(first_without, second_with, a, b - 1, below).items():
            counts[common] += ways << (bits - b)
        for common, ways in shared(first_with, second_with, a - 1, b - 1, below).items():
            meeting = ways << (below - common)
            counts[common + 1] += meeting
            counts[common] += (ways << (2 * bits - a - b)) - meeting
        return +counts  # without its zeros

    rows = sum(1 << index for index in _monomials(len(held), degree) if held[index])
    found = shared(rows, rows, degree, degree, len(held).bit_length() - 1)
    return Counter({degree - common: ways for common, ways in found.items()})


def _cancelling(held: list[bool], degree: int, tick: Callable[[], None]) -> Counter[int]:
    """For each μ, the ordered pairs of subspaces with the same pivots, whose row the code lacks.

    That row cancels in their sum. The two differ by a matrix of rank μ, whose entries each move one
    pivot down to a row of the code.
    """
    bits = len(held).bit_length() - 1
    counts = Counter[int]()
    for index in _monomials(len(held), degree):
        if held[index]:
            continue
        tick()
        ones = [1 << bit for bit in range(bits) if index >> bit & 1]
        pivots = [1 << bit for bit in range(bits) if not index >> bit & 1]
        widths = [sum(held[index ^ pivot ^ one] for one in ones) for pivot in pivots]
        matrices = Counter({0: _subspaces(index, bits)})
        for width in sorted(widths):
            matrices = _with_row(matrices, width, rank_per_step=1)
        counts.update(matrices)
    return counts


def _with_row(matrices: Counter[int], width: int, rank_per_step: int) -> Counter[int]:
    """From the number of matrices of each rank, find those with one more row of `width` free bits.

    The row is at least as wide as any before. Ranks count in steps of `rank_per_step`, and the rank
    takes a step unless the other rows span the new one.
    """
    counts = Counter[int]()
    for steps, ways in matrices.items():
        spanned = 1 << (rank_per_step * steps)
        counts[steps] += ways * spanned
        counts[steps + 1] += ways * ((1 << width) - spanned)
    return +counts  # without its zeros
