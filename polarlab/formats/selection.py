"""From a user's choices to a design, for the command line, plans and the window alike."""

import functools
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from polarlab.codes.crc import CRCLike, spelt_out
from polarlab.codes.family import DEFAULT_CRC, CodeFamily
from polarlab.codes.matched_code import matched
from polarlab.codes.matching import PATTERNS, RateMatching, mother_length, shortening
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import PrecoderLike, parse_precoder
from polarlab.codes.pretransformed import PretransformedFamily, pretransform_name
from polarlab.codes.sequence import CodeSequence
from polarlab.codes.stated_dynamic import stated_dynamic
from polarlab.design.constructions import design_sequence
from polarlab.design.origin import design_facts
from polarlab.design.uplink import require_nested
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.formats.reading.conventions import CHOICES, Conventions
from polarlab.formats.reading.interpretation import Loaded
from polarlab.formats.reading.loading import read_design
from polarlab.order.profile import ProfileLike

_READING = (*CHOICES, "column", "row")


@dataclass(frozen=True)
class Selection:
    """A user's choices, under the names of the command line's options. None leaves one open."""

    length: int | None = None
    profile: ProfileLike | None = None
    beta: Any = None
    construction: str | None = None
    design_snr: float | None = None
    file: Path | None = None
    dimension: int | None = None
    generators: str | Sequence[int] | None = None
    crc: CRCLike = None
    layout: str | None = None
    role: str | None = None
    first_index: int | None = None
    bit_order: str | None = None
    rank_order: str | None = None
    column: str | None = None
    transmitted: int | None = None
    pattern: str | None = None
    mask_order: str | None = None
    row: int | None = None
    precoder: PrecoderLike = None
    dynamic: str | Mapping[int, Sequence[int]] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "crc", spelt_out(self.crc))
        if self.precoder is not None and self.dynamic is not None:
            raise InputError("`precoder` and `dynamic` each set the frozen bits; give only one")

    @functools.cached_property
    def design(self) -> PolarCode | CodeSequence:
        """What the choices name before K, the CRC, a precoder and dynamic bits are applied."""
        if self.file is not None:
            self._forbid("file", "profile", "beta", "design_snr", "construction", "generators")
            return self._shortened(self._loaded.design)
        for name in _READING:
            if getattr(self, name) is not None:
                raise InputError(f"`{name}` tells how to read a `file`, and none is given")
        if self.generators is not None:
            self._forbid("generators", "profile", "beta", "design_snr", "construction")
            if self.length is None and self.transmitted is None:
                raise InputError("`generators` needs the length, as in `length=128`")
            given = self.generators
            indices = parse_indices(given) if isinstance(given, str) else given
            length = mother_length(self.transmitted or 0) if self.length is None else self.length
            return self._shortened(PolarCode.from_generators(length, indices))
        return design_sequence(
            self.construction or "beta",
            length=self.length,
            profile=self.profile,
            beta=self.beta,
            design_snr=self.design_snr,
            dimension=self.dimension,
            transmitted=self.transmitted,
            pattern=self.pattern,
        )

    @property
    def source(self) -> CodeSequence | None:
        """The sequence that the code comes from, if there is one."""
        return self.design if isinstance(self.design, CodeSequence) else None

    @functools.cached_property
    def family(self) -> CodeFamily | None:
        """`source`, with the precoder or the dynamic frozen bits on each of its codes."""
        if self.source and (self._octal_precoder or self._constraints):
            return PretransformedFamily(self.source, self._octal_precoder, self._constraints)
        return self.source

    def codes(self) -> PolarCode | CodeFamily:
        """What the choices name before K and the CRC are applied."""
        if isinstance(self.design, PolarCode):
            return self._pretransformed(self.design)
        assert self.family
        return self.family

    def sequence(self) -> CodeSequence:
        if self.source is None:
            raise InputError(f"{self.file} holds one code, not a sequence; use polarlab code")
        require_nested(self.source)
        return self.source

    def code(self) -> PolarCode:
        code = self._code_of(self.codes())
        self.warn_of_idle_choices(code)
        return code

    def warn_of_idle_choices(self, code: PolarCode) -> None:
        """Tell if the chosen precoder leaves every frozen bit of `code` at 0."""
        if self.precoder is None or str(self.precoder).strip().lower() == "none" or code.dynamic:
            return
        if self._octal_precoder:
            message = f"precoder {code.precoder} leaves every frozen bit of this code at 0"
        else:
            message = "a precoder with a single tap changes nothing, so this is the plain code"
        warnings.warn(message, PolarlabWarning, stacklevel=2)

    @functools.cached_property
    def _octal_precoder(self) -> str | None:
        parsed = parse_precoder(self.precoder)
        return str(parsed) if parsed else None

    @functools.cached_property
    def _constraints(self) -> Mapping[int, Sequence[int]]:
        return {} if self.dynamic is None else stated_dynamic(self.dynamic)

    def _pretransformed(self, given: PolarCode) -> PolarCode:
        """A file's code may have a precoder or dynamic frozen bits of its own."""
        if self.precoder is not None:
            code = given.with_precoder(self._octal_precoder)
        elif self.dynamic is not None:
            code = given.with_dynamic(self._constraints)
        else:
            return given
        if pretransform_name(given) and code != given:
            option = "dynamic" if self.precoder is None else "precoder"
            message = f"`{option}` replaces the {pretransform_name(given)} of {self.file}"
            warnings.warn(message, PolarlabWarning, stacklevel=2)
        return code

    def _code_of(self, codes: PolarCode | CodeFamily) -> PolarCode:
        if isinstance(codes, CodeFamily):
            if self.dimension is None:
                raise InputError(
                    f"K is missing; give it as in `dimension={codes.transmitted // 2}`"
                )
            return codes.code(self.dimension, DEFAULT_CRC if self.crc is None else self.crc)
        code = codes if self.crc is None else codes.with_crc(self.crc)
        if self.dimension not in (None, code.dimension):
            raise InputError(
                f"the given code has K = {code.dimension}, not {self.dimension}; "
                "leave out `dimension`"
            )
        return code

    def origin_of(self, code: PolarCode) -> dict[str, object]:
        """The keys `design` and `profile` of the selected code: from its sequence or its file."""
        facts = design_facts(code, self.source)
        if self.file is not None and self._loaded.design == code:
            facts |= self._loaded.origin
        return facts

    @functools.cached_property
    def _loaded(self) -> Loaded:
        assert self.file is not None
        given = Conventions(self.length, **{name: getattr(self, name) for name in _READING})
        loaded = read_design(self.file, given, self.dimension)
        if loaded.note:
            warnings.warn(loaded.note, PolarlabWarning, stacklevel=2)
        return loaded

    def _shortened(self, design: PolarCode | CodeSequence) -> PolarCode | CodeSequence:
        """The design at E = `transmitted`, if that is given."""
        if self.transmitted is None:
            if self.pattern is not None:
                raise InputError("`pattern` says how to shorten, so it needs `transmitted`")
            return design
        if own := design.matching:
            if (self.transmitted, self.pattern or own.pattern) != (own.transmitted, own.pattern):
                raise InputError(
                    f"the design has E = {own.transmitted} by {own} already; "
                    f"leave out `transmitted`"
                )
            return design
        if isinstance(design, CodeSequence):
            return design.shortened(self.transmitted, self.pattern or PATTERNS[0])
        code = matched(design, self._shortening_for(design, self.transmitted))
        if self.file and code.dimension != design.dimension:
            message = f"shortening takes K from {design.dimension} to {code.dimension}"
            lost = design.dynamic.keys() - code.dynamic.keys()
            if lost:
                message += f", and sets {len(lost)} of the dynamic frozen bits to 0"
            warnings.warn(message, PolarlabWarning, stacklevel=2)
        return code

    def _shortening_for(self, code: PolarCode, transmitted: int) -> RateMatching:
        """By the chosen pattern. Without one, a file's code may be shortened already, by any."""
        if self.file and not self.pattern:
            for pattern in PATTERNS:
                matching = shortening(code.length, transmitted, pattern)
                if matching.copies[code.information_mask].all():
                    return matching
        return shortening(code.length, transmitted, self.pattern)

    def _forbid(self, chosen: str, *others: str) -> None:
        """Refuse any of the `others` beside the choice that is named `chosen`."""
        for name in others:
            if getattr(self, name) is not None:
                raise InputError(f"`{chosen}` and `{name}` each select a design; give only one")


def parse_indices(text: str) -> list[int]:
    try:
        return [int(word) for word in text.strip("[]{}() ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"generators {brief(text)} are not indices such as 23,25") from None
