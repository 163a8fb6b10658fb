"""The convolutional precoder of a PAC code.

The message and its CRC fill the information set of a word v, which is 0 elsewhere. The polar
transform's input is then u_i = c_0·v_i + c_1·v_(i−1) + …, for the taps c.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from polarlab.codes.binary import Bits
from polarlab.codes.dynamic import Sums
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.order.relations import Mask

MAX_TAPS = 256

PrecoderLike = str | Sequence[int] | None


@dataclass(frozen=True)
class Precoder:
    """Its first and last taps are 1. In octal, the first tap is the highest bit."""

    taps: tuple[int, ...]

    def convolved(self, words: Bits) -> Bits:
        """From v to u, along the last axis."""
        result = words.copy()
        for delay in self._delays():
            result[..., delay:] ^= words[..., :-delay]
        return result

    def solved(self, information: Mask) -> tuple[Sums, Sums]:
        """As sums of u on the information set: v there, and u at the frozen positions."""
        delays = self._delays()
        carried: Sums = {}
        frozen: Sums = {}
        for position, is_information in enumerate(information.tolist()):
            from_memory = 0
            for delay in delays:
                from_memory ^= carried.get(position - delay, 0)
            if is_information:
                carried[position] = 1 << position ^ from_memory
            elif from_memory:
                frozen[position] = from_memory
        return carried, frozen

    def _delays(self) -> list[int]:
        return [delay for delay, tap in enumerate(self.taps) if tap and delay]

    def __str__(self) -> str:
        return format(int("".join(map(str, self.taps)), 2), "o")


def parse_precoder(value: PrecoderLike) -> Precoder | None:
    """Read octal text or a list of taps. `none`, and a single tap, give None.

    >>> parse_precoder("133").taps
    (1, 0, 1, 1, 0, 1, 1)
    """
    if value is None:
        return None
    taps = _octal_taps(value) if isinstance(value, str) else _listed_taps(value)
    while taps[-1] == 0:
        taps.pop()
    if len(taps) > MAX_TAPS:
        raise InputError(f"a precoder has at most {MAX_TAPS} taps, not {len(taps)}")
    return Precoder(tuple(taps)) if len(taps) > 1 else None


def _octal_taps(value: str) -> list[int]:
    text = value.strip().lower()
    if text == "none":
        return [1]
    if re.fullmatch(r"\[?[01]([, ]+[01])+\]?", text):
        return _listed_taps([int(tap) for tap in re.findall("[01]", text)])
    if not re.fullmatch(r"(0o)?0*[1-7][0-7]*", text):
        raise InputError(
            f"precoder {brief(value)} is neither octal, such as 133, nor taps, such as 1,0,1,1"
        )
    if re.fullmatch("1[01]{3,}", text):
        warnings.warn(
            f"precoder {brief(value)} is read as octal; if these are its taps, put commas between",
            PolarlabWarning,
            stacklevel=4,
        )
    return [int(bit) for bit in format(int(text, 8), "b")]


def _listed_taps(value: object) -> list[int]:
    if type(value) is int:  # Python cannot tell 0o171 from 121
        raise InputError(
            "a precoder is octal text, such as '133', or a list of taps; the number "
            f"{brief(value)} may be meant as octal or as decimal, so put the octal digits in quotes"
        )
    if not isinstance(value, list | tuple | np.ndarray) or np.ndim(np.array(value, object)) != 1:
        raise InputError(
            f"a precoder is octal text, such as '133', or a list of taps, not {brief(repr(value))}"
        )
    if not len(value) or value[0] != 1 or any(tap not in (0, 1) for tap in value):
        raise InputError("a precoder's taps must be 0 or 1, and the first must be 1")
    return [int(tap) for tap in value]
