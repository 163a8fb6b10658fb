"""Fitting error counts at several SNRs, to find where a curve crosses a target.

The model is BLER = Q(a + b · amplitude), with amplitude = √(Es/N0). It is exact for a repetition
code, and close for any code within the decade or so that the points span.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from polarlab.simulation.point import CONFIDENCE, Point


@dataclass(frozen=True)
class Crossing:
    """`slope` is the rise of Q⁻¹(BLER) for each dB."""

    esn0_db: float
    low: float
    high: float
    slope: float

    @property
    def uncertainty(self) -> float:
        return max(self.esn0_db - self.low, self.high - self.esn0_db)


def margin(rate: float) -> float:
    """Q⁻¹ of an error rate."""
    return -float(ndtri(rate))


def observed_margin(point: Point) -> float:
    """Q⁻¹ of a point's error rate, kept finite by half an error."""
    return margin((point.block_errors + 0.5) / (point.frames + 1))


def fit_crossing(points: Sequence[Point], bler: float) -> Crossing | None:
    """Fit by maximum likelihood, with Fieller's interval. None if the slope is still in doubt."""
    frames, errors = (
        np.array([getattr(p, name) for p in points], dtype=float)
        for name in ("frames", "block_errors")
    )
    if np.count_nonzero(errors) < 2:
        return None
    centre = float(np.average([point.esn0_db for point in points], weights=errors))
    amplitudes = 10 ** (np.array([point.esn0_db - centre for point in points]) / 20)
    design = np.column_stack([np.ones_like(amplitudes), amplitudes - 1])
    margins = np.array([observed_margin(point) for point in points])
    rates = (errors + 0.5) / (frames + 1)
    for _ in range(12):
        # Fisher scoring: weighted least squares on the linearised rates.
        fitted = np.exp(log_ndtr(-margins))
        density = np.exp(-(margins**2) / 2) / math.sqrt(2 * math.pi)
        weights = frames * density**2 / (fitted * (1 - fitted))
        covariance = np.linalg.inv(design.T @ (weights[:, None] * design))
        offset, gain = covariance @ design.T @ (weights * (margins - (rates - fitted) / density))
        margins, rates = np.clip(design @ (offset, gain), -7, 8), errors / frames

    miss, quantile = margin(bler) - offset, margin((1 - CONFIDENCE) / 2) ** 2
    square = gain**2 - quantile * covariance[1, 1]
    linear = gain * miss + quantile * covariance[0, 1]
    if gain <= 0 or square <= 0:
        return None
    reach = math.sqrt(linear**2 - square * (miss**2 - quantile * covariance[0, 0]))
    shifts = (miss / gain, (linear - reach) / square, (linear + reach) / square)
    if min(shifts) <= -1:
        return None
    middle, low, high = (centre + 20 * math.log10(1 + shift) for shift in shifts)
    return Crossing(middle, low, high, float(gain * (1 + shifts[0]) * math.log(10) / 20))
