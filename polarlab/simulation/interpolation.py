"""Reading a measured curve at a block error rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist

from polarlab.simulation.point import Point
from polarlab.simulation.splitting.estimate import Estimate, Rate

_NORMAL = NormalDist()
_WIDEST_STEP = 1.5  # of Q⁻¹(BLER); about two decades near 1e-3


@dataclass(frozen=True)
class Interpolated:
    """A place on the axis, and the half-width of its 95% interval."""

    value: float
    half_width: float

    def __sub__(self, other: "Interpolated") -> "Interpolated":
        return Interpolated(self.value - other.value, math.hypot(self.half_width, other.half_width))


def place_of(point: Rate, per_bit: bool) -> float:
    return point.ebn0_db if per_bit and point.ebn0_db is not None else point.parameter


def read_at(points: Sequence[Rate], bler: float, per_bit: bool = False) -> Interpolated | None:
    """Interpolate Q⁻¹(BLER) between the two points around `bler`. It never extrapolates, and
    gives None if those lie so far apart that the curve's bend would outgrow the interval."""
    readable = sorted(filter(_is_readable, points), key=lambda point: point.parameter)
    for first, second in pairwise(readable):
        lower, higher = sorted((first.bler, second.bler))
        if lower != higher and lower <= bler <= higher:
            return _between(first, second, bler, per_bit)
    return None


def _between(first: Rate, second: Rate, bler: float, per_bit: bool) -> Interpolated | None:
    first_margin, first_width = _margin(first)
    second_margin, second_width = _margin(second)
    rise = second_margin - first_margin
    if abs(rise) > _WIDEST_STEP:
        return None
    share = (-_NORMAL.inv_cdf(bler) - first_margin) / rise
    widths = ((1 - share) * first_width, share * second_width)
    # Counts are independent, but the estimates of one curve come from the same populations.
    width = sum(widths) if isinstance(first, Estimate) else math.hypot(*widths)
    span = second.parameter - first.parameter
    return Interpolated(place_of(first, per_bit) + share * span, abs(width * span / rise))


def _is_readable(point: Rate) -> bool:
    return 0 < point.bler < 1 and (isinstance(point, Point) or point.converged)


def _margin(point: Rate) -> tuple[float, float]:
    """Q⁻¹(BLER), and the half-width of its 95% interval."""
    margin = -_NORMAL.inv_cdf(point.bler)
    if isinstance(point, Estimate):
        return margin, point.bler * math.log(point.bler_high / point.bler) / _NORMAL.pdf(margin)
    deviation = math.sqrt(point.bler * (1 - point.bler) / point.frames)
    return margin, 1.96 * deviation / _NORMAL.pdf(margin)
