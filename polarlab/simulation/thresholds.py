"""The SNR, or the probability, at which a decoder reaches a target block error rate.

A *level* is a channel's quality in dB: Es/N0, or what `ChannelFamily` makes of a probability. The
*margin* of an error rate is Q⁻¹(rate). `ThresholdSearch` explains *guess* and *anchor*.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from polarlab.channels.awgn import AWGN
from polarlab.channels.family import ChannelFamily
from polarlab.channels.table import CHANNELS, channel_suffix
from polarlab.decoding.base import Decoder
from polarlab.decoding.engine import engine_of
from polarlab.decoding.work import Work
from polarlab.display import probability_text, rows_as_html
from polarlab.errors import OutOfReachError, real_number
from polarlab.progress import stage
from polarlab.simulation.bounds import converse_estimate
from polarlab.simulation.crossing import (
    GAUSSIAN_TAIL,
    LINEAR_MARGIN,
    POWER_LAW,
    Crossing,
    Shape,
    cautious_crossing,
    margin,
    observed_margin,
    rate_at,
)
from polarlab.simulation.curves import advice_for
from polarlab.simulation.experiment import Experiment, frame_cost
from polarlab.simulation.forecast import threshold_frames
from polarlab.simulation.point import CONFIDENCE, Point, binomial_interval
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import checked_counted_bler, rate_loss_db
from polarlab.simulation.splitting.estimate import Estimate

WORK_FRAMES = 10_000  # at the threshold, for a decoder's mean passes or iterations
TYPICAL_GAP_DB = 0.8  # from the meta-converse to a good code

_PROBE_ERRORS = 15  # enough to tell roughly what the error rate at a level is
_FEWEST_ERRORS = 50  # near the crossing, before a fit is trusted
_ANCHOR_MARGIN = 0.65  # a factor of about 7 in the error rate
_LEAST_MARGIN_FOR_WORSE_ANCHOR = 1.2  # below it, that anchor's error rate would near 1/2
_CLOSE_MARGIN = 0.2  # margins that differ by less count as about the same
_GRID_DB = 0.001  # levels are rounded to this, so that a store finds them again
# A near anchor gives a noisy slope, and a search tends to stop when that is too steep. Fits at
# 95% then hold the truth in as few as 93% of runs, which this makes up for.
_CAUTIOUS_CONFIDENCE = 0.98
# With so many errors near the crossing, a doubt that remains has a cause other than bad luck.
_AMPLE_ERRORS = 1000
# The limits are looked at after every step, so a verdict on them needs more than 95%.
_LIMIT_CONFIDENCE = 0.9999
_LIMIT_CLEARANCE = 2  # the same in half-widths of the interval


@dataclass(frozen=True, repr=False)
class Threshold:
    """Where a decoder reaches a block error rate.

    Attributes
    ----------
    esn0_db, ebn0_db, probability : float or None
        The channel's parameter there; the others are None.
    low, high : float
        The 95% interval of `esn0_db` or `probability`.
    slope : float
        The rise of Q⁻¹(BLER) for each dB.
    bler : float
        The target.
    points : tuple of Point
        Everything that was counted to find it.
    estimates : tuple of Estimate
        With splitting, the whole curve down to the target and a little beyond.
    converged : bool
        False if splitting has not converged at the target.
    work : Work or None

    Examples
    --------
    >>> found = pl.threshold(pl.SCDecoder(pl.PolarCode(4, [3])), 0.1, channel="bec")
    >>> found.low < 0.2**0.25 < found.high, found.esn0_db
    (True, None)
    """

    esn0_db: float | None
    low: float
    high: float
    slope: float
    bler: float
    points: tuple[Point, ...]
    probability: float | None = None
    estimates: tuple[Estimate, ...] = ()

    @property
    def parameter(self) -> float:
        """Es/N0 in dB, or the probability."""
        value = self.esn0_db if self.probability is None else self.probability
        assert value is not None
        return value

    @property
    def uncertainty(self) -> float:
        """The wider side of the interval."""
        return max(self.parameter - self.low, self.high - self.parameter)

    @property
    def ebn0_db(self) -> float | None:
        first = self.points[0]
        loss = rate_loss_db(first.transmitted / first.bits_per_symbol, first.dimension)
        return None if self.esn0_db is None else self.esn0_db + loss

    @property
    def work(self) -> Work | None:
        """The decoder's work there."""
        return min(self.points, key=lambda point: abs(point.parameter - self.parameter)).work

    @property
    def converged(self) -> bool:
        return not self._doubt

    @property
    def _doubt(self) -> str:
        """Why splitting has not converged at the target; otherwise empty."""
        for estimate in self.estimates:
            if estimate.esn0_db == self.esn0_db:
                return estimate.doubt
        return ""

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        row: dict[str, object] = {"bler": self.bler}
        if self.probability is None:
            for name in ("esn0_db", "low", "high", "ebn0_db"):
                row[name] = round(getattr(self, name), 4)
        else:
            probability, low, high = map(float, self._texts(5))
            row |= {"probability": probability, "low": low, "high": high}
        if self.estimates:
            last = self.estimates[-1]
            row |= {"method": last.method, "converged": self.converged, "doubt": self._doubt}
            row |= {"decodings": last.decodings, "populations": last.populations}
        else:
            row["frames"] = sum(point.frames for point in self.points)
            row["block_errors"] = sum(point.block_errors for point in self.points)
        precisions = {each.precision for each in self.estimates or self.points}
        row["precision"] = "+".join(sorted(precisions))
        row["channel"] = self.points[0].channel
        if self.work:
            row |= self.work.as_dict()
        return row

    def rows(self) -> list[dict[str, object]]:
        """Return a table of one row: `as_dict`, with the code's size and the provenance."""
        first = self.points[0]
        code = {"length": first.length, "dimension": first.dimension}
        row = {"subject": first.subject, **code, **self.as_dict(), "transmitted": first.transmitted}
        return [row | (first.provenance or {})]

    def __str__(self) -> str:
        if self.probability is None:
            text = f"{self.esn0_db:.3f} dB ({self.low:.3f} to {self.high:.3f})"
            return text if self.converged else f"{text}, not converged"
        probability, low, high = self._texts(4)
        return f"{probability} ({low} to {high})"

    def _texts(self, digits: int) -> list[str]:
        """The probability and the ends of its interval, with enough digits to tell them apart."""
        values = (self.parameter, self.low, self.high)
        return [probability_text(value, values, digits) for value in values]

    def __repr__(self) -> str:
        what = "Es/N0" if self.probability is None else "probability"
        return f"<Threshold BLER {self.bler:g} at {what} {self}>"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())


def checked_tolerance(value: object) -> float:
    return real_number("the tolerance in dB", value, 0.002, 1)


def _shapes_of(family: ChannelFamily) -> tuple[Shape, ...]:
    """The shapes between which the channel's curves are taken to lie."""
    if family.name == AWGN.name:
        return (GAUSSIAN_TAIL,)
    if family.takes_snr:
        return (GAUSSIAN_TAIL, POWER_LAW)
    return (GAUSSIAN_TAIL, POWER_LAW, LINEAR_MARGIN)


class ThresholdSearch:
    """Finds where a decoder's error rate crosses a target, by counting errors.

    A *level* is a channel's quality in dB, whatever its parameter is (see `ChannelFamily`). A
    *margin* is Q⁻¹(BLER), which rises almost in a straight line with the level. Most frames go to
    the *guess*, the level at which the crossing is expected. The rest go to the *anchor*, a level
    some way off, which fixes the slope of that line.

    Where the curve's shape is not known, the anchor closes in as the errors grow in number, so
    that the slope becomes the one at the crossing whatever the shape.

    Each step depends only on the counts so far, so one seed always takes the same path.
    """

    def __init__(
        self,
        runner: Runner,
        decoder: Decoder,
        family: ChannelFamily,
        bler: float,
        tolerance: float,
        seed: int,
        precision: str,
    ) -> None:
        self.estimate: Threshold | None = None
        self.level = math.nan
        self._runner = runner
        self._decoder = decoder
        self._family = family
        self._bler = checked_counted_bler(bler)
        self._tolerance = checked_tolerance(tolerance)
        self._seed = seed
        self._precision = precision
        self._points: dict[float, Point] = {}
        self._subject = f"{decoder}{channel_suffix(family.name)}"
        code = decoder.code
        self._expected_frames = threshold_frames(
            code.transmitted, code.dimension, self._bler, self._tolerance
        )
        self._shapes = _shapes_of(family)
        self._is_shape_known = len(self._shapes) == 1
        self._confidence = CONFIDENCE if self._is_shape_known else _CAUTIOUS_CONFIDENCE
        self._is_done = False

    def frames_done(self) -> int:
        return sum(point.frames for point in list(self._points.values()))

    def frames_left(self) -> float:
        """Guess the frames still to count: at least a tenth of the forecast, until it is done."""
        if self._is_done:
            return 0
        return max(self._expected_frames - self.frames_done(), self._expected_frames / 10)

    def run_staged(self, start: float | None = None) -> Threshold:
        """Call `run` as a stage of the progress display, with a forecast of the time left."""
        doing = f"finding where {self._subject} reaches BLER {self._bler:g}"
        cost = frame_cost(self._decoder.code.length, engine_of(self._decoder).passes)
        with stage(doing) as work:

            def tell(found: Threshold) -> None:
                work.doing = f"{doing}: {found}"

            work.advice = advice_for(self._family.name)
            work.forecast = lambda: self._runner.seconds_for(cost * self.frames_left())
            return self.run(start, tell)

    def run(
        self, start: float | None = None, progress: Callable[[Threshold], None] | None = None
    ) -> Threshold:
        """Count in rounds, from the level `start`, until the interval is within the tolerance."""
        guess = self._first_guess(start)
        anchor_goal, far_anchor = self._first_anchor(guess)
        near_errors = 0  # those that the frames at the guesses should have given so far
        last_fit_failed = False
        while True:
            new_errors = max(_PROBE_ERRORS, near_errors // 4)
            near_errors += new_errors
            if self._is_shape_known or last_fit_failed:
                anchor = far_anchor
            else:
                anchor = _closer_anchor(guess, far_anchor, near_errors)
            frames_at_guess = math.ceil(new_errors / self._bler)
            self._extend(anchor, math.ceil(new_errors / self._anchor_rate(anchor_goal)))
            self._extend(guess, frames_at_guess)
            self._require_crossing()

            reach = 1.25 * abs(guess - anchor) + 2 * _GRID_DB  # a little past the anchor
            crossing = self._fit_around(guess, reach)
            if crossing is None:
                if near_errors >= _AMPLE_ERRORS:
                    self._look_for_floor(guess, frames_at_guess)
                if anchor == far_anchor:  # a slope shows better from further off
                    outwards = math.copysign(reach / 4, anchor_goal - margin(self._bler))
                    far_anchor = self._locate(anchor_goal, anchor + outwards)
                last_fit_failed = True
                continue

            self._publish(crossing, progress)
            # After a failed fit the anchor was the far one, whose slope needs a known shape.
            is_slope_usable = self._is_shape_known or not last_fit_failed
            if is_slope_usable and self._is_settled(crossing, guess, near_errors):
                limit = self._limit_near(crossing)
                if limit is None:
                    return self._finished(crossing)
                if near_errors >= _AMPLE_ERRORS:
                    raise self._too_near(limit)
            self._update_forecast(crossing, near_errors)
            guess = min(max(self.level, guess - reach / 2), guess + reach / 2)
            last_fit_failed = False

    def _first_guess(self, start: float | None) -> float:
        """Probe for a level with about the target's error rate, from `start` if that is given."""
        if start is None:
            # Other channels need no less than AWGN, and a start that is too low costs little.
            code = self._decoder.code
            start = converse_estimate(code.transmitted, code.dimension, self._bler) + TYPICAL_GAP_DB
        guess = self._locate(margin(self._bler), round(start, 9))
        self._require_crossing()
        return guess

    def _fit_around(self, guess: float, reach: float) -> Crossing | None:
        """Fit the counts within `reach` dB of the guess. None if they show no clear slope."""
        nearby = {at: point for at, point in self._points.items() if abs(at - guess) <= reach}
        return cautious_crossing(nearby, self._bler, self._shapes, self._confidence)

    def _publish(self, crossing: Crossing, progress: Callable[[Threshold], None] | None) -> None:
        """Set `level`; and `estimate`, unless the crossing may lie past the channel's limits."""
        self.level = self._within_limits(crossing.level)
        if self._limit_near(crossing) is None:
            self.estimate = self._threshold(crossing)
            if progress:
                progress(self.estimate)

    def _is_settled(self, crossing: Crossing, guess: float, near_errors: int) -> bool:
        """Tell whether the fit is precise enough, and rests on enough errors near the crossing."""
        return (
            self._is_centred(crossing, guess)
            and near_errors >= _FEWEST_ERRORS
            and crossing.uncertainty <= self._tolerance
        )

    def _update_forecast(self, crossing: Crossing, near_errors: int) -> None:
        """Forecast the total frames anew. The interval shrinks with the root of the errors."""
        for_tolerance = (crossing.uncertainty / self._tolerance) ** 2
        growth = max(for_tolerance, _FEWEST_ERRORS / near_errors, 1)
        further_errors = (growth - 0.8) * near_errors  # a fifth more, for the last round
        self._expected_frames = self.frames_done() + further_errors / self._bler

    def _first_anchor(self, guess: float) -> tuple[float, float]:
        """Choose the anchor, and return the Q⁻¹(BLER) that it aims at and its level.

        The side of higher error rates is tried first, since it takes fewer frames, unless its rate
        would be near 1/2. If both sides end at the channel's limits, the further one is taken.
        """
        goal = margin(self._bler)
        preferred_offset = (
            -_ANCHOR_MARGIN if goal > _LEAST_MARGIN_FOR_WORSE_ANCHOR else _ANCHOR_MARGIN
        )
        at_limits = []
        for anchor_goal in (goal + preferred_offset, goal - preferred_offset):
            anchor = self._locate(anchor_goal, guess)
            if anchor not in self._family.levels:
                return anchor_goal, anchor
            at_limits.append((anchor_goal, anchor))
        return max(at_limits, key=lambda choice: abs(choice[1] - guess))

    def _anchor_rate(self, anchor_goal: float) -> float:
        """The error rate by which the anchor's frames are reckoned."""
        if self._is_shape_known:
            return rate_at(anchor_goal)
        # An anchor that closes in has ever fewer errors to spare.
        return min(rate_at(anchor_goal), 4 * self._bler)

    def _is_centred(self, crossing: Crossing, guess: float) -> bool:
        """Whether the crossing is near enough to the counts for the fit to be trusted there."""
        distance = abs(crossing.level - guess)
        if not self._is_shape_known and distance > crossing.uncertainty + _GRID_DB:
            return False
        return distance * crossing.slope < _CLOSE_MARGIN

    def _finished(self, crossing: Crossing) -> Threshold:
        """End the search, and return its threshold."""
        work = self._threshold(crossing).work
        if work and work.step:  # varying work changes fast with the level, so count it there
            self._extend(crossing.level, WORK_FRAMES)
        self.estimate = self._threshold(crossing)
        self._is_done = True
        return self.estimate

    def _threshold(self, crossing: Crossing) -> Threshold:
        """Convert a crossing from levels to the channel's own parameter."""
        value = self._family.value_at(crossing.level)
        ends = [self._family.value_at(level) for level in (crossing.low, crossing.high)]
        return Threshold(
            esn0_db=value if self._family.takes_snr else None,
            probability=None if self._family.takes_snr else value,
            low=min(ends),  # a probability falls as the level rises
            high=max(ends),
            slope=crossing.slope,
            bler=self._bler,
            points=tuple(self._points.values()),
        )

    def _locate(self, goal: float, level: float) -> float:
        """Return a level at which Q⁻¹(BLER) is about `goal`, by short counts from `level` on.

        It takes ever longer strides until it has passed the goal, and then interpolates. It ends at
        the channel's limit if that comes first.
        """
        lowest, highest = self._family.levels
        stride = 0.2 * (128 / self._decoder.code.dimension) ** 0.25  # in dB; long codes are steep
        frames = math.ceil(_PROBE_ERRORS / rate_at(goal))
        while True:
            level = self._on_grid(level)
            excess = observed_margin(self._measure(level, _PROBE_ERRORS, frames)) - goal
            if abs(excess) <= _CLOSE_MARGIN:
                return level
            other = self._nearest_past_goal(goal, level, excess)
            if other is None:
                limit_ahead = highest if excess < 0 else lowest
                if level == limit_ahead:
                    return level
                strides = min(max(abs(excess) / 0.3, 1), 3)  # more, the further off it is
                level -= math.copysign(stride * strides, excess)
                stride *= 1.4
            elif abs(other - level) < 5 * _GRID_DB:
                return level
            else:
                share = excess / (excess + goal - observed_margin(self._points[other]))
                # Probes are noisy, so keep clear of both ends.
                level += min(max(share, 0.2), 0.8) * (other - level)

    def _nearest_past_goal(self, goal: float, level: float, excess: float) -> float | None:
        """Of the levels so far, the nearest that has the goal between it and `level`.

        `excess` is the margin at `level`, less the goal.
        """
        margins = {other: observed_margin(point) for other, point in self._points.items()}
        if excess > 0:
            past = [other for other in margins if other < level and margins[other] < goal]
        else:
            past = [other for other in margins if other > level and margins[other] > goal]
        return min(past, key=lambda other: abs(other - level), default=None)

    def _extend(self, level: float, frames: int) -> None:
        """Count so many further frames at a level."""
        level = self._on_grid(level)
        known = self._points.get(level)
        self._measure(level, None, frames + (known.frames if known else 0))

    def _measure(self, level: float, errors: int | None, frames: int) -> Point:
        """Count on at a level, until it has `errors` block errors or `frames` frames in all."""
        channel = self._family.at(self._family.value_at(level))
        experiment = Experiment(self._decoder, channel, self._seed, self._precision)

        def keep(point: Point) -> None:
            self._points[level] = point

        return self._runner.measure(experiment, errors, frames, keep, self._points.get(level))

    def _on_grid(self, level: float) -> float:
        return round(self._within_limits(level), 3) + 0.0  # adding 0 turns −0 into 0

    def _within_limits(self, level: float) -> float:
        lowest, highest = self._family.levels
        return min(max(level, lowest), highest)

    def _limit_near(self, crossing: Crossing) -> float | None:
        """The channel's limit that the crossing may lie beyond, if there is one."""
        lowest, highest = self._family.levels
        clearance = _LIMIT_CLEARANCE * crossing.uncertainty
        if crossing.level + clearance > highest:
            return highest
        if crossing.level - clearance < lowest:
            return lowest
        return None

    def _look_for_floor(self, guess: float, frames: int) -> None:
        """Count `frames` more at the channel's limit, and refuse if the target is out of reach.

        This is for a curve that shows no slope, and so may never cross the target.
        """
        lowest, highest = self._family.levels
        is_above = self._points[self._on_grid(guess)].bler > self._bler
        self._extend(highest if is_above else lowest, frames)
        self._require_crossing()

    def _require_crossing(self) -> None:
        """Refuse if the counts at one of the channel's limits are clearly short of the target."""
        lowest, highest = self._family.levels
        for limit in (lowest, highest):
            point = self._points.get(limit)
            if point is None:
                continue
            low, high = binomial_interval(point.block_errors, point.frames, _LIMIT_CONFIDENCE)
            is_short = low > self._bler if limit == highest else high < self._bler
            if is_short:
                end = "best" if limit == highest else "worst"
                raise self._refusal(
                    f"does not cross BLER {self._bler:g} within the channel's limits; "
                    f"at {self._level_text(limit)}, the {end} that they allow, it has "
                    f"{point.block_errors} errors in {point.frames:,} frames"
                )

    def _level_text(self, level: float) -> str:
        value = self._family.value_at(level)
        if self._family.takes_snr:
            return f"Es/N0 = {value:g} dB"
        return f"p = {probability_text(value, digits=2)}"

    def _too_near(self, limit: float) -> OutOfReachError:
        return self._refusal(
            f"reaches BLER {self._bler:g} too near the channel's limit of "
            f"{self._level_text(limit)} to tell on which side of it; choose another target or a "
            "finer `tolerance`"
        )

    def _refusal(self, cause: str) -> OutOfReachError:
        self.estimate = None
        is_users = self._family.name not in CHANNELS and not self._family.takes_snr
        advice = "; its attribute `probabilities` sets the limits" if is_users else ""
        return OutOfReachError(f"{self._subject} {cause}{advice}")


def _closer_anchor(guess: float, far_anchor: float, near_errors: int) -> float:
    """An anchor between the guess and the far one.

    Its distance falls with the cube root of the errors and the noise with their square root, so
    the slope gets both more local and more certain.
    """
    if near_errors <= _FEWEST_ERRORS:
        return far_anchor
    return guess + (far_anchor - guess) * math.cbrt(_FEWEST_ERRORS / near_errors)
