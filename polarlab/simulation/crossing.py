"""Fitting error counts at several levels in dB, to find where a curve crosses a target.

A fit takes the curve for a straight line on some pair of scales, its `Shape`. The errors near the
crossing fix the line's height whatever the shape. The interval's width, though, is their noise
over the slope, and the slope comes from points further off. A wrong shape carries it over wrongly:
a Gaussian tail makes a fading channel's curve far too steep, and so the interval too narrow.

A *level* is a channel's quality in dB: Es/N0, or what `ChannelFamily` makes of a probability. The
*margin* of an error rate is Q⁻¹(rate), which grows as the rate falls.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, log_expit, log_ndtr, ndtri

from polarlab.errors import RunError
from polarlab.simulation.point import CONFIDENCE, Point

Floats = NDArray[np.float64]

_MOST_STEPS = 100


@dataclass(frozen=True)
class Crossing:
    """The level at which a curve crosses its target, and the ends of its interval, in dB.

    `slope` is the rise of Q⁻¹(BLER) for each dB there.
    """

    level: float
    low: float
    high: float
    slope: float

    @property
    def uncertainty(self) -> float:
        return max(self.level - self.low, self.high - self.level)


def margin(rate: float) -> float:
    """Q⁻¹ of an error rate."""
    return -float(ndtri(rate))


def rate_at(margin: float) -> float:
    """Q of a margin."""
    return math.erfc(margin / math.sqrt(2)) / 2


def observed_margin(point: Point) -> float:
    """Q⁻¹ of a point's error rate, kept finite by half an error."""
    return margin((point.block_errors + 0.5) / (point.frames + 1))


class Link(Protocol):
    """A scale for error rates, as in a generalised linear model. A score rises as the rate falls,
    and the opposite score stands for one minus the rate."""

    def score(self, rate: float) -> float: ...

    def log_rate(self, scores: Floats) -> Floats: ...

    def fall(self, scores: Floats) -> Floats:
        """Minus the first derivative of `log_rate`."""

    def bend(self, scores: Floats) -> Floats:
        """Minus its second derivative, over `fall`."""


class Probit:
    """The score is Q⁻¹(rate)."""

    def score(self, rate: float) -> float:
        return margin(rate)

    def log_rate(self, scores: Floats) -> Floats:
        return np.asarray(log_ndtr(-scores))

    def fall(self, scores: Floats) -> Floats:
        log_density = -(scores**2) / 2 - math.log(2 * math.pi) / 2
        return np.exp(log_density - self.log_rate(scores))

    def bend(self, scores: Floats) -> Floats:
        return self.fall(scores) - scores


class Logit:
    """The score is ln((1 − rate)/rate)."""

    def score(self, rate: float) -> float:
        return math.log((1 - rate) / rate)

    def log_rate(self, scores: Floats) -> Floats:
        return np.asarray(log_expit(-scores))

    def fall(self, scores: Floats) -> Floats:
        return np.asarray(expit(scores))

    def bend(self, scores: Floats) -> Floats:
        return np.asarray(expit(-scores))


@dataclass(frozen=True)
class Shape:
    """A model of an error rate curve: the two scales on which it is a straight line.

    The ordinate is the link's score of the error rate. The abscissa is 10^(level/`db_per_decade`),
    or the level itself if `db_per_decade` is None.
    """

    link: Link
    db_per_decade: float | None

    def abscissa(self, offsets_db: Floats) -> Floats:
        """Map distances in dB from some level to the line's scale, on which that level is 0."""
        if self.db_per_decade is None:
            return offsets_db
        return 10 ** (offsets_db / self.db_per_decade) - 1

    def offset_db(self, abscissa: float) -> float:
        """The inverse of `abscissa`, and −∞ below its range."""
        if self.db_per_decade is None:
            return abscissa
        if abscissa <= -1:
            return -math.inf
        return self.db_per_decade * math.log10(1 + abscissa)

    def rise_per_db(self, gain: float, abscissa: float) -> float:
        """How fast a score rises with the level, if it rises by `gain` a unit of the abscissa."""
        if self.db_per_decade is None:
            return gain
        return gain * (1 + abscissa) * math.log(10) / self.db_per_decade


# BLER = Q(a + b·√γ) at the level γ: exact for a repetition code over AWGN, and close for any code.
GAUSSIAN_TAIL = Shape(Probit(), 20)
# The odds of an error are a·γ^−b, as under fading with diversity b.
POWER_LAW = Shape(Logit(), None)
# BLER = Q(a + b·γ), as for a long repetition code on a BSC near 1/2.
LINEAR_MARGIN = Shape(Probit(), 10)


def cautious_crossing(
    points: Mapping[float, Point], bler: float, shapes: Sequence[Shape], confidence: float
) -> Crossing | None:
    """Fit each shape, and return the least certain crossing, widened to hold all the intervals.

    `points` maps levels in dB to their counts. The result is None if any of the fits fails.
    """
    crossings = []
    for shape in shapes:
        crossing = fit_crossing(points, bler, shape, confidence)
        if crossing is None:
            return None
        crossings.append(crossing)
    return replace(
        max(crossings, key=lambda crossing: crossing.uncertainty),
        low=min(crossing.low for crossing in crossings),
        high=max(crossing.high for crossing in crossings),
    )


def fit_crossing(
    points: Mapping[float, Point],
    bler: float,
    shape: Shape = GAUSSIAN_TAIL,
    confidence: float = CONFIDENCE,
) -> Crossing | None:
    """Return where a line of this shape, fitted to the counts, crosses `bler`.

    `points` maps levels in dB to their counts. The fit is by maximum likelihood, and the interval
    is Fieller's. The result is None if the counts do not yet show that the error rate falls as the
    level rises, or do not bound the crossing from below.
    """
    if sum(0 < point.block_errors < point.frames for point in points.values()) < 2:
        return None
    levels = np.array(list(points), dtype=float)
    frames, errors = np.array([(p.frames, p.block_errors) for p in points.values()], dtype=float).T
    centre = float(np.average(levels, weights=errors))
    design = np.column_stack([np.ones_like(levels), shape.abscissa(levels - centre)])
    (offset, gain), covariance = _likeliest_line(shape.link, design, frames, errors)

    # The line crosses at x = miss / gain. The interval holds each x at which the line is within its
    # own noise of the target: (gain·x − miss)² ≤ quantile · variance(x), a quadratic in x.
    miss = shape.link.score(bler) - offset
    quantile = margin((1 - confidence) / 2) ** 2
    square = gain**2 - quantile * covariance[1, 1]
    linear = gain * miss + quantile * covariance[0, 1]
    if gain <= 0 or square <= 0:
        return None
    reach = math.sqrt(linear**2 - square * (miss**2 - quantile * covariance[0, 0]))
    shifts = (miss / gain, (linear - reach) / square, (linear + reach) / square)
    middle, low, high = (centre + shape.offset_db(float(shift)) for shift in shifts)
    if low == -math.inf:
        return None
    margin_per_score = _fall_at(shape.link, bler) / _fall_at(Probit(), bler)
    slope = shape.rise_per_db(gain, shifts[0]) * margin_per_score
    return Crossing(middle, low, high, float(slope))


def _fall_at(link: Link, rate: float) -> float:
    return float(link.fall(np.array(link.score(rate))))


def _likeliest_line(
    link: Link, design: Floats, frames: Floats, errors: Floats
) -> tuple[Floats, Floats]:
    """The likeliest coefficients of score = design · coefficients, and their covariance.

    The log-likelihood is concave, so Newton's method with halved steps finds its maximum.
    """

    def likelihood(coefficients: Floats) -> float:
        scores = design @ coefficients
        return float(errors @ link.log_rate(scores) + (frames - errors) @ link.log_rate(-scores))

    def inverse(weights: Floats) -> Floats:
        """Invert the information matrix in which the points have these weights."""
        return np.asarray(np.linalg.pinv(design.T @ (weights[:, None] * design)))

    coefficients = np.array([link.score(errors.sum() / frames.sum()), 0])
    for _ in range(_MOST_STEPS):
        scores = design @ coefficients
        failing, passing = link.fall(scores), link.fall(-scores)
        pull_down, pull_up = errors * failing, (frames - errors) * passing
        gradient = design.T @ (pull_up - pull_down)
        step = inverse(pull_down * link.bend(scores) + pull_up * link.bend(-scores)) @ gradient
        # This is the squared distance to the maximum, in standard errors.
        if gradient @ step < 1e-12:
            return coefficients + step, inverse(frames * failing * passing)
        floor = likelihood(coefficients) * (1 + 1e-12)
        while likelihood(coefficients + step) < floor:
            step = step / 2
        coefficients = coefficients + step
    raise RunError(f"the fit of the error rate curve did not converge in {_MOST_STEPS} steps")
