"""What a curve's points say beyond their rates, in words."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from polarlab.decoding.work import Work
from polarlab.simulation.point import Point
from polarlab.simulation.splitting.estimate import Rate

_SHARES = {"50%": 0.5, "90%": 0.9, "99%": 0.99, "99.9%": 0.999, "all": 1}
WORK_COLUMNS = ("mean", *_SHARES, "operations", "at-worst")


def near_ml_remark(curve: Sequence[Rate]) -> str:
    """Return a sentence on where the decoder is as good as ML decoding, or "" if nowhere."""
    points = [point for point in curve if isinstance(point, Point)]
    near = [point for point in points if point.near_ml]
    if not near:
        return ""
    ml_errors = sum(point.ml_errors for point in near if point.ml_errors is not None)
    share = ml_errors / sum(point.block_errors for point in near)
    highest = f"{max(point.bler for point in near):.1e}"
    lowest = f"{min(point.bler for point in near):.1e}"
    rates = highest if highest == lowest else f"{highest} to {lowest}"
    said = f"{share:.0%} of the errors are ML errors"
    # A point without errors, or at which most frames fail, speaks neither for nor against it.
    telling = [point for point in points if point.block_errors and point.bler < 0.5]
    if all(point.near_ml for point in telling):
        return f"{said}, so at BLER {rates} this is the code's ML curve"
    return f"{len(near)} of {len(points)} points, at BLER {rates}, are as good as ML: there {said}"


def ml_limits(point: Point) -> str:
    """The limits between which ML decoding's error rate lies, if the point is near it."""
    return f"{point.ml_low:.2e}..{point.bler_high:.2e}" if point.near_ml else "-"


def work_cells(work: Work) -> list[str]:
    """Return a table's cells under `WORK_COLUMNS`.

    They are the mean number of steps (passes, iterations or attempts), its quantiles at `_SHARES`,
    and the mean and the worst number of operations.
    """
    ended_within = list(accumulate(work.counts))  # the frames that took at most 1, 2, … steps
    frames = ended_within[-1]
    steps = [1 + bisect_left(ended_within, share * frames) for share in _SHARES.values()]
    operations = [f"{count:.0f}" for count in (work.mean_operations, work.worst_operations)]
    return [f"{work.mean_steps:.2f}", *map(str, steps), *operations]
