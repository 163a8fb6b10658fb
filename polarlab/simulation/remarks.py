"""What a curve's points say beyond their rates, in words."""

from collections.abc import Sequence
from itertools import accumulate

from polarlab.decoding.work import Work
from polarlab.simulation.point import Point
from polarlab.simulation.splitting.estimate import Rate

_SHARES = {"50%": 0.5, "90%": 0.9, "99%": 0.99, "99.9%": 0.999, "all": 1}
WORK_COLUMNS = ("mean", *_SHARES, "operations", "at-worst")


def near_ml_remark(curve: Sequence[Rate]) -> str:
    """Where the curve is that of ML decoding, or nothing if it is nowhere."""
    points = [point for point in curve if isinstance(point, Point)]
    near = [point for point in points if point.near_ml]
    if not near:
        return ""
    ml_errors = sum(point.ml_errors for point in near if point.ml_errors is not None)
    share = ml_errors / sum(point.block_errors for point in near)
    rates = " to ".join(dict.fromkeys(f"{pick(p.bler for p in near):.1e}" for pick in (max, min)))
    said = f"{share:.0%} of the errors are ML errors"
    if all(point.near_ml or point.bler >= 0.5 or not point.block_errors for point in points):
        return f"{said}, so at BLER {rates} this is the code's ML curve"
    return f"{len(near)} of {len(points)} points, at BLER {rates}, are as good as ML: there {said}"


def ml_limits(point: Point) -> str:
    return f"{point.ml_low:.2e}..{point.bler_high:.2e}" if point.near_ml else "-"


def work_cells(work: Work) -> list[str]:
    """The mean steps, the steps within which those shares of frames end, and the operations."""
    totals = list(accumulate(work.counts))
    steps = (1 + sum(total < share * totals[-1] for total in totals) for share in _SHARES.values())
    operations = (f"{count:.0f}" for count in (work.mean_operations, work.worst_operations))
    return [f"{work.mean_steps:.2f}", *map(str, steps), *operations]
