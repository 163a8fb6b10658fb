"""What a decoder of our own defines: a name and a plain form, and a kernel if it has one."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.encoder import Bits
from polarlab.codes.member import Member
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.algorithm import Algorithm
from polarlab.decoding.base import Decoder, is_users
from polarlab.decoding.kernel import Kernel, has_kernels
from polarlab.decoding.plain import Floats, Outcome, likeliest_message
from polarlab.decoding.work import Work
from polarlab.errors import NotApplicableError


class BuiltInDecoder(Decoder, ABC):
    """It runs its kernel if it has one and the kernels are installed, and else its plain form.

    `origin` says where its permutations came from: "given", or a draw and its seed.
    """

    # One that took dynamic frozen bits for 0 would fail unnoticed, so each must say that it can.
    _follows_dynamic_bits: ClassVar[bool] = False

    def __init__(
        self,
        code: PolarCode,
        rule: str,
        *,
        permutations: NDArray[np.int64] | None = None,
        origin: str | None = None,
        list_size: int = 0,
    ) -> None:
        super().__init__(code, rule, None, permutations, list_size)
        if code.dynamic_constraints and not self._follows_dynamic_bits:
            raise NotApplicableError(
                f"{type(self).__name__} is not applicable with dynamic frozen bits, which it does "
                "not follow; use sc or a list"
            )
        self._origin = origin
        self._kernels: dict[str, Kernel] = {}
        self._is_plain = False

    # What a new decoder defines.

    @abstractmethod
    def _usual_name(self) -> str:
        """Its name in `table.py`. It must show every setting, since it keys the store."""

    @abstractmethod
    def _plain(self, llrs: Floats) -> Outcome:
        """Decode the mother code's LLRs, of shape (B, N), in numpy."""

    def _algorithm(self) -> Algorithm | None:
        """What the kernels run for it, if they can."""
        return None

    def _work(self) -> Work | None:
        return None

    def _passes(self) -> float:
        """Roughly the time for a frame, in passes of SC. Only forecasts depend on it."""
        return 1

    def _ignores_scale(self) -> bool:
        """Whether multiplying all LLRs by one positive number is known to change nothing."""
        algorithm = self._algorithm()
        return algorithm is not None and self.rule == "min-sum" and not algorithm.has_allowance

    def _other_decoder(self) -> Decoder | None:
        """A decoder that it runs, and whose identity is therefore part of its own."""
        return None

    # What follows from that.

    def description(self) -> dict[str, object]:
        """The keys that say what was measured, in JSON and in every CSV row."""
        facts = super().description() | {"ensemble": self._origin}
        if self._origin and "seed" in self._origin:
            del facts["members"]  # the draw gives them again
        if self._name and not is_users(self):
            facts["algorithm"] = self._usual_name()
        return facts

    def _may_use_kernels(self) -> bool:
        return not self._is_plain and has_kernels()

    def _has_kernel(self) -> bool:
        return self._algorithm() is not None and self._may_use_kernels()

    def _kernel(self, precision: str) -> Kernel:
        if precision not in self._kernels:
            algorithm = self._algorithm()
            assert algorithm
            self._kernels[precision] = Kernel(self.code, precision, algorithm, self.rule == "exact")
        return self._kernels[precision]

    def _outcome(self, llrs: Floats) -> Outcome:
        """Decode the LLRs of the sent bits, of shape (B, E)."""
        if self.code.matching:
            llrs = self.code.matching.mother_llrs(llrs)
        if self._has_kernel():
            return self._kernel("float32").decode(llrs)
        return self._plain(llrs)

    def _run_built_in(self, llrs: Floats) -> Bits:
        messages, _ = self._outcome(llrs)
        return messages

    def __getstate__(self) -> dict[str, object]:
        # Kernels break ties in their own way, so a worker that has them must do as we do.
        return {**self.__dict__, "_kernels": {}, "_is_plain": not self._may_use_kernels()}


class SingleDecoder(BuiltInDecoder):
    """A decoder with no permutations of its own, which can therefore be a member of an ensemble."""

    @abstractmethod
    def _candidates(self, llrs: Floats, member: Member) -> Outcome:
        """The codewords, of shape (B, C, N), that it finds under the member's frozen set.

        The LLRs and the words are in the member's order.
        """

    def _plain(self, llrs: Floats) -> Outcome:
        words, steps = self._candidates(llrs, Member.unpermuted(self.code))
        return likeliest_message(self.code, llrs, [words]), steps


def built_in_of(decoder: Decoder) -> BuiltInDecoder:
    """The decoder itself or, for a user's own, the built-in one whose `decode` it inherits."""
    built_in = decoder if isinstance(decoder, BuiltInDecoder) else decoder._inherited_built_in
    assert isinstance(built_in, BuiltInDecoder)
    return built_in
