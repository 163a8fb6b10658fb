"""An error rate curve by splitting."""

import math
import warnings
from collections.abc import Callable, Sequence

from polarlab.channels.base import name_of
from polarlab.channels.table import require_awgn
from polarlab.errors import InputError, PolarlabWarning, whole_number
from polarlab.progress import stage
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.estimate import (
    Estimate,
    counted_estimate,
    disagreement,
    log_half_width,
)
from polarlab.simulation.splitting.events import lightest_words_bound
from polarlab.simulation.splitting.populations import HIGHEST_DB, Populations

LOWEST_BLER = 1e-20

_PAST_THE_FLOOR = 150  # about a step of a grid, so that the last point lies below the floor


class SplitCurve:
    """As `CountedCurve`, with an estimate for each experiment.

    `tolerance` is the half-width of every interval as a share of its rate, and `max_frames` ends
    the populations' decodings. Without a `floor`, it is an error if no point is within reach.
    """

    def __init__(
        self,
        runner: Runner,
        experiments: Sequence[Experiment],
        tolerance: float,
        max_frames: int,
        floor: float | None = None,
    ) -> None:
        for experiment in experiments:
            require_awgn(name_of(experiment.channel), "splitting")
        first = experiments[0]
        self._populations = Populations(runner, first.decoder, first.seed, first.wanted_precision)
        self._runner, self._experiments, self._floor = runner, experiments, floor
        self._tolerance, self._max_frames = tolerance, whole_number("max frames", max_frames, 1)
        self._counted: dict[float, Estimate] = {}
        self._deep: list[float] = []

    @property
    def points(self) -> list[Estimate]:
        """The estimates so far."""
        found = self._counted | {snr: self._populations.estimate_at(snr) for snr in self._reached}
        return [found[each.parameter] for each in self._experiments if each.parameter in found]

    @property
    def _reached(self) -> list[float]:
        populations = self._populations
        return [snr for snr in self._deep if populations.has_estimates and snr <= populations.top]

    def run(self, progress: Callable[[Estimate], None] | None = None) -> list[Estimate]:
        populations = self._populations

        def tell() -> None:
            if progress and (points := self.points):
                progress(points[-1])

        populations.find_start()
        for experiment in self._experiments:
            if experiment.parameter < populations.start.parameter:
                self._count(experiment)
                tell()
        self._deep = sorted({each.parameter for each in self._experiments} - set(self._counted))
        if self._deep:
            floor = self._floor / _PAST_THE_FLOOR if self._floor else LOWEST_BLER
            populations.gather(self._deep[-1], floor, self._shortfall, self._max_frames, tell)
            populations.check_by_counting(self._reached)
        if not self._floor and self._reached != self._deep:
            self._report_limit()
        return self.points

    def run_staged(self, progress: Callable[[Estimate], None] | None = None) -> list[Estimate]:
        """Run as a piece of work of its own, which says how far it is."""
        first = self._experiments[0]
        with stage(f"{first}: splitting") as work:

            def tell(estimate: Estimate) -> None:
                work.doing = f"{first}: at population {estimate.populations + 1}"
                if progress:
                    progress(estimate)

            work.forecast = lambda: self._runner.seconds_for(first.cost * self.frames_left())
            return self.run(tell)

    def frames_done(self) -> int:
        return self._populations.decodings

    def frames_left(self) -> float:
        return self._populations.decodings_left()

    def _count(self, experiment: Experiment) -> None:
        errors = math.ceil((2.2 / math.log1p(self._tolerance)) ** 2)
        point = self._runner.measure(experiment, max(errors, 10), self._max_frames)
        bound = lightest_words_bound(experiment.decoder.code, experiment.parameter)
        self._counted[experiment.parameter] = counted_estimate(point, bound)

    def _report_limit(self) -> None:
        limit = (
            f"splitting ends at BLER {LOWEST_BLER:g} or at {HIGHEST_DB} dB, so it follows "
            f"{self._experiments[0]} only up to Es/N0 = {self._populations.top:.1f} dB"
        )
        if self._floor is None and not self.points:
            raise InputError(limit)
        warnings.warn(f"{limit}; the points past that are left out", PolarlabWarning, stacklevel=2)

    def _shortfall(self) -> float:
        samples = [self._populations.rates_at(snr) for snr in self._reached]
        widest = max(map(log_half_width, samples), default=0) / math.log1p(self._tolerance)
        return max(widest**2, 2 if any(map(disagreement, samples)) else 0)
