"""How far to take a curve, said in one way for both methods: as errors, and a lowest rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from polarlab.channels.base import Channel
from polarlab.channels.family import ChannelFamily, level_of
from polarlab.codes.polar_code import PolarCode
from polarlab.simulation.curves import waterfall
from polarlab.simulation.methods import TWO_SIGMA, Method, method_named
from polarlab.simulation.point import Point
from polarlab.simulation.snr import rate_loss_db
from polarlab.simulation.splitting.estimate import Estimate, Rate

# Above this error rate, a curve's waterfall has not begun.
_BEFORE_THE_WATERFALL = 0.8


@dataclass(frozen=True)
class Effort:
    """A point ends at `errors`, or after the frames that those take at a rate of `floor`.
    Splitting aims at the interval that so many errors would give.

    Without a `grid`, the curve steps on until it is below `floor`. With `per_bit`, the grid and
    those steps are in Eb/N0.
    """

    errors: int
    floor: float
    grid: Sequence[float] = ()
    per_bit: bool = False

    def method(self, name: str) -> Method:
        return method_named(name).as_precise_as(self.errors, self.floor)

    def channels(self, code: PolarCode, family: ChannelFamily) -> list[Channel]:
        """Return the channels at which to measure the code, from the worst to the best."""
        if not self.grid:
            return waterfall(code, family, self.per_bit)
        shift = rate_loss_db(code.transmitted, code.dimension) if self.per_bit else 0
        return sorted((family.at(value - shift) for value in self.grid), key=level_of)

    def doubled(self, points: Sequence[Rate]) -> "Effort":
        """Return the effort that measures these points again with about twice their errors."""
        effort = replace(self, grid=[point.parameter for point in points], per_bit=False)
        counted = [point for point in points if isinstance(point, Point)]
        if not counted:
            return replace(effort, errors=math.ceil(2 * _errors_worth(points)))
        errors = 2 * max(1, *(point.block_errors for point in counted))
        frames = 2 * max(point.frames for point in counted)
        return replace(effort, errors=errors, floor=min(self.floor, errors / frames))


def _errors_worth(estimates: Sequence[Rate]) -> float:
    """The errors that a count would need for the widest of these intervals."""
    by_splitting = [each for each in estimates if isinstance(each, Estimate) and each.populations]
    widest = max(each.bler_high / each.bler - 1 for each in by_splitting or estimates if each.bler)
    return (TWO_SIGMA / widest) ** 2


def from_the_waterfall(points: Sequence[Rate]) -> Sequence[Rate]:
    """Drop a curve's first points, at which nearly every frame fails, except the last of them.

    The result is empty if the curve has not yet got past such points.
    """
    early = [place for place, point in enumerate(points) if point.bler > _BEFORE_THE_WATERFALL]
    if not early:
        return points
    if early[-1] == len(points) - 1:
        return []
    return points[early[-1] :]
