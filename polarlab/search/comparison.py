"""How much one curve of thresholds gains over another."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Rows = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Gain:
    """The mean saving in Es/N0, in dB, with its 95% interval."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:+.3f} dB ({self.low:+.3f} to {self.high:+.3f})"


def mean_gain(ours: Rows, theirs: Rows, low: int, high: int) -> Gain:
    """Average over every whole K from `low` to `high`, with each curve interpolated linearly.

    The rows are thresholds as `Result.rows` gives them. A K beyond either curve does not count.
    """
    curves = [
        np.array(
            sorted(
                [float(row[key]) for key in ("dimension", "esn0_db", "low", "high")] for row in rows
            )
        )
        for rows in (ours, theirs)
    ]
    first = max(low, *(curve[0, 0] for curve in curves))
    last = min(high, *(curve[-1, 0] for curve in curves))
    grid = np.arange(first, last + 1) if first <= last else np.array([low])
    (own, own_doubt), (other, other_doubt) = (_mean(curve, grid) for curve in curves)
    gain, doubt = other - own, math.hypot(own_doubt, other_doubt)
    return Gain(gain, gain - doubt, gain + doubt)


def _mean(curve: NDArray[np.float64], grid: NDArray[np.float64]) -> tuple[float, float]:
    dimensions, snrs, lows, highs = curve.T
    weights = np.array(
        [np.interp(grid, dimensions, unit).mean() for unit in np.eye(len(dimensions))]
    )
    return float(weights @ snrs), float(np.linalg.norm(weights * (highs - lows) / 2))
