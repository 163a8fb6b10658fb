"""Adaptive list decoding: SC first, and ever longer lists until the CRC passes."""

from itertools import accumulate

import numpy as np

from polarlab.codes.member import Member, messages_of, passes_checks
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.built_in import BuiltInDecoder
from polarlab.decoding.plain import Floats, Outcome, likeliest_word
from polarlab.decoding.sc import successive_cancellation
from polarlab.decoding.scl import checked_list_size, list_of_codewords
from polarlab.decoding.work import ATTEMPTS, Work, list_operations
from polarlab.errors import NotApplicableError

USUAL_PASSES = 3  # roughly a frame's time near BLER 1e-3, in passes of SC


class AdaptiveSCLDecoder(BuiltInDecoder):
    """SC, and then lists of 2, 4, … paths up to `list_size`, until a word passes the CRC.

    It makes more errors than the longest list alone, since a wrong word may pass early. With 11
    check bits and near BLER 1e-3 the difference is small. It grows as the CRC gets shorter or the
    error rate lower, up to many times the errors.

    Parameters
    ----------
    code : PolarCode
        With a CRC.
    list_size, rule : optional
        As for `SCLDecoder`.

    References
    ----------
    Li, Shen and Tse (2012).

    Examples
    --------
    >>> decoder = pl.AdaptiveSCLDecoder(pl.nr_sequence(128).code(64), 8)
    >>> work = pl.simulate(decoder, esn0_db=0, errors=10).work
    >>> work.mean_operations < work.worst_operations / 5
    True
    """

    _follows_dynamic_bits = True

    def __init__(self, code: PolarCode, list_size: int = 8, rule: str = "min-sum") -> None:
        super().__init__(code, rule, list_size=checked_list_size(code, list_size))
        if not code.check_constraints:
            raise NotApplicableError(
                f"an adaptive list stops at a word that passes the CRC, but the {code} code has "
                f"none; give it one, or use scl-{list_size}"
            )

    @property
    def list_size(self) -> int:
        """That of the last attempt."""
        return self._list_size

    def _sizes(self) -> list[int]:
        attempts = (self.list_size - 1).bit_length() + 1
        return [min(1 << attempt, self.list_size) for attempt in range(attempts)]

    def _usual_name(self) -> str:
        return f"ascl-{self.list_size}"

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.ADAPTIVE_LIST, self.list_size)

    def _work(self) -> Work:
        each = [list_operations(self.code, size) for size in self._sizes()]
        return Work(0, most_steps=len(each), step=ATTEMPTS, after_steps=tuple(accumulate(each)))

    def _passes(self) -> float:
        return USUAL_PASSES

    def _plain(self, llrs: Floats) -> Outcome:
        member = Member.unpermuted(self.code)
        words = successive_cancellation(llrs, member, self.rule).copy()
        attempts = np.ones(len(llrs), np.uint16)
        for size in self._sizes()[1:]:
            failing = np.flatnonzero(~passes_checks(self.code, words))
            if not len(failing):
                break
            listed, _ = list_of_codewords(llrs[failing, None], member, size, self.rule)
            words[failing] = likeliest_word(self.code, llrs[failing], [listed])
            attempts[failing] += 1
        return messages_of(self.code, words), attempts
