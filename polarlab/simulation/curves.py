"""Stepping along a block error rate curve."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from polarlab.channels.base import Channel, name_of
from polarlab.channels.family import ChannelFamily, level_of
from polarlab.channels.table import DEFAULT_CHANNEL
from polarlab.codes.polar_code import PolarCode
from polarlab.progress import stage
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import rate_loss_db

_TINY_RATE = 1e-30  # keeps a forecast from dividing by 0


class CountedCurve:
    """A point for each experiment, in their order. `points` holds the counts so far.

    With a `floor`, it ends at the first point whose block error rate is no higher. An experiment
    that has a point among the `known` ones goes on from there.
    """

    def __init__(
        self,
        runner: Runner,
        experiments: Sequence[Experiment],
        errors: int | None,
        max_frames: int,
        floor: float | None = None,
        known: Sequence[Point] = (),
    ) -> None:
        self._known = {_experiment_key(point): point for point in known}
        self.points: list[Point] = []
        self._runner = runner
        self._experiments = experiments
        self._errors = errors
        self._max_frames = max_frames
        self._floor = floor
        self._finished = 0

    def run(self, progress: Callable[[Point], None] | None = None) -> list[Point]:
        """Measure the experiments in turn, and return their points.

        `progress` receives the current point whenever its counts have grown.
        """

        def keep(point: Point) -> None:
            self.points[self._finished :] = [point]  # in place of its earlier counts
            if progress:
                progress(point)

        for experiment in self._experiments:
            start = self._start(experiment)
            point = self._runner.measure(experiment, self._errors, self._max_frames, keep, start)
            self.points[self._finished :] = [point]
            self._finished += 1
            if self._floor is not None and point.bler <= self._floor:
                break
        self._finished = len(self._experiments)
        return self.points

    def _start(self, experiment: Experiment) -> Point:
        empty = experiment.empty_point()
        return self._known.get(_experiment_key(empty), empty)

    def run_staged(self, progress: Callable[[Point], None] | None = None) -> list[Point]:
        """Call `run` as a stage of the progress display, with a forecast of the time left."""
        first = self._experiments[0]
        with stage(str(first)) as work:

            def tell(point: Point) -> None:
                work.doing = f"{first}: {point}"
                if progress:
                    progress(point)

            work.advice = advice_for(name_of(first.channel))
            work.forecast = lambda: self._runner.seconds_for(first.cost * self.frames_left())
            return self.run(tell)

    def frames_done(self) -> int:
        return sum(point.frames for point in list(self.points))

    def frames_left(self) -> float:
        """Guess how many frames the rest of the curve will take.

        The error rates to come are extrapolated from the latest point, with a typical slope of
        Q⁻¹(BLER) against the channel's quality in dB.
        """
        from polarlab.simulation.crossing import observed_margin, rate_at
        from polarlab.simulation.forecast import typical_slope

        # Another thread is counting, so take both once.
        finished = self._finished
        points = list(self.points)
        errors = self._errors or math.inf
        if not points:  # suppose that one frame in ten fails
            return len(self._experiments) * min(10 * errors, self._max_frames)
        levels = [level_of(experiment.channel) for experiment in self._experiments]
        last_level = levels[len(points) - 1]
        last_q_inverse = observed_margin(points[-1])
        slope = typical_slope(points[-1].transmitted, points[-1].dimension, last_q_inverse)
        needed = 0.0
        for level in levels[finished:]:
            rate = max(rate_at(last_q_inverse + slope * (level - last_level)), _TINY_RATE)
            needed += min(errors / rate, self._max_frames)
            if self._floor is not None and rate <= max(self._floor, 1 / self._max_frames):
                break
        already_counted = sum(point.frames for point in points[finished:])
        return max(needed - already_counted, 0)


def _experiment_key(point: Point) -> tuple[object, ...]:
    """Return a key that is equal for points that count the same frames under the same decoder."""
    return point.fingerprint, point.noises, point.precision


def advice_for(channel: str) -> str:
    """What to say of a count that takes long."""
    return "`method='splitting'` is far quicker at low rates" if channel == DEFAULT_CHANNEL else ""


def waterfall(code: PolarCode, family: ChannelFamily, per_bit: bool) -> list[Channel]:
    """Return the default channels of a curve, from about Shannon's limit to the family's best.

    They lie at round values of Es/N0, or of Eb/N0 with `per_bit`. Probabilities are rounded to
    three digits.
    """
    if code.dimension < 8:
        step = 1.0
    elif code.dimension < 200:
        step = 0.5
    else:
        step = 0.25  # longer codes have steeper curves
    shift = rate_loss_db(code.transmitted, code.dimension) if per_bit and family.takes_snr else 0
    shannon_limit = 10 * math.log10((4**code.rate - 1) / 2)
    first = step * math.floor((shannon_limit + shift) / step) - shift
    levels = np.arange(first, family.levels[1], step).tolist()
    values = [family.value_at(level) for level in levels]
    if not family.takes_snr:
        values = list(dict.fromkeys(float(f"{probability:.3g}") for probability in values))
    return [family.at(value) for value in values]
