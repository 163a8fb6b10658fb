"""A campaign: thresholds, or error rate curves, for many codes at once."""

import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from polarlab.channels.base import PROBABILITY, SNR, Channel
from polarlab.channels.family import ChannelFamily, ChannelLike, level_of
from polarlab.channels.table import channel_suffix, require_awgn
from polarlab.codes.family import family_of
from polarlab.decoding.base import Decoder
from polarlab.design.origin import design_facts
from polarlab.display import Results, rows_as_html
from polarlab.errors import InputError, OutOfReachError, PolarlabWarning, brief, whole_number
from polarlab.progress import stage
from polarlab.provenance import is_command_running, provenance, records_call
from polarlab.simulation.bounds import converse_estimate
from polarlab.simulation.curves import CountedCurve
from polarlab.simulation.ensemble_size import Match, smallest_matching_ensemble
from polarlab.simulation.experiment import Experiment, frame_cost
from polarlab.simulation.forecast import Key, Workload
from polarlab.simulation.grid import is_list
from polarlab.simulation.methods import (
    DEFAULT_ERRORS,
    DEFAULT_MAX_FRAMES,
    Method,
    Splitting,
    method_named,
)
from polarlab.simulation.runner import Runner
from polarlab.simulation.series import (
    Series,
    baseline_series,
    passes_of,
    schemes_of,
    warn_of_missing_baseline,
)
from polarlab.simulation.snr import DEFAULT_BLER, DEFAULT_TOLERANCE
from polarlab.simulation.splitting.curve import SplitCurve
from polarlab.simulation.splitting.estimate import MONTE_CARLO, Rate
from polarlab.simulation.splitting.threshold import SplitSearch
from polarlab.simulation.thresholds import (
    TYPICAL_GAP_DB,
    Threshold,
    ThresholdSearch,
    checked_tolerance,
)

# Each K starts from its neighbour's result. Chains of a fixed length run side by side.
_CHAIN = 8
# The default of `tolerance`. `__post_init__` puts the method's own in its place.
_USUAL: Any = None
# From here on, a forecast of a long run comes with advice.
_LOW_BLER = 1e-4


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
        first = self.threshold.points[0] if self.threshold else self.points[0]
        size = f"({first.transmitted}, {self.setting['dimension']})"
        name = self.label if size in self.label else f"{size} {self.label}"
        return name + channel_suffix(first.channel)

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
        object.__setattr__(self, "tolerance", self._checked_tolerance())
        whole_number("errors", self.errors, 1)
        whole_number("max frames", self.max_frames, 1)
        if self.match_5g:
            require_awgn(self._family.name, "matching 5G")
        if self._grid and self.match_5g:
            raise InputError("matching 5G compares thresholds, so it takes no SNR grid")
        self._require_distinct_labels()
        if not any(series.payloads() for series in self.series):
            raise InputError("the sweep holds no code; widen the range of K")
        for series in self.series:
            self._rehearse(series)

    def _require_distinct_labels(self) -> None:
        names = [(series.label, series.design.transmitted) for series in self.series]
        for label, length in names:
            if names.count((label, length)) > 1:
                raise InputError(
                    f"two series of length {length} have the same label, {brief(label)}"
                )

    def _rehearse(self, series: Series) -> None:
        """Find now what would otherwise fail hours into the run."""
        payloads = series.payloads()
        if self.match_5g:
            baseline = baseline_series(series.design, payloads, "min-sum")
            warn_of_missing_baseline(baseline, payloads, "nothing is matched")
            schemes_of(series)  # refuses a user's decoder
        channel = self._family.at(self._family.value_at(0))
        codes = family_of(series.design)
        breaking = codes.breaking_order(payloads, series.crc)
        if self.match_5g and breaking and not series.is_baseline:
            warnings.warn(
                "matching 5G takes an ensemble, which a code that breaks ≼ or has dynamic frozen "
                f"bits lacks; nothing is matched at {len(breaking)} of the {len(payloads)} K of "
                f"{series.label}",
                PolarlabWarning,
                stacklevel=4,
            )
        # Beside the first code, try one that has no ensemble, and one that has no adaptive list.
        without_crc = [k for k in payloads if not codes.crc_for(k, series.crc)]
        for dimension in dict.fromkeys(payloads[:1] + breaking[:1] + without_crc[:1]):
            Experiment(series.build(dimension), channel, self.seed, self.precision)

    def _warn_of_unused_settings(self) -> None:
        counts_errors = method_named(self.method).counts_errors
        unused = []
        if self._grid and self.bler != DEFAULT_BLER:
            unused.append("bler")
        if self._grid and counts_errors and self.tolerance not in (_USUAL, DEFAULT_TOLERANCE):
            unused.append("tolerance")
        if not self._grid and self.max_frames != DEFAULT_MAX_FRAMES:
            unused.append("max_frames")
        if not (self._grid and counts_errors) and self.errors != DEFAULT_ERRORS:
            unused.append("errors")
        what = "curves on a grid" if self._grid else "thresholds"
        for name in unused:
            message = f"`{name}` has no effect on {what} by {self.method}"
            warnings.warn(message, PolarlabWarning, stacklevel=4)

    def _check_method(self) -> None:
        longest = max((series.design.length for series in self.series), default=0)
        method = method_named(self.method)
        method.require_support(self._family.name, longest)
        if self.match_5g and not method.counts_errors:
            raise InputError("matching 5G counts errors, and cannot use splitting")

    def _checked_tolerance(self) -> float:
        """In dB, but for curves by splitting, where it is a share of the error rate."""
        if self._grid and isinstance(self._method, Splitting):
            return self._method.relative_width
        self._method.checked_target(self.bler)
        return checked_tolerance(DEFAULT_TOLERANCE if self.tolerance is _USUAL else self.tolerance)

    @cached_property
    def _method(self) -> Method:
        """With the settings for curves, if there is a grid."""
        method = method_named(self.method)
        if not self._grid:
            return method
        if method.counts_errors:
            return method.from_arguments(self.errors, self.max_frames, None)
        return method.from_arguments(None, self.max_frames, self.tolerance)

    @cached_property
    def _family(self) -> ChannelFamily:
        return ChannelFamily(self.channel)

    @cached_property
    def _grid(self) -> list[Channel]:
        """From the worst channel to the best."""
        channels: list[Channel] = []
        for name in (SNR, PROBABILITY):
            values = getattr(self, name)
            if not is_list(values):
                values = [values]
            for value in values:
                self._family.require(name)
                channels.append(self._family.at(value))
        return sorted(channels, key=level_of)

    @records_call
    def run(
        self,
        runner: Runner | None = None,
        progress: Callable[[list[Result], float], None] | None = None,
    ) -> Results[Result]:
        """Measure everything. `progress` receives the results so far and the share that is done.

        A code whose threshold lies beyond the channel's limits does not stop the others. Once they
        are measured, a RunError names it.
        """
        if runner is None:
            with Runner() as local:
                return self.run(local, progress)
        chains = self._chains()
        guesses = {
            (number, dimension): self._guess(self.series[number], dimension)
            for number, dimensions in chains
            for dimension in dimensions
        }
        workload = Workload(guesses)
        done: dict[Key, Result] = {}
        out_of_reach: dict[Key, OutOfReachError] = {}
        # A command's files name it once, but a script writes its own tables from the rows.
        origin = {} if is_command_running() else provenance()
        lock = threading.Lock()
        what = "curves" if self._grid else f"thresholds at BLER {self.bler:g}"

        def measure(chain: tuple[int, list[int]]) -> None:
            number, dimensions = chain
            for key, result in self._measure_chain(runner, number, dimensions, workload):
                with lock:
                    workload.finish(key)
                    if isinstance(result, OutOfReachError):
                        out_of_reach[key] = result
                    else:
                        done[key] = replace(result, setting={**result.setting, **origin})
                    ended = len(done) + len(out_of_reach)
                    work.doing = f"measuring {what}: {ended} of {len(guesses)} codes done"
                    if progress:
                        share = 1.0 if ended == len(guesses) else workload.share_finished()
                        progress(_in_order(done), share)

        with stage(f"measuring {what}: 0 of {len(guesses)} codes done") as work:
            if self._grid or self.bler < _LOW_BLER:
                work.advice = self._method.advice(self._family.name)
            work.forecast = lambda: runner.seconds_for(workload.cost_left())
            runner.map(measure, chains)
        if out_of_reach:
            raise self._naming_all(out_of_reach)
        return _in_order(done)

    def _chains(self) -> list[tuple[int, list[int]]]:
        """The work in pieces, each a series' place in the list and some neighbouring K of it."""
        chains = []
        for number, series in enumerate(self.series):
            payloads = series.payloads()
            for start in range(0, len(payloads), _CHAIN):
                chains.append((number, payloads[start : start + _CHAIN]))

        def first_rate(chain: tuple[int, list[int]]) -> float:
            number, dimensions = chain
            return dimensions[0] / self.series[number].design.length

        # Taking turns among the series makes an unfinished run, and its time left, representative.
        return sorted(chains, key=first_rate)

    def _naming_all(self, errors: dict[Key, OutOfReachError]) -> OutOfReachError:
        """The first code's error, followed by the names of the others."""
        first, *others = sorted(errors)
        if not others:
            return errors[first]
        names = [f"K = {dimension} of {self.series[number].label}" for number, dimension in others]
        return OutOfReachError(f"{errors[first]}. Also out of reach: {'; '.join(names)}")

    def _guess(self, series: Series, dimension: int) -> tuple[float, float]:
        """The cost of a frame, and the frames that one code may take."""
        cost = frame_cost(series.design.length, passes_of(series))
        if self._grid:
            return cost, self._method.frames_for_curve()
        sent = series.design.transmitted
        return cost, self._method.frames_for_threshold(sent, dimension, self.bler, self.tolerance)

    def _measure_chain(
        self, runner: Runner, number: int, dimensions: list[int], workload: Workload
    ) -> Iterator[tuple[Key, Result | OutOfReachError]]:
        """Measure neighbouring K in turn, each from the last one's gap to the meta-converse."""
        series = self.series[number]
        gap = TYPICAL_GAP_DB
        for dimension in dimensions:
            key = (number, dimension)
            decoder = series.build(dimension)
            setting = {**decoder.description(), "seed": self.seed}
            setting |= design_facts(decoder.code, series.source)
            if self._grid:
                curve = self._curve(runner, decoder)
                workload.started[key] = curve
                yield key, Result(series.label, setting, points=tuple(curve.run()))
                continue
            bound = converse_estimate(decoder.code.transmitted, dimension, self.bler)
            search = self._search(runner, decoder)
            workload.started[key] = search
            try:
                found = search.run(bound + gap)
            except OutOfReachError as error:
                yield key, error
                continue
            gap = search.level - bound
            match = self._match(runner, series, dimension)
            yield key, Result(series.label, setting, found, match=match)

    def _search(self, runner: Runner, decoder: Decoder) -> ThresholdSearch | SplitSearch:
        return self._method.threshold(
            runner, decoder, self._family, self.bler, self.tolerance, self.seed, self.precision
        )

    def _curve(self, runner: Runner, decoder: Decoder) -> CountedCurve | SplitCurve:
        """Up the grid, as far as errors are still seen."""
        grid = [Experiment(decoder, channel, self.seed, self.precision) for channel in self._grid]
        return self._method.curve(runner, grid, floor=0)

    def _match(self, runner: Runner, series: Series, dimension: int) -> Match | None:
        """The smallest ensemble that does as well as 5G, if that is asked for and applies."""
        code = series.code(dimension)
        if not self.match_5g or series.is_baseline or not code.follows_partial_order:
            return None
        rule = series.settings(dimension).rule
        baseline = baseline_series(series.design, [dimension], rule)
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


def _in_order(done: dict[Key, Result]) -> Results[Result]:
    """By series and K. A curve that lies wholly past the reach of splitting is left out."""
    results = [done[key] for key in sorted(done)]
    return Results(result for result in results if result.threshold or result.points)
