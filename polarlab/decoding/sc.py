"""Successive cancellation."""

import numpy as np

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.built_in import SingleDecoder
from polarlab.decoding.plain import Floats, FrozenBits, Outcome, bit_update, check_update
from polarlab.decoding.work import Work, sc_operations
from polarlab.order.relations import Mask


class SCDecoder(SingleDecoder):
    """Successive cancellation, for any information set. It ignores a CRC.

    Where an LLR in the tree is 0, the result is one that bit-by-bit SC could give, but not always
    the one that deciding each such bit for 0 gives: a pruned node breaks its ties as a whole.

    Parameters
    ----------
    code : PolarCode
    rule : {"min-sum", "exact"}
        The check-node update.

    References
    ----------
    Arıkan (2009).

    Examples
    --------
    >>> pl.SCDecoder(pl.PolarCode(4, [3])).decode([-2.0, 1.0, -0.5, 0.3]).tolist()
    [1]
    """

    _follows_dynamic_bits = True

    def __init__(self, code: PolarCode, rule: str = "min-sum") -> None:
        super().__init__(code, rule)

    def _usual_name(self) -> str:
        return "sc"

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.SC)

    def _work(self) -> Work:
        return Work(sc_operations(self.code))

    def _candidates(self, llrs: Floats, member: Member) -> Outcome:
        words = successive_cancellation(llrs, member, self.rule)
        return words[:, None], None


def successive_cancellation(llrs: Floats, member: Member, rule: str) -> Bits:
    """Codewords of shape (B, N)."""
    frozen = FrozenBits(member.dynamic_constraints, (len(llrs),))

    def descend(values: Floats, start: int) -> Mask:
        """A node's codewords from its LLRs, both of shape (positions, B)."""
        size = len(values)
        is_free = member.information_mask[start : start + size]
        if not is_free.any():
            return frozen.word(start, size).T
        if is_free.all():
            word = values < 0
            frozen.note(start, word.T)
            return word
        upper, lower = values[: size // 2], values[size // 2 :]
        first = descend(check_update(upper, lower, rule), start)
        second = descend(bit_update(upper, lower, first), start + size // 2)
        return np.concatenate([first ^ second, second])

    return descend(np.ascontiguousarray(llrs.T), 0).T.view(np.uint8)
