"""What the decoders' plain numpy forms share. Frames run along axis 0."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.binary import Bits, product
from polarlab.codes.constraints import Constraints
from polarlab.codes.member import messages_of, passes_checks
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.transform import polar_transform

Floats = NDArray[Any]
Steps = NDArray[np.uint16]
# What was decided and, where the work varies, the passes or iterations of each frame.
Outcome = tuple[Bits, Steps | None]


class FrozenBits:
    """The values of the frozen bits, as decoding goes on. Without dynamic ones they are all 0.

    `shape` is (B,) for frames or (B, P) for their paths. Words have their positions last.
    """

    def __init__(self, constraints: Constraints, shape: tuple[int, ...]) -> None:
        self._terms = constraints.terms
        self._positions = np.array(constraints.positions, dtype=np.int64)
        self._sums = np.zeros((*shape, len(constraints)), dtype=np.uint8)

    def word(self, start: int, size: int) -> NDArray[np.bool_]:
        """The codeword of the frozen node whose inputs begin at `start`."""
        inputs = np.zeros((*self._sums.shape[:-1], size), dtype=np.uint8)
        is_inside = (start <= self._positions) & (self._positions < start + size)
        if not is_inside.any():
            return inputs.view(np.bool_)
        inputs[..., self._positions[is_inside] - start] = self._sums[..., is_inside]
        return polar_transform(inputs).view(np.bool_)

    def note(self, start: int, word: NDArray[np.bool_]) -> None:
        """Take in the codeword that was decided for the free node at `start`."""
        terms = self._terms[:, start : start + word.shape[-1]]
        if terms.any():
            self._sums ^= product(polar_transform(word.view(np.uint8)), terms.T)

    def follow(self, parents: NDArray[np.int64]) -> None:
        """Path p of each frame now continues path `parents[frame, p]`."""
        self._sums = self._sums[np.arange(len(parents))[:, None], parents]


def discrepancy(llrs: Floats, words: Bits) -> Floats:
    """Sum |LLR| where a word contradicts the channel. The likeliest word has the least."""
    return np.asarray((np.abs(llrs) * (words != (llrs < 0))).sum(axis=1, dtype=np.float64))


class BestWords:
    """For each frame, the best word so far: first by passing the checks, then by discrepancy."""

    def __init__(self, code: PolarCode, llrs: Floats) -> None:
        self._code = code
        self._llrs = llrs
        self.words = np.zeros(llrs.shape, dtype=np.uint8)
        self.discrepancies = np.full(len(llrs), np.inf)
        self.pass_checks = np.zeros(len(llrs), dtype=np.bool_)

    def offer(self, words: Bits, frames: NDArray[np.int64]) -> tuple[Floats, NDArray[np.bool_]]:
        """Offer a word for each of these frames. Return their discrepancies, and which won."""
        discrepancies = discrepancy(self._llrs[frames], words)
        passes = passes_checks(self._code, words)
        is_closer = discrepancies < self.discrepancies[frames]
        is_better = np.where(passes == self.pass_checks[frames], is_closer, passes)
        improved = frames[is_better]
        self.words[improved] = words[is_better]
        self.discrepancies[improved] = discrepancies[is_better]
        self.pass_checks[improved] = passes[is_better]
        return discrepancies, is_better


def likeliest_word(code: PolarCode, llrs: Floats, candidates: Iterable[Bits]) -> Bits:
    """Each frame's best codeword, among batches of shape (B, C, N)."""
    best = BestWords(code, llrs)
    every_frame = np.arange(len(llrs))
    for batch in candidates:
        for words in batch.swapaxes(0, 1):
            best.offer(words, every_frame)
    return best.words


def likeliest_message(code: PolarCode, llrs: Floats, candidates: Iterable[Bits]) -> Bits:
    return messages_of(code, likeliest_word(code, llrs, candidates))


def bit_update(upper: Floats, lower: Floats, decided: NDArray[np.bool_]) -> Floats:
    """The LLR of the lower bit, once the sum of both bits is decided."""
    return np.asarray(lower + np.where(decided, -upper, upper))


def check_update(upper: Floats, lower: Floats, rule: str) -> Floats:
    """The LLR of the sum of two bits."""
    if rule != "exact":
        return np.asarray(np.maximum(np.minimum(upper, lower), -np.maximum(upper, lower)))
    a, b = np.abs(upper, dtype=np.float64), np.abs(lower, dtype=np.float64)
    low, gap = np.minimum(a, b), np.abs(a - b)
    # ln(1 + (e^a − 1)(e^b − 1) / (e^a + e^b)) is accurate for tiny results, and from 30 on,
    # raising both inputs raises it by the same amount.
    reduced = np.minimum(low, 30)
    ratio = np.expm1(reduced) * -np.expm1(-reduced - gap) / (1 + np.exp(-gap))
    size = np.log1p(ratio) + (low - reduced)
    return np.asarray(np.where((upper < 0) ^ (lower < 0), -size, size))
