"""Measuring error rate curves in the background."""

import importlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from polarlab.channels.base import Channel
from polarlab.channels.family import ChannelFamily, level_of
from polarlab.errors import InputError
from polarlab.gui.curves import Curve, CurveKey
from polarlab.gui.jobs import Task
from polarlab.simulation import curves
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.methods import SHARES, curve_by, is_splitting
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import rate_loss_db
from polarlab.simulation.splitting.estimate import MOST_DECODINGS, Estimate, Rate
from polarlab.simulation.store import default_store

Found = dict[CurveKey, Sequence[Rate]]

_HOPELESS = 0.8
_TWO_SIGMA = 2


@dataclass(frozen=True)
class Order:
    """A point ends at `errors`, or after the frames that those take at a rate of `floor`. Without
    a `grid`, the curve steps on until it is below `floor`. Splitting aims at the interval that
    so many errors would give."""

    errors: int
    floor: float
    grid: Sequence[float] = ()
    per_bit: bool = False

    def doubled(self, curve: Curve) -> "Order":
        """Twice the errors at the points that a curve has."""
        if counted := [point for point in curve.points if isinstance(point, Point)]:
            errors = 2 * max(1, *(point.block_errors for point in counted))
            floor = min(self.floor, errors / (2 * max(point.frames for point in counted)))
        else:
            estimated = [p for p in curve.points if isinstance(p, Estimate) and p.populations]
            widest = max(p.bler_high / p.bler - 1 for p in estimated or curve.points if p.bler)
            errors, floor = math.ceil(2 * (_TWO_SIGMA / widest) ** 2), self.floor
        grid = [point.parameter for point in curve.points]
        return replace(self, errors=errors, floor=floor, grid=grid, per_bit=False)

    def channels(self, key: CurveKey) -> list[Channel]:
        family, code = ChannelFamily(key.channel), key.code
        if not self.grid:
            return curves.waterfall(code, family, self.per_bit)
        shift = rate_loss_db(code.transmitted, code.dimension) if self.per_bit else 0
        return sorted((family.at(value - shift) for value in self.grid), key=level_of)


def measure(task: Task, wanted: Sequence[Curve], order: Order) -> tuple[Found, list[str]]:
    """Return the points, and why any curves were left out."""
    for module in ("crossing", "forecast"):  # or the window would import them for its forecast
        importlib.import_module(f"polarlab.simulation.{module}")
    found: Found = {}
    problems = []
    splits = any(is_splitting(curve.key.method) for curve in wanted)
    with Runner(store=default_store() if splits else None, cancel=task.cancel) as runner:
        for curve in wanted:
            try:
                _measure(task, runner, curve, order, found)
            except InputError as error:
                problems.append(f"{curve.name}: {error}")
    return found, problems


def _measure(task: Task, runner: Runner, curve: Curve, order: Order, found: Found) -> None:
    decoder = curve.key.build()
    experiments = [Experiment(decoder, each, curve.key.seed) for each in order.channels(curve.key)]
    frames, floor = round(order.errors / order.floor), None if order.grid else order.floor
    if is_splitting(method := curve.key.method):
        share = min(max(_TWO_SIGMA / math.sqrt(order.errors), SHARES[0]), SHARES[1])
        run = curve_by(method, runner, experiments, None, MOST_DECODINGS, share, floor)
    else:
        known = [point for point in curve.points if isinstance(point, Point)]
        run = curves.Curve(runner, experiments, order.errors, frames, floor, known)

    def report(_: object = None) -> None:
        # Of the steps at which nearly every frame fails, the last says it all.
        points: Sequence[Rate] = run.points
        hopeless = [at for at, point in enumerate(points) if floor and point.bler > _HOPELESS]
        is_early = hopeless and hopeless[-1] == len(points) - 1
        found[curve.key] = [] if is_early else points[max(hopeless, default=0) :]
        task.report(curve.name, None, dict(found))

    run.run_staged(report)
    report()
    if order.grid and (lacking := len(experiments) - len(run.points)):
        raise InputError(f"splitting ends at BLER 1e-20, so {lacking} of the points are left out")
