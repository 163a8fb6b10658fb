"""How much one curve of thresholds gains over another."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import InputError

# Student's t for a 95% interval from about a dozen draws, which is what a search's check makes.
_STUDENT_T = 2.2

Rows = Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Gain:
    """How much lower one curve of thresholds lies than another, on average.

    Attributes
    ----------
    mean, low, high : float
        In dB, with the 95% interval.

    Examples
    --------
    >>> print(pl.Gain(0.08, 0.07, 0.09))
    +0.080 dB (+0.070 to +0.090)
    """

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:+.3f} dB ({self.low:+.3f} to {self.high:+.3f})"


@dataclass(frozen=True)
class _ThresholdCurve:
    """For each measured K, ascending, the threshold and the half-width of its 95% interval."""

    dimensions: NDArray[np.float64]
    thresholds: NDArray[np.float64]
    half_widths: NDArray[np.float64]


def mean_gain(ours: Rows, theirs: Rows, low: int, high: int) -> Gain:
    """How much less Es/N0 one curve of thresholds needs than another, on average over K.

    Parameters
    ----------
    ours, theirs : list of dict
        Thresholds in dB, as `Results.rows` gives them. Several rows of one K are draws of an
        ensemble, and their scatter enters the interval.
    low, high : int
        Every whole K between them counts, unless it lies beyond a curve. Curves are interpolated.

    Returns
    -------
    Gain

    Examples
    --------
    >>> row = {"dimension": 60, "esn0_db": 0.0, "low": -0.03, "high": 0.03}
    >>> print(pl.mean_gain([row], [{**row, "esn0_db": 0.2, "low": 0.16, "high": 0.24}], 60, 60))
    +0.200 dB (+0.150 to +0.250)
    """
    return _gain_between(_curve_of(ours, "esn0_db"), _curve_of(theirs, "esn0_db"), low, high)


def _gain_between(
    our_curve: _ThresholdCurve, their_curve: _ThresholdCurve, low: int, high: int
) -> Gain:
    """Return how far our curve lies below theirs, on average over K from `low` to `high`."""
    first = max(low, our_curve.dimensions[0], their_curve.dimensions[0])
    last = min(high, our_curve.dimensions[-1], their_curve.dimensions[-1])
    # If the curves share no K, as two single codes may not, each counts at its point nearest `low`.
    dimensions = np.arange(first, last + 1) if first <= last else np.array([low])
    our_mean, our_half_width = _mean_threshold(our_curve, dimensions)
    their_mean, their_half_width = _mean_threshold(their_curve, dimensions)
    gain = their_mean - our_mean
    half_width = math.hypot(our_half_width, their_half_width)
    return Gain(gain, gain - half_width, gain + half_width)


def sampled_gain(
    ours: Rows, theirs: Rows, low: int, high: int, share: float, key: str = "esn0_db"
) -> Gain:
    """Return the mean gain of two designs of which only a `share` of the codes was measured.

    The mean is that of `mean_gain`. The measured codes must be evenly spaced, and the interval is
    widened by the error of that sampling. `key` names the entry of each row that holds the value to
    compare, in dB.
    """
    from scipy.special import stdtrit

    our_curve, their_curve = _curve_of(ours, key), _curve_of(theirs, key)
    gain = _gain_between(our_curve, their_curve, low, high)
    count = len(our_curve.dimensions)
    if share >= 1 or count < 2:
        return gain
    theirs_at_our_dimensions = np.interp(
        our_curve.dimensions, their_curve.dimensions, their_curve.thresholds
    )
    gains = theirs_at_our_dimensions - our_curve.thresholds
    # The successive-difference estimate of the variance of a systematic sample's mean. The factor
    # 1 − share is the correction for a finite population.
    variance = (1 - share) * np.mean(np.diff(gains) ** 2) / (2 * count)
    student_t = stdtrit(count - 1, 0.975)
    half_width = math.hypot(gain.high - gain.mean, student_t * math.sqrt(variance))
    return Gain(gain.mean, gain.mean - half_width, gain.mean + half_width)


def _curve_of(rows: Rows, key: str) -> _ThresholdCurve:
    """Build a curve over K from each row's entry `key`.

    Several rows of one K are draws of an ensemble, and are averaged into one point.
    """
    rows_by_dimension: dict[float, list[Mapping[str, Any]]] = {}
    for row in rows:
        if not (isinstance(row, Mapping) and key in row and "low" in row):
            raise InputError("a gain needs the `rows()` of thresholds that are SNRs")
        rows_by_dimension.setdefault(float(row["dimension"]), []).append(row)
    points = []
    for dimension, draws in sorted(rows_by_dimension.items()):
        thresholds = np.array([float(row[key]) for row in draws])
        if len(draws) > 1:
            # The scatter of the draws includes the noise of each one's measurement.
            half_width = _STUDENT_T * thresholds.std(ddof=1) / len(draws) ** 0.5
        else:
            half_width = (float(draws[0]["high"]) - float(draws[0]["low"])) / 2
        points.append((dimension, thresholds.mean(), half_width))
    return _ThresholdCurve(*np.array(points).T)


def _mean_threshold(curve: _ThresholdCurve, dimensions: NDArray[np.float64]) -> tuple[float, float]:
    """The mean of the interpolated curve over some K, and the half-width of its interval."""
    # That mean is a weighted sum of the measured points. A point's weight is the mean of the curve
    # that is 1 at this point and 0 at all others.
    unit_curves = np.eye(len(curve.dimensions))
    weights = np.array(
        [np.interp(dimensions, curve.dimensions, unit).mean() for unit in unit_curves]
    )
    mean = weights @ curve.thresholds
    half_width = np.linalg.norm(weights * curve.half_widths)
    return float(mean), float(half_width)
