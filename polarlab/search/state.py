"""What the steps of a running search share: the best design so far, the judge and the clock."""

import math
import threading
import time
from collections.abc import Callable

from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, revised
from polarlab.search.description import Design, SearchDescription
from polarlab.search.dimensions import covering_dimensions, evenly_spaced
from polarlab.search.expected import ExpectedThresholds
from polarlab.search.judge import CountingJudge, Judge, SplittingJudge
from polarlab.simulation.campaign import Campaign, Result
from polarlab.simulation.runner import Runner
from polarlab.simulation.series import Series

# It is told what the search is doing, and the share of that which is done, if that is known.
Progress = Callable[[str, float | None], None]

# The number of K at which a judge's baseline is measured. The gap to the meta-converse changes
# slowly with K, so a dozen are enough to interpolate it.
_BASELINE_DIMENSIONS = 12


class OutOfTimeError(Exception):
    """The budget is spent, or the user asked for the best so far."""


class SearchState:
    """A search in progress. It may end at any checkpoint, so it always holds a usable answer.

    That answer is `best`, with its `ensembles` and the settings of its `stopping` rules. Both are
    keyed by the size of a code's information set. `finalists` are the best β-expansions, from
    which the path searches start. `judges` are all that have rated candidates, the latest last.
    """

    def __init__(
        self,
        description: SearchDescription,
        start: Design,
        runner: Runner,
        progress: Progress,
        stop: threading.Event,
    ) -> None:
        self.description = description
        self.runner = runner
        self.best = start
        self.ensembles: dict[int, list[AffineMap]] = {}
        self.stopping: dict[int, float] = {}
        self.finalists: list[CodeSequence] = []
        self.judges: list[Judge] = []
        self.has_ended = False
        self._progress = progress
        self._stop = stop
        self._deadline = math.inf
        self._activity = ""
        self._share_done: float | None = None

    def set_best(self, design: Design) -> None:
        self.best = design

    def set_activity(self, activity: str, share_done: float | None = None) -> None:
        """Say what the search is doing. The user is told at the next checkpoint."""
        self._activity = activity
        self._share_done = share_done

    def start_clock(self) -> None:
        self._deadline = time.monotonic() + self.description.budget

    def budget_left(self) -> float:
        """The seconds until the deadline, or the whole budget if the clock has not started."""
        until_deadline = max(self._deadline - time.monotonic(), 0)
        return min(until_deadline, self.description.budget)

    def checkpoint(self) -> None:
        """Report progress, and raise OutOfTimeError if the search has to end."""
        self._progress(self._activity, self._share_done)
        if self._stop.is_set() or time.monotonic() > self._deadline:
            raise OutOfTimeError

    @property
    def judge(self) -> Judge:
        """The judge that rates candidates now."""
        return self.judges[-1]

    def renew_judge(self) -> None:
        """From now on, rate candidates against the best design so far."""
        self.judges.append(self.build_judge(self.description))

    def build_judge(self, description: SearchDescription) -> Judge:
        """Measure the thresholds of the best design so far, and build a judge that expects them.

        `description` is the search's own, or a copy with another target or method.
        """
        dimensions = None
        if isinstance(self.best, CodeSequence):
            dimensions = evenly_spaced(*description.span, _BASELINE_DIMENSIONS)
        series = Series("baseline", self.best, description.decoder, dimensions)
        results = self.measure_thresholds(
            [series], description, description.seed, "measuring a baseline"
        )
        thresholds = [result.threshold for result in results if result.threshold]
        expected = ExpectedThresholds(self.best.transmitted, description.channel_family, thresholds)
        judge_class = CountingJudge if description.method.counts_errors else SplittingJudge
        return judge_class(self.runner, description, self.best, expected, self.checkpoint)

    def measure_thresholds(
        self, series: list[Series], description: SearchDescription, seed: int, activity: str
    ) -> list[Result]:
        """Find the threshold of every code of these series. The deadline does not interrupt it."""
        self._progress(activity, 0)
        campaign = Campaign(
            series,
            description.bler,
            description.tolerance,
            seed=seed,
            precision=description.precision,
            channel=description.channel,
            method=description.method.name,
        )
        return campaign.run(self.runner, lambda _, share: self._progress(activity, share))

    def covering_codes(self) -> list[PolarCode]:
        """The best code, or those codes of the best sequence that cover the wanted K."""
        if isinstance(self.best, PolarCode):
            return [self.best]
        dimensions = covering_dimensions(self.best, *self.description.span)
        return [self.best.code(dimension) for dimension in dimensions]

    def final_design(self) -> Design:
        """The best design as the user gets it, with the polynomials of its CRCs chosen.

        A sequence also holds its ensembles, its stopping rules and, if it needs one, its decoder.
        """
        if isinstance(self.best, PolarCode):
            return self.description.with_final_crc(self.best)
        crcs = dict(self.best.crcs)
        if crcs:
            for code in self.covering_codes():
                final_crc = self.description.with_final_crc(code).crc
                if final_crc:
                    crcs[len(code.information_set)] = final_crc
        return revised(
            self.best,
            crcs=crcs,
            ensembles=self.ensembles,
            decoder=self._decoder_to_record(),
            stopping=self.stopping,
        )

    def _decoder_to_record(self) -> str | None:
        """Return the name of the decoder to store in the resulting sequence, or None.

        A name is stored in two cases. A sequence with CRCs would otherwise default to a list
        decoder. And for a sequential decoder only the first few members are chosen, so the name
        must tell how large the whole ensemble is.
        """
        description = self.description
        if description.decoder_name is None:
            return None
        if any(description.crcs) or description.is_sequential:
            return str(description.decoder_name)
        return None
