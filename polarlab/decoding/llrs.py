"""Checking the LLRs that a decoder is given, and the messages that a user's decoder returns."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from polarlab.codes.encoder import Bits, as_bits
from polarlab.codes.family import size_label
from polarlab.codes.matching import KNOWN_LLR
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, PolarlabWarning, brief

Floats = NDArray[np.float32]

_WRAPPED = 255  # what uint8 makes of -1
_SAMPLE = 4096  # the LLRs that are looked at for that, so that a large batch pays nothing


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
    smallest = float(values.min()) if values.size else 0.0
    if np.isnan(smallest):
        first = np.argwhere(np.isnan(values))[0].tolist()
        raise InputError(f"the LLR at {first} is NaN; use 0 for an erased bit")
    _require_signed(values, smallest)
    return values


def _require_signed(llrs: NDArray[Any], smallest: float) -> None:
    """Bits are uint8, in which 1 - 2 * bits turns a one into 255 and not into -1."""
    advice = "write 1.0 - 2.0 * codewords, since `encode` gives uint8, which wraps around"
    if llrs.dtype.kind == "u":
        raise InputError(f"LLRs of type {llrs.dtype} cannot be negative; {advice}")
    if smallest > 0:
        is_wrapped = np.isclose(llrs, _WRAPPED * smallest, rtol=1e-6, atol=0)
        if is_wrapped.any() and (is_wrapped | (llrs == smallest)).all():
            raise InputError(f"the LLRs are {smallest:g} and 255 times that, not ±; {advice}")
    if _looks_wrapped_under_noise(llrs.flat[:_SAMPLE]):
        message = f"the LLRs lie around one value and 255 times that, not around ±; {advice}"
        warnings.warn(message, PolarlabWarning, stacklevel=4)


def _looks_wrapped_under_noise(sample: NDArray[Any]) -> bool:
    """Whether the values are a multiple of 1 + noise and 255 + noise, with the same noise on both.

    Real LLRs can form two positive clusters too, but then the upper one is a constant that stands
    for a known bit, or its spread grows with its mean: by a factor of 16 for 255 times the mean.
    """
    if sample.size == 0:
        return False
    largest = float(sample.max())
    if not 0 < largest < KNOWN_LLR or sample.min() < -largest / 4:
        return False
    values = sample.astype(np.float64)
    is_upper = values > largest / 2
    lower, upper = values[~is_upper], values[is_upper]
    if min(lower.size, upper.size) < 4 or upper.min() == largest:
        return False
    spread = upper.std()
    are_apart = spread < upper.mean() / 20
    are_equally_noisy = spread / 3 < lower.std() < 3 * spread
    standard_error = max(spread, lower.std()) / np.sqrt(lower.size)
    has_the_ratio = abs(lower.mean() - upper.mean() / _WRAPPED) < 5 * standard_error
    return bool(are_apart and are_equally_noisy and has_the_ratio)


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
