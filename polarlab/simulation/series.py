"""A series: the codes of one design, under one decoder."""

import textwrap
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from polarlab.codes.crc import CRCLike
from polarlab.codes.family import DEFAULT_CRC, CodeFamily, family_of, size_label
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import Decoder, require_decoder
from polarlab.decoding.engine import engine_of
from polarlab.decoding.family import Family
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.design import nr
from polarlab.design.uplink import baseline
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.simulation.grid import is_list


@dataclass(frozen=True)
class Series:
    """One curve of a campaign: a design under one decoder.

    Parameters
    ----------
    label : str
    design : CodeSequence or PolarCode
    decoder : DecoderSettings, str, callable or Decoder
        A built-in decoder by its settings or name; a class or function that makes a Decoder for a
        code; or, for a single code, the Decoder itself. By default it is the sequence's own;
        failing that, `ae-sc-8` if that applies to every code, and otherwise `scl-8`.
    dimensions : list of int, optional
        The K to measure, by default all. Each rounds up to one that the design has.
    crc : CRC, int, str or None
        By default the design's own.
    ensemble_per_code : bool
        Add K to the ensemble seed, so that luck averages out.
    is_baseline : bool
        It is what `match_5g` compares with, and so is not matched itself.

    Examples
    --------
    >>> pl.Series("Table II", pl.preset(64).sequence(), "sc", dimensions=[18, 19, 20]).payloads()
    [19, 22]
    """

    label: str
    design: CodeFamily | PolarCode
    decoder: DecoderSettings | str | Callable[[PolarCode], Decoder] | Decoder = field(
        default_factory=DecoderSettings
    )
    dimensions: Sequence[int] | None = None
    crc: CRCLike = DEFAULT_CRC
    ensemble_per_code: bool = False
    is_baseline: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.design, CodeFamily | PolarCode):
            raise InputError(f"a series needs a code or a sequence, not {brief(repr(self.design))}")
        if self.dimensions is None:
            return
        if not is_list(self.dimensions):
            object.__setattr__(self, "dimensions", [self.dimensions])
        if self.source is None and list(self.dimensions) != self.payloads():
            message = f"the single code has K = {self.payloads()[0]}, so `dimensions` is ignored"
            warnings.warn(message, PolarlabWarning, stacklevel=3)

    @property
    def source(self) -> CodeFamily | None:
        """The design, unless it is a single code."""
        return None if isinstance(self.design, PolarCode) else self.design

    def payloads(self) -> list[int]:
        """The K that are measured."""
        codes = family_of(self.design)
        if self.dimensions is None or self.source is None:
            return list(codes.reachable(self.crc))
        return sorted({codes.round_up(dimension, self.crc) for dimension in self.dimensions})

    def code(self, dimension: int) -> PolarCode:
        """The code for one of the payloads."""
        return family_of(self.design).code(dimension, self.crc)

    def settings(self, dimension: int) -> DecoderSettings:
        """The built-in decoder for one of the payloads."""
        return schemes_of(self).settings_at(dimension)

    def build(self, dimension: int) -> Decoder:
        """The decoder for one of the payloads."""
        code = self.code(dimension)
        if self._schemes:  # through the public methods, which a subclass may have replaced
            return self.settings(dimension).build(code, self.source, quiet=True)
        decoder = self._users_decoder(code)
        require_decoder(decoder, f"the series {brief(self.label)}")
        if decoder.code != code:
            raise InputError(
                f"the series {brief(self.label)} needs a decoder for its {code} code, not for "
                f"another {decoder.code} one; give a function from a code to its decoder"
            )
        return cast(Decoder, decoder)

    def _users_decoder(self, code: PolarCode) -> Any:
        if isinstance(self.decoder, Decoder) or not callable(self.decoder):
            return self.decoder
        try:
            return self.decoder(code)
        except (AttributeError, TypeError) as error:
            raise InputError(
                f"the series {brief(self.label)} needs a function from a code to its decoder, "
                f"but calling this one with a code failed: {error}"
            ) from error

    @cached_property
    def _schemes(self) -> Family | None:
        """None if the decoder is a user's own."""
        given = DecoderSettings(self.decoder) if isinstance(self.decoder, str) else self.decoder
        if not isinstance(given, DecoderSettings):
            return None
        codes = family_of(self.design)
        return Family(codes, self.payloads(), given, self.crc, self.ensemble_per_code)


def schemes_of(series: Series) -> Family:
    """The schemes of a series with a built-in decoder."""
    if series._schemes is None:
        raise InputError(
            f"the series {brief(series.label)} has a decoder of your own, but `settings` and "
            "`match_5g` need a built-in one"
        )
    return series._schemes


def passes_of(series: Series) -> float:
    """Roughly the time for a frame, in passes of SC."""
    if series._schemes:
        return parse_decoder(series._schemes.decoder_name).passes
    return engine_of(series.build(series.payloads()[-1])).passes


def baseline_series(design: CodeFamily | PolarCode, dimensions: Sequence[int], rule: str) -> Series:
    """5G at a design's size under CRC-aided SCL-8, at those of `dimensions` that it has."""
    is_uplink = family_of(design).has_rate_matching
    codes = baseline(design)
    if codes is None:
        reach = "uplink has E = 31 to 8192" if is_uplink else "sequence ends at N = 1024"
        raise InputError(f"the 5G {reach}, so it has no {size_label(design)}")
    possible = sorted(set(codes.reachable()).intersection(dimensions))
    settings = DecoderSettings(nr.DECODER, rule)
    return Series(f"{codes.name}, {nr.DECODER}", codes, settings, possible, is_baseline=True)


def warn_of_missing_baseline(added: Series, dimensions: Sequence[int], consequence: str) -> None:
    """Name those of the K at which `added`, from `baseline_series`, has no code."""
    missing = sorted(set(dimensions) - set(added.payloads()))
    if not missing:
        return
    codes = family_of(added.design)
    name = "5G's uplink" if codes.has_rate_matching else "5G"
    reachable = codes.reachable()
    listed = textwrap.shorten(", ".join(map(str, missing)), width=60, placeholder=" …")
    warnings.warn(
        f"at {size_label(codes)}, {name} has {_dimensions_text(reachable)}, so {consequence} at "
        f"K = {listed}",
        PolarlabWarning,
        stacklevel=2,
    )


def _dimensions_text(reachable: Sequence[int]) -> str:
    if not reachable:
        return "no room for its CRC"
    return f"only K = {reachable[0]} to {reachable[-1]}"
