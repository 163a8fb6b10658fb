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
from polarlab.simulation.splitting.events import lightest_words_bound
from polarlab.simulation.thresholds import ThresholdSearch

START_BLER = 0.01  # down to here, plain frames are the cheapest way to independent failures
MAX_LENGTH = 4096
HIGHEST_DB = 30  # uncoded bits are far below any floor by then
TYPICAL_DECODINGS = 2_500_000

_CHECKED_FRAMES = 250_000
# Up to this SNR a metric in true LLRs grows, and would outgrow the integers that fit at the start.
_HEAVIEST_DB = -7.5


def require_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise InputError(f"splitting reaches N = {MAX_LENGTH}, not {length}")


class Populations:
    """Every decision rests on the climbs so far, in the order of their numbers. So a seed gives
    the same on any workers, and a store resumes it."""

    def __init__(self, runner: Runner, decoder: Decoder, seed: int, precision: str) -> None:
        require_length(decoder.code.length)
        self.climbs: list[Climb] = []
        self._runner, self._decoder = runner, decoder
        self._seed, self._precision = seed, precision
        self._wanted = FEWEST_POPULATIONS
        self._checks: list[Point] = []

    @property
    def decodings(self) -> int:
        return sum(climb.decodings for climb in list(self.climbs))

    @property
    def has_estimates(self) -> bool:
        """Fewer climbs give no usable interval."""
        return len(self.climbs) >= 3

    def decodings_left(self) -> float:
        count = len(self.climbs)
        each = self.decodings / count if count else TYPICAL_DECODINGS / FEWEST_POPULATIONS
        return max(self._wanted - count, 0) * each

    def find_start(self) -> tuple[Point, ...]:
        """Set `start`, and return the points that were counted to find it."""
        search = ThresholdSearch(
            self._runner,
            self._decoder,
            ChannelFamily(),
            START_BLER,
            0.2,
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
        return [esn0_db for esn0_db, _, _ in self.climbs[0].rungs if esn0_db <= self.top]

    def gather(
        self,
        top: float,
        floor: float,
        shortfall: Callable[[], float],
        budget: int,
        progress: Callable[[], None],
    ) -> None:
        """Climb to the SNR `top` or the rate `floor` in rounds. End when `shortfall`, the
        populations needed over those at hand, is at most 1, or when the decodings pass `budget`."""
        self.climbs, self._wanted = [], FEWEST_POPULATIONS
        ascent = Ascent(self.start, min(top, HIGHEST_DB), floor)
        while True:
            numbers = range(len(self.climbs), self._wanted)
            with closing(self._runner.climbs(ascent, numbers)) as climbs:
                for climb in climbs:
                    self.climbs.append(climb)
                    progress()
                    if self.decodings >= budget and self.has_estimates:
                        self._wanted = len(self.climbs)
                        self._tell_of_budget(budget, shortfall())
                        return
            if (lacking := shortfall()) <= 1:
                return
            self._wanted = math.ceil(len(self.climbs) * min(max(1.1 * lacking, 1.25), 4))
            ascent = Ascent(self.start, self.top)

    def check_by_counting(self, snrs: Sequence[float]) -> None:
        """A user's decoder may have a fault that no population meets at the start, such as an
        overflow. Plain frames show one that is common: at the last SNR, and fewer at the others."""
        for esn0_db in () if self.start.is_fused else snrs:
            frames = _CHECKED_FRAMES // (1 if esn0_db == snrs[-1] else len(snrs) - 1) + 1
            self._checks.append(self._runner.measure(self.experiment(esn0_db), 20, frames))

    def _tell_of_budget(self, budget: int, lacking: float) -> None:
        if lacking > 1:
            warnings.warn(
                f"{self._decoder} reached the limit of {budget:,} decodings before its `tolerance`",
                PolarlabWarning,
                stacklevel=2,
            )

    def rates_at(self, esn0_db: float) -> Sequence[float]:
        return [climb.rate_at(esn0_db) for climb in self.climbs]

    def estimate_at(self, esn0_db: float) -> Estimate:
        parts = [climb.cut(esn0_db, 0) or climb for climb in self.climbs]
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
