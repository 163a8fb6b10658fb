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
    FEWEST_COUNTED_ERRORS,
    Estimate,
    counted_estimate,
    disagreement,
    log_half_width,
    needed_growth,
)
from polarlab.simulation.splitting.events import lightest_words_bound
from polarlab.simulation.splitting.populations import HIGHEST_DB, Populations

LOWEST_BLER = 1e-20

_PAST_THE_FLOOR = 150  # about a step of a grid, so that the last point lies below the floor


class SplitCurve:
    """As `CountedCurve`, with an estimate for each experiment.

    Points below the SNR at which the populations start are counted, and the rest are split.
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
        self._runner = runner
        self._experiments = experiments
        self._floor = floor
        self._tolerance = tolerance
        self._max_frames = whole_number("max frames", max_frames, 1)
        self._counted: dict[float, Estimate] = {}
        self._split_snrs: list[float] = []

    @property
    def points(self) -> list[Estimate]:
        """The estimates so far."""
        found = self._counted | {snr: self._populations.estimate_at(snr) for snr in self._reached}
        return [found[each.parameter] for each in self._experiments if each.parameter in found]

    @property
    def _reached(self) -> list[float]:
        """The SNRs at which the populations give an estimate so far."""
        if not self._populations.has_estimates:
            return []
        return [snr for snr in self._split_snrs if snr <= self._populations.top]

    def run(self, progress: Callable[[Estimate], None] | None = None) -> list[Estimate]:
        """Estimate the error rate at each experiment's SNR, and return the estimates.

        `progress` receives the last estimate so far, after each count and each population.
        """
        populations = self._populations

        def tell() -> None:
            if progress and (points := self.points):
                progress(points[-1])

        populations.find_start()
        for experiment in self._experiments:
            if experiment.parameter < populations.start.parameter:
                self._count(experiment)
                tell()
        snrs = {experiment.parameter for experiment in self._experiments}
        self._split_snrs = sorted(snrs - set(self._counted))
        if self._split_snrs:
            top = self._split_snrs[-1]
            floor = self._floor / _PAST_THE_FLOOR if self._floor else LOWEST_BLER
            populations.gather(top, floor, self._growth_needed, self._max_frames, tell)
            populations.count_plain_frames(self._reached)
        if not self._floor and self._reached != self._split_snrs:
            self._report_limit()
        return self.points

    def run_staged(self, progress: Callable[[Estimate], None] | None = None) -> list[Estimate]:
        """Call `run` as a stage of the progress display, with a forecast of the time left."""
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
        """Estimate one point by plain counting, to the same tolerance as the split points."""
        # n errors fix the log of a rate to within a little over 2 / √n.
        errors = math.ceil((2.2 / math.log1p(self._tolerance)) ** 2)
        errors = max(errors, FEWEST_COUNTED_ERRORS)
        point = self._runner.measure(experiment, errors, self._max_frames)
        bound = lightest_words_bound(experiment.decoder.code, experiment.parameter)
        self._counted[experiment.parameter] = counted_estimate(point, bound)

    def _report_limit(self) -> None:
        """Warn that some SNRs are out of reach, or refuse if all are and no floor was given."""
        limit = (
            f"splitting ends at BLER {LOWEST_BLER:g} or at {HIGHEST_DB} dB, so it follows "
            f"{self._experiments[0]} only up to Es/N0 = {self._populations.top:.1f} dB"
        )
        if self._floor is None and not self.points:
            raise InputError(limit)
        warnings.warn(f"{limit}; the points past that are left out", PolarlabWarning, stacklevel=2)

    def _growth_needed(self) -> float:
        """Return the factor by which the populations must grow to meet the tolerance."""
        samples = [self._populations.rates_at(snr) for snr in self._reached]
        widest = max(map(log_half_width, samples), default=0)
        is_in_doubt = any(disagreement(rates) for rates in samples)
        return needed_growth(widest / math.log1p(self._tolerance), is_in_doubt)
