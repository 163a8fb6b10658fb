"""Successive cancellation list decoding."""

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.built_in import SingleDecoder
from polarlab.decoding.plain import Floats, Outcome, bit_update, check_update
from polarlab.decoding.work import Work, list_operations
from polarlab.errors import whole_number
from polarlab.order.relations import Mask

MAX_LIST_SIZE = 64
PASSES_A_PATH = 3  # roughly a path's time, in passes of SC


class SCLDecoder(SingleDecoder):
    """SC list decoding. With a CRC it returns the best path that passes, if there is one.

    Parameters
    ----------
    code : PolarCode
    list_size : int
        The number of paths, from 1 to 64.
    rule : {"min-sum", "exact"}
        The check-node update, and with it the path metric.

    References
    ----------
    Tal and Vardy (2011).

    Examples
    --------
    >>> pl.SCLDecoder(pl.nr_sequence(128).code(64), list_size=8)
    <SCLDecoder (128, 64) + CRC-11 under scl-8>
    """

    def __init__(self, code: PolarCode, list_size: int = 8, rule: str = "min-sum") -> None:
        super().__init__(
            code, rule, list_size=whole_number("list size", list_size, 1, MAX_LIST_SIZE)
        )

    @property
    def list_size(self) -> int:
        return self._list_size

    def _usual_name(self) -> str:
        return f"scl-{self.list_size}"

    def _algorithm(self) -> Algorithm:
        return Algorithm(KernelMethod.LIST, self.list_size)

    def _work(self) -> Work:
        return Work(list_operations(self.code, self.list_size))

    def _passes(self) -> float:
        return PASSES_A_PATH * self.list_size

    def _candidates(self, llrs: Floats, member: Member) -> Outcome:
        one_path = llrs[:, None]
        words, _ = list_of_codewords(one_path, member.information_mask, self.list_size, self.rule)
        return words, None


def list_of_codewords(
    llrs: Floats, information: Mask, list_size: int, rule: str
) -> tuple[Bits, NDArray[np.int64]]:
    """From the first paths' LLRs, of shape (B, P, N), to the survivors' codewords, of shape
    (B, at most L, N), and the first path that each came from."""
    frames = np.arange(len(llrs))[:, None]
    metrics = np.zeros(llrs.shape[:2])

    def penalty(values: Floats) -> Floats:
        """What deciding for 0 adds to a path's metric."""
        return np.asarray(np.logaddexp(0, -values) if rule == "exact" else np.maximum(-values, 0))

    def fork(values: Floats) -> tuple[Mask, NDArray[np.int64]]:
        """Try both values of a free bit on every path, and keep the best paths."""
        nonlocal metrics
        paths = values.shape[1]
        zeros_then_ones = np.hstack([metrics + penalty(values), metrics + penalty(-values)])
        kept = np.argsort(zeros_then_ones, axis=1, kind="stable")[:, :list_size]
        metrics = zeros_then_ones[frames, kept]
        return (kept >= paths)[..., None], kept % paths

    def descend(values: Floats, is_free: Mask) -> tuple[Mask, NDArray[np.int64]]:
        """Each survivor's codeword in a node, and the path that it was when it entered."""
        nonlocal metrics
        if not is_free.any():
            metrics = metrics + penalty(values).sum(axis=2)
            unchanged = np.broadcast_to(np.arange(values.shape[1]), metrics.shape)
            return np.zeros(values.shape, np.bool_), unchanged
        if len(is_free) == 1:
            return fork(values[..., 0])
        half = len(is_free) // 2
        upper, lower = np.split(values, 2, axis=2)
        first, first_parents = descend(check_update(upper, lower, rule), is_free[:half])
        upper, lower = np.split(values[frames, first_parents], 2, axis=2)
        second, second_parents = descend(bit_update(upper, lower, first), is_free[half:])
        words = np.concatenate([first[frames, second_parents] ^ second, second], axis=2)
        return words, first_parents[frames, second_parents]

    words, origins = descend(llrs, information)
    return words.view(np.uint8), origins
