"""Light words by their positions: those of a code, and those of the cosets that SC decides among.

Row i of G_N covers the positions whose ones lie within those of i. The lightest words that have
u_i as their first one differ from it only in where the other bits of each position are set.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.matching import copy_table
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.transform import transposed_transform
from polarlab.order.relations import Mask

Supports = NDArray[np.uint16]  # (words, weight): the positions of each word's ones

POSITIONS_A_WEIGHT = 1 << 21
_SENT_WEIGHTS = 6


def lightest_rows(code: PolarCode, classes: int) -> list[list[int]]:
    """The information indices of the lightest few weights, by weight."""
    counts = sorted({index.bit_count() for index in code.information_set})[:classes]
    return [[i for i in code.information_set if i.bit_count() == count] for count in counts]


@lru_cache(maxsize=8)
def flat_codewords(code: PolarCode) -> list[Supports]:
    """Codewords whose positions form an affine space, for the two lightest weights of rows.

    At the lighter one these are all codewords of that weight, unless there are too many to list
    or the code has dynamic frozen bits, for which `spectra/light_codewords.py` finds the others.
    With rate matching, the supports are those of the sent bits, for their lightest few weights.
    """
    if code.matching:
        return _as_sent(flat_codewords(code.mother), copy_table(code.matching))
    syndromes, found = _syndromes(code), []
    for rows in lightest_rows(code, 2):
        weight, words = 1 << rows[0].bit_count(), []
        room = POSITIONS_A_WEIGHT // weight
        for row, flips in sorted(((i, _flips(code, i)) for i in rows), key=lambda e: len(e[1])):
            supports = _positions(row)[None]
            for flip in flips[: max(room.bit_length() - 1, 0)]:
                supports = np.concatenate([supports, supports ^ flip])
            room = max(room - len(supports), 0)
            words.append(supports[np.bitwise_xor.reduce(syndromes[supports], axis=1) == 0])
        found.append(np.concatenate(words))
    return [words for words in found if len(words)]


def _as_sent(classes: list[Supports], copies: NDArray[np.int64]) -> list[Supports]:
    by_weight: dict[int, list[Supports]] = {}
    for words in classes:
        kept = words[: POSITIONS_A_WEIGHT // (words.shape[1] * copies.shape[1]) + 1]
        bits = copies[kept].reshape(len(kept), -1)
        weights = (bits >= 0).sum(axis=1)
        for weight in np.unique(weights).tolist():
            alike = bits[weights == weight]
            by_weight.setdefault(weight, []).append(
                alike[alike >= 0].reshape(-1, weight).astype("u2")
            )
    return [np.concatenate(by_weight[weight]) for weight in sorted(by_weight)[:_SENT_WEIGHTS]]


def coset_words(
    rows: NDArray[np.int64], bits: int, rng: np.random.Generator, shortened: Mask | None = None
) -> Supports:
    """For each row, all of one weight, a uniform draw among the lightest words of its coset. Where
    one of a step's two positions is known to SC, it takes the other."""
    slots = np.arange(1 << int(rows[0]).bit_count())
    choices, column = rng.integers(1 << bits, size=(len(rows), len(slots))), rows[:, None]
    supports, earlier = np.zeros_like(choices), np.zeros_like(column)
    starts = len(slots) * np.arange(len(rows))[:, None]
    for bit in range(bits):
        # A one doubles the positions so far. At a zero, each of those takes either half.
        is_one = column >> bit & 1
        halves = choices.take(starts + (slots & ((1 << earlier) - 1))) >> bit
        if shortened is not None:
            halves &= ~shortened[(column >> bit | 1) << bit | supports]
        supports |= (np.where(is_one, slots >> earlier, halves) & 1) << bit
        earlier += is_one
    return supports.astype(np.uint16)


def _positions(row: int) -> Supports:
    candidates = np.arange(row + 1, dtype=np.uint16)
    return np.asarray(candidates[candidates & row == candidates])


def _flips(code: PolarCode, row: int) -> list[Supports]:
    """What the positions change by when one later input is set, for those inputs that the code has
    and that can be chosen freely: the row with a one added, or with a one moved up."""
    positions, flips = _positions(row), []
    for high in (1 << bit for bit in range(code.bits) if not row >> bit & 1):
        for low in (0, *(1 << bit for bit in range(code.bits) if row % high >> bit & 1)):
            if code.information_mask[row ^ low | high]:
                flips.append(np.where(positions & low, 0, high).astype(np.uint16))
    return flips


def _syndromes(code: PolarCode) -> NDArray[np.uint64]:
    """For each position, 64 random sums of the code's parity checks. A word's add up to 0 if it is
    a codeword, and otherwise only with chance 2^-64."""
    sums = np.random.default_rng(0).integers(1 << 64, size=code.length, dtype=np.uint64)
    sums[list(code.payload_inputs)] = 0
    # The CRC comes first, since its bits may be terms of dynamic frozen bits.
    for constraints in (code.check_constraints, code.dynamic_constraints):
        for position, terms in zip(constraints.positions, constraints.terms, strict=True):
            sums[terms == 1] ^= sums[position]
    return transposed_transform(sums)
