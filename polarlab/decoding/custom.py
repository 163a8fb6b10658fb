"""A user's function as a decoder."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from polarlab.codes.encoder import Bits
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import Decoder, checked_name
from polarlab.decoding.llrs import Floats, checked_llrs, checked_messages, finite_llrs
from polarlab.errors import InputError, brief


class CustomDecoder(Decoder):
    """Your own function as a decoder. It runs wherever a built-in one does, on the same frames.

    Parameters
    ----------
    code : PolarCode
    function : callable
        Maps true LLRs log P(0)/P(1), in float32 and of shape (B, N), to messages of shape (B, K).
        A rate-matched code has E in place of N.
        Threads call it at the same time, unless `workers` is 1. A frame's result must depend on
        its own LLRs alone.
    name : str, optional
        What results and plots call it; by default the function's name.
    version : str, optional
        The store keeps counts only under a version, which needs a `name`. Change it whenever
        you edit the function or its settings.

    Examples
    --------
    >>> def majority(llrs):
    ...     return np.sign(llrs).sum(axis=1, keepdims=True) < 0
    >>> pl.simulate(pl.CustomDecoder(pl.PolarCode(8, [7]), majority), -3, errors=5).subject
    '(8, 1) under majority'
    """

    def __init__(
        self,
        code: PolarCode,
        function: Callable[[Floats], Any],
        name: str | None = None,
        *,
        version: str | None = None,
    ) -> None:
        if not callable(function):
            raise InputError(f"`function` must be callable, not {brief(repr(function))}")
        if name is None and version is not None:
            raise InputError("a `version` needs a `name`: the store knows the function by the two")
        own = getattr(function, "__name__", None)
        super().__init__(code, name=own if name is None else checked_name(name))
        self._function = function
        self.version = version

    @property
    def function(self) -> Callable[[Floats], Any]:
        return self._function

    def decode(self, llrs: ArrayLike) -> Bits:
        """Map LLRs of shape (..., N) to messages of shape (..., K), through the function."""
        values = checked_llrs(self.code, llrs)
        frames = finite_llrs(values.reshape(-1, self.code.transmitted))
        wanted = (len(frames), self.code.dimension)
        messages = checked_messages(self.function(frames), wanted, self.name)
        return messages.reshape(*values.shape[:-1], self.code.dimension)
