"""The contract that every decoder meets: from LLRs to messages."""

import secrets
from collections.abc import Callable
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.blta import AffineMap
from polarlab.codes.encoder import Bits
from polarlab.codes.facts import defining_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.llrs import Floats, checked_llrs, finite_llrs
from polarlab.decoding.work import Work
from polarlab.errors import InputError, brief
from polarlab.identity import author, stated

RULES = ("min-sum", "exact")

_VALUES_PER_BATCH = 1 << 18


class Decoder:
    """The contract of a decoder. A subclass defines `decode`, and then runs wherever ours do.

    A simulation hands that `decode` true LLRs in float32, of shape (B, N), from several threads at
    once; with rate matching, of shape (B, E). A frame's result must depend on its own LLRs alone.

    Parameters
    ----------
    code : PolarCode
    rule : {"min-sum", "exact"}
        The check-node update; `exact` is the box-plus.
    name : str, optional
        What results and plots call it; by default the name of the subclass.
    permutations, list_size : optional
        A subclass's `super().decode` runs SC or, with these, an ensemble or a list.

    Attributes
    ----------
    version : str or None
        The store keeps a subclass's counts only under a version, together with its attributes.
        Change it whenever you edit the decoder.

    Examples
    --------
    >>> class Clipped(pl.SCDecoder):
    ...     def decode(self, llrs):
    ...         return super().decode(np.clip(llrs, -1, 1))
    >>> Clipped(pl.PolarCode(8, [3, 5, 6, 7]))
    <Clipped (8, 4) under Clipped>
    """

    version: str | None = None

    _make_inherited: ClassVar[Callable[["Decoder"], "Decoder"]]

    def __init__(
        self,
        code: PolarCode,
        rule: str = "min-sum",
        name: str | None = None,
        permutations: NDArray[np.int64] | None = None,
        list_size: int = 0,
    ) -> None:
        require_code(code)
        if rule not in RULES:
            raise InputError(f"rule {brief(rule)} is unknown; choose {' or '.join(RULES)}")
        self._code = code
        self._rule = rule
        self._name = name
        self._permutations = permutations
        self._list_size = list_size
        self._token = secrets.token_hex(8)  # tells this object from others that have no version

    @property
    def code(self) -> PolarCode:
        return self._code

    @property
    def rule(self) -> str:
        return self._rule

    @property
    def name(self) -> str:
        """The name that was given, or else the usual one with the size that is really in use."""
        if self._name:
            return self._name
        return type(self).__name__ if is_users(self) else self._usual_name()

    @name.setter
    def name(self, name: str) -> None:
        self._name = checked_name(name)

    def decode(self, llrs: ArrayLike) -> Bits:
        """Map LLRs log P(0)/P(1) of shape (..., N) to messages of shape (..., K), in float32.

        A rate-matched code takes E of them.
        """
        values = checked_llrs(self.code, llrs)
        frames = values.reshape(-1, self.code.transmitted)
        messages = np.empty((len(frames), self.code.dimension), dtype=np.uint8)
        size = max(_VALUES_PER_BATCH // self.code.length, 16)
        for start in range(0, len(frames), size):
            batch = slice(start, start + size)
            messages[batch] = self._run_built_in(finite_llrs(frames[batch]))
        return messages.reshape(*values.shape[:-1], self.code.dimension)

    def decode_codewords(self, llrs: ArrayLike) -> Bits:
        """Map LLRs of shape (..., N) to the codewords of the decoded messages."""
        values = checked_llrs(self.code, llrs)
        frames = values.reshape(-1, self.code.transmitted)  # as a subclass expects them
        return self.code.encode(self.decode(frames)).reshape(values.shape)

    def work(self) -> Work | None:
        """Its operations a frame, or None where they are unknown, as for your own decoder."""
        return None if is_users(self) else self._work()

    def description(self) -> dict[str, object]:
        """The keys that say what was measured, in JSON and in every CSV row.

        `rebuild_decoder` turns them back into a built-in decoder.
        """
        code = defining_facts(self.code)
        facts = {key: code.pop(key) for key in ("length", "dimension", "crc")}
        facts |= {"decoder": self.name, "rule": self.rule, "ensemble": None}
        facts |= {key: code.pop(key) for key in ("transmitted", "pattern") if key in code}
        if is_users(self):
            facts |= {"rule": None, "version": version_of(self)}
        facts |= code  # the long ones come last
        if self._permutations is not None:
            facts["members"] = [_member_numbers(row) for row in self._permutations]
        return facts

    def _usual_name(self) -> str:
        return type(self).__name__

    def _work(self) -> Work | None:
        return self._inherited_built_in._work()

    def _run_built_in(self, llrs: Floats) -> Bits:
        """From finite LLRs of shape (B, E) to messages."""
        names_an_algorithm = self._list_size or self._permutations is not None
        if not (is_users(self) or names_an_algorithm or type(self) is Decoder):
            raise InputError(f"{type(self).__name__} must define decode(llrs)")
        return self._inherited_built_in._run_built_in(llrs)

    @cached_property
    def _inherited_built_in(self) -> "Decoder":
        """The built-in decoder that `Decoder.decode` runs for this object."""
        return Decoder._make_inherited(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def __str__(self) -> str:
        text = f"{self.code} under {self.name}"
        return f"{text}, exact rule" if self.rule == "exact" else text


def is_users(decoder: Decoder) -> bool:
    """Whether its `decode` is a user's, of which polarlab knows nothing but the results."""
    return "decode" in vars(decoder) or type(decoder).decode is not Decoder.decode


def version_of(decoder: Decoder) -> str | None:
    """The version that vouches for its `decode`. One from above that method's class does not."""
    version = stated(decoder, "decode", "version", None)
    return None if version is None else str(version)


def _member_numbers(permutation: NDArray[np.int64]) -> list[int]:
    """The columns of A and then b, as in a sequence's file; or the whole of another permutation."""
    if affine := AffineMap.from_permutation(permutation):
        return [*affine.columns, affine.offset]
    return [int(index) for index in permutation]


def checked_name(name: object) -> str:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"a decoder's name must be some text, not {brief(name)}")
    return name


def require_decoder(decoder: object, user: str = "a simulation") -> None:
    if not isinstance(decoder, Decoder):
        advice = "; wrap a function in CustomDecoder" if callable(decoder) else ""
        if isinstance(decoder, type):
            advice = f"; build one with {decoder.__name__}(code)"
        raise InputError(f"{user} needs a decoder, not {brief(repr(decoder))}{advice}")
    if not hasattr(decoder, "_token"):
        raise InputError(f"{type(decoder).__name__}.__init__ must call super().__init__(code)")
    if is_users(decoder):
        return
    has_algorithm = type(decoder) is Decoder or author(decoder, "_run_built_in") is not Decoder
    if not has_algorithm or author(decoder, "decode_codewords") is not Decoder:
        raise InputError(
            f"{type(decoder).__name__} must define decode(llrs), which simulations call"
        )


def require_code(code: object) -> None:
    if not isinstance(code, PolarCode):
        raise InputError(f"a decoder needs a PolarCode, not {brief(repr(code))}")
