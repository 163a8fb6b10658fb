"""Upper bounds on ML decoding over AWGN, from a weight spectrum.

The tangential-sphere bound (Poltyrev, 1994) is taken in polar form. Given the angle θ between the
sent and the received vector, a word of weight w wins on a cap of the directions. With U(θ) the sum
of those caps, the bound is the mean of min(U(θ), 1). Everything is in logarithms.
"""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import simpson
from scipy.special import betainc, betaln, gammaln, log_ndtr, logsumexp

from polarlab.channels.base import noise_deviation

Floats = NDArray[np.float64]

_ANGLES = 1201
_NEGLIGIBLE = 25  # nats below the peak
_RADII = np.linspace(-20, 8, 57)  # in widths of the peak


class UpperBounds:
    """The bounds for a code of `length` bits with `counts[w]` words of each weight w."""

    def __init__(self, length: int, counts: Mapping[int, int]) -> None:
        self._length = length
        self._weights = np.array([weight for weight in counts if weight])
        self._log_counts = np.array([math.log(counts[weight]) for weight in self._weights.tolist()])

    def union(self, esn0_db: float) -> float:
        terms = self._log_counts + log_ndtr(-np.sqrt(self._weights) / noise_deviation(esn0_db))
        return math.exp(min(logsumexp(terms), 0))

    def tangential_sphere(self, esn0_db: float) -> float:
        """Return the tangential-sphere bound on the block error rate, capped by the union bound."""
        if self._length < 3 or self._weights[0] == self._length:  # there are no caps
            return self.union(esn0_db)
        # Within the cone the bound averages U(θ), and outside it every frame counts as an error.
        inside, log_caps = self._cone
        outside = self._likely_angles(inside[-1], esn0_db)
        terms = log_caps + self._log_density(inside, esn0_db)
        first, last = np.flatnonzero(terms >= terms.max() - _NEGLIGIBLE)[[0, -1]]
        if last - first < _ANGLES // 4:  # the grid is too coarse for so narrow a peak
            start = inside[max(first - 1, 0)]
            stop = inside[min(last + 1, len(inside) - 1)]
            inside = np.linspace(start, stop, _ANGLES // 2)
            terms = [self._log_caps(angle) for angle in inside] + self._log_density(inside, esn0_db)
        total = simpson(np.exp(terms), x=inside)
        total += simpson(np.exp(self._log_density(outside, esn0_db)), x=outside)
        return min(float(total), self.union(esn0_db))

    def _likely_angles(self, least: float, esn0_db: float) -> Floats:
        """A grid over all but a negligible share of the angles from `least` on."""
        typical = math.atan(noise_deviation(esn0_db))
        reach = 20 * math.sin(typical) / math.sqrt(self._length)
        start = max(least, typical - reach)
        stop = min(max(least, typical) + reach, math.pi)
        return np.linspace(start, stop, _ANGLES)

    @cached_property
    def _cone(self) -> tuple[Floats, Floats]:
        """The angles up to the one where U reaches 1, and ln U at each."""
        first = low = math.asin(math.sqrt(self._weights[0] / self._length))
        high = math.pi / 2
        for _ in range(40):
            middle = (low + high) / 2
            if self._log_caps(middle) < 0:
                low = middle
            else:
                high = middle
        angles = np.linspace(first, high, _ANGLES)
        return angles, np.array([self._log_caps(angle) for angle in angles])

    def _log_caps(self, angle: float) -> float:
        """ln U at one angle."""
        zeros = np.maximum(self._length - self._weights, 1e-30)
        squared_sines = 1 - self._weights / zeros / math.tan(angle) ** 2
        has_cap = (squared_sines > 0) & (squared_sines < 1)
        if not has_cap.any():
            return -math.inf
        # A cap is half the incomplete beta function of its squared sine. Where that underflows, a
        # bound from above takes its place.
        x = squared_sines[has_cap]
        power = self._length / 2 - 1
        above = power * np.log(x) - np.log1p(-x) / 2 - math.log(power) - betaln(power, 0.5)
        exact = betainc(power, 0.5, x)
        caps = np.where(exact > 1e-290, np.log(np.maximum(exact, 1e-290)), above)
        return float(np.logaddexp.reduce(self._log_counts[has_cap] + caps)) - math.log(2)

    def _log_density(self, angles: Floats, esn0_db: float) -> Floats:
        """ln of the probability density of θ at each angle.

        It is the Gaussian density, integrated along each ray over the radius's logarithm.
        """
        length = self._length
        centre = math.sqrt(length) / noise_deviation(esn0_db)  # the sent word's norm, over σ
        along = centre * np.cos(angles)[:, None]
        sines = np.maximum(np.sin(angles), 1e-300)
        peak = 2 * length / (np.sqrt(along**2 + 4 * length) - along)
        width = 1 / np.sqrt(length + peak**2)
        radii = peak * np.exp(width * _RADII)
        ray = logsumexp(length * np.log(radii) - (radii - along) ** 2 / 2, axis=1)
        ray += np.log(width[:, 0] * (_RADII[1] - _RADII[0]))
        sphere = math.log(2) + (length - 1) / 2 * math.log(math.pi) - gammaln((length - 1) / 2)
        constant = sphere - length / 2 * math.log(2 * math.pi)
        return np.asarray(constant + (length - 2) * np.log(sines) - (centre * sines) ** 2 / 2 + ray)
