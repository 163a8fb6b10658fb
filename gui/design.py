"""What the window shows, as one immutable value. Each edit makes a new one."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Any

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.design.beta import exact_beta, is_decimal
from polarlab.design.constructions import CONSTRUCTIONS, design_sequence
from polarlab.design.presets import DEFAULT_DIMENSION, DEFAULT_LENGTH, preset
from polarlab.errors import InputError
from polarlab.order.profile import BlockProfile, bits_of_length

FROM_FILE = "file"

_QUICK_LENGTH = 2048


@dataclass(frozen=True)
class Settings:
    """The controls' values. A construction ignores those that it does not take."""

    construction: str
    profile: BlockProfile
    beta: str

    def takes(self, parameter: str) -> bool:
        return parameter in CONSTRUCTIONS.get(self.construction, ())

    @property
    def is_quick(self) -> bool:
        """Whether the sequence can be built between two frames of the screen."""
        return self.profile.length <= _QUICK_LENGTH and is_decimal(self.beta)

    def sequence(self) -> CodeSequence:
        taken = {name: getattr(self, name) for name in CONSTRUCTIONS[self.construction]}
        return design_sequence(self.construction, length=self.profile.length, **taken)


@dataclass(frozen=True)
class Design:
    """`wanted` is the K that the user asked for, so that rounding up does not add up."""

    settings: Settings
    sequence: CodeSequence
    code: PolarCode
    wanted: int

    @staticmethod
    def default() -> "Design":
        table = preset(DEFAULT_LENGTH)
        settings = Settings("beta", table.profile, table.beta)
        return _at_dimension(settings, settings.sequence(), DEFAULT_DIMENSION)

    @property
    def profile(self) -> BlockProfile:
        """The symmetry that the sequence promises."""
        return self.sequence.profile or BlockProfile.all_ones(self.code.bits)

    @property
    def source(self) -> CodeSequence | None:
        """The sequence, unless edits or a file have taken the code off it."""
        return self.sequence if self.sequence.holds(self.code) else None

    def changed_settings(self, **changes: Any) -> Settings:
        settings = replace(self.settings, **changes)
        return (
            replace(settings, construction="beta")
            if settings.construction == FROM_FILE
            else settings
        )

    def with_settings(self, settings: Settings) -> "Design":
        """Build another sequence, and take its code of about the same rate."""
        settings = replace(settings, beta=exact_beta(settings.beta).text)
        wanted = max(round(self.wanted * settings.profile.length / self.code.length), 1)
        return _at_dimension(settings, settings.sequence(), wanted)

    def with_dimension(self, dimension: int) -> "Design":
        return _at_dimension(self.settings, self.sequence, dimension)

    def with_code(self, code: PolarCode) -> "Design":
        """Show any code. One of another length brings a sequence of its own symmetry along."""
        settings, sequence = self.settings, self.sequence
        if code.length != self.code.length:
            settings = replace(settings, construction="beta", profile=code.block_profile)
            sequence = settings.sequence()
        return Design(settings, sequence, code, code.dimension)

    def with_sequence(self, sequence: CodeSequence) -> "Design":
        """Show a sequence from a file or a search."""
        profile = sequence.profile or BlockProfile.all_ones(bits_of_length(sequence.length))
        known = sequence.parameters.get("construction") in CONSTRUCTIONS
        settings = replace(
            self.settings,
            construction=sequence.parameters["construction"] if known else FROM_FILE,
            profile=profile,
            beta=sequence.parameters.get("beta", self.settings.beta)
            if known
            else self.settings.beta,
        )
        wanted = max(round(self.wanted * sequence.length / self.code.length), 1)
        return _at_dimension(settings, sequence, wanted)


def _at_dimension(settings: Settings, sequence: CodeSequence, wanted: int) -> Design:
    payloads = sequence.reachable()
    if not payloads:
        raise InputError(f"N = {sequence.length} leaves no room for a payload beside the CRC")
    dimension = payloads[min(bisect_left(payloads, wanted), len(payloads) - 1)]
    return Design(settings, sequence, sequence.code(dimension), wanted)
