"""Rating candidate codes by simulation, with no more effort than each one deserves.

A *level* is a channel's quality in dB, which on AWGN is Es/N0. A code's *threshold* is the level at
which it reaches the target error rate. A *pass* is one run of SC inside a sequential decoder, and
the *setting* of that decoder's stopping rule is a number: the larger, the fewer passes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from polarlab.codes.crc import CRC
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.base import Decoder
from polarlab.search.description import Design, SearchDescription
from polarlab.search.expected import ExpectedThresholds
from polarlab.search.screening import without_hopeless
from polarlab.search.stopping_rules import HASTIEST_SETTING, StoppingRules
from polarlab.simulation.crossing import margin, observed_margin
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner

# An *effort* is a share of the block errors that the user allows for rating one code.
FULL_EFFORT = 1
# The rounds of a race. Each has four times the effort of the one before, which halves the noise.
ROUND_EFFORTS = (1 / 16, 1 / 4, FULL_EFFORT)

STANDARD_ERRORS_95 = 1.96  # the half-width of a 95% interval

_BATCH_SIZE = 16  # codes that are rated side by side, between two looks at the clock
_CACHED_DECODERS = 128  # a large ensemble takes megabytes

# Finding a stopping rule takes several simulations. So the K from 0 to N are cut into this many
# equal intervals, and all candidates in an interval share one setting of the rule.
_STOPPING_INTERVALS = 16
# A hastier rule cures too many passes at a small loss, which a candidate is charged in advance.
_PENALTY_DB_PER_DOUBLING = 0.1
# This is added if no rule cures them. It is large, so that such a code seldom wins.
_PENALTY_DB_IF_INCURABLE = 0.5

# A code that hardly errs is measured again at lower levels. Its curve is steeper than expected,
# so its lead is overestimated, and each move covers only a part of it.
_SHARE_OF_LEAD = 0.6
_LONGEST_MOVE_DB = 0.25  # a lead that rests on a handful of errors may be far off
_MOST_MOVES = 4  # which reaches a code that is 1 dB better than expected


@dataclass(frozen=True)
class Rating:
    """A code's threshold minus the expected one at its K, in dB. Lower is better."""

    offset_db: float
    standard_error: float


@dataclass(frozen=True)
class Standing:
    """How many rounds of a race a candidate has run, and its rating in the last of them."""

    rounds: int
    rating: Rating


@dataclass(eq=False)
class Judge(ABC):
    """Rates codes against the thresholds `expected` of a good code, and remembers the ratings.

    Call `measure` on some codes, and then ask for the `rating` of each. A CRC whose polynomial is
    the search's to choose is rated with the best one of its length.

    `baseline` is the design whose thresholds were measured for `expected`. Under a limit on
    passes, each code races with the stopping setting that was found for the baseline near its K.
    `checkpoint` is called between measurements, and raises to end the search.
    """

    runner: Runner
    description: SearchDescription
    baseline: Design
    expected: ExpectedThresholds
    checkpoint: Callable[[], None]

    def __post_init__(self) -> None:
        # Races enter their candidates here, for the table in the result.
        self.standings: dict[Design, Standing] = {}
        self._decoder = lru_cache(_CACHED_DECODERS)(self._build_decoder)
        self._shared_setting = cache(self._find_shared_setting)
        # What the measurements gave. These ratings hold no penalty for too many passes.
        self._ratings: dict[PolarCode, Rating] = {}
        self._mean_passes: dict[PolarCode, float | None] = {}
        self._penalties_db: dict[PolarCode, float] = {}

    @property
    def codes_tried(self) -> int:
        return len(self._ratings)

    def promising(self, codes: Sequence[PolarCode]) -> list[PolarCode]:
        """The codes that are worth simulating."""
        # The formulas that screen codes speak only of AWGN and of the built-in decoders.
        if self.description.is_on_awgn and self.description.decoder_name:
            return without_hopeless(codes, self.expected, self.description.bler)
        return list(codes)

    def measure(self, codes: Iterable[PolarCode], effort: float) -> None:
        """Simulate each code, unless it has had that much effort already."""
        distinct = list(dict.fromkeys(codes))
        for start in range(0, len(distinct), _BATCH_SIZE):
            self.checkpoint()
            batch = distinct[start : start + _BATCH_SIZE]
            self.runner.map(lambda code: self._rate(code, effort), batch)

    def rating(self, code: PolarCode) -> Rating:
        """The rating of a measured code, including any penalty for too many passes."""
        measured = self._ratings[code]
        return Rating(measured.offset_db + self._penalties_db[code], measured.standard_error)

    def threshold(self, code: PolarCode) -> float:
        """The estimated threshold of a measured code, as a level in dB, without any penalty."""
        return round(self.expected.level(code.dimension) + self._ratings[code].offset_db, 3)

    def experiment(self, decoder: Decoder) -> Experiment:
        """Put a decoder on the channel at the threshold that is expected for its code's K."""
        level = self.expected.level(decoder.code.dimension)
        return self.description.experiment(decoder, level)

    @abstractmethod
    def _rate(self, code: PolarCode, effort: float) -> None:
        """Simulate one code, and record its rating, its mean passes and its penalty."""

    def _build_decoder(self, code: PolarCode) -> Decoder:
        """The decoder that a code is rated under."""
        if self.description.max_passes is None:
            return self.description.racing_decoder(self.description.with_final_crc(code))
        interval = _STOPPING_INTERVALS * code.dimension // (code.length + 1)
        return self._stopping_rules(code).decoder(self._shared_setting(code.crc, interval))

    def _stopping_rules(self, code: PolarCode) -> StoppingRules:
        return StoppingRules(self.runner, self.description, self.description.with_final_crc(code))

    def _find_shared_setting(self, crc: CRC | None, interval: int) -> float:
        """Return the stopping setting for all candidates with this CRC in one interval of K.

        `interval` counts the `_STOPPING_INTERVALS` equal parts of 0 to N, from 0. The setting is
        found on the baseline's code nearest to the interval's middle. It is the smallest with which
        that code keeps the limit on passes at its expected threshold, or the largest if none does.
        """
        baseline = self.baseline
        assert isinstance(baseline, CodeSequence)  # only a sequence has a limit on passes
        middle = baseline.length * (2 * interval + 1) // (2 * _STOPPING_INTERVALS)
        dimension = min(baseline.reachable(crc), key=lambda k: abs(k - middle))
        rules = self._stopping_rules(baseline.code(dimension, crc))
        return rules.most_careful(self.expected.level(dimension))

    def _penalty_db(self, code: PolarCode, effort: float) -> float:
        """Return the dB to add to a measured code's rating for exceeding the limit on passes."""
        passes = self._mean_passes[code]
        limit = self.description.max_passes
        if limit is None or passes is None or passes <= limit:
            return 0.0
        penalty = _PENALTY_DB_PER_DOUBLING * math.log2(passes / limit)
        # No rule stops before the CRC passes, so even the hastiest may break the limit. Finding
        # that out takes another simulation, which only the last round is worth.
        if effort == FULL_EFFORT:
            rules = self._stopping_rules(code)
            if not rules.keeps_limit(HASTIEST_SETTING, self.threshold(code)):
                penalty += _PENALTY_DB_IF_INCURABLE
        return penalty


class CountingJudge(Judge):
    """Counts a code's errors at the expected threshold, and converts their rate into dB.

    The conversion takes Q⁻¹(BLER), called the *margin*, to rise along a straight line of the
    expected slope. All codes meet the same noise.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        # Each code's counts at the expected threshold, which the next round carries on.
        self._counts: dict[PolarCode, Point] = {}

    def _rate(self, code: PolarCode, effort: float) -> None:
        """Count the code's errors up to this effort, and record its rating, passes and penalty."""
        # A code that just meets the target makes `usual_errors` in `max_frames`. A worse one is
        # stopped at twice as many errors.
        usual_errors = math.ceil(self.description.errors * effort)
        max_frames = math.ceil(usual_errors / self.description.bler)
        max_errors = 2 * usual_errors
        earlier = self._counts.get(code)
        if earlier and (earlier.frames >= max_frames or earlier.block_errors >= max_errors):
            return

        decoder = self._decoder(code)
        experiment = self.experiment(decoder)
        point = self.runner.measure(experiment, max_errors, max_frames, resume=earlier)
        self._counts[code] = point

        # The expected slope would flatter a far better code, whose curve is steeper. So in the
        # last round, a code with few errors is measured again, nearer to its own threshold.
        shift_db = 0.0
        if effort == FULL_EFFORT:
            for _ in range(_MOST_MOVES):
                if point.block_errors >= usual_errors / 2:
                    break
                lead_db = -self._rating_from(point, code).offset_db
                shift_db -= min(_SHARE_OF_LEAD * lead_db, _LONGEST_MOVE_DB)
                level = round(self.expected.level(code.dimension) + shift_db, 3)
                experiment = self.description.experiment(decoder, level)
                point = self.runner.measure(experiment, max_errors, max_frames)

        rating = self._rating_from(point, code)
        self._ratings[code] = Rating(shift_db + rating.offset_db, rating.standard_error)
        self._mean_passes[code] = point.mean_passes
        self._penalties_db[code] = self._penalty_db(code, effort)

    def _rating_from(self, point: Point, code: PolarCode) -> Rating:
        """Estimate how many dB the code's threshold lies above the level of `point`.

        The measured and the target error rate are both mapped by Q⁻¹, the inverse Gaussian tail
        (`margin`). Their difference, divided by the expected slope, is the distance in dB.
        """
        slope = self.expected.slope(code.dimension)
        observed = observed_margin(point)
        offset_db = (margin(self.description.bler) - observed) / slope
        # A count of n errors fixes ln(BLER) to within 1/√n; half an error keeps that finite. And
        # ln Q(x) falls by about x + 0.3 for each unit of the margin x.
        log_fall = max(observed, 0) + 0.3
        margin_error = 1 / (math.sqrt(point.block_errors + 0.5) * log_fall)
        return Rating(offset_db, margin_error / slope)


class SplittingJudge(Judge):
    """Finds each code's threshold by splitting; at full effort, to the search's tolerance."""

    def _rate(self, code: PolarCode, effort: float) -> None:
        """Find the code's threshold, the more exactly the higher the effort, and record it."""
        description = self.description
        # Noise falls with the root of the effort. No threshold is sought less exactly than 1 dB.
        tolerance = min(description.tolerance / math.sqrt(effort), 1)
        earlier = self._ratings.get(code)
        if earlier and STANDARD_ERRORS_95 * earlier.standard_error <= tolerance:
            # The rating is exact enough, but a part of the penalty is only due in the last round.
            if effort == FULL_EFFORT:
                self._penalties_db[code] = self._penalty_db(code, effort)
            return

        found = description.threshold_search(self.runner, self._decoder(code), tolerance).run()
        offset_db = found.parameter - self.expected.level(code.dimension)
        self._ratings[code] = Rating(offset_db, found.uncertainty / STANDARD_ERRORS_95)
        self._mean_passes[code] = found.work.mean_steps if found.work else None
        self._penalties_db[code] = self._penalty_db(code, effort)
