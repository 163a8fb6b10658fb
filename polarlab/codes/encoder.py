"""Encoding batches of shape (B, K), with 64 bits to a word."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.constraints import Constraints
from polarlab.order.relations import Mask

Bits = NDArray[np.uint8]
Words = NDArray[np.uint64]

_WORD = np.dtype("<u8")
# For each of the first six stages, the places in a word whose index has that bit clear.
_LOWER = [sum(1 << place for place in range(64) if not place >> bit & 1) for bit in range(6)]


def as_bits(values: NDArray[Any]) -> Bits | None:
    """The values as bytes, if they are all 0 or 1."""
    if values.dtype.kind in "biu" and values.dtype.isnative:
        are_bits = values.view(f"u{values.dtype.itemsize}").max(initial=0) <= 1
    else:
        are_bits = values.dtype.kind in "iuf" and ((values == 0) | (values == 1)).all()
    return values.astype(np.uint8, copy=False) if are_bits else None


class Encoder:
    def __init__(self, information: Mask, payload: Sequence[int], checks: Constraints) -> None:
        self._length = len(information)
        self._free = _packed(information[None])
        # Which bit of `with_checks` each position takes. The frozen ones are cleared afterwards.
        filled = [*payload, *checks.positions]
        self._sources = np.zeros(self._length, dtype=np.int64)
        self._sources[filled] = np.arange(len(filled))
        self._check_terms = _packed(checks.terms[:, list(payload)]) if checks else None

    def with_checks(self, messages: Bits) -> Bits:
        """The messages, each followed by its check bits."""
        if self._check_terms is None:
            return messages
        terms = self._check_terms[:, :, None] & _packed(messages)[:, None]
        checks = np.bitwise_count(np.bitwise_xor.reduce(terms, axis=0)) & 1
        return np.concatenate([messages, checks.T], axis=1)

    def codewords(self, messages: Bits) -> Bits:
        return self._unpacked(self._transformed(self._placed(self.with_checks(messages))))

    def inputs(self, messages: Bits) -> Bits:
        """The words u: messages and checks on the information set, and 0 elsewhere."""
        return self._unpacked(self._placed(self.with_checks(messages)))

    def systematic_codewords(self, messages: Bits) -> Bits:
        """For a code that follows ≼ one round is enough, and for any other at most n + 1."""
        wanted = self._placed(messages)
        words = np.zeros_like(wanted)
        while (wrong := (words & self._free) ^ wanted).any():
            words ^= self._transformed(self._transformed(wrong) & self._free)
        return self._unpacked(words)

    def _placed(self, bits: Bits) -> Words:
        return _packed(bits.take(self._sources, axis=1, mode="clip")) & self._free

    def _transformed(self, words: Words) -> Words:
        """Multiply by G_N, in place."""
        for bit in range(self._length.bit_length() - 1):
            if bit < len(_LOWER):
                words ^= words >> (1 << bit) & _LOWER[bit]
            else:
                halves = words.reshape(-1, 2, words.shape[1] << (bit - len(_LOWER)))
                halves[:, 0] ^= halves[:, 1]
        return words

    def _unpacked(self, words: Words) -> Bits:
        octets = np.ascontiguousarray(words.T, _WORD).view(np.uint8).ravel()
        bits = np.unpackbits(octets, bitorder="little").reshape(-1, 64 * len(words))
        return bits[:, : self._length]


def _packed(bits: NDArray[Any]) -> Words:
    """Word w of every row of `bits` makes row w of the result."""
    if spare := -bits.shape[1] % 64:
        bits = np.concatenate([bits, np.zeros((len(bits), spare), dtype=bits.dtype)], axis=1)
    words = np.packbits(bits.ravel(), bitorder="little").view(_WORD)
    return np.ascontiguousarray(words.reshape(len(bits), -1).T)
