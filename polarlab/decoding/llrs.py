"""Checking the LLRs that a decoder is given, and the messages that a user's decoder returns."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.encoder import Bits, as_bits
from polarlab.codes.family import size_label
from polarlab.codes.matching import KNOWN_LLR
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, brief

Floats = NDArray[np.float32]


def checked_llrs(code: PolarCode, llrs: ArrayLike) -> NDArray[Any]:
    try:
        values = np.asarray(llrs)
    except ValueError:
        raise InputError("LLRs must form a rectangular array of real numbers") from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"LLRs must be real numbers, not {values.dtype}")
    if values.shape[-1:] != (code.transmitted,):
        raise InputError(
            f"LLRs have shape {values.shape}, but the last axis must be {size_label(code)}"
        )
    if values.size and np.isnan(values.min()):
        first = np.argwhere(np.isnan(values))[0].tolist()
        raise InputError(f"the LLR at {first} is NaN; use 0 for an erased bit")
    _require_signed(values)
    return values


def _require_signed(llrs: NDArray[Any]) -> None:
    """Bits are uint8, in which 1 - 2 * bits turns a one into 255 and not into -1."""
    advice = "write 1.0 - 2.0 * codewords, since `encode` gives uint8, which wraps around"
    if llrs.dtype.kind == "u":
        raise InputError(f"LLRs of type {llrs.dtype} cannot be negative; {advice}")
    if llrs.size and (smallest := float(llrs.min())) > 0:
        is_wrapped = np.isclose(llrs, 255 * smallest, rtol=1e-6, atol=0)
        if is_wrapped.any() and (is_wrapped | (llrs == smallest)).all():
            raise InputError(f"the LLRs are {smallest:g} and 255 times that, not ±; {advice}")


def finite_llrs(values: NDArray[Any]) -> Floats:
    """As float32, with ±∞ replaced by a value so large that it stands for certainty."""
    wide = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
    return np.asarray(np.clip(wide, -KNOWN_LLR, KNOWN_LLR), dtype=np.float32)


def checked_messages(result: Any, wanted: tuple[int, int], name: str) -> Bits:
    """What the decoder of this name returned, if it is bits of the shape (frames, K)."""
    blamed = f"the decoder {brief(name)}"
    try:
        messages = np.asarray(result)
    except (TypeError, ValueError, RuntimeError):
        messages = np.empty(0, dtype=object)
    if messages.dtype.kind not in "biuf":
        raise InputError(f"{blamed} returned {brief(repr(result))}, not an array of bits")
    if messages.shape != wanted:
        raise InputError(
            f"{blamed} returned the shape {messages.shape}, but messages for "
            f"{wanted[0]} frames have the shape {wanted}"
        )
    if (bits := as_bits(messages)) is None:
        raise InputError(f"{blamed} returned values other than 0 and 1")
    return bits
