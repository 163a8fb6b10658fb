"""A search from start to end: the steps of its goal, and then a check on fresh noise."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from polarlab.channels.family import ChannelLike
from polarlab.codes.crc import CRCLike, parse_crc
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import with_one_crc
from polarlab.decoding.base import Decoder
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import DEFAULT_ENSEMBLE
from polarlab.design.expansion import beta_sequence
from polarlab.design.presets import usual_beta, usual_profile
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.progress import stage
from polarlab.provenance import records_call
from polarlab.search.check import check_on_fresh_noise, expected_check_seconds
from polarlab.search.description import Design, SearchDescription, checked_decoder, crc_choices
from polarlab.search.dimensions import middle_code
from polarlab.search.finding import Finding
from polarlab.search.goals.beta import find_beta
from polarlab.search.goals.code import find_code
from polarlab.search.goals.ensemble import find_ensembles
from polarlab.search.goals.sequence import find_sequence
from polarlab.search.goals.stopping import find_stopping_rules
from polarlab.search.state import OutOfTimeError, Progress, SearchState
from polarlab.simulation.methods import method_named
from polarlab.simulation.runner import Runner
from polarlab.simulation.snr import DEFAULT_BLER, DEFAULT_TOLERANCE
from polarlab.simulation.splitting.estimate import MONTE_CARLO

_STEPS_OF_GOAL = {
    "sequence": (find_beta, find_sequence, find_ensembles, find_stopping_rules),
    "beta": (find_beta,),
    "code": (find_code, find_ensembles),
    "ensemble": (find_ensembles,),
}


@dataclass(frozen=True)
class Search:
    """A search by simulation.

    Parameters
    ----------
    goal : {"sequence", "beta", "code", "ensemble"}
    profiles : list of BlockProfile
        What to try, for all goals but `ensemble`.
    dimensions : (int, int), optional
        An inclusive range of K; by default N/8 to 7N/8.
    code : PolarCode
        The code to find an `ensemble` for.
    decoder : DecoderSettings, str or callable
        A built-in decoder, or a function that makes a Decoder for a code.
    bler, tolerance, seed, precision, channel, method : optional
        As for `threshold`.
    errors : int
        The block errors that comparing two codes takes.
    width : int, optional
        The paths in the beam: by default 4, and small catalogues are searched exactly. For a
        `code`, the leaders whose neighbours are tried, by default 3.
    max_step : int
        The largest step in K.
    budget : float
        Seconds, without the first and the last measurements.
    check_points : int
        The most K to measure again on fresh noise.
    crc_bits : list of int
        The lengths of CRC to choose from, up to 16; 0 is none. Each code of a `sequence` gets its
        own, and the polynomial that removes most of its light words.
    crc : CRC, int or str, optional
        One CRC for all codes, in place of that.
    max_passes : float, optional
        For a `sequence` under `seq-sc-M`: the most SC passes a frame, on average, at any code's
        threshold. Each code's stopping rule is set to keep it.
    finalists : int
        The most profiles to search a path on.

    Examples
    --------
    >>> search = pl.Search("beta", [[1, 1, 3]], (8, 24), bler=0.1, errors=16, tolerance=0.3)
    >>> search.run().design.profile
    BlockProfile([1, 1, 3])
    """

    goal: str = "sequence"
    profiles: Sequence[ProfileLike] = ()
    dimensions: tuple[int, int] | None = None
    code: PolarCode | None = None
    decoder: DecoderSettings | str | Callable[[PolarCode], Decoder] = field(
        default_factory=lambda: DecoderSettings(DEFAULT_ENSEMBLE)
    )
    bler: float = DEFAULT_BLER
    errors: int = 200
    width: int | None = None
    max_step: int = 6
    budget: float = 600
    check_points: int = 40
    tolerance: float = DEFAULT_TOLERANCE
    seed: int = 0
    precision: str = "auto"
    channel: ChannelLike = None
    method: str = MONTE_CARLO
    crc_bits: Sequence[int] = (0,)
    crc: CRCLike = None
    max_passes: float | None = None
    finalists: int = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "decoder", checked_decoder(self.decoder))
        _ = self._description  # building it raises if an argument is wrong

    @cached_property
    def _description(self) -> SearchDescription:
        """The arguments in the checked form that the steps read."""
        uses_profiles = self.goal != "ensemble" and bool(self.profiles)
        return SearchDescription(
            goal=self.goal,
            profiles=tuple(self.orders) if uses_profiles else (),
            dimensions=self.dimensions,
            code=self.code,
            decoder=checked_decoder(self.decoder),
            crcs=crc_choices(self.crc_bits, self.crc),
            has_fixed_crc=parse_crc(self.crc) is not None,
            channel=self.channel,
            method=method_named(self.method),
            bler=self.bler,
            tolerance=self.tolerance,
            errors=self.errors,
            seed=self.seed,
            precision=self.precision,
            budget=self.budget,
            width=self.width,
            max_step=self.max_step,
            max_passes=self.max_passes,
            finalists=self.finalists,
            check_points=self.check_points,
        )

    @property
    def orders(self) -> list[BlockProfile]:
        return list(dict.fromkeys(map(BlockProfile, self.profiles)))

    @property
    def length(self) -> int:
        return self._description.length

    @property
    def ensemble_size(self) -> int:
        """The members to choose, which is 0 for a decoder without permutations."""
        return self._description.ensemble_size

    @property
    def span(self) -> tuple[int, int]:
        """The wanted K. For the best code, one K stands for those near it."""
        return self._description.span

    @records_call
    def run(
        self,
        runner: Runner | None = None,
        progress: Progress | None = None,
        stop: threading.Event | None = None,
    ) -> Finding:
        """Search. Setting `stop` ends the search early, like the budget; the check still runs."""
        if runner is None:
            with Runner() as local:
                return self.run(local, progress, stop)
        return _search_and_check(self._description, runner, progress, stop or threading.Event())


def _search_and_check(
    description: SearchDescription,
    runner: Runner,
    progress: Progress | None,
    stop: threading.Event,
) -> Finding:
    """Run the steps of the goal while the budget lasts, and measure their result again."""
    with stage("searching") as work:

        def report(doing: str, share: float | None) -> None:
            work.doing = doing
            if progress:
                progress(doing, share)

        def seconds_left() -> float:
            if state.has_ended:
                return 0  # the check is running, and gives a forecast of its own
            return state.budget_left() + expected_check_seconds(state)

        state = SearchState(description, _starting_design(description), runner, report, stop)
        reference = _reference_design(description)
        work.forecast = seconds_left
        work.is_limit = True  # the search may well end before its budget does
        state.renew_judge()
        finished = _run_steps(state)
        return check_on_fresh_noise(state, reference, finished)


def _run_steps(state: SearchState) -> bool:
    """Run the steps of the goal, and tell whether all of them ended within the budget."""
    state.start_clock()
    try:
        for step in _STEPS_OF_GOAL[state.description.goal]:
            step(state)
    except OutOfTimeError:
        return False
    finally:
        state.has_ended = True
    return True


def _starting_design(description: SearchDescription) -> Design:
    """Return the design that a search starts from, and falls back on if it finds no better.

    That is the user's code, or else the β-expansion of the first profile with the usual β. For the
    goal `code`, it is that expansion's code in the middle of the range of K.
    """
    if description.code:
        return description.code
    sequence = beta_sequence(description.profiles[0], usual_beta(description.length))
    crc = description.crcs[0]
    if description.goal == "code":
        return middle_code(sequence, crc, *description.span)
    return with_one_crc(sequence, crc)


def _reference_design(description: SearchDescription) -> Design:
    """What the result is compared with: the user's code, or the usual design of that length."""
    if description.code:
        return description.code
    length = description.length
    sequence = beta_sequence(usual_profile(length), usual_beta(length))
    if description.goal == "code":
        return middle_code(sequence, None, *description.span)
    return sequence
