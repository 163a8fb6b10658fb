"""The binary symmetric channel."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import PROBABILITY, BuiltInChannel, checked_probability
from polarlab.channels.noise import CERTAIN_LLR, LEAST_PROBABILITY, METRIC_BUDGET, Law, Noise


@dataclass(frozen=True)
class BSC(BuiltInChannel):
    """The binary symmetric channel: each bit flips with probability p. The LLR is ±ln((1 − p)/p).

    Parameters
    ----------
    probability : float
        p: 0, or from 1e-6 to 0.5.

    Examples
    --------
    >>> pl.BSC(0.1).transmit(np.array([[0, 1]]), np.random.default_rng(0)).round(1).tolist()
    [[2.2, -2.2]]
    """

    probability: float

    name = key = "bsc"
    label = "BSC"
    parameter_name = PROBABILITY
    quantity = "Crossover probability"
    probabilities = (LEAST_PROBABILITY, 0.5)
    has_exact_llrs = True

    def __post_init__(self) -> None:
        value = checked_probability(
            self.probability, "the crossover probability", self.probabilities
        )
        object.__setattr__(self, PROBABILITY, value)

    def transmit(self, codewords: NDArray[np.uint8], rng: np.random.Generator) -> NDArray[Any]:
        flips = rng.random(codewords.shape) < self.probability
        return self.noise().deviation * (1.0 - 2.0 * (codewords ^ flips))

    def noise(self) -> Noise:
        p = self.probability
        llr = math.log((1 - p) / p) if p else CERTAIN_LLR
        return Noise(Law.TWO_LEVEL, 0, llr, level=-1, probability=p)

    def integer_noise(self, length: int) -> Noise | None:
        # With LLRs of ±1, the sent word's metric is the number of flips. Allow eight deviations.
        flips = length * self.probability
        if flips + 8 * math.sqrt(flips) + 8 > METRIC_BUDGET:
            return None
        return Noise(Law.TWO_LEVEL, 0, 1, level=-1, probability=self.probability)
