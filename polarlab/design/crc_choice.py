"""Choosing a CRC's polynomial by the light words of a code that it removes."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.constraints import crc_constraints
from polarlab.codes.crc import CRC
from polarlab.codes.light_words import Supports, flat_codewords
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.pretransformed import require_no_pretransform
from polarlab.codes.transform import transposed_transform

MAX_CRC_BITS = 16

_POLYNOMIALS = 32
_WORDS = 1 << 14
_CLEARLY_FEWER = 0.9


@cache
def polynomials(bits: int) -> tuple[CRC, ...]:
    """Up to 32 CRCs of one degree, by falling period.

    The period is how far apart two wrong bits must be to pass.
    """

    def period(polynomial: int) -> int:
        remainder = 1
        for steps in range(1, 1 << bits):
            remainder <<= 1
            if remainder >> bits:
                remainder ^= polynomial
            if remainder == 1:
                return steps
        raise AssertionError("x is invertible, since the polynomial has the term 1")

    first = range(1 << bits | 1, 2 << bits, 2)[: 4 * _POLYNOMIALS]
    return tuple(map(CRC, sorted(first, key=period, reverse=True)[:_POLYNOMIALS]))


def usual_crc(bits: int) -> CRC | None:
    return polynomials(bits)[0] if bits else None


@lru_cache(maxsize=4096)
def with_best_polynomial(code: PolarCode) -> PolarCode:
    """Return the code with that CRC of the same degree which lets the fewest light words pass.

    Weights are compared from the lightest up, and the CRCs that are within a tenth of the best stay
    in the running. Of those that remain, the one with the longest period is taken. A code without a
    CRC is returned as it is.
    """
    if not code.crc:
        return code
    require_no_pretransform(code, "a CRC is chosen by the light words of a plain code")
    crcs = polynomials(code.crc.degree)
    syndromes = _syndromes(code, crcs)
    is_good = np.ones(len(crcs), np.bool_)
    for words in _light_words(code.with_crc(None)):
        left = _survivors(words, syndromes)
        is_good &= _CLEARLY_FEWER * left <= left[is_good].min()
    return code.with_crc(crcs[int(is_good.argmax())])


def _light_words(code: PolarCode) -> list[Supports]:
    """The code's light words, by rising weight. Of a weight that has very many, a sample."""
    rng = np.random.default_rng(0)
    return [
        words if len(words) <= _WORDS else words[rng.choice(len(words), _WORDS, replace=False)]
        for words in flat_codewords(code)
    ]


def _syndromes(code: PolarCode, crcs: tuple[CRC, ...]) -> NDArray[np.uint16]:
    """For each position and CRC, what a one there adds to the check of a codeword."""
    sums = np.zeros((code.length, len(crcs)), np.uint16)
    for column, crc in enumerate(crcs):
        equations = crc_constraints(code.length, code.information_set, crc).equations()
        sums[:, column] = (1 << np.arange(crc.degree)) @ equations
    return np.ascontiguousarray(transposed_transform(sums.T).T)


def _survivors(words: Supports, syndromes: NDArray[np.uint16]) -> NDArray[np.int64]:
    """For each CRC, how many of the words pass it."""
    total = np.zeros((len(words), syndromes.shape[1]), np.uint16)
    for positions in words.T:
        total ^= syndromes.take(positions, axis=0)
    return np.asarray((total == 0).sum(axis=0))
