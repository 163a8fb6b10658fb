"""Choosing the length of the CRC at each step of a sequence.

The *size* of a code is that of its information set: K plus the CRC's bits. A sequence fixes one
information set for each of its sizes, and each CRC makes another code of it. A *chain* picks at
most one code of each size, such that both K and the size grow by 1 to `max_step` at every step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from polarlab.codes.crc import CRC, degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.search.judge import FULL_EFFORT, Judge
from polarlab.search.racing import race_codes

# A change of the CRC must gain this much, summed over K. Otherwise noise in the ratings would make
# the CRC change back and forth.
_CRC_CHANGE_DB = 0.1
# A user who wants a K that the chain skips must pad up to the next code, which needs a better
# channel. The final check interpolates, and does not see that loss. Charging a part of it keeps
# steps short where that costs little.
_SHARE_OF_PADDING_LOSS = 0.25


@dataclass(frozen=True)
class _Chain:
    codes: tuple[PolarCode, ...]
    cost: float


def with_best_crcs(
    judge: Judge,
    sequence: CodeSequence,
    crcs: Sequence[CRC | None],
    low: int,
    high: int,
    max_step: int,
) -> CodeSequence:
    """Return the sequence with the best of `crcs` at each size, for K from `low` to `high`.

    Every size is rated under every CRC, and the chain with the lowest sum of `_step_cost` is taken.
    The sizes that this chain skips are merged into the next step.
    """
    codes_by_size = {}
    for size in _sizes_to_cover(sequence, crcs, low, high):
        information_set = sequence.order[:size]
        fitting_crcs = [crc for crc in crcs if degree_of(crc) < size]
        codes = [PolarCode(sequence.length, information_set, crc) for crc in fitting_crcs]
        race_codes(judge, codes)  # only to have them rated
        codes_by_size[size] = codes

    # A code that dropped out of its race has only a rough rating, which may be too good. So the
    # chain is chosen again until all its codes have been measured in full.
    fully_measured: set[PolarCode] = set()
    while True:
        chain = _cheapest_chain(judge, codes_by_size, low, high, max_step)
        if fully_measured.issuperset(chain.codes):
            return _sequence_along(sequence, chain)
        judge.measure(chain.codes, FULL_EFFORT)
        fully_measured.update(chain.codes)


def _sizes_to_cover(
    sequence: CodeSequence, crcs: Sequence[CRC | None], low: int, high: int
) -> list[int]:
    """List the sequence's sizes that are needed to cover K from `low` to `high` with any CRC."""
    shortest = min(degree_of(crc) for crc in crcs)
    longest = max(degree_of(crc) for crc in crcs)
    sizes = [size for size in sequence.dimensions if size > shortest]
    first = max((size for size in sizes if size <= low + shortest), default=sizes[0])
    last = min(size for size in sizes if size >= high + longest)
    return [size for size in sizes if first <= size <= last]


def _cheapest_chain(
    judge: Judge, codes_by_size: dict[int, list[PolarCode]], low: int, high: int, max_step: int
) -> _Chain:
    """Find the cheapest chain from the smallest size to the largest, by dynamic programming."""
    sizes = sorted(codes_by_size)
    # For each code that a chain can reach, the cheapest chain that ends in it.
    cheapest = {code: _Chain((code,), 0.0) for code in codes_by_size[sizes[0]]}
    for size in sizes[1:]:
        within_reach = [code for code in cheapest if size - len(code.information_set) <= max_step]
        for code in codes_by_size[size]:
            options = []
            for previous in within_reach:
                if 1 <= code.dimension - previous.dimension <= max_step:
                    chain = cheapest[previous]
                    cost = chain.cost + _step_cost(judge, previous, code, low, high)
                    options.append(_Chain((*chain.codes, code), cost))
            if options:
                cheapest[code] = min(options, key=lambda chain: chain.cost)
    complete = [cheapest[code] for code in codes_by_size[sizes[-1]] if code in cheapest]
    return min(complete, key=lambda chain: chain.cost)


def _step_cost(judge: Judge, small: PolarCode, large: PolarCode, low: int, high: int) -> float:
    """Return the cost, in dB summed over K, of a chain's step from `small` to `large`.

    The step serves the K above that of `small` up to that of `large`, as far as they lie between
    `low` and `high`. Each such K costs the gap to the meta-converse, interpolated between the two
    codes, plus a share of what is lost by padding that K up to `large`. A change of CRC costs
    extra.
    """
    served = np.arange(max(small.dimension + 1, low), min(large.dimension, high) + 1)
    ends = [small.dimension, large.dimension]
    gaps = np.interp(served, ends, [_gap_to_converse(judge, small), _gap_to_converse(judge, large)])
    small_converse = judge.expected.converse(small.dimension)
    large_converse = judge.expected.converse(large.dimension)
    padding_losses = large_converse - np.interp(served, ends, [small_converse, large_converse])
    cost = float((gaps + _SHARE_OF_PADDING_LOSS * padding_losses).sum())
    if small.crc != large.crc:
        cost += _CRC_CHANGE_DB
    return cost


def _gap_to_converse(judge: Judge, code: PolarCode) -> float:
    """How far a rated code's threshold lies above the meta-converse, with any penalty, in dB."""
    threshold = judge.expected.level(code.dimension) + judge.rating(code).offset_db
    return threshold - judge.expected.converse(code.dimension)


def _sequence_along(sequence: CodeSequence, chain: _Chain) -> CodeSequence:
    """The sequence with the chain's CRCs, and without the sizes that the chain skips.

    Before and after the chain, all sizes stay, and take the CRC of the chain's nearer end.
    """
    chosen = {len(code.information_set): code.crc for code in chain.codes}
    first, last = min(chosen), max(chosen)
    crcs = {}
    for size in sequence.dimensions:
        if size < first:
            crcs[size] = chosen[first]
        elif size > last:
            crcs[size] = chosen[last]
        elif size in chosen:
            crcs[size] = chosen[size]
    steps = [sequence.order[start:stop] for start, stop in pairwise([0, *crcs])]
    return CodeSequence(steps, profile=sequence.profile, parameters=sequence.parameters, crcs=crcs)
