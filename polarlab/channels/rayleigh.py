"""BPSK over Rayleigh fading."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import SNR, BuiltInChannel, checked_snr, noise_deviation
from polarlab.channels.noise import METRIC_BUDGET, Law, Noise

# Integer steps to an LLR of 1, or to the LLRs' deviation where that is smaller.
_FINEST_STEPS = 32
_COARSEST_STEPS = 8


@dataclass(frozen=True)
class Rayleigh(BuiltInChannel):
    """BPSK over fading that is independent from bit to bit and known at the receiver.

    y = h·x + σ·n with h Rayleigh-distributed and E[h²] = 1. The LLR is 2·h·y/σ².

    Parameters
    ----------
    esn0_db : float
        The mean Es/N0 in dB, within ±60.

    Examples
    --------
    An uncoded bit errs with probability (1 − √(γ/(1 + γ)))/2, which is 0.146 at γ = 1:

    >>> uncoded = pl.SCDecoder(pl.PolarCode(2, [0, 1]))
    >>> point = pl.simulate(uncoded, channel=pl.Rayleigh(0), errors=50_000)
    >>> round(1 - (1 - point.bler) ** 0.5, 2)
    0.15
    """

    esn0_db: float

    name = "rayleigh"
    key = "bpsk-rayleigh"
    label = "Rayleigh"
    parameter_name = SNR
    has_exact_llrs = True

    def __post_init__(self) -> None:
        object.__setattr__(self, SNR, checked_snr(self.esn0_db))

    def transmit(self, codewords: NDArray[np.uint8], rng: np.random.Generator) -> NDArray[Any]:
        sigma = noise_deviation(self.esn0_db)
        gains = rng.rayleigh(0.5**0.5, codewords.shape)
        received = gains * (1.0 - 2.0 * codewords) + sigma * rng.standard_normal(codewords.shape)
        return 2 * gains * received / sigma**2

    def noise(self) -> Noise:
        sigma = noise_deviation(self.esn0_db)
        return Noise(Law.FADED, 0, 2 / sigma, 1 / sigma, math.inf)

    def integer_noise(self, length: int) -> Noise | None:
        # Errors come from deep fades, so the steps must resolve small LLRs, and large ones clip.
        # In these units a position adds at most 0.4 to the metric on average, and 0.5 squared.
        sigma = noise_deviation(self.esn0_db)
        largest = 0.4 * length + 8 * math.sqrt(0.5 * length) + 32
        steps = min(_FINEST_STEPS, METRIC_BUDGET / largest)
        deviation = steps * max(2 / sigma, 1)
        if steps < _COARSEST_STEPS:
            return None
        return Noise(Law.FADED, 0, deviation, 1 / sigma, METRIC_BUDGET / deviation)
