"""The two ways to measure: counting errors, and splitting. Each gives curves and thresholds.

The classes that do the work load scipy, so they are imported only when they are needed.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

from polarlab.channels.family import ChannelFamily
from polarlab.channels.table import require_awgn
from polarlab.decoding.base import Decoder
from polarlab.errors import InputError, brief, real_number
from polarlab.simulation.curves import CountedCurve, advice_for
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import checked_counted_bler
from polarlab.simulation.splitting.estimate import (
    MONTE_CARLO,
    MOST_DECODINGS,
    SPLITTING,
    Estimate,
    Rate,
)

if TYPE_CHECKING:
    from polarlab.simulation.splitting.curve import SplitCurve
    from polarlab.simulation.splitting.threshold import SplitSearch
    from polarlab.simulation.thresholds import ThresholdSearch

DEFAULT_ERRORS = 100
DEFAULT_MAX_FRAMES = 100_000_000
DEFAULT_RELATIVE_WIDTH = 0.2
# After n errors, a count's 95% interval has a half-width of about this over √n, as a share.
TWO_SIGMA = 2

_NARROWEST, _WIDEST = 0.02, 1


class Method(ABC):
    """A way to measure error rate curves and thresholds.

    An instance's fields say how precisely a curve is measured. They do not affect thresholds, whose
    precision is passed to `threshold` as a tolerance in dB.
    """

    name: ClassVar[str]
    point_type: ClassVar[type[Point] | type[Estimate]]
    counts_errors: ClassVar[bool]

    @classmethod
    @abstractmethod
    def from_arguments(cls, errors: int | None, max_frames: int, tolerance: float | None) -> Self:
        """From the arguments of `simulate`."""

    @classmethod
    @abstractmethod
    def as_precise_as(cls, errors: int, lowest_bler: float) -> Self:
        """Aim at the intervals that so many errors give, down to that error rate."""

    @abstractmethod
    def curve(
        self,
        runner: Runner,
        experiments: Sequence[Experiment],
        floor: float | None = None,
        known: Sequence[Rate] = (),
    ) -> CountedCurve | SplitCurve:
        """A point for each experiment, up to the first whose error rate is at most `floor`.

        It may go on from the `known` points.
        """

    @abstractmethod
    def threshold(
        self,
        runner: Runner,
        decoder: Decoder,
        channels: ChannelFamily,
        bler: float,
        tolerance_db: float,
        seed: int,
        precision: str,
    ) -> ThresholdSearch | SplitSearch:
        """The search for the level at which the decoder reaches `bler`."""

    @abstractmethod
    def checked_target(self, bler: object) -> float:
        """Refuse a threshold's error rate that is out of its reach."""

    @abstractmethod
    def require_support(self, channel: str, length: int) -> None:
        """Refuse a channel or an N on which it cannot run."""

    @abstractmethod
    def frames_for_curve(self) -> float:
        """A first guess, for forecasts of time."""

    @abstractmethod
    def frames_for_threshold(
        self, transmitted: int, dimension: int, bler: float, tolerance_db: float
    ) -> float:
        """A first guess, for forecasts of time."""

    def advice(self, channel: str) -> str:
        """What to say if a run at low error rates takes long."""
        return ""


@dataclass(frozen=True)
class Counting(Method):
    """A point of a curve ends at `errors` block errors, or after `max_frames`."""

    errors: int | None = DEFAULT_ERRORS
    max_frames: int = DEFAULT_MAX_FRAMES

    name = MONTE_CARLO
    point_type = Point
    counts_errors = True

    @classmethod
    def from_arguments(cls, errors: int | None, max_frames: int, tolerance: float | None) -> Self:
        if tolerance is not None:
            raise InputError("`tolerance` is for `method='splitting'`; counting goes by `errors`")
        return cls(errors, max_frames)

    @classmethod
    def as_precise_as(cls, errors: int, lowest_bler: float) -> Self:
        return cls(errors, round(errors / lowest_bler))

    def curve(
        self,
        runner: Runner,
        experiments: Sequence[Experiment],
        floor: float | None = None,
        known: Sequence[Rate] = (),
    ) -> CountedCurve:
        counted = [point for point in known if isinstance(point, Point)]
        return CountedCurve(runner, experiments, self.errors, self.max_frames, floor, counted)

    def threshold(
        self,
        runner: Runner,
        decoder: Decoder,
        channels: ChannelFamily,
        bler: float,
        tolerance_db: float,
        seed: int,
        precision: str,
    ) -> ThresholdSearch:
        from polarlab.simulation.thresholds import ThresholdSearch

        return ThresholdSearch(runner, decoder, channels, bler, tolerance_db, seed, precision)

    def checked_target(self, bler: object) -> float:
        return checked_counted_bler(bler)

    def require_support(self, channel: str, length: int) -> None:
        """Refuse nothing, since counting works on every channel and at every N."""

    def frames_for_curve(self) -> float:
        return self.errors or self.max_frames

    def frames_for_threshold(
        self, transmitted: int, dimension: int, bler: float, tolerance_db: float
    ) -> float:
        from polarlab.simulation.forecast import threshold_frames

        return threshold_frames(transmitted, dimension, bler, tolerance_db)

    def advice(self, channel: str) -> str:
        return advice_for(channel)


@dataclass(frozen=True)
class Splitting(Method):
    """A curve ends when the half-width of every 95% interval is at most `relative_width` times its
    rate, or after `max_decodings` in all."""

    relative_width: float = DEFAULT_RELATIVE_WIDTH
    max_decodings: int = DEFAULT_MAX_FRAMES

    name = SPLITTING
    point_type = Estimate
    counts_errors = False

    @classmethod
    def from_arguments(cls, errors: int | None, max_frames: int, tolerance: float | None) -> Self:
        if errors not in (None, DEFAULT_ERRORS):
            raise InputError("splitting counts no `errors`; `tolerance` sets how far it goes")
        width = DEFAULT_RELATIVE_WIDTH if tolerance is None else tolerance
        what = "the tolerance as a share of the error rate"
        return cls(real_number(what, width, _NARROWEST, _WIDEST), max_frames)

    @classmethod
    def as_precise_as(cls, errors: int, lowest_bler: float) -> Self:
        width = TWO_SIGMA / math.sqrt(errors)
        return cls(min(max(width, _NARROWEST), _WIDEST), MOST_DECODINGS)

    def curve(
        self,
        runner: Runner,
        experiments: Sequence[Experiment],
        floor: float | None = None,
        known: Sequence[Rate] = (),
    ) -> SplitCurve:
        """Ignore `known`: estimates do not keep their populations, so only a store resumes."""
        from polarlab.simulation.splitting.curve import SplitCurve

        return SplitCurve(runner, experiments, self.relative_width, self.max_decodings, floor)

    def threshold(
        self,
        runner: Runner,
        decoder: Decoder,
        channels: ChannelFamily,
        bler: float,
        tolerance_db: float,
        seed: int,
        precision: str,
    ) -> SplitSearch:
        from polarlab.simulation.splitting.threshold import SplitSearch

        require_awgn(channels.name, "splitting")
        return SplitSearch(runner, decoder, bler, tolerance_db, seed, precision)

    def checked_target(self, bler: object) -> float:
        from polarlab.simulation.splitting.threshold import checked_target

        return checked_target(bler)

    def require_support(self, channel: str, length: int) -> None:
        from polarlab.simulation.splitting.populations import require_length

        require_awgn(channel, "splitting")
        require_length(length)

    def frames_for_curve(self) -> float:
        from polarlab.simulation.splitting.populations import TYPICAL_DECODINGS

        return TYPICAL_DECODINGS

    def frames_for_threshold(
        self, transmitted: int, dimension: int, bler: float, tolerance_db: float
    ) -> float:
        return self.frames_for_curve()


METHODS: dict[str, type[Method]] = {Counting.name: Counting, Splitting.name: Splitting}


def method_named(name: object) -> Method:
    """The method with its default settings."""
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"method {brief(name)} is unknown; choose {' or '.join(METHODS)}")
    return METHODS[name]()
