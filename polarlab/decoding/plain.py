"""What the decoders' plain numpy forms share. Frames run along axis 0."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.encoder import Bits
from polarlab.codes.member import messages_of, passes_checks
from polarlab.codes.polar_code import PolarCode

Floats = NDArray[Any]
Steps = NDArray[np.uint16]
# What was decided and, where the work varies, the passes or iterations of each frame.
Outcome = tuple[Bits, Steps | None]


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


def likeliest_message(code: PolarCode, llrs: Floats, candidates: Iterable[Bits]) -> Bits:
    """The message of each frame's best codeword, among batches of shape (B, C, N)."""
    best = BestWords(code, llrs)
    every_frame = np.arange(len(llrs))
    for batch in candidates:
        for words in batch.swapaxes(0, 1):
            best.offer(words, every_frame)
    return messages_of(code, best.words)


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
