"""BPSK over additive white Gaussian noise."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import SNR, BuiltInChannel, checked_snr, noise_deviation
from polarlab.channels.noise import METRIC_BUDGET, Law, Noise

# Integer LLRs resolve σ into this many steps, where the range of int16 allows it.
_FINEST_STEPS = 64
_COARSEST_STEPS = 16
_LARGEST_AMPLITUDE = 4096


@dataclass(frozen=True)
class AWGN(BuiltInChannel):
    """BPSK over Gaussian noise: y = x + σ·n with σ² = N0 / (2·Es), and the LLR 2·y/σ².

    Parameters
    ----------
    esn0_db : float
        Es/N0 in dB, within ±60.

    Examples
    --------
    >>> pl.AWGN(20).transmit(np.array([[0, 1]]), np.random.default_rng(0)).round(-2).tolist()
    [[400.0, -400.0]]
    """

    esn0_db: float

    name = "awgn"
    key = "bpsk-awgn"
    label = "AWGN"
    parameter_name = SNR
    has_exact_llrs = True

    def __post_init__(self) -> None:
        object.__setattr__(self, SNR, checked_snr(self.esn0_db))

    def transmit(self, codewords: NDArray[np.uint8], rng: np.random.Generator) -> NDArray[Any]:
        sigma = noise_deviation(self.esn0_db)
        received = 1.0 - 2.0 * codewords + sigma * rng.standard_normal(codewords.shape)
        return 2 * received / sigma**2

    def noise(self) -> Noise:
        sigma = noise_deviation(self.esn0_db)
        return Noise(Law.NORMAL, 2 / sigma**2, 2 / sigma**2 * sigma)

    def integer_noise(self, length: int) -> Noise | None:
        # The sent word's metric sums |y| over the wrong-signed positions. These are its moments.
        sigma = noise_deviation(self.esn0_db)
        inverse_sigma = 1 / sigma
        tail = math.erfc(inverse_sigma / math.sqrt(2)) / 2
        density = math.exp(-(inverse_sigma**2) / 2) / math.sqrt(2 * math.pi)
        mean = density - inverse_sigma * tail
        square = max((1 + inverse_sigma**2) * tail - inverse_sigma * density, 0)
        # Eight deviations above its mean, in units of σ, is taken for the most that it reaches.
        largest = length * mean + 8 * math.sqrt(length * square) + 8
        steps = min(_FINEST_STEPS, METRIC_BUDGET / largest)
        if steps < _COARSEST_STEPS:
            return None
        amplitude = min(steps / sigma, _LARGEST_AMPLITUDE)
        return Noise(Law.NORMAL, amplitude, amplitude * sigma)
