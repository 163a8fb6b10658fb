"""The laws of noise that the kernels draw from."""

from dataclasses import dataclass
from enum import IntEnum

# Integer LLRs are scaled so that the sent word's metric stays below this. No path that saturates
# can then beat the sent word, and no wrong-signed LLR of the sent path can reach the limit.
METRIC_BUDGET = 32000
# Stands in for an infinite LLR. Its odds overflow a double, and its sums are exact and never NaN.
CERTAIN_LLR = 1024.0
# A probability is rounded to a multiple of 2^-31, which is 0.02% of this one.
LEAST_PROBABILITY = 1e-6


class Law(IntEnum):
    NORMAL = 0
    FADED = 1  # g · level + √g · n, at most `ceiling`, for an exponential g and a normal n
    TWO_LEVEL = 2  # `level` with a probability, and otherwise 1


@dataclass(frozen=True)
class Noise:
    """A received value is ±(amplitude + deviation · noise), with the sign of the sent symbol."""

    law: Law
    amplitude: float
    deviation: float
    level: float = 0.0
    ceiling: float = 0.0
    probability: float = 0.0
    unit: float = 1.0  # the true LLR for which a value of 1 stands

    @property
    def chance(self) -> int:
        """The probability as a threshold for 31 random bits."""
        return round(self.probability * 2**31)

    def packed(self) -> tuple[float, ...]:
        """The numbers in the order in which the kernels read them."""
        shape = self.amplitude, self.deviation, self.level, self.ceiling
        return int(self.law), *shape, self.chance, self.unit
