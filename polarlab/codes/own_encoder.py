"""Noticing a user's subclass of a code that encodes in its own way.

The kernels, the spectra and the files go by the information set and the CRC alone, so they would
describe another code than the user's.
"""

import numpy as np

from polarlab.codes.matched_code import MatchedCode, matched
from polarlab.codes.polar_code import PolarCode, assembled
from polarlab.errors import InputError, blaming

_ENCODING_METHODS = ("encode", "append_crc")
_PROBE_MESSAGES = 64  # two different linear encoders agree on them with a chance of 2^-64


def own_encoding_method(code: PolarCode) -> str | None:
    """The name of a method that gives other bits than polarlab's own, if there is one."""
    is_patched = any(name in vars(code) for name in _ENCODING_METHODS)
    if type(code) in (PolarCode, MatchedCode) and not is_patched:
        return None
    mother = assembled(
        code.length, code.information_set, code.crc, code._frozen_sums, code._pac_precoder
    )
    usual = matched(mother, code.matching)
    shape = (_PROBE_MESSAGES, code.dimension)
    messages = np.random.default_rng(0).integers(2, size=shape, dtype=np.uint8)
    for name in _ENCODING_METHODS:
        with blaming(f"{type(code).__name__}.{name}"):
            bits = getattr(code, name)(messages.copy())
        if not np.array_equal(bits, getattr(usual, name)(messages)):
            return name
    return None


def require_usual_encoder(code: PolarCode, user: str, advice: str = "") -> None:
    if name := own_encoding_method(code):
        raise InputError(
            f"{type(code).__name__} has its own {name}, which {user} would ignore: it goes by the "
            f"information set and the CRC alone{advice}"
        )
