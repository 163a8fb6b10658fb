"""Successive cancellation."""

import numpy as np

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.built_in import SingleDecoder
from polarlab.decoding.plain import Floats, Outcome, bit_update, check_update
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

    def __init__(self, code: PolarCode, rule: str = "min-sum") -> None:
        super().__init__(code, rule)

    def _usual_name(self) -> str:
        return "sc"

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.SC)

    def _work(self) -> Work:
        return Work(sc_operations(self.code))

    def _candidates(self, llrs: Floats, member: Member) -> Outcome:
        words = successive_cancellation(llrs, member.information_mask, self.rule)
        return words[:, None], None


def successive_cancellation(llrs: Floats, information: Mask, rule: str) -> Bits:
    """Codewords of shape (B, N)."""

    def descend(values: Floats, is_free: Mask) -> Mask:
        """A node's codewords from its LLRs, both of shape (positions, B)."""
        if not is_free.any():
            return np.zeros(values.shape, np.bool_)
        if is_free.all():
            return values < 0
        half = len(is_free) // 2
        upper, lower = values[:half], values[half:]
        first = descend(check_update(upper, lower, rule), is_free[:half])
        second = descend(bit_update(upper, lower, first), is_free[half:])
        return np.concatenate([first ^ second, second])

    return descend(np.ascontiguousarray(llrs.T), information).T.view(np.uint8)
