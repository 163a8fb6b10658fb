"""A block error rate curve whose SNRs choose themselves."""

import math
from collections.abc import Callable

from polarlab.decoding.decoders import Decoder
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner


def waterfall(
    decoder: Decoder,
    runner: Runner,
    floor: float,
    errors: int,
    progress: Callable[[list[Point]], None],
) -> list[Point]:
    """Step up from Shannon's limit for the rate until the block error rate is below `floor`."""
    code = decoder.code
    step = 1.0 if code.dimension < 8 else 0.5 if code.dimension < 200 else 0.25
    esn0_db = step * math.floor(10 * math.log10((4**code.rate - 1) / 2) / step)
    points: list[Point] = []
    while not points or points[-1].bler > floor:
        point = runner.measure(
            Experiment(decoder, esn0_db),
            errors,
            math.ceil(errors / floor),
            lambda partial: progress([*points, partial]),
        )
        # Of the points at which nearly every frame fails, the last says it all.
        points[:] = [point] if point.bler > 0.8 else [*points, point]
        esn0_db += step
    return points
