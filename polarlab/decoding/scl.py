"""Successive cancellation list decoding."""

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.base import require_code
from polarlab.decoding.built_in import SingleDecoder
from polarlab.decoding.plain import Floats, FrozenBits, Outcome, bit_update, check_update
from polarlab.decoding.work import Work, list_operations
from polarlab.errors import InputError, whole_number
from polarlab.order.relations import Mask

MAX_LIST_SIZE = 1024
# Each thread needs some 20 bytes for each position of each path.
MAX_LIST_ENTRIES = 1 << 22
PASSES_A_PATH = 3  # roughly a path's time, in passes of SC


class SCLDecoder(SingleDecoder):
    """SC list decoding. With a CRC it returns the best path that passes, if there is one.

    Parameters
    ----------
    code : PolarCode
    list_size : int
        The number of paths, from 1 to 1024, and at most 2^22 / N.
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

    _follows_dynamic_bits = True

    def __init__(self, code: PolarCode, list_size: int = 8, rule: str = "min-sum") -> None:
        super().__init__(code, rule, list_size=checked_list_size(code, list_size))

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
        words, _ = list_of_codewords(one_path, member, self.list_size, self.rule)
        return words, None


def checked_list_size(code: PolarCode, list_size: object) -> int:
    require_code(code)
    paths = whole_number("list size", list_size, 1, MAX_LIST_SIZE)
    if paths * code.length > MAX_LIST_ENTRIES:
        most = MAX_LIST_ENTRIES // code.length
        raise InputError(f"at N = {code.length} a list has at most {most} paths, not {paths}")
    return paths


def list_of_codewords(
    llrs: Floats, member: Member, list_size: int, rule: str
) -> tuple[Bits, NDArray[np.int64]]:
    """From the first paths' LLRs, of shape (B, P, N), to the survivors' codewords, of shape
    (B, at most L, N), and the first path that each came from."""
    frames = np.arange(len(llrs))[:, None]
    metrics = np.zeros(llrs.shape[:2])
    frozen = FrozenBits(member.dynamic_constraints, metrics.shape)

    def penalty(values: Floats) -> Floats:
        """What deciding for 0 adds to a path's metric."""
        return np.asarray(np.logaddexp(0, -values) if rule == "exact" else np.maximum(-values, 0))

    def fork(values: Floats, position: int) -> tuple[Mask, NDArray[np.int64]]:
        """Try both values of a free bit on every path, and keep the best paths."""
        nonlocal metrics
        paths = values.shape[1]
        zeros_then_ones = np.hstack([metrics + penalty(values), metrics + penalty(-values)])
        kept = np.argsort(zeros_then_ones, axis=1, kind="stable")[:, :list_size]
        metrics = zeros_then_ones[frames, kept]
        bits, parents = (kept >= paths)[..., None], kept % paths
        frozen.follow(parents)
        frozen.note(position, bits)
        return bits, parents

    def descend(values: Floats, start: int) -> tuple[Mask, NDArray[np.int64]]:
        """Each survivor's codeword in a node, and the path that it was when it entered."""
        nonlocal metrics
        size = values.shape[2]
        if not member.information_mask[start : start + size].any():
            word = frozen.word(start, size)
            metrics = metrics + penalty(np.where(word, -values, values)).sum(axis=2)
            unchanged = np.broadcast_to(np.arange(values.shape[1]), metrics.shape)
            return word, unchanged
        if size == 1:
            return fork(values[..., 0], start)
        upper, lower = np.split(values, 2, axis=2)
        first, first_parents = descend(check_update(upper, lower, rule), start)
        upper, lower = np.split(values[frames, first_parents], 2, axis=2)
        second, second_parents = descend(bit_update(upper, lower, first), start + size // 2)
        words = np.concatenate([first[frames, second_parents] ^ second, second], axis=2)
        return words, first_parents[frames, second_parents]

    words, origins = descend(llrs, 0)
    return words.view(np.uint8), origins
