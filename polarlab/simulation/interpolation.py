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
    """Return the point's abscissa: Eb/N0 if `per_bit` and it has one, else its parameter."""
    return point.ebn0_db if per_bit and point.ebn0_db is not None else point.parameter


def read_at(points: Sequence[Rate], bler: float, per_bit: bool = False) -> Interpolated | None:
    """Return the SNR or probability at which the curve has the error rate `bler`.

    Q⁻¹(BLER) is interpolated linearly between the two points around `bler`. The result is None if
    there are no such points, or if they lie so far apart that the curve's bend would outgrow the
    interval. With `per_bit`, an SNR is Eb/N0 instead of Es/N0.
    """
    readable = sorted(filter(_is_readable, points), key=lambda point: point.parameter)
    for first, second in pairwise(readable):
        lower, higher = sorted((first.bler, second.bler))
        if lower != higher and lower <= bler <= higher:
            return _between(first, second, bler, per_bit)
    return None


def _between(first: Rate, second: Rate, bler: float, per_bit: bool) -> Interpolated | None:
    """Return where the straight line between two points, in Q⁻¹(BLER), reaches `bler`.

    The points must differ in their error rates. The result is None if they differ by too much for a
    straight line to be trusted. With `per_bit`, an SNR is Eb/N0 instead of Es/N0.
    """
    first_q_inverse, first_half_width = _q_inverse_with_half_width(first)
    second_q_inverse, second_half_width = _q_inverse_with_half_width(second)
    rise = second_q_inverse - first_q_inverse
    if abs(rise) > _WIDEST_STEP:
        return None
    share = (-_NORMAL.inv_cdf(bler) - first_q_inverse) / rise
    half_widths = ((1 - share) * first_half_width, share * second_half_width)
    # Counts are independent, but the estimates of one curve come from the same populations.
    half_width = sum(half_widths) if isinstance(first, Estimate) else math.hypot(*half_widths)
    span = second.parameter - first.parameter
    return Interpolated(place_of(first, per_bit) + share * span, abs(half_width * span / rise))


def _is_readable(point: Rate) -> bool:
    return 0 < point.bler < 1 and (isinstance(point, Point) or point.converged)


def _q_inverse_with_half_width(point: Rate) -> tuple[float, float]:
    """Return Q⁻¹ of the point's error rate, and the half-width of that value's 95% interval."""
    q_inverse = -_NORMAL.inv_cdf(point.bler)
    if isinstance(point, Estimate):
        return q_inverse, point.bler * math.log(point.bler_high / point.bler) / _NORMAL.pdf(
            q_inverse
        )
    deviation = math.sqrt(point.bler * (1 - point.bler) / point.frames)
    return q_inverse, 1.96 * deviation / _NORMAL.pdf(q_inverse)
