"""One member of an ensemble."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.binary import Bits, product
from polarlab.codes.constraints import Constraints
from polarlab.codes.polar_code import PolarCode, messages_of_inputs
from polarlab.codes.transform import polar_transform, transposed_transform
from polarlab.order.relations import Mask


@dataclass(frozen=True, eq=False)
class Member:
    """A permutation, and the frozen set and the checks that a decoder meets under it.

    Input i of the member is position `permutation[i]` of the code.
    """

    code: PolarCode
    permutation: NDArray[np.int64]

    @staticmethod
    def unpermuted(code: PolarCode) -> "Member":
        return Member(code, np.arange(code.length))

    @property
    def information_mask(self) -> Mask:
        """An automorphism keeps the frozen set."""
        return self.code.information_mask

    @property
    def dynamic_constraints(self) -> Constraints:
        """An automorphism keeps these too."""
        return self.code.dynamic_constraints

    def check_equations(self) -> Bits:
        """The code's checks as equations on the member's own u, of shape (C, N).

        An equation e on u is the equation G·e on the codeword, which the permutation only reorders.
        """
        on_codewords = transposed_transform(self.code.check_constraints.equations())
        return transposed_transform(on_codewords[:, self.permutation])

    def restored(self, words: Bits) -> Bits:
        """Words of the member, in the order of the code's own positions."""
        return words[..., np.argsort(self.permutation)]

    def passes_checks(self, words: Bits) -> Mask:
        """Which of the member's words, of shape (B, N), pass."""
        return passes_checks(self.code, self.restored(words))


def messages_of(code: PolarCode, words: Bits) -> Bits:
    """The messages of mother codewords of shape (B, N)."""
    return messages_of_inputs(code, polar_transform(words))


def passes_checks(code: PolarCode, words: Bits) -> Mask:
    """Which mother codewords of shape (B, N) pass the CRC."""
    if not code.check_constraints:
        return np.ones(len(words), dtype=np.bool_)
    syndromes = product(polar_transform(words), code.check_constraints.equations().T)
    return np.asarray(~syndromes.any(axis=1))
