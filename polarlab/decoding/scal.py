"""Successive cancellation automorphism list decoding."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm, KernelMethod
from polarlab.decoding.base import require_code
from polarlab.decoding.built_in import BuiltInDecoder
from polarlab.decoding.members import member_table
from polarlab.decoding.plain import Floats, Outcome, likeliest_message
from polarlab.decoding.scl import list_of_codewords
from polarlab.decoding.work import Work, list_operations
from polarlab.errors import InputError, whole_number

MAX_PERMUTED_PATHS = 64
PASSES_A_PERMUTED_PATH = 4  # roughly a path's time, in passes of SC


class SCALDecoder(BuiltInDecoder):
    """One list whose paths start from different permutations of the input, and then compete.

    With a CRC it returns the best path that passes, if there is one.

    Parameters
    ----------
    code : PolarCode
    list_size : int
        The number of paths, from 1 to 64.
    seed, rule, draw : optional
        As for `AEDecoder`.
    ensemble_size : int, optional
        The permutations to draw; by default one a path. With fewer, forks fill the list.
    permutations : array_like of shape (M, N), optional
        At most one a path, in place of a draw.

    References
    ----------
    arXiv:2306.16245.

    Examples
    --------
    >>> pl.SCALDecoder(pl.PolarCode.from_generators(128, [27]), list_size=8)
    <SCALDecoder (128, 60) under scal-8>
    """

    _follows_dynamic_bits = True

    def __init__(
        self,
        code: PolarCode,
        list_size: int = 8,
        seed: int = 0,
        rule: str = "min-sum",
        *,
        draw: str = "spread",
        ensemble_size: int | None = None,
        permutations: ArrayLike | None = None,
    ) -> None:
        require_code(code)
        paths = whole_number("list size", list_size, 1, MAX_PERMUTED_PATHS)
        wanted = paths if ensemble_size is None else ensemble_size
        table, origin = member_table(code, wanted, seed, draw, permutations)
        if len(table) > paths:
            raise InputError(f"{len(table)} permutations are too many for a list of {paths}")
        if len(table) < paths:
            origin = f"{len(table)} {origin}"
        super().__init__(code, rule, permutations=table, origin=origin, list_size=paths)

    @property
    def list_size(self) -> int:
        return self._list_size

    @property
    def permutations(self) -> NDArray[np.int64]:
        """An (M, N) array: path m starts from `llrs[..., permutations[m]]`."""
        assert self._permutations is not None
        return self._permutations

    def _algorithm(self) -> Algorithm:
        if self.list_size == 1:  # a list would break ties otherwise
            return Algorithm(KernelMethod.SC, permutations=self.permutations)
        return Algorithm(KernelMethod.PERMUTED_LIST, self.list_size, permutations=self.permutations)

    def _passes(self) -> float:
        return PASSES_A_PERMUTED_PATH * self.list_size

    def _usual_name(self) -> str:
        return f"scal-{self.list_size}"

    def _work(self) -> Work:
        return Work(list_operations(self.code, self.list_size, len(self.permutations)))

    def _plain(self, llrs: Floats) -> Outcome:
        words, members = list_of_codewords(
            llrs[:, self.permutations], Member.unpermuted(self.code), self.list_size, self.rule
        )
        restored = np.take_along_axis(words, np.argsort(self.permutations)[members], axis=2)
        return likeliest_message(self.code, llrs, [restored]), None
