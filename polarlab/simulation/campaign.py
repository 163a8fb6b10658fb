"""A campaign: thresholds, or error rate curves, for many codes at once."""

import math
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from polarlab.channels.base import PROBABILITY, SNR, Channel
from polarlab.channels.family import ChannelFamily, ChannelLike, level_of
from polarlab.channels.table import channel_suffix, require_awgn
from polarlab.decoding.base import Decoder
from polarlab.design.origin import design_facts
from polarlab.display import Results, rows_as_html
from polarlab.errors import InputError, PolarlabWarning, brief, whole_number
from polarlab.progress import stage
from polarlab.provenance import is_command_running, provenance, records_call
from polarlab.simulation.bounds import converse_estimate
from polarlab.simulation.curves import Curve, advice_for
from polarlab.simulation.experiment import Experiment, frame_cost
from polarlab.simulation.forecast import Workload, threshold_frames
from polarlab.simulation.grid import is_list
from polarlab.simulation.matching import Match, smallest_matching_ensemble
from polarlab.simulation.measuring import DEFAULT_ERRORS, DEFAULT_MAX_FRAMES
from polarlab.simulation.methods import checked_share, curve_by, is_splitting, search_by
from polarlab.simulation.runner import Runner
from polarlab.simulation.series import Series, baseline_series
from polarlab.simulation.snr import DEFAULT_BLER, DEFAULT_TOLERANCE, checked_counted_bler
from polarlab.simulation.splitting.curve import SplitCurve
from polarlab.simulation.splitting.estimate import MONTE_CARLO, SPLITTING, Rate
from polarlab.simulation.splitting.populations import TYPICAL_DECODINGS, require_length
from polarlab.simulation.splitting.threshold import SplitSearch, checked_target
from polarlab.simulation.thresholds import (
    TYPICAL_GAP_DB,
    Threshold,
    ThresholdSearch,
    checked_tolerance,
)

# Each K starts from its neighbour's result. Chains of a fixed length run side by side.
_CHAIN = 8
_USUAL: Any = None


@dataclass(frozen=True, repr=False)
class Result:
    """What a campaign measured for one code: a threshold, or the points of a curve.

    Attributes
    ----------
    label : str
        That of its series.
    setting : dict
        The code, the decoder, the design and the seed, under their JSON keys. For a script, also
        the version and the call.
    threshold : Threshold or None
    points : tuple of Point, or with splitting of Estimate
    match : Match or None

    Examples
    --------
    >>> series = pl.Series("repetition", pl.PolarCode(4, [3]), "sc")
    >>> (result,) = pl.Campaign([series], esn0_db=[-6, -3]).run()
    >>> result.setting["decoder"], len(result.points)
    ('sc', 2)
    """

    label: str
    setting: dict[str, object]
    threshold: Threshold | None = None
    points: tuple[Rate, ...] = ()
    match: Match | None = None

    def rows(self) -> list[dict[str, object]]:
        """The rows of JSON and CSV output."""
        outcomes = [self.threshold] if self.threshold else self.points
        extra = vars(self.match) if self.match else {}
        return [
            {"curve": self.label, **self.setting, **outcome.as_dict(), **extra}
            for outcome in outcomes
        ]

    @property
    def curve_name(self) -> str:
        """The label with the code's size and the channel, for a legend."""
        channel = channel_suffix((self.threshold or self).points[0].channel)
        size = f"({(self.threshold or self).points[0].transmitted}, {self.setting['dimension']})"
        return (self.label if size in self.label else f"{size} {self.label}") + channel

    def __repr__(self) -> str:
        if found := self.threshold:
            return f"<Result {self.curve_name}: BLER {found.bler:g} at {found}>"
        rates = ", ".join(f"{point.bler:.1e}" for point in self.points)
        return f"<Result {self.curve_name}: BLER {rates}>"

    def _repr_html_(self) -> str:
        return rows_as_html(self.rows())


@dataclass(frozen=True)
class Campaign:
    """Thresholds for every code of every series or, given a grid, error rate curves.

    Parameters
    ----------
    series : list of Series
    bler, tolerance : float
        As for `threshold`. With splitting on a grid, `tolerance` is as for `simulate`.
    esn0_db, probability : list of float
        The grid, in the channel's parameter. A curve ends at its first point without errors.
    errors, max_frames, seed, precision, method : optional
        As for `simulate`.
    match_5g : bool
        Also find, for each code, the smallest AE-SC ensemble that does as well as 5G on AWGN.
    channel : str, class or callable, optional
        As for `threshold`.

    Examples
    --------
    >>> series = pl.Series("Table II", pl.preset(64).sequence(), dimensions=[19, 35])
    >>> results = pl.Campaign([series], bler=0.1, tolerance=0.2, channel="bec").run()
    >>> [round(result.threshold.probability, 1) for result in results]
    [0.6, 0.3]
    """

    series: Sequence[Series]
    bler: float = DEFAULT_BLER
    tolerance: float = _USUAL
    esn0_db: Sequence[float] = ()
    errors: int = DEFAULT_ERRORS
    max_frames: int = DEFAULT_MAX_FRAMES
    seed: int = 0
    precision: str = "auto"
    match_5g: bool = False
    channel: ChannelLike = None
    probability: Sequence[float] = ()
    method: str = MONTE_CARLO

    def __post_init__(self) -> None:
        listed = list(self.series) if is_list(self.series) else [self.series]
        if not all(isinstance(series, Series) for series in listed):
            raise InputError("a campaign takes a list of Series")
        object.__setattr__(self, "series", listed)
        self._warn_of_unused_settings()
        self._check_method()
        whole_number("errors", self.errors, 1)
        whole_number("max frames", self.max_frames, 1)
        if self.match_5g:
            require_awgn(self._family.name, "matching 5G")
        if self._grid and self.match_5g:
            raise InputError("matching 5G compares thresholds, so it takes no SNR grid")
        names = [(series.label, series.design.transmitted) for series in self.series]
        for label, length in (name for name in names if names.count(name) > 1):
            raise InputError(f"two series of length {length} have the same label, {brief(label)}")
        if not any(series.payloads() for series in self.series):
            raise InputError("the sweep holds no code; widen the range of K")
        for series in self.series:
            # Find now what would otherwise fail hours into the run.
            if self.match_5g:
                baseline_series(series.design, series.payloads(), "min-sum")
                series.settings(1)
            channel = self._family.at(self._family.value_at(0))
            for dimension in series.payloads()[:1] + series._unordered_payloads()[:1]:
                Experiment(series.build(dimension), channel, self.seed, self.precision)

    def _warn_of_unused_settings(self) -> None:
        splits = is_splitting(self.method)
        if self._grid:
            what = "curves on a grid"
            unused = {"bler": self.bler != DEFAULT_BLER}
            if not splits:
                unused["tolerance"] = self.tolerance not in (_USUAL, DEFAULT_TOLERANCE)
        else:
            what = "thresholds"
            unused = {"max_frames": self.max_frames != DEFAULT_MAX_FRAMES}
        if splits or not self._grid:
            unused["errors"] = self.errors != DEFAULT_ERRORS
        for name, is_set in unused.items():
            if is_set:
                message = f"`{name}` has no effect on {what} by {self.method}"
                warnings.warn(message, PolarlabWarning, stacklevel=4)

    def _check_method(self) -> None:
        if splits := is_splitting(self.method):
            require_awgn(self._family.name, "splitting")
            require_length(max((series.design.length for series in self.series), default=0))
            if self.match_5g:
                raise InputError("matching 5G counts errors, and cannot use splitting")
        if splits and self._grid:
            tolerance = checked_share(self.tolerance)
        else:
            (checked_target if splits else checked_counted_bler)(self.bler)
            is_usual = self.tolerance is _USUAL
            tolerance = checked_tolerance(DEFAULT_TOLERANCE if is_usual else self.tolerance)
        object.__setattr__(self, "tolerance", tolerance)

    @cached_property
    def _family(self) -> ChannelFamily:
        return ChannelFamily(self.channel)

    @cached_property
    def _grid(self) -> list[Channel]:
        """From the worst channel to the best."""
        channels: list[Channel] = []
        for name in (SNR, PROBABILITY):
            values = getattr(self, name)
            for value in values if is_list(values) else [values]:
                self._family.require(name)
                channels.append(self._family.at(value))
        return sorted(channels, key=level_of)

    @records_call
    def run(
        self,
        runner: Runner | None = None,
        progress: Callable[[list[Result], float], None] | None = None,
    ) -> Results[Result]:
        """Measure everything. `progress` receives the results so far and the share that is done."""
        if runner is None:
            with Runner() as local:
                return self.run(local, progress)
        chains = [
            (number, payloads[start : start + _CHAIN])
            for number, payloads in enumerate(series.payloads() for series in self.series)
            for start in range(0, len(payloads), _CHAIN)
        ]
        guesses = {(at, k): self._guess(self.series[at], k) for at, chain in chains for k in chain}
        workload, efforts = Workload(guesses), {key: math.prod(g) for key, g in guesses.items()}
        done: dict[tuple[int, int], Result] = {}
        # A command's files name it once, but a script writes its own tables from the rows.
        origin = {} if is_command_running() else provenance()
        spent, total, lock = 0.0, sum(efforts.values()), threading.Lock()
        what = "curves" if self._grid else f"thresholds at BLER {self.bler:g}"

        def in_order() -> Results[Result]:
            """A curve may lie wholly past the reach of splitting."""
            return Results(
                done[key] for key in sorted(done) if done[key].threshold or done[key].points
            )

        def measure(chain: tuple[int, list[int]]) -> None:
            nonlocal spent
            for key, result in self._chain(runner, *chain, workload):
                with lock:
                    workload.finish(key)
                    done[key] = replace(result, setting={**result.setting, **origin})
                    spent += efforts[key]
                    work.doing = f"measuring {what}: {len(done)} of {len(guesses)} codes done"
                    if progress:
                        share = 1.0 if len(done) == len(guesses) else spent / total
                        progress(in_order(), share)

        # Taking turns among the series makes an unfinished run, and its time left, representative.
        chains.sort(key=lambda chain: chain[1][0] / self.series[chain[0]].design.length)
        with stage(f"measuring {what}: 0 of {len(guesses)} codes done") as work:
            if self.method == MONTE_CARLO and (self._grid or self.bler < 1e-4):
                work.advice = advice_for(self._family.name)
            work.forecast = lambda: runner.seconds_for(workload.cost_left())
            runner.map(measure, chains)
        return in_order()

    def _guess(self, series: Series, dimension: int) -> tuple[float, float]:
        """The cost of a frame, and the frames that one code may take."""
        length = series.design.length
        cost = frame_cost(length, series._passes)
        if self.method == SPLITTING:
            return cost, TYPICAL_DECODINGS
        frames = threshold_frames(series.design.transmitted, dimension, self.bler, self.tolerance)
        return cost, self.errors if self._grid else frames

    def _chain(
        self, runner: Runner, number: int, dimensions: list[int], workload: Workload
    ) -> Iterator[tuple[tuple[int, int], Result]]:
        series, gap = self.series[number], TYPICAL_GAP_DB
        for dimension in dimensions:
            key, decoder = (number, dimension), series.build(dimension)
            setting = {**decoder.description(), "seed": self.seed}
            setting |= design_facts(decoder.code, series.source)
            if self._grid:
                workload.started[key] = curve = self._curve(runner, decoder)
                yield key, Result(series.label, setting, points=tuple(curve.run()))
                continue
            bound = converse_estimate(decoder.code.transmitted, dimension, self.bler)
            workload.started[key] = search = self._search(runner, decoder)
            found = search.run(bound + gap)
            gap = search.level - bound
            match = self._match(runner, series, dimension)
            yield key, Result(series.label, setting, found, match=match)

    def _search(self, runner: Runner, decoder: Decoder) -> ThresholdSearch | SplitSearch:
        settings = (self.bler, self.tolerance, self.seed, self.precision)
        return search_by(self.method, runner, decoder, self._family, *settings)

    def _curve(self, runner: Runner, decoder: Decoder) -> Curve | SplitCurve:
        """Up the grid, as far as errors are still seen."""
        grid = [Experiment(decoder, channel, self.seed, self.precision) for channel in self._grid]
        share = self.tolerance if self.method == SPLITTING else None
        return curve_by(self.method, runner, grid, self.errors, self.max_frames, share, floor=0)

    def _match(self, runner: Runner, series: Series, dimension: int) -> Match | None:
        code = series.code(dimension)
        if not self.match_5g or series.is_baseline or not code.follows_partial_order:
            return None
        rule = series.settings(dimension).rule
        baseline = baseline_series(series.design, [dimension], rule, quiet=True)
        if not baseline.payloads():
            return None
        target = self._search(runner, baseline.build(dimension)).run()
        return smallest_matching_ensemble(
            runner,
            code,
            series.source,
            series.settings(dimension),
            target,
            self.seed,
            self.precision,
        )
