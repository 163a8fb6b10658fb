"""How much one curve of thresholds gains over another."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SCATTER = 2.2  # Student's t for about a dozen draws in all

Rows = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Gain:
    """How much lower one curve lies on average, in dB, with its 95% interval."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:+.3f} dB ({self.low:+.3f} to {self.high:+.3f})"


def mean_gain(ours: Rows, theirs: Rows, low: int, high: int) -> Gain:
    """Average over every whole K from `low` to `high`, with each curve interpolated linearly.

    The rows are thresholds as `Result.rows` gives them. A K beyond either curve does not count.
    Several rows of one K are draws of an ensemble, and their scatter enters the interval.
    """
    curves = [_curve(ours), _curve(theirs)]
    first = max(low, *(curve[0, 0] for curve in curves))
    last = min(high, *(curve[-1, 0] for curve in curves))
    grid = np.arange(first, last + 1) if first <= last else np.array([low])
    (own, own_doubt), (other, other_doubt) = (_mean(curve, grid) for curve in curves)
    gain, doubt = other - own, math.hypot(own_doubt, other_doubt)
    return Gain(gain, gain - doubt, gain + doubt)


def _curve(rows: Rows) -> NDArray[np.float64]:
    """K, the mean Es/N0 and the half-width of its interval, in ascending K."""
    by_dimension: dict[float, list[tuple[float, float]]] = {}
    for row in rows:
        doubt = (float(row["high"]) - float(row["low"])) / 2
        by_dimension.setdefault(float(row["dimension"]), []).append((float(row["esn0_db"]), doubt))
    points = []
    for dimension, draws in sorted(by_dimension.items()):
        snrs, doubts = np.array(draws).T
        scatter = _SCATTER * snrs.std(ddof=1) / len(snrs) ** 0.5 if len(snrs) > 1 else doubts[0]
        points.append((dimension, snrs.mean(), scatter))
    return np.array(points)


def _mean(curve: NDArray[np.float64], grid: NDArray[np.float64]) -> tuple[float, float]:
    dimensions, snrs, doubts = curve.T
    weights = np.array([np.interp(grid, dimensions, unit).mean() for unit in np.eye(len(snrs))])
    return float(weights @ snrs), float(np.linalg.norm(weights * doubts))
