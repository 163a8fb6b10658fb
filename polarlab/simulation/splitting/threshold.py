"""The SNR for a target error rate, by splitting."""

import math
from itertools import pairwise

from polarlab.decoding.base import Decoder
from polarlab.decoding.engine import engine_of
from polarlab.errors import InputError, OutOfReachError
from polarlab.progress import stage
from polarlab.simulation.crossing import margin
from polarlab.simulation.experiment import frame_cost
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import checked_bler
from polarlab.simulation.splitting.estimate import (
    MOST_DECODINGS,
    disagreement,
    log_half_width,
    needed_growth,
)
from polarlab.simulation.splitting.populations import HIGHEST_DB, Populations
from polarlab.simulation.thresholds import WORK_FRAMES, Threshold, checked_tolerance

HIGHEST_TARGET = 1e-3

_OVERSHOOT = 4  # how far below the target the populations go


def checked_target(bler: object) -> float:
    if (target := checked_bler(bler)) > HIGHEST_TARGET:
        raise InputError(
            f"splitting is for targets up to {HIGHEST_TARGET:g}; at {target:g}, counting is quicker"
        )
    return target


class SplitSearch:
    """Finds the Es/N0 at which a decoder reaches `bler` on AWGN, by splitting.

    It has the interface of `ThresholdSearch`. A *level* here is an Es/N0 in dB.
    """

    def __init__(
        self,
        runner: Runner,
        decoder: Decoder,
        bler: float,
        tolerance: float,
        seed: int,
        precision: str,
    ) -> None:
        self.level = math.nan
        self._populations = Populations(runner, decoder, seed, precision)
        self._runner = runner
        self._decoder = decoder
        self._bler = checked_target(bler)
        self._tolerance = checked_tolerance(tolerance)
        self._points: tuple[Point, ...] = ()

    @property
    def estimate(self) -> Threshold | None:
        """The threshold from the populations so far, or None until their mean crosses `bler`."""
        populations = self._populations
        crossing = self._crossing() if populations.has_estimates else None
        if crossing is None:
            return None
        level, steepness = crossing
        half_width = log_half_width(populations.rates_at(level)) / steepness
        # From the slope of ln BLER to that of Q⁻¹(BLER), by the Gaussian density.
        goal = margin(self._bler)
        slope = steepness * self._bler * math.sqrt(2 * math.pi) * math.exp(goal**2 / 2)
        levels = sorted({level, *populations.levels})
        return Threshold(
            esn0_db=level,
            low=level - half_width,
            high=level + half_width,
            slope=slope,
            bler=self._bler,
            points=self._points,
            estimates=tuple(map(populations.estimate_at, levels)),
        )

    def frames_done(self) -> int:
        return self._populations.decodings

    def frames_left(self) -> float:
        return self._populations.decodings_left()

    def run_staged(self, start: float | None = None) -> Threshold:
        """Call `run` as a stage of the progress display, with a forecast of the time left."""
        cost = frame_cost(self._decoder.code.length, engine_of(self._decoder).passes)
        with stage(f"finding where {self._decoder} reaches BLER {self._bler:g}") as work:
            work.forecast = lambda: self._runner.seconds_for(cost * self.frames_left())
            return self.run()

    def run(self, start: float | None = None) -> Threshold:
        """Find the threshold. The first guess `start` is ignored.

        The populations always start at the same error rate, so stored ones serve any target.
        """
        self._points = self._populations.find_start()
        self.level = self._climb_past_target()
        self._populations.count_plain_frames([self.level])
        work = self._points[0].work
        if work and work.step:  # varying work changes fast with the level, so count it there
            there = self._populations.experiment(round(self.level, 3))
            self._points += (self._runner.measure(there, None, WORK_FRAMES),)
        estimate = self.estimate
        assert estimate
        return estimate

    def _climb_past_target(self) -> float:
        """Follow the populations to ever lower rates, and return the SNR of the crossing."""
        populations = self._populations
        floor = self._bler
        while True:
            floor /= _OVERSHOOT
            populations.gather(
                HIGHEST_DB, floor, self._growth_needed, MOST_DECODINGS, progress=lambda: None
            )
            if crossing := self._crossing():
                level, _ = crossing
                return level
            if populations.top >= HIGHEST_DB:
                raise OutOfReachError(
                    f"{self._decoder} does not reach BLER {self._bler:g} by Es/N0 = {HIGHEST_DB} dB"
                )

    def _crossing(self) -> tuple[float, float] | None:
        """The SNR at which the mean crosses the target, and the fall of ln BLER a dB there."""
        from scipy.optimize import brentq

        def excess(level: float) -> float:
            rates = self._populations.rates_at(level)
            return math.log(sum(rates) / len(rates) / self._bler)

        for low, high in pairwise(self._populations.levels):
            if excess(low) > 0 >= excess(high):
                level = round(float(brentq(excess, low, high)), 6)
                return level, (excess(low) - excess(high)) / (high - low)
        return None

    def _growth_needed(self) -> float:
        """Return the factor by which the populations must grow to meet the tolerance."""
        crossing = self._crossing()
        if crossing is None:
            return 0  # more populations would not help; they must go lower
        level, steepness = crossing
        rates = self._populations.rates_at(level)
        half_width_db = log_half_width(rates) / steepness
        return needed_growth(half_width_db / self._tolerance, bool(disagreement(rates)))
