"""What every decoder is, and the contract for users' own."""

import secrets
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.blta import AffineMap
from polarlab.codes.encoder import as_bits
from polarlab.codes.family import size_label
from polarlab.codes.matching import KNOWN_LLR
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding import plain
from polarlab.decoding.algorithm import Algorithm, Method
from polarlab.decoding.kernel import Kernel, has_kernels
from polarlab.decoding.plain import Outcome, Permutation
from polarlab.decoding.work import Work, list_operations
from polarlab.errors import InputError, blaming, brief
from polarlab.identity import author, digest, settings_of, stated

RULES = ("min-sum", "exact")

Bits = NDArray[np.uint8]
Floats = NDArray[np.float32]

_VALUES_PER_CALL = 1 << 18
# A subclass's other attributes count as its settings.
_OWN = {"_code", "_rule", "_name", "_permutations", "_list_size", "_origin", "_token", "_kernels"}
_OWN |= {"_is_plain", "_constituent", "_function", "version"}


class Decoder:
    """What all decoders share. A subclass that overrides `decode` runs wherever they do.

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
        What the inherited `decode` runs in place of SC. `AEDecoder` and `SCLDecoder` set them.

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
        self._origin: str | None = None
        self._token = secrets.token_hex(8)
        self._kernels: dict[str, Kernel] = {}
        self._is_plain = False

    @property
    def code(self) -> PolarCode:
        return self._code

    @property
    def rule(self) -> str:
        return self._rule

    @property
    def name(self) -> str:
        """The name that was given, or else the usual one with the size that is really in use."""
        return self._name or (type(self).__name__ if self._is_users else self._usual_name())

    @name.setter
    def name(self, name: str) -> None:
        self._name = checked_name(name)

    def work(self) -> Work | None:
        """Its operations a frame, or None where they are unknown, as for your own decoder."""
        return None if self._is_users else self._work()

    def description(self) -> dict[str, object]:
        """The keys that say what was measured, in JSON and in every CSV row.

        `rebuild_decoder` turns them back into a built-in decoder.
        """
        facts: dict[str, object] = {
            "length": self.code.length,
            "dimension": self.code.dimension,
            "crc": str(self.code.crc or "none"),
            "decoder": self.name,
            "rule": None if self._is_users else self.rule,
            "ensemble": self._origin,
            "transmitted": self.code.transmitted,
            **({"pattern": self.code.matching.pattern} if self.code.matching else {}),
            **({"version": self._version} if self._is_users else {}),
            "information_set": list(self.code.information_set),
        }
        if self._name and not self._is_users:
            facts["algorithm"] = self._usual_name()
        is_drawn = "seed" in (self._origin or "")
        if self._permutations is not None and not is_drawn:
            facts["members"] = [_member_numbers(row) for row in self._permutations]
        return facts

    def decode(self, llrs: ArrayLike) -> Bits:
        """Map LLRs log P(0)/P(1) of shape (..., N) to messages of shape (..., K), in float32.

        A rate-matched code takes E of them.
        """
        values = self._checked_llrs(llrs)
        frames = values.reshape(-1, self.code.transmitted)
        messages = np.empty((len(frames), self.code.dimension), dtype=np.uint8)
        step = max(_VALUES_PER_CALL // self.code.length, 16)
        for start in range(0, len(frames), step):
            batch = finite_llrs(frames[start : start + step])
            messages[start : start + step] = self._inherited(self._unmatched(batch))[0]
        return messages.reshape(*values.shape[:-1], self.code.dimension)

    def decode_codewords(self, llrs: ArrayLike) -> Bits:
        """Map LLRs of shape (..., N) to the codewords of the decoded messages."""
        values = np.asarray(self._checked_llrs(llrs))
        frames = values.reshape(-1, self.code.transmitted)  # as a subclass expects them
        return self.code.encode(self.decode(frames)).reshape(values.shape)

    # The rest is what simulations and ensembles use.

    @property
    def _is_users(self) -> bool:
        return "decode" in vars(self) or type(self).decode is not Decoder.decode

    @property
    def _version(self) -> str | None:
        version = stated(self, "decode", "version", None)
        return None if version is None else str(version)

    @property
    def _is_compiled(self) -> bool:
        return not self._is_plain and has_kernels()

    @property
    def _has_kernel(self) -> bool:
        return not self._is_users and self._is_compiled

    @property
    def _is_cacheable(self) -> bool:
        return not self._is_users or self._version is not None

    @property
    def _algorithm(self) -> Algorithm:
        method = Method.LIST if self._list_size else Method.SC
        return Algorithm(method, self._list_size, permutations=self._permutations)

    @property
    def _ignores_scale(self) -> bool:
        """Whether multiplying all LLRs by one positive number is known to change nothing."""
        return self.rule == "min-sum" and not (self._is_users or self._algorithm.has_allowance)

    @property
    def _passes(self) -> float:
        """Roughly the work for a frame, in passes of SC."""
        members = 1 if self._permutations is None else len(self._permutations)
        return members * (3 * self._list_size or 1)

    def _usual_name(self) -> str:
        return type(self).__name__

    def _work(self) -> Work | None:
        is_single = self._permutations is None
        return Work(list_operations(self.code, self._list_size or 1)) if is_single else None

    def _identity(self) -> dict[str, object]:
        """What tells this decoder from others of its code."""
        table = self._permutations
        facts: dict[str, object] = {
            "decoder": self.name,
            "rule": self.rule,
            "ensemble": None if table is None else digest(table.astype("<u2").tobytes()),
        }
        if self._is_users:
            # Without a version, only the very same object is known to be the same decoder.
            version = self._token if self._version is None else self._version
            facts |= {"class": type(self).__qualname__, "version": version}
            facts["settings"] = settings_of(self, _OWN)
        if self._is_users or self._name:
            facts["list_size"] = self._list_size
            if (algorithm := self._algorithm).method not in (Method.SC, Method.LIST):
                facts["algorithm"] = [algorithm.method.name, algorithm.size, algorithm.stopping]
        return facts if self._is_compiled else {**facts, "kernels": False}

    def _unmatched(self, llrs: Floats) -> Floats:
        return self.code.matching.mother_llrs(llrs) if self.code.matching else llrs

    def _inherited(self, llrs: Floats) -> Outcome:
        """What the inherited `decode` does with the mother code's LLRs, of shape (B, N)."""
        return self._kernel("float32").decode(llrs) if self._is_compiled else self._plain(llrs)

    def _plain(self, llrs: Floats) -> Outcome:
        """What the kernel does, apart from ties."""
        orders = [np.arange(self.code.length)] if self._permutations is None else self._permutations
        steps = []

        def candidates(order: Permutation) -> Bits:
            words, taken = self._member_words(llrs, order)
            steps.append(taken)
            return words

        messages = plain.likeliest_message(self.code, llrs, map(candidates, orders))
        return messages, None if steps[0] is None else np.sum(np.array(steps), 0, np.uint16)

    def _member_words(self, llrs: Floats, order: Permutation) -> Outcome:
        return self._plain_words(self.code, llrs, order)

    def _plain_words(self, code: PolarCode, llrs: Floats, order: Permutation) -> Outcome:
        """The codewords, of shape (B, C, N), that it finds under a permutation of the input.

        `code` has the CRC, if there is one. A permuted word loses that, so they are turned back.
        """
        permuted, free = llrs[:, order], code.information_mask
        if self._list_size:
            words, _ = plain.list_of_codewords(permuted[:, None], free, self._list_size, self.rule)
        else:
            words = plain.successive_cancellation(permuted, free, self.rule)[:, None]
        return plain.unpermuted(words, order), None

    def _outcome(self, llrs: Floats) -> Outcome:
        """Call `decode` on LLRs of shape (B, E), and blame it by name for what goes wrong."""
        if not self._is_users:
            return self._inherited(self._unmatched(llrs))
        with blaming(self._blamed):
            result = self._users_decode()(llrs.copy())
        return self._as_messages(result, len(llrs)), None

    def _users_decode(self) -> Callable[[Floats], Any]:
        return self.decode

    @property
    def _blamed(self) -> str:
        return f"the decoder {brief(self.name)}"

    def _as_messages(self, result: Any, frames: int) -> Bits:
        wanted = (frames, self.code.dimension)
        try:
            messages = np.asarray(result)
        except (TypeError, ValueError, RuntimeError):
            messages = np.empty(0, dtype=object)
        if messages.dtype.kind not in "biuf":
            raise InputError(f"{self._blamed} returned {brief(repr(result))}, not an array of bits")
        if messages.shape != wanted:
            raise InputError(
                f"{self._blamed} returned the shape {messages.shape}, but messages for "
                f"{frames} frames have the shape {wanted}"
            )
        if (bits := as_bits(messages)) is None:
            raise InputError(f"{self._blamed} returned values other than 0 and 1")
        return bits

    def _checked_llrs(self, llrs: ArrayLike) -> NDArray[Any]:
        try:
            values = np.asarray(llrs)
        except ValueError:
            raise InputError("LLRs must form a rectangular array of real numbers") from None
        if values.dtype.kind not in "iuf":
            raise InputError(f"LLRs must be real numbers, not {values.dtype}")
        if values.shape[-1:] != (self.code.transmitted,):
            raise InputError(
                f"LLRs have shape {values.shape}, but the last axis must be {size_label(self.code)}"
            )
        if values.size and np.isnan(values.min()):
            first = np.argwhere(np.isnan(values))[0].tolist()
            raise InputError(f"the LLR at {first} is NaN; use 0 for an erased bit")
        _require_signed(values)
        return values

    def _kernel(self, precision: str) -> Kernel:
        if precision not in self._kernels:
            is_exact = self.rule == "exact"
            self._kernels[precision] = Kernel(self.code, precision, self._algorithm, is_exact)
        return self._kernels[precision]

    def __getstate__(self) -> dict[str, object]:
        # Kernels break ties in their own way, so a worker that has them must do as we do.
        return {**self.__dict__, "_kernels": {}, "_is_plain": not self._is_compiled}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"

    def __str__(self) -> str:
        return f"{self.code} under {self.name}" + (", exact rule" if self.rule == "exact" else "")


def _member_numbers(permutation: Permutation) -> list[int]:
    """The columns of A and then b, as in a sequence's file; or the whole of another permutation."""
    if affine := AffineMap.from_permutation(permutation):
        return [*affine.columns, affine.offset]
    return [int(index) for index in permutation]


def _require_signed(llrs: NDArray[Any]) -> None:
    """Bits are uint8, in which 1 - 2 * bits turns a one into 255 and not into -1."""
    advice = "write 1.0 - 2.0 * codewords, since `encode` gives uint8, which wraps around"
    if llrs.dtype.kind == "u":
        raise InputError(f"LLRs of type {llrs.dtype} cannot be negative; {advice}")
    if llrs.size and (smallest := float(llrs.min())) > 0:
        is_wrapped = np.isclose(llrs, 255 * smallest, rtol=1e-6, atol=0)
        if is_wrapped.any() and (is_wrapped | (llrs == smallest)).all():
            raise InputError(f"the LLRs are {smallest:g} and 255 times that, not ±; {advice}")


def checked_name(name: object) -> str:
    if not (isinstance(name, str) and name.strip()):
        raise InputError(f"a decoder's name must be some text, not {brief(name)}")
    return name


def finite_llrs(values: NDArray[Any]) -> Floats:
    wide = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
    return np.asarray(np.clip(wide, -KNOWN_LLR, KNOWN_LLR), dtype=np.float32)


def require_decoder(decoder: object, user: str = "a simulation") -> None:
    if not isinstance(decoder, Decoder):
        advice = "; wrap a function in CustomDecoder" if callable(decoder) else ""
        if isinstance(decoder, type):
            advice = f"; build one with {decoder.__name__}(code)"
        raise InputError(f"{user} needs a decoder, not {brief(repr(decoder))}{advice}")
    if not hasattr(decoder, "_token"):
        raise InputError(f"{type(decoder).__name__}.__init__ must call super().__init__(code)")
    is_unnamed = author(decoder, "_usual_name") is Decoder and type(decoder) is not Decoder
    if not decoder._is_users and (is_unnamed or author(decoder, "decode_codewords") is not Decoder):
        raise InputError(
            f"{type(decoder).__name__} must define decode(llrs), which simulations call"
        )


def require_code(code: object) -> None:
    if not isinstance(code, PolarCode):
        raise InputError(f"a decoder needs a PolarCode, not {brief(repr(code))}")
