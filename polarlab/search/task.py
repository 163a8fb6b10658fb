"""A search from start to end: a yardstick, the steps of its goal, and a check on fresh noise."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from polarlab.channels.family import ChannelLike, Family
from polarlab.channels.table import require_awgn
from polarlab.codes.crc import CRC, CRCLike, degree_of, parse_crc
from polarlab.codes.ensemble import MAX_ENSEMBLE_SIZE
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import with_one_crc
from polarlab.decoding.base import Decoder
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import DEFAULT_ENSEMBLE, DecoderName, parse_decoder
from polarlab.design.breakpoints import require_few_ties
from polarlab.design.crc_choice import MAX_CRC_BITS, usual_crc, with_best_polynomial
from polarlab.design.expansion import beta_sequence
from polarlab.design.presets import usual_beta, usual_profile
from polarlab.errors import InputError, brief, real_number, whole_number
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile, ProfileLike
from polarlab.progress import stage
from polarlab.provenance import records_call
from polarlab.search.attempt import Attempt, Design, Progress
from polarlab.search.check import FRESH_NOISE, Finding, check_seconds, checked
from polarlab.search.goals import beta, code, ensemble, sequence, stopping
from polarlab.search.goals.code import middle_code
from polarlab.search.judge import OutOfTimeError
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.grid import is_list
from polarlab.simulation.methods import is_splitting
from polarlab.simulation.runner import Runner
from polarlab.simulation.series import Series
from polarlab.simulation.snr import DEFAULT_BLER, DEFAULT_TOLERANCE, checked_counted_bler
from polarlab.simulation.splitting.estimate import MONTE_CARLO
from polarlab.simulation.splitting.threshold import checked_target
from polarlab.simulation.thresholds import checked_tolerance

_STEPS = {
    "sequence": (beta.find, sequence.find, ensemble.find, stopping.find),
    "beta": (beta.find,),
    "code": (code.find, ensemble.find),
    "ensemble": (ensemble.find,),
}
GOALS = tuple(_STEPS)

_NEAR = 3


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
        if self.goal not in GOALS:
            raise InputError(f"goal {brief(self.goal)} is unknown; choose {', '.join(GOALS)}")
        self._check_decoder()
        if splits := is_splitting(self.method):
            require_awgn(self._family.name, "splitting")
        (checked_target if splits else checked_counted_bler)(self.bler)
        checked_tolerance(self.tolerance)
        real_number("the budget in seconds", self.budget, 0, 1e9)
        whole_number("errors", self.errors, 16)
        whole_number("seed", self.seed, 0, FRESH_NOISE - 1)
        for name in ("width", "max_step", "check_points", "finalists"):
            whole_number(f"`{name}`", 1 if getattr(self, name) is None else getattr(self, name), 1)
        if self.goal == "ensemble":
            if self.code is None or not self.ensemble_size:
                raise InputError("searching an ensemble takes a code and a decoder like ae-sc-M")
            if self._crcs != (None,):
                raise InputError("an ensemble is for one code, which has its CRC already")
            self._build(self.code)
            return
        if not self.profiles:
            raise InputError("give a profile to search, with `profiles`")
        for profile in self.orders:
            profile.require_length(self.length)
            largest = max(lattice(profile).sizes)
            if self.goal != "code":
                require_few_ties(profile)
            if self.goal == "sequence" and largest > self.max_step:
                raise InputError(
                    f"profile {profile} forces a step of {largest}; raise `max_step` to that"
                )
        low, high = self.span
        whole_number("K", high, whole_number("K", low, 1, self.length), self.length)
        if high + (longest := max(map(degree_of, self._crcs))) > self.length:
            raise InputError(
                f"K = {high} and a CRC of {longest} bits need more than N = {self.length} "
                "positions; lower `dimensions`, or take a shorter CRC"
            )

    def _check_decoder(self) -> None:
        decoder = DecoderSettings(self.decoder) if isinstance(self.decoder, str) else self.decoder
        if isinstance(decoder, DecoderSettings):
            decoder = replace(decoder, name=decoder.name or DEFAULT_ENSEMBLE)
        elif isinstance(decoder, Decoder) or not callable(decoder):
            raise InputError(
                "a search tries many codes, so `decoder` must be a built-in one's name, or a "
                "function from a code to its decoder"
            )
        object.__setattr__(self, "decoder", decoder)
        if self.max_passes is not None:
            real_number("`max_passes`", self.max_passes, 1, MAX_ENSEMBLE_SIZE)
            if self.goal != "sequence" or not self._name or self._name.kind != "seq-sc":
                raise InputError("`max_passes` is for a sequence under a decoder like seq-sc-M")

    @cached_property
    def _family(self) -> Family:
        return Family(self.channel)

    @cached_property
    def _name(self) -> DecoderName | None:
        """None for a user's decoder."""
        is_built_in = isinstance(self.decoder, DecoderSettings)
        return parse_decoder(str(self._settings.name)) if is_built_in else None

    @property
    def _settings(self) -> DecoderSettings:
        assert isinstance(self.decoder, DecoderSettings)
        return self.decoder

    @property
    def _trial_settings(self) -> DecoderSettings:
        """Candidates race with an ensemble like the one that the winner will get."""
        is_completed = self._name and self._name.kind == "seq-sc" and self._settings.draw is None
        return replace(self._settings, draw="balanced") if is_completed else self._settings

    @cached_property
    def _crcs(self) -> tuple[CRC | None, ...]:
        """The choices. Each of `crc_bits` stands for all polynomials of its length."""
        given = self.crc_bits if is_list(self.crc_bits) else [self.crc_bits]
        lengths = {whole_number("`crc_bits`", bits, 0, MAX_CRC_BITS) for bits in given} or {0}
        if (fixed := parse_crc(self.crc)) and lengths != {0}:
            raise InputError("`crc` and `crc_bits` each select the CRC; give only one")
        return (fixed,) if fixed else tuple(map(usual_crc, sorted(lengths)))

    def _finished(self, code: PolarCode) -> PolarCode:
        """A candidate with its polynomial."""
        return code if self.code or parse_crc(self.crc) else with_best_polynomial(code)

    def _build(self, code: PolarCode) -> Decoder:
        decoder = self._trial_settings if self._name else self.decoder
        return Series("search", code, decoder).build(code.dimension)

    def _experiment(self, decoder: Decoder, level: float) -> Experiment:
        channel = self._family.at(self._family.value_at(level))
        return Experiment(decoder, channel, self.seed, self.precision, common_noise=True)

    @property
    def orders(self) -> list[BlockProfile]:
        return list(dict.fromkeys(map(BlockProfile, self.profiles)))

    @property
    def length(self) -> int:
        return self.code.length if self.code else self.orders[0].length

    @property
    def ensemble_size(self) -> int:
        """The members to choose, which is 0 for a decoder without permutations."""
        return (self._name.permutations or 0) if self._name else 0

    @property
    def span(self) -> tuple[int, int]:
        """The wanted K. For the best code, one K stands for those near it."""
        if self.code:
            return self.code.dimension, self.code.dimension
        low, high = self.dimensions or (max(self.length // 8, 1), max(7 * self.length // 8, 1))
        if self.goal == "code" and low == high and 1 <= low <= self.length:
            room = self.length - max(map(degree_of, self._crcs))
            return max(low - _NEAR, 1), max(min(high + _NEAR, room), high)
        return low, high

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
        with stage("searching") as work:

            def tell(doing: str, share: float | None) -> None:
                work.doing = doing
                if progress:
                    progress(doing, share)

            start, reference = self._first_designs()
            attempt = Attempt(self, start, runner, tell, stop or threading.Event())
            work.forecast = lambda: attempt.budget_left() + check_seconds(attempt)
            work.is_limit = True
            attempt.appoint_judge()
            attempt.deadline, finished = time.monotonic() + self.budget, True
            try:
                for step in _STEPS[self.goal]:
                    step(attempt)
            except OutOfTimeError:
                finished = False
            attempt.deadline = 0
            return checked(attempt, reference, finished)

    def _first_designs(self) -> tuple[Design, Design]:
        """The answer before any search, and what the result will be compared with."""
        if self.code:
            return self.code, self.code
        start, reference = (
            beta_sequence(profile, usual_beta(self.length))
            for profile in (self.orders[0], usual_profile(self.length))
        )
        start = with_one_crc(start, self._crcs[0])
        if self.goal == "code":
            return middle_code(start, *self.span), middle_code(reference, *self.span)
        return start, reference
