"""Independent populations of one decoder, as many as a tolerance takes."""

import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace

from polarlab.channels.awgn import AWGN
from polarlab.channels.family import ChannelFamily
from polarlab.decoding.base import Decoder
from polarlab.decoding.engine import engine_of
from polarlab.errors import InputError, PolarlabWarning
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.splitting.climb import Ascent, Climb
from polarlab.simulation.splitting.estimate import (
    FEWEST_POPULATIONS,
    Estimate,
    contradicts,
    pooled_estimate,
)
from polarlab.simulation.splitting.events import lightest_words_bound, listed_words
from polarlab.simulation.thresholds import ThresholdSearch

START_BLER = 0.01  # down to here, plain frames are the cheapest way to independent failures
MAX_LENGTH = 4096
HIGHEST_DB = 30  # uncoded bits are far below any floor by then
TYPICAL_DECODINGS = 2_500_000

_START_TOLERANCE_DB = 0.2  # the start need not be exact
_FEWEST_FOR_AN_INTERVAL = 3
# A plain count at one SNR ends at this many errors, or at its share of the frames.
_CHECKED_FRAMES = 250_000
_CHECKED_ERRORS = 20
# A path metric in true LLRs grows with the SNR up to here. A climb that starts lower would outgrow
# the integers that fit at its start, so it runs in floats.
_HEAVIEST_DB = -7.5


def require_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise InputError(f"splitting reaches N = {MAX_LENGTH}, not {length}")


class Populations:
    """The climbs of one decoder.

    A population is a set of failing frames. Its *climb* follows them from the SNR of `start` to
    ever higher ones, and gives one estimate of the error rate at each. Independent climbs give a
    mean with an interval.

    Every decision rests on the climbs so far, in the order of their numbers. So a seed gives the
    same on any workers, and a store resumes it.
    """

    def __init__(self, runner: Runner, decoder: Decoder, seed: int, precision: str) -> None:
        require_length(decoder.code.length)
        self.climbs: list[Climb] = []
        self._runner = runner
        self._decoder = decoder
        self._seed = seed
        self._precision = precision
        self._wanted = FEWEST_POPULATIONS
        self._checks: list[Point] = []

    @property
    def decodings(self) -> int:
        return sum(climb.decodings for climb in list(self.climbs))

    @property
    def has_estimates(self) -> bool:
        return len(self.climbs) >= _FEWEST_FOR_AN_INTERVAL

    def decodings_left(self) -> float:
        count = len(self.climbs)
        each = self.decodings / count if count else TYPICAL_DECODINGS / FEWEST_POPULATIONS
        return max(self._wanted - count, 0) * each

    def find_start(self) -> tuple[Point, ...]:
        """Set `start` to the experiment whose error rate is about `START_BLER`.

        Return the points that were counted to find it.
        """
        search = ThresholdSearch(
            self._runner,
            self._decoder,
            ChannelFamily(),
            START_BLER,
            _START_TOLERANCE_DB,
            self._seed,
            self._precision,
        )
        found = search.run()
        start = round(found.parameter, 1)
        if start < _HEAVIEST_DB and not engine_of(self._decoder).ignores_scale:
            self._precision = "float32"
        self.start = self.experiment(start)
        return found.points

    def experiment(self, esn0_db: float) -> Experiment:
        return Experiment(self._decoder, AWGN(esn0_db), self._seed, self._precision)

    @property
    def top(self) -> float:
        """The highest SNR that all climbs reach."""
        return min(climb.top for climb in self.climbs)

    @property
    def levels(self) -> list[float]:
        """The Es/N0 in dB of the rungs that all climbs reach."""
        return [esn0_db for esn0_db, _, _ in self.climbs[0].rungs if esn0_db <= self.top]

    def gather(
        self,
        top: float,
        floor: float,
        growth_needed: Callable[[], float],
        budget: int,
        progress: Callable[[], None],
    ) -> None:
        """Start afresh, and add climbs to the SNR `top` or the rate `floor`, in rounds.

        `growth_needed` gives the populations that are needed, as a multiple of those at hand. It
        ends when that is at most 1, or when the decodings pass `budget`.
        """
        self.climbs = []
        self._wanted = FEWEST_POPULATIONS
        listed_words(self._decoder.code)  # into the cache, or each thread would search for them
        ascent = Ascent(self.start, min(top, HIGHEST_DB), floor)
        while True:
            numbers = range(len(self.climbs), self._wanted)
            with closing(self._runner.climbs(ascent, numbers)) as climbs:
                for climb in climbs:
                    self.climbs.append(climb)
                    progress()
                    if self.decodings >= budget and self.has_estimates:
                        self._wanted = len(self.climbs)
                        if growth_needed() > 1:
                            self._warn_of_budget(budget)
                        return
            growth = growth_needed()
            if growth <= 1:
                return
            # Aim a little past the need, in rounds that are neither tiny nor rash.
            growth = min(max(1.1 * growth, 1.25), 4)
            self._wanted = math.ceil(len(self.climbs) * growth)
            ascent = Ascent(self.start, self.top)

    def count_plain_frames(self, snrs: Sequence[float]) -> None:
        """Count plain frames at these SNRs, unless the decoder runs in the kernels.

        A user's decoder may have a fault that no population meets at the start, such as an
        overflow. Plain frames show one that is common. The counts are kept for `estimate_at`,
        which adds a doubt if one contradicts the climbs.
        """
        if self.start.is_fused:
            return
        for esn0_db in snrs:
            # The last SNR has the frames to itself, and the others share as many.
            sharing = 1 if esn0_db == snrs[-1] else len(snrs) - 1
            max_frames = _CHECKED_FRAMES // sharing + 1  # never 0
            count = self._runner.measure(self.experiment(esn0_db), _CHECKED_ERRORS, max_frames)
            self._checks.append(count)

    def _warn_of_budget(self, budget: int) -> None:
        warnings.warn(
            f"{self._decoder} reached the limit of {budget:,} decodings before its `tolerance`",
            PolarlabWarning,
            stacklevel=2,
        )

    def rates_at(self, esn0_db: float) -> Sequence[float]:
        return [climb.rate_at(esn0_db) for climb in self.climbs]

    def estimate_at(self, esn0_db: float) -> Estimate:
        """Pool the climbs' rates at this SNR. A plain count that contradicts them adds a doubt."""
        # An estimate is charged only for the work up to its own SNR.
        parts = [climb.cut(esn0_db, floor=0) or climb for climb in self.climbs]
        checks = [point for point in self._checks if point.parameter <= esn0_db]
        estimate = pooled_estimate(
            self.start.empty_point()._with(esn0_db=esn0_db),
            self.rates_at(esn0_db),
            lightest_words_bound(self._decoder.code, esn0_db),
            sum(part.decodings for part in parts) + sum(count.frames for count in checks),
            sum(part.seconds for part in parts) + sum(count.seconds for count in checks),
        )
        for count in checks:
            if contradicts(count, self.rates_at(count.parameter)):
                return replace(
                    estimate, converged=False, doubt=f"a plain count finds more: {count}"
                )
        return estimate
