"""The laws of noise along which a population climbs.

A decoder fails on one fixed set of inputs, and each SNR gives those inputs a Gaussian law. So the
ratio of two error rates is the mean, over failing frames, of the ratio of two densities.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polarlab.channels.base import noise_deviation

Values = NDArray[np.float32]  # (frames, E): what would be received for the all-zero word
Floats = NDArray[np.float64]
Errors = NDArray[np.uint8]  # (frames, E/8): the sent word plus the decided one, packed

_LONGEST_STEP_DB = 0.25


class Frames(NamedTuple):
    """A batch of frames, one a row."""

    values: Values
    errors: Errors
    messages: NDArray[np.uint8]

    def taken(self, chosen: NDArray[Any]) -> "Frames":
        return Frames(*(part[chosen] for part in self))


@dataclass(frozen=True)
class Gaussian:
    """Each value is normal with this mean and deviation."""

    mean: float
    deviation: float

    @property
    def esn0_db(self) -> float:
        return 10 * math.log10((self.mean / self.deviation) ** 2 / 2)

    def log_density(self, length: int, sums: Floats, squares: Floats) -> Floats:
        """Up to a constant, from each frame's sum of values and of their squares."""
        distance = squares - 2 * self.mean * sums + length * self.mean**2
        return -distance / (2 * self.deviation**2) - length * math.log(self.deviation)


@dataclass(frozen=True)
class Path:
    """It starts at Es/N0 = `start` dB, where the values have the deviation `deviation`.

    If the decoder ignores scale, the values keep their power, which makes neighbouring laws most
    alike. Otherwise they stay proportional to the true LLRs.
    """

    length: int
    start: float
    deviation: float
    ignores_scale: bool

    def law(self, esn0_db: float) -> Gaussian:
        """The law of the values at an Es/N0 in dB."""
        first_amplitude = 1 / noise_deviation(self.start)
        amplitude = 1 / noise_deviation(esn0_db)  # the mean over the deviation
        growth = amplitude / first_amplitude  # of the deviation, as for true LLRs
        if self.ignores_scale:
            growth = math.hypot(1, first_amplitude) / math.hypot(1, amplitude)
        return Gaussian(amplitude * self.deviation * growth, self.deviation * growth)

    def rung_after(self, esn0_db: float) -> float:
        """Return the Es/N0 of the rung that follows `esn0_db`.

        The step is sized so that the log of the frames' weights gets about the same standard
        deviation, `spread`, at every rung.
        """
        here, near = self.law(esn0_db), self.law(esn0_db + 0.01)
        shifts = (near.mean - here.mean, math.sqrt(2) * (near.deviation - here.deviation))
        # The deviation of the log of the ratio of the two densities, for each dB between them.
        per_db = 100 * math.sqrt(self.length) * math.hypot(*shifts) / here.deviation
        spread = 0.5 if self.ignores_scale else 0.7
        return round(esn0_db + min(spread / per_db, _LONGEST_STEP_DB), 4)


def moments(values: Values) -> tuple[Floats, Floats]:
    """Each frame's sum of values, and of their squares."""
    sums, squares = np.einsum("ij->i", values), np.einsum("ij,ij->i", values, values)
    return sums.astype(np.float64), squares.astype(np.float64)
