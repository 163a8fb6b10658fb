"""Measuring error rate curves in the background."""

import importlib
from collections.abc import Sequence

from polarlab.channels.family import ChannelFamily
from polarlab.errors import InputError
from polarlab.gui.curves import Curve, CurveKey
from polarlab.gui.jobs import Task
from polarlab.simulation.effort import Effort, from_the_waterfall
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.methods import method_named
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.estimate import Rate
from polarlab.simulation.store import default_store

Found = dict[CurveKey, Sequence[Rate]]


def measure(task: Task, wanted: Sequence[Curve], effort: Effort) -> tuple[Found, list[str]]:
    """Return the points, and why any curves were left out."""
    for module in ("crossing", "forecast"):  # or the window would import them for its forecast
        importlib.import_module(f"polarlab.simulation.{module}")
    found: Found = {}
    problems = []
    # Counts go on from the points that a curve has, but splitting only from a store.
    all_count = all(method_named(curve.key.method).counts_errors for curve in wanted)
    with Runner(store=None if all_count else default_store(), cancel=task.cancel) as runner:
        for curve in wanted:
            try:
                _measure(task, runner, curve, effort, found)
            except InputError as error:
                problems.append(f"{curve.name}: {error}")
    return found, problems


def _measure(task: Task, runner: Runner, curve: Curve, effort: Effort, found: Found) -> None:
    key = curve.key
    decoder = key.build()
    channels = effort.channels(key.code, ChannelFamily(key.channel))
    experiments = [Experiment(decoder, channel, key.seed) for channel in channels]
    floor = None if effort.grid else effort.floor
    run = effort.method(key.method).curve(runner, experiments, floor, curve.points)

    def report(_: object = None) -> None:
        points: Sequence[Rate] = list(run.points)
        found[key] = points if effort.grid else from_the_waterfall(points)
        task.report(curve.name, None, dict(found))

    run.run_staged(report)
    report()
    lacking = len(experiments) - len(run.points)
    if effort.grid and lacking:
        raise InputError(f"splitting ends at BLER 1e-20, so {lacking} of the points are left out")
