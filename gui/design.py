"""What the window shows, as one immutable value. Each edit makes a new one."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from polarlab.channels.base import checked_snr
from polarlab.codes.matched_code import unmatched
from polarlab.codes.matching import PATTERNS, RateMatching, mother_length, shortening
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.settings import DecoderSettings
from polarlab.design.beta import exact_beta, is_decimal
from polarlab.design.constructions import CONSTRUCTIONS
from polarlab.design.density import suitable_snr
from polarlab.design.nr import nr_sequence
from polarlab.design.presets import (
    DEFAULT_DIMENSION,
    DEFAULT_LENGTH,
    preset,
    usual_beta,
    usual_profile,
)
from polarlab.design.uplink import UplinkCodes, uplink_codes_at
from polarlab.errors import InputError
from polarlab.formats.selection import Selection
from polarlab.gui.pretransform import is_pretransformed
from polarlab.order.profile import BlockProfile, bits_of_length

FROM_FILE = "file"  # in place of a construction, for a sequence that none has made

_QUICK_LENGTH = 2048  # longer sequences are built in the background


@dataclass(frozen=True)
class Settings:
    """The controls' values. A construction ignores those that it does not take."""

    construction: str
    profile: BlockProfile
    beta: str
    design_snr: float = 0.0
    transmitted: int | None = None  # E, or None without rate matching
    pattern: str = PATTERNS[0]  # of the shortening
    precoder: str | None = None  # in octal; it goes onto every code that the controls make

    def takes(self, parameter: str) -> bool:
        """Whether the construction makes use of a parameter, such as "beta"."""
        return parameter in CONSTRUCTIONS.get(self.construction, ())

    @property
    def is_uplink(self) -> bool:
        return self.construction == "nr" and self.transmitted is not None

    def fitted(self) -> "Settings":
        """With the length N that E needs.

        If the profile and β are the usual ones (the paper's Table II), they become the usual ones
        for E. Any other profile is only resized.
        """
        sent = self.transmitted
        if sent is None or self.is_uplink:
            return self
        length = mother_length(sent)
        settings = replace(self, transmitted=sent if sent < length else None)
        if self._has_usual_parameters():
            return replace(settings, profile=usual_profile(length), beta=usual_beta(sent))
        return replace(settings, profile=self.profile.resized(bits_of_length(length)))

    def _has_usual_parameters(self) -> bool:
        length = self.profile.length
        if self.profile != usual_profile(length):
            return False
        # E lies between N/2 and N, and its usual β is that of one of the two.
        return self.beta in (usual_beta(length // 2), usual_beta(length))

    def sending(self, matching: RateMatching | None) -> "Settings":
        """With the E and the pattern of this rate matching."""
        if matching is None:
            return replace(self, transmitted=None)
        if matching.is_5g:
            return replace(self, construction="nr", transmitted=matching.transmitted)
        return replace(self, transmitted=matching.transmitted, pattern=matching.pattern)

    @property
    def is_quick(self) -> bool:
        """Whether the sequence can be built between two frames of the screen."""
        needs_exact_algebra = not is_decimal(self.beta)
        if needs_exact_algebra or self.takes("design_snr"):
            return False
        return self.profile.length <= _QUICK_LENGTH

    def sequence(self) -> CodeSequence:
        if self.is_uplink:
            assert self.transmitted is not None
            return UplinkCodes(self.transmitted)
        parameters = {name: getattr(self, name) for name in CONSTRUCTIONS[self.construction]}
        if self.transmitted is not None:
            parameters |= {"transmitted": self.transmitted, "pattern": self.pattern}
        selection = Selection(self.profile.length, construction=self.construction, **parameters)
        return selection.sequence()


@dataclass(frozen=True)
class Design:
    """The controls' settings, a sequence and the current code.

    `wanted` is the K that the user asked for. The code's K may be rounded up from it, and would
    creep upwards if each edit started from there. An origin says where the sequence or the code
    came from, and is empty if the controls made it.
    """

    settings: Settings
    sequence: CodeSequence
    code: PolarCode
    wanted: int
    sequence_origin: str = ""
    code_origin: str = ""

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
        """The sequence, unless edits or a file have taken the code off it.

        So does a precoder or a dynamic frozen bit: the sequence's name, decoder and ensembles are
        those of its plain codes.
        """
        if is_pretransformed(self.code):
            return None
        return self.sequence if self.sequence.holds(self.code) else None

    @property
    def own_decoder(self) -> str:
        """The decoder that the code's sequence brings along, if there is one."""
        if self.sequence.decoder and self.source:
            return DecoderSettings().name_for(self.code, self.sequence)
        return ""

    def changed_settings(self, **changes: Any) -> Settings:
        """The settings after a change, with the other values brought into line."""
        settings = replace(self.settings, **changes)
        if settings.construction == FROM_FILE:
            settings = replace(settings, construction="beta")
        if settings.profile.length != self.settings.profile.length:
            # The old E does not go with another length.
            settings = replace(settings, transmitted=changes.get("transmitted"))
        if "transmitted" in changes or "construction" in changes:
            settings = settings.fitted()
        return settings

    def with_settings(self, settings: Settings, dimension: int | None = None) -> "Design":
        """Build another sequence, and take its code of this K, or else of about the same rate."""
        settings = replace(settings, beta=exact_beta(settings.beta).text)
        sent = settings.transmitted or settings.profile.length
        wanted = dimension or self._dimension_of_same_rate(sent)
        if settings.takes("design_snr") and not self.settings.takes("design_snr"):
            # The control for the design SNR appears only now, so it starts at one that suits K.
            matching = shortening(settings.profile.length, sent, settings.pattern)
            snr = suitable_snr(settings.profile, wanted, matching if settings.transmitted else None)
            settings = replace(settings, design_snr=snr)
        return _at_dimension(settings, settings.sequence(), wanted)

    def _dimension_of_same_rate(self, transmitted: int) -> int:
        return max(round(self.wanted * transmitted / self.code.transmitted), 1)

    def with_dimension(self, dimension: int) -> "Design":
        design = _at_dimension(self.settings, self.sequence, dimension)
        return replace(design, sequence_origin=self.sequence_origin)

    def with_constraints(self, code: PolarCode) -> "Design":
        """Show a code that differs only in its precoder or its dynamic frozen bits."""
        settings = replace(self.settings, precoder=code.precoder)
        return replace(self, settings=settings, code=code, code_origin="")

    def with_code(self, code: PolarCode, keep_order: bool = True, origin: str = "") -> "Design":
        """Show any code, within the current sequence if that can be done.

        A code of another length or rate matching gets a sequence that suits it. Without
        `keep_order`, so does a code that would split the current orbits.
        """
        symmetry = unmatched(code).block_profile
        is_sent_alike = code.length == self.code.length and code.matching == self.code.matching
        if code.matching and code.matching.is_5g:
            settings = self.settings.sending(code.matching)
            settings = replace(settings, profile=usual_profile(code.length))
            sequence = _sequence_of_5g(code.length, code.matching)
        elif is_sent_alike and (keep_order or self.profile.refines(symmetry)):
            settings = self.settings
            sequence = self.sequence
        else:
            # The usual profile, cut further until none of its orbits is split by the code.
            cuts = symmetry.cuts | usual_profile(code.length).cuts
            profile = BlockProfile.from_cuts(code.bits, cuts)
            settings = replace(self.settings, construction="beta", profile=profile)
            settings = settings.sending(code.matching)
            sequence = settings.sequence()
        sequence_origin = self.sequence_origin if sequence is self.sequence else ""
        settings = replace(settings, precoder=code.precoder)
        return Design(settings, sequence, code, code.dimension, sequence_origin, origin)

    def with_sequence(self, sequence: CodeSequence, origin: str = "") -> "Design":
        """Show a sequence from a file or a search, at its plain code of about the same rate."""
        settings = replace(self._settings_of(sequence).sending(sequence.matching), precoder=None)
        wanted = self._dimension_of_same_rate(sequence.transmitted)
        return replace(_at_dimension(settings, sequence, wanted), sequence_origin=origin)

    def _settings_of(self, sequence: CodeSequence) -> Settings:
        """Those that the sequence says it was made with, if it says so and they are valid."""
        profile = sequence.profile or BlockProfile.all_ones(bits_of_length(sequence.length))
        given = sequence.parameters
        if given.get("construction") in CONSTRUCTIONS:
            with suppress(ValueError):
                beta = exact_beta(given.get("beta", self.settings.beta)).text
                design_snr = checked_snr(float(given.get("design_snr", self.settings.design_snr)))
                return Settings(given["construction"], profile, beta, design_snr)
        return replace(self.settings, construction=FROM_FILE, profile=profile)


def _sequence_of_5g(length: int, matching: RateMatching) -> CodeSequence:
    standard = uplink_codes_at(matching)
    if standard.length == length:
        return standard
    # No 5G code has this N and E, so only its ranking of the channels is taken.
    return CodeSequence(nr_sequence(length).steps, matching=matching)


def _at_dimension(settings: Settings, sequence: CodeSequence, wanted: int) -> Design:
    """At the sequence's smallest K from `wanted` up, or else at its largest."""
    payloads = sequence.reachable()
    if not payloads:
        raise InputError(f"N = {sequence.length} leaves no room for a payload beside the CRC")
    dimension = payloads[min(bisect_left(payloads, wanted), len(payloads) - 1)]
    if isinstance(sequence, UplinkCodes):  # its N depends on K
        sequence = UplinkCodes(sequence.transmitted, dimension)
        settings = replace(
            settings, profile=settings.profile.resized(bits_of_length(sequence.length))
        )
    code = sequence.code(dimension)
    if settings.precoder:
        code = code.with_precoder(settings.precoder)
    return Design(settings, sequence, code, min(wanted, sequence.transmitted))
