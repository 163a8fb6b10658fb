"""A series: the codes of one design, under one decoder."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from polarlab.codes.crc import CRCLike, degree_of
from polarlab.codes.family import DEFAULT_CRC, size_label
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence, broken_covers
from polarlab.decoding.base import Decoder, require_decoder
from polarlab.decoding.settings import DecoderSettings, default_name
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
    design: CodeSequence | PolarCode
    decoder: DecoderSettings | str | Callable[[PolarCode], Decoder] | Decoder = field(
        default_factory=DecoderSettings
    )
    dimensions: Sequence[int] | None = None
    crc: CRCLike = DEFAULT_CRC
    ensemble_per_code: bool = False
    is_baseline: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.design, CodeSequence | PolarCode):
            raise InputError(f"a series needs a code or a sequence, not {brief(repr(self.design))}")
        if self.dimensions is not None and not is_list(self.dimensions):
            object.__setattr__(self, "dimensions", [self.dimensions])
        if (
            self.source is None
            and self.dimensions is not None
            and [*self.dimensions] != self.payloads()
        ):
            message = f"the single code has K = {self.payloads()[0]}, so `dimensions` is ignored"
            warnings.warn(message, PolarlabWarning, stacklevel=3)

    @property
    def source(self) -> CodeSequence | None:
        return self.design if isinstance(self.design, CodeSequence) else None

    def payloads(self) -> list[int]:
        """The K that are measured."""
        if isinstance(self.design, PolarCode):
            return [self.code(0).dimension]
        if self.dimensions is None:
            return list(self.design.reachable(self.crc))
        return sorted({self.design.round_up(dimension, self.crc) for dimension in self.dimensions})

    def code(self, dimension: int) -> PolarCode:
        """The code for one of the payloads."""
        if isinstance(self.design, CodeSequence):
            return self.design.code(dimension, self.crc)
        return self.design if self.crc == DEFAULT_CRC else self.design.with_crc(self.crc)

    def settings(self, dimension: int) -> DecoderSettings:
        """The built-in decoder for one of the payloads."""
        if self._named is None:
            raise InputError(
                f"the series {brief(self.label)} has a decoder of your own, but `settings` and "
                "`match_5g` need a built-in one"
            )
        seed = self._named.ensemble_seed + dimension * self.ensemble_per_code
        if self._named.name is None and self.source:
            code = self.code(self.source.round_up(dimension, self.crc))
            return replace(
                self._named, name=self._named.name_for(code, self.source), ensemble_seed=seed
            )
        return replace(self._named, ensemble_seed=seed)

    def build(self, dimension: int) -> Decoder:
        """The decoder for one of the payloads."""
        code, given = self.code(dimension), self.decoder
        if isinstance(given, DecoderSettings | str):
            return self.settings(dimension).build(code, self.source, quiet=True)
        try:
            decoder = given(code) if callable(given) and not isinstance(given, Decoder) else given
        except (AttributeError, TypeError) as error:
            raise InputError(
                f"the series {brief(self.label)} needs a function from a code to its decoder, "
                f"but calling this one with a code failed: {error}"
            ) from error
        require_decoder(decoder, f"the series {brief(self.label)}")
        if decoder.code != code:
            raise InputError(
                f"the series {brief(self.label)} needs a decoder for its {code} code, not for "
                f"another {decoder.code} one; give a function from a code to its decoder"
            )
        return decoder

    @cached_property
    def _named(self) -> DecoderSettings | None:
        """The settings with the one name that serves the whole curve, unless the sequence brings a
        decoder for each code."""
        given = DecoderSettings(self.decoder) if isinstance(self.decoder, str) else self.decoder
        if not isinstance(given, DecoderSettings):
            return None
        if given.name is not None or (self.source and self.source.decoder):
            return given
        has_crc = any(map(self._crc_bits, self.payloads()))
        return replace(given, name=default_name(not has_crc and not self._unordered_payloads()))

    @cached_property
    def _passes(self) -> float:
        if self._named is None:
            return self.build(self.payloads()[-1])._passes
        return parse_decoder(self._decoder_name).passes

    @property
    def _decoder_name(self) -> str:
        """That of a built-in decoder, for the whole curve."""
        assert self._named
        return str(self._named.name or (self.source and self.source.decoder)).lower()

    def _unordered_payloads(self) -> list[int]:
        """The K whose codes break ≼."""
        if isinstance(self.design, PolarCode):
            return [] if self.design.follows_partial_order else self.payloads()
        if self.design.matching:
            return [k for k in self.payloads() if not self.code(k).follows_partial_order]
        broken = broken_covers(self.design)
        return [k for k in self.payloads() if broken.get(k + self._crc_bits(k))]

    def _crc_bits(self, dimension: int) -> int:
        crc = self.source.crc_for(dimension, self.crc) if self.source else self.code(0).crc
        return degree_of(crc)


def baseline_series(
    design: CodeSequence | PolarCode, dimensions: Sequence[int], rule: str, quiet: bool = False
) -> Series:
    """5G at a design's size under CRC-aided SCL-8, at those of `dimensions` that it has."""
    if (codes := baseline(design)) is None:
        reach = "uplink has E = 31 to 8192" if design.matching else "sequence ends at N = 1024"
        raise InputError(f"the 5G {reach}, so it has no {size_label(design)}")
    possible = sorted(set(codes.reachable()).intersection(dimensions))
    if design.matching and dimensions and not possible and not quiet:
        first, *_, last = codes.reachable() * 2
        message = f"at {size_label(design)}, 5G's uplink has only K = {first} to {last}"
        warnings.warn(f"{message}, so it is left out", PolarlabWarning, stacklevel=2)
    settings = DecoderSettings(nr.DECODER, rule)
    label = f"5G{' uplink' if design.matching else ''}, {nr.DECODER}"
    return Series(label, codes, settings, possible, is_baseline=True)
