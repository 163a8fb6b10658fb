"""The kernels' random frames in numpy, bit for bit. cython_ext/random.pxi explains the steps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.noise import Law, Noise

Words = NDArray[Any]  # of uint32
Floats = NDArray[np.float32]

_RUN = 32  # the kernels draw this many values at a time
_ROTATIONS = ((10, 26), (11, 21), (13, 27), (23, 5), (6, 20), (17, 11), (25, 10), (18, 20))


class Streams:
    """One stream for each numbered frame. Frames run along the last axis of what it gives."""

    def __init__(self, key: bytes, frames: NDArray[np.uint64]) -> None:
        self._state = _threefry(np.frombuffer(key, "<u4"), frames)

    def bits(self, length: int) -> NDArray[np.uint8]:
        """The next `length` uniform bits of each stream."""
        words = self._words(max(length // 32, 1))
        packed = np.ascontiguousarray(words.T, "<u4").view(np.uint8)
        return np.unpackbits(packed, axis=1, count=length, bitorder="little").T

    def values(self, noise: Noise, length: int) -> Floats:
        """Return the next `length` received values of each stream, for sent symbols of +1."""
        runs = [self._run(noise) for _ in range(0, length, _RUN)]
        drawn = np.concatenate(runs)[:length]
        return np.float32(noise.amplitude) + np.float32(noise.deviation) * drawn

    def _run(self, noise: Noise) -> Floats:
        """The next 32 values of the law, before amplitude and deviation are applied."""
        level = np.float32(noise.level)
        if noise.law == Law.TWO_LEVEL:
            return np.where(self._words(_RUN) >> 1 < noise.chance, level, np.float32(1))
        normal = _box_muller(self._words(_RUN))
        if noise.law == Law.NORMAL:
            return normal
        gains = _minus_log((self._words(_RUN) >> 1 | 1).astype(np.float32))
        return np.minimum(gains * level + np.sqrt(gains) * normal, np.float32(noise.ceiling))

    def _words(self, count: int) -> Words:
        """The next `count` outputs of each stream's generator, which is SFC32."""
        a, b, c, counter = self._state
        words = np.empty((count, len(a)), dtype=np.uint32)
        for word in words:
            word[:] = a + b + counter
            a, b, c, counter = b ^ b >> 9, c * 9, _rotated(c, 21) + word, counter + 1
        self._state = [a, b, c, counter]
        return words


def _rotated(words: Words, count: int) -> Words:
    return words << count | words >> (32 - count)


def _threefry(key: Words, frames: NDArray[np.uint64]) -> list[Words]:
    """Threefry-4x32-20 of each frame's number, which seeds that frame's generator."""
    schedule = [*key, np.bitwise_xor.reduce(key) ^ np.uint32(0x1BD11BDA)]
    low = frames.astype(np.uint32)
    x = [low, (frames >> 32).astype(np.uint32), np.zeros_like(low), np.zeros_like(low)]

    def add_key(number: int) -> None:
        for place in range(4):
            x[place] = x[place] + schedule[(number + place) % 5]
        x[3] += number

    add_key(0)
    for turn in range(20):
        partners = (3, 1) if turn % 2 else (1, 3)
        for own, other, count in zip((0, 2), partners, _ROTATIONS[turn % 8], strict=True):
            x[own] += x[other]
            x[other] = _rotated(x[other], count) ^ x[own]
        if turn % 4 == 3:
            add_key(turn // 4 + 1)
    return x


def _minus_log(scaled: Floats) -> Floats:
    """−ln(`scaled` / 2^31), by a polynomial, so that every machine gets the same bits.

    0x3F3504F3 is √½ as a float. The argument is split into 2^exponent · (1 + f), with 1 + f from √½
    to √2.
    """
    offset = scaled.view(np.uint32) - (0x3F3504F3 + (31 << 23))
    exponent = (offset.view(np.int32) >> 23).astype(np.float32)
    f = ((offset & 0x7FFFFF) + 0x3F3504F3).view(np.float32) - 1
    tail = (-0.332659058 + f * 0.254333564) + f * f * (-0.219657085 + f * 0.140216233)
    ratio = (-1.00000374 + f * 0.499894802) + f * f * tail
    return np.asarray(ratio * f - exponent * 0.693147181)


def _box_muller(words: Words) -> Floats:
    """Two standard normal values from each two random words, with polynomials for sine and cosine.

    The first word gives the length and the second an angle within one quadrant. The lowest bit of
    each word gives the sign of its value.
    """
    first, second = words[::2], words[1::2]
    fine = (second & 0x7FE | 0x45800001).view(np.float32) - 4096
    length = np.sqrt(_minus_log((first >> 1).astype(np.float32) + fine))
    angle = second.view(np.int32).astype(np.float32) * 2.0**-31
    square = angle * angle
    sine = angle * (0.785397035 + square * (-0.0807251911 + square * 0.002436056))
    bend = square * square * (0.0158499107 + square * -0.000318877475)
    cosine = (0.999999972 + square * -0.308424252) + bend
    normal = np.empty(words.shape, dtype=np.float32)
    normal[::2], normal[1::2] = length * (cosine + sine), length * (cosine - sine)
    return (normal.view(np.uint32) ^ words << 31).view(np.float32)
