"""A campaign: thresholds, or error rate curves, for many codes at once."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from polarlab.codes.crc import CRCLike
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import DEFAULT_CRC, CodeSequence
from polarlab.decoding.decoders import Decoder, DecoderSettings, parse_decoder
from polarlab.design import nr
from polarlab.design.channel import checked_snr
from polarlab.errors import InputError, whole_number
from polarlab.simulation.bounds import meta_converse
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.matching import Match, smallest_matching_ensemble
from polarlab.simulation.monte_carlo import DEFAULT_ERRORS, DEFAULT_MAX_FRAMES
from polarlab.simulation.point import Point
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import checked_bler
from polarlab.simulation.thresholds import (
    DEFAULT_BLER,
    DEFAULT_TOLERANCE,
    TYPICAL_GAP_DB,
    Threshold,
    ThresholdSearch,
    checked_tolerance,
)

BASELINE_LABEL = "5G, scl-8"

# Each K starts from its neighbour's result. Chains of a fixed length run side by side.
_CHAIN = 8


@dataclass(frozen=True)
class Series:
    """One curve: a design under a decoder.

    `dimensions` lists the K to measure, by default all; each rounds up to one that the design
    has. With `ensemble_per_code`, K is added to the ensemble seed, so that luck averages out.
    """

    label: str
    design: CodeSequence | PolarCode
    decoder: DecoderSettings = field(default_factory=DecoderSettings)
    dimensions: Sequence[int] | None = None
    crc: CRCLike = DEFAULT_CRC
    ensemble_per_code: bool = False

    @property
    def source(self) -> CodeSequence | None:
        return self.design if isinstance(self.design, CodeSequence) else None

    def payloads(self) -> list[int]:
        if isinstance(self.design, PolarCode):
            return [self.code(0).dimension]
        if self.dimensions is None:
            return list(self.design.reachable(self.crc))
        return sorted({self.design.round_up(dimension, self.crc) for dimension in self.dimensions})

    def code(self, dimension: int) -> PolarCode:
        if isinstance(self.design, CodeSequence):
            return self.design.code(dimension, self.crc)
        return self.design if self.crc == DEFAULT_CRC else self.design.with_crc(self.crc)

    def settings(self, dimension: int) -> DecoderSettings:
        extra = dimension * self.ensemble_per_code
        return replace(self.decoder, ensemble_seed=self.decoder.ensemble_seed + extra)

    def build(self, dimension: int) -> Decoder:
        return self.settings(dimension).build(self.code(dimension), self.source, quiet=True)


def baseline_series(length: int, dimensions: Sequence[int], rule: str) -> Series:
    """The 5G codes under CRC-aided SCL-8, at those of `dimensions` that leave room for the CRC."""
    sequence = nr.nr_sequence(length)
    possible = [k for k in sequence.reachable() if k in dimensions]
    return Series(BASELINE_LABEL, sequence, DecoderSettings("scl-8", rule), possible)


@dataclass(frozen=True)
class Result:
    """What was measured for one code: a threshold, or the points of a curve."""

    label: str
    setting: dict[str, object]
    threshold: Threshold | None = None
    points: tuple[Point, ...] = ()
    match: Match | None = None

    def rows(self) -> list[dict[str, object]]:
        """The rows of JSON and CSV output."""
        outcomes = [self.threshold] if self.threshold else self.points
        extra = vars(self.match) if self.match else {}
        return [
            {"curve": self.label, **self.setting, **outcome.as_dict(), **extra}
            for outcome in outcomes
        ]


@dataclass(frozen=True)
class Campaign:
    """Thresholds at `bler` for every code of every series or, given `esn0_db`, curves on that grid.

    `match_5g` adds, for each code, the smallest ensemble that does as well as 5G.
    """

    series: Sequence[Series]
    bler: float = DEFAULT_BLER
    tolerance: float = DEFAULT_TOLERANCE
    esn0_db: Sequence[float] = ()
    errors: int = DEFAULT_ERRORS
    max_frames: int = DEFAULT_MAX_FRAMES
    seed: int = 0
    precision: str = "auto"
    match_5g: bool = False

    def __post_init__(self) -> None:
        checked_bler(self.bler)
        checked_tolerance(self.tolerance)
        whole_number("errors", self.errors, 1)
        whole_number("max frames", self.max_frames, 1)
        list(map(checked_snr, self.esn0_db))
        if self.match_5g and self.esn0_db:
            raise InputError("matching 5G compares thresholds, so it takes no SNR grid")
        names = [(series.label, series.design.length) for series in self.series]
        if len(set(names)) < len(names):
            raise InputError("two series of one length have the same label")
        if not any(series.payloads() for series in self.series):
            raise InputError("the sweep holds no code; widen the range of K")
        for series in self.series:
            # Find now what would otherwise fail hours into the run.
            if self.match_5g:
                nr.nr_sequence(series.design.length)
            payloads = series.payloads()
            unordered = [k for k in payloads if not series.code(k).follows_partial_order]
            for dimension in payloads[:1] + unordered[:1]:
                Experiment(series.build(dimension), 0, self.seed, self.precision)

    def run(
        self,
        runner: Runner | None = None,
        progress: Callable[[list[Result], float], None] | None = None,
    ) -> list[Result]:
        """Measure everything. `progress` receives the results so far and the share that is done."""
        if runner is None:
            with Runner() as local:
                return self.run(local, progress)
        chains = [
            (number, payloads[start : start + _CHAIN])
            for number, payloads in enumerate(series.payloads() for series in self.series)
            for start in range(0, len(payloads), _CHAIN)
        ]
        total = sum(_effort(self.series[number], k) for number, chain in chains for k in chain)
        done: dict[tuple[int, int], Result] = {}
        spent, lock = 0.0, threading.Lock()

        def measure(chain: tuple[int, list[int]]) -> None:
            nonlocal spent
            series = self.series[chain[0]]
            for dimension, result in zip(
                chain[1], self._chain(runner, series, chain[1]), strict=True
            ):
                with lock:
                    done[chain[0], dimension] = result
                    spent += _effort(series, dimension)
                    if progress:
                        progress([done[key] for key in sorted(done)], spent / total)

        # Taking turns among the series makes an unfinished run, and its time left, representative.
        runner.map(measure, sorted(chains, key=lambda c: c[1][0] / self.series[c[0]].design.length))
        return [done[key] for key in sorted(done)]

    def _chain(self, runner: Runner, series: Series, dimensions: list[int]) -> Iterator[Result]:
        gap = TYPICAL_GAP_DB
        for dimension in dimensions:
            decoder = series.build(dimension)
            setting = {**decoder.description(), "seed": self.seed}
            if self.esn0_db:
                yield Result(series.label, setting, points=tuple(self._curve(runner, decoder)))
                continue
            bound = meta_converse(decoder.code.length, dimension, self.bler)
            found = self._threshold(runner, decoder, bound + gap)
            gap = found.esn0_db - bound
            yield Result(series.label, setting, found, match=self._match(runner, series, dimension))

    def _threshold(self, runner: Runner, decoder: Decoder, start: float | None) -> Threshold:
        return ThresholdSearch(runner, decoder, self.bler, self.seed, self.precision).run(
            self.tolerance, start
        )

    def _curve(self, runner: Runner, decoder: Decoder) -> Iterator[Point]:
        """Measure up the grid, as far as errors are still seen."""
        for esn0_db in sorted(self.esn0_db):
            experiment = Experiment(decoder, esn0_db, self.seed, self.precision)
            yield (point := runner.measure(experiment, self.errors, self.max_frames))
            if not point.block_errors:
                return

    def _match(self, runner: Runner, series: Series, dimension: int) -> Match | None:
        code = series.code(dimension)
        if not self.match_5g or series.label == BASELINE_LABEL or not code.follows_partial_order:
            return None
        baseline = baseline_series(code.length, [dimension], series.decoder.rule)
        if not baseline.payloads():
            return None
        target = self._threshold(runner, baseline.build(dimension), None)
        return smallest_matching_ensemble(
            runner,
            code,
            series.source,
            series.settings(dimension),
            target,
            self.seed,
            self.precision,
        )


def _effort(series: Series, dimension: int) -> float:
    """A rough relative cost of one code: more errors are needed where the curve is shallow."""
    family, size = parse_decoder(series.decoder.name or "ae-sc-8")
    return float(
        series.design.length * (2 + size * (3 if family == "scl" else 1)) / dimension**0.35
    )
