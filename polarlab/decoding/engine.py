"""What a simulation needs to know of a decoder, whether it is built in or a user's.

It is kept apart from `Decoder`, where each further public name could clash with a user's own.
"""

from abc import ABC, abstractmethod

from polarlab.decoding.algorithm import KernelMethod
from polarlab.decoding.base import Decoder, is_users, version_of
from polarlab.decoding.built_in import BuiltInDecoder, built_in_of
from polarlab.decoding.custom import CustomDecoder
from polarlab.decoding.kernel import Kernel
from polarlab.decoding.llrs import checked_messages
from polarlab.decoding.plain import Floats, Outcome
from polarlab.decoding.sc import SCDecoder
from polarlab.decoding.work import Work
from polarlab.errors import InputError, blaming, brief
from polarlab.identity import digest, settings_of

# The attributes that our classes give a decoder. A subclass's others count as its settings.
_OUR_ATTRIBUTES = {
    *(
        "_code",
        "_rule",
        "_name",
        "_permutations",
        "_list_size",
        "_token",
        "_inherited_built_in",
        "version",
    ),
    *("_origin", "_kernels", "_is_plain", "_constituent", "_function"),
}


class Engine(ABC):
    """A decoder as a simulation sees it. `engine_of` makes one."""

    def __init__(self, decoder: Decoder) -> None:
        self.decoder = decoder
        try:
            self._built_in = built_in_of(decoder)
        except InputError:
            if not is_users(decoder):
                raise
            # Its list or its permutations are none that ours take, so it cannot be using ours.
            self._built_in = SCDecoder(decoder.code)

    @abstractmethod
    def decode(self, llrs: Floats) -> Outcome:
        """Decode finite float32 LLRs of shape (B, E)."""

    @property
    @abstractmethod
    def has_kernel(self) -> bool:
        """Whether `kernel` decodes as it does, so that the whole chain can run there."""

    @property
    @abstractmethod
    def ignores_scale(self) -> bool:
        """Whether multiplying all LLRs by one positive number is known to change nothing."""

    @abstractmethod
    def _own_facts(self) -> dict[str, object]:
        """The part of `identity` that a name, a rule and permutations do not give."""

    def kernel(self, precision: str) -> Kernel:
        return self._built_in._kernel(precision)

    @property
    def passes(self) -> float:
        """Roughly the time for a frame, in passes of SC."""
        return self._built_in._passes()

    @property
    def work(self) -> Work | None:
        return Decoder.work(self.decoder)  # a subclass may have taken the name

    @property
    def has_allowance(self) -> bool:
        """Whether a stopping rule reads the size of the LLRs."""
        algorithm = self._built_in._algorithm()
        return algorithm is not None and algorithm.has_allowance

    @property
    def is_cacheable(self) -> bool:
        """A user's function may have been edited since it ran, unless a version vouches for it."""
        if is_users(self.decoder) and version_of(self.decoder) is None:
            return False
        other = self._other_engine()
        return other is None or other.is_cacheable

    def identity(self) -> dict[str, object]:
        """What tells this decoder from others of its code. Stores rely on the keys' order."""
        table = self.decoder._permutations
        facts: dict[str, object] = {
            "decoder": self.decoder.name,
            "rule": self.decoder.rule,
            "ensemble": None if table is None else digest(table.astype("<u2").tobytes()),
            **self._own_facts(),
        }
        if not self._built_in._may_use_kernels():
            facts["kernels"] = False
        if other := self._other_engine():
            facts["constituent"] = other.identity()
        return facts

    def _other_engine(self) -> "Engine | None":
        other = self.decoder._other_decoder() if isinstance(self.decoder, BuiltInDecoder) else None
        return None if other is None else engine_of(other)

    def _algorithm_facts(self) -> dict[str, object]:
        """What the usual name would have said."""
        facts: dict[str, object] = {"list_size": self.decoder._list_size}
        algorithm = self._built_in._algorithm()
        if algorithm is None:
            facts["algorithm"] = self._built_in._usual_name()
        elif algorithm.method not in (KernelMethod.SC, KernelMethod.LIST):
            facts["algorithm"] = [algorithm.method.name, algorithm.size, algorithm.stopping]
        return facts


class BuiltInEngine(Engine):
    def decode(self, llrs: Floats) -> Outcome:
        return self._built_in._outcome(llrs)

    @property
    def has_kernel(self) -> bool:
        return self._built_in._has_kernel()

    @property
    def ignores_scale(self) -> bool:
        return self._built_in._ignores_scale()

    def _own_facts(self) -> dict[str, object]:
        is_bare_list = self.decoder is not self._built_in and self.decoder._list_size > 0
        name_tells_all = not (self.decoder._name or is_bare_list)  # "Decoder" tells of no list
        return {} if name_tells_all else self._algorithm_facts()


class UsersEngine(Engine):
    def decode(self, llrs: Floats) -> Outcome:
        decoder = self.decoder
        with blaming(f"the decoder {brief(decoder.name)}"):
            if isinstance(decoder, CustomDecoder) and type(decoder).decode is CustomDecoder.decode:
                result = decoder.function(llrs.copy())  # these LLRs need no second check
            else:
                result = decoder.decode(llrs.copy())
        return checked_messages(result, (len(llrs), decoder.code.dimension), decoder.name), None

    @property
    def has_kernel(self) -> bool:
        return False

    @property
    def ignores_scale(self) -> bool:
        return False

    def _own_facts(self) -> dict[str, object]:
        version = version_of(self.decoder)
        return {
            "class": type(self.decoder).__qualname__,
            # Without a version, only the very same object is known to be the same decoder.
            "version": self.decoder._token if version is None else version,
            "settings": settings_of(self.decoder, _OUR_ATTRIBUTES, _digest_of_decoder),
            **self._algorithm_facts(),
        }


def engine_of(decoder: Decoder) -> Engine:
    return UsersEngine(decoder) if is_users(decoder) else BuiltInEngine(decoder)


def _digest_of_decoder(value: object) -> str | None:
    """A decoder's pickle holds a random token, so as a setting it goes by its identity."""
    if not isinstance(value, Decoder):
        return None
    return value.code.code_identity.digest_with(engine_of(value).identity())
