"""What a search is asked for, in the checked form that all its steps read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from polarlab.channels.family import ChannelFamily, ChannelLike
from polarlab.channels.table import DEFAULT_CHANNEL
from polarlab.codes.crc import CRC, CRCLike, degree_of, parse_crc
from polarlab.codes.ensemble import MAX_ENSEMBLE_SIZE
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.pretransformed import require_no_pretransform
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.base import Decoder
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import DEFAULT_ENSEMBLE, DecoderName, parse_decoder
from polarlab.design.breakpoints import require_few_ties
from polarlab.design.crc_choice import MAX_CRC_BITS, usual_crc, with_best_polynomial
from polarlab.errors import InputError, NotApplicableError, brief, real_number, whole_number
from polarlab.order.lattice import lattice
from polarlab.order.profile import BlockProfile
from polarlab.simulation.experiment import Experiment
from polarlab.simulation.grid import is_list
from polarlab.simulation.methods import Method
from polarlab.simulation.runner import Runner
from polarlab.simulation.series import Series
from polarlab.simulation.splitting.threshold import SplitSearch
from polarlab.simulation.thresholds import ThresholdSearch, checked_tolerance

Design = CodeSequence | PolarCode
DecoderFactory = Callable[[PolarCode], Decoder]

GOALS = ("sequence", "beta", "code", "ensemble")

# The final check adds this to the seed. A search's seed must lie below it, so that no check uses
# the noise of any search.
CHECK_SEED_OFFSET = 1 << 40

# A profile's codes skip many K, so a search for the best code of one K looks this far either side.
_NEARBY_DIMENSIONS = 3
# The first round of a race spends a sixteenth of the errors, which should be at least one.
_FEWEST_ERRORS = 16


@dataclass(frozen=True)
class SearchDescription:
    """The arguments of a `Search`, parsed and checked. `Search` documents the fields, except that

    - `profiles` holds no profile twice, and none at all if the goal is an ensemble;
    - `decoder` and `method` are never bare names;
    - `crcs` holds the CRCs to choose from, where None is no CRC. Unless `has_fixed_crc`, each of
      them stands for all polynomials of its length.
    """

    goal: str
    profiles: tuple[BlockProfile, ...]
    dimensions: tuple[int, int] | None
    code: PolarCode | None
    decoder: DecoderSettings | DecoderFactory
    crcs: tuple[CRC | None, ...]
    has_fixed_crc: bool
    channel: ChannelLike
    method: Method
    bler: float
    tolerance: float
    errors: int
    seed: int
    precision: str
    budget: float
    width: int | None
    max_step: int
    max_passes: float | None
    finalists: int
    check_points: int

    def __post_init__(self) -> None:
        if self.goal not in GOALS:
            raise InputError(f"goal {brief(self.goal)} is unknown; choose {', '.join(GOALS)}")
        self._check_max_passes()
        self.method.checked_target(self.bler)
        checked_tolerance(self.tolerance)
        self._check_effort()
        if self.goal == "ensemble":
            self._check_ensemble_goal()
        else:
            self._check_design_goal()
            self._check_profiles()
            self._check_span()
        self.method.require_support(self.channel_family.name, self.length)

    @property
    def length(self) -> int:
        """N, which all candidates share."""
        return self.code.length if self.code else self.profiles[0].length

    @cached_property
    def span(self) -> tuple[int, int]:
        """The lowest and the highest K to design for. The K between them are called *wanted*."""
        if self.code:
            return self.code.dimension, self.code.dimension
        low, high = self.dimensions or (max(self.length // 8, 1), max(7 * self.length // 8, 1))
        # A K outside 1 to N is left as it is, so that its refusal names the K that was given.
        if self.goal == "code" and low == high and 1 <= low <= self.length:
            most_that_fits = self.length - self.longest_crc_bits
            widened_high = min(high + _NEARBY_DIMENSIONS, most_that_fits)
            return max(low - _NEARBY_DIMENSIONS, 1), max(widened_high, high)
        return low, high

    @property
    def longest_crc_bits(self) -> int:
        return max(degree_of(crc) for crc in self.crcs)

    @cached_property
    def channel_family(self) -> ChannelFamily:
        return ChannelFamily(self.channel)

    @property
    def is_on_awgn(self) -> bool:
        return self.channel_family.name == DEFAULT_CHANNEL

    @cached_property
    def decoder_name(self) -> DecoderName | None:
        """The parsed name of a built-in decoder, or None for a user's own."""
        if isinstance(self.decoder, DecoderSettings):
            return parse_decoder(str(self.decoder.name))
        return None

    @property
    def is_sequential(self) -> bool:
        """Whether the decoder runs its members in turn and may stop early, as seq-sc-M does."""
        return self.decoder_name is not None and self.decoder_name.row.is_sequential

    @property
    def ensemble_size(self) -> int:
        """The members to choose, which is 0 for a decoder without permutations."""
        if self.decoder_name is None:
            return 0
        return self.decoder_name.permutations or 0

    @property
    def settings(self) -> DecoderSettings:
        """The decoder, for callers who know that it is a built-in one."""
        assert isinstance(self.decoder, DecoderSettings)
        return self.decoder

    @property
    def racing_settings(self) -> DecoderSettings:
        """The settings of the built-in decoder under which candidates are compared.

        For a sequential decoder the search chooses only the first few automorphisms, and a balanced
        draw supplies the rest. So candidates race with such a draw too, unless `draw` is set.
        """
        if self.is_sequential and self.settings.draw is None:
            return replace(self.settings, draw="balanced")
        return self.settings

    def racing_decoder(self, code: PolarCode) -> Decoder:
        """Build the decoder that a candidate races under, be it built in or the user's own."""
        decoder = self.racing_settings if self.decoder_name else self.decoder
        return Series("search", code, decoder).build(code.dimension)

    def with_final_crc(self, code: PolarCode) -> PolarCode:
        """Give a candidate the best polynomial of its CRC's length, unless the user fixed one."""
        if self.code or self.has_fixed_crc:
            return code
        return with_best_polynomial(code)

    def experiment(self, decoder: Decoder, level: float) -> Experiment:
        """Return an experiment of the decoder on the search's channel, at `level` dB.

        All experiments of a search use the same noise, so that their codes compare more exactly.
        """
        channel = self.channel_family.at(self.channel_family.value_at(level))
        return Experiment(decoder, channel, self.seed, self.precision, common_noise=True)

    def threshold_search(
        self, runner: Runner, decoder: Decoder, tolerance_db: float
    ) -> ThresholdSearch | SplitSearch:
        """Prepare to find a decoder's threshold, by the search's method and on its channel."""
        return self.method.threshold(
            runner, decoder, self.channel_family, self.bler, tolerance_db, self.seed, self.precision
        )

    def _check_max_passes(self) -> None:
        if self.max_passes is None:
            return
        real_number("`max_passes`", self.max_passes, 1, MAX_ENSEMBLE_SIZE)
        if self.goal != "sequence" or not self.is_sequential:
            raise InputError("`max_passes` is for a sequence under a decoder like seq-sc-M")

    def _check_effort(self) -> None:
        real_number("the budget in seconds", self.budget, 0, 1e9)
        whole_number("errors", self.errors, _FEWEST_ERRORS)
        whole_number("seed", self.seed, 0, CHECK_SEED_OFFSET - 1)
        for name in ("width", "max_step", "check_points", "finalists"):
            value = getattr(self, name)
            if value is not None:
                whole_number(f"`{name}`", value, 1)

    def _check_ensemble_goal(self) -> None:
        if self.code is None or self.ensemble_size == 0:
            raise InputError("searching an ensemble takes a code and a decoder like ae-sc-M")
        if self.crcs != (None,):
            raise InputError("an ensemble is for one code, which has its CRC already")
        self.racing_decoder(self.code)  # raises if the decoder does not suit the code

    def _check_design_goal(self) -> None:
        if self.code:
            require_no_pretransform(self.code, "a search tries only codes whose frozen bits are 0")
        if self.decoder_name and self.decoder_name.row.is_adaptive:
            raise NotApplicableError(
                f"{self.decoder_name} needs a CRC, but a search compares its result with the usual "
                f"design, which has none; search under scl-{self.decoder_name.size}"
            )

    def _check_profiles(self) -> None:
        """Raise unless there are profiles, all of one N, on which the goal can be searched."""
        if not self.profiles:
            raise InputError("give a profile to search, with `profiles`")
        for profile in self.profiles:
            profile.require_length(self.length)
            # An orbit's indices enter a sequence together, so the largest orbit forces a step.
            largest = max(lattice(profile).sizes)
            if self.goal != "code":
                require_few_ties(profile)
            if self.goal == "sequence" and largest > self.max_step:
                raise InputError(
                    f"profile {profile} forces a step of {largest}; raise `max_step` to that"
                )

    def _check_span(self) -> None:
        """Raise unless the range of K rises, and fits into N together with the longest CRC."""
        low, high = self.span
        low = whole_number("K", low, 1, self.length)
        whole_number("K", high, low, self.length)
        if high + self.longest_crc_bits > self.length:
            raise InputError(
                f"K = {high} and a CRC of {self.longest_crc_bits} bits need more than "
                f"N = {self.length} positions; lower `dimensions`, or take a shorter CRC"
            )


def checked_decoder(
    decoder: DecoderSettings | str | DecoderFactory,
) -> DecoderSettings | DecoderFactory:
    """Return a built-in decoder as settings, and a user's function unchanged.

    Settings that name no decoder get `DEFAULT_ENSEMBLE`. A decoder that is already built for one
    code is refused.
    """
    if isinstance(decoder, str):
        decoder = DecoderSettings(decoder)
    if isinstance(decoder, DecoderSettings):
        return replace(decoder, name=decoder.name or DEFAULT_ENSEMBLE)
    if isinstance(decoder, Decoder) or not callable(decoder):
        raise InputError(
            "a search tries many codes, so `decoder` must be a built-in one's name, or a "
            "function from a code to its decoder"
        )
    return decoder


def crc_choices(crc_bits: Sequence[int], crc: CRCLike) -> tuple[CRC | None, ...]:
    """Return the CRCs that a search may choose from, in which None stands for no CRC.

    That is `crc` alone if it is given, and otherwise the usual CRC of each length in `crc_bits`,
    shortest first.
    """
    given = crc_bits if is_list(crc_bits) else [crc_bits]
    lengths = {whole_number("`crc_bits`", bits, 0, MAX_CRC_BITS) for bits in given}
    if not lengths:
        lengths = {0}
    fixed = parse_crc(crc)
    if fixed is None:
        return tuple(usual_crc(bits) for bits in sorted(lengths))
    if lengths != {0}:
        raise InputError("`crc` and `crc_bits` each select the CRC; give only one")
    return (fixed,)
