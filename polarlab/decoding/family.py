"""A family of schemes: one for each K of a design."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from polarlab.codes.crc import CRCLike
from polarlab.codes.family import DEFAULT_CRC, CodeFamily
from polarlab.decoding.scheme import Scheme
from polarlab.decoding.settings import DecoderSettings, usual_decoder


@dataclass(frozen=True)
class Family:
    """The codes of a design at these K, all under one kind of decoder.

    With `ensemble_per_code`, K is added to the ensemble's seed, so that luck averages out.
    """

    codes: CodeFamily
    dimensions: Sequence[int]
    settings: DecoderSettings
    crc: CRCLike = DEFAULT_CRC
    ensemble_per_code: bool = False

    @cached_property
    def decoder_name(self) -> str:
        """The one name for all K. A default must suit every code, or the curve would mix two."""
        if self.settings.name is not None:
            return self.settings.name.lower()
        if self.codes.decoder:
            return self.codes.decoder.lower()
        has_crc = any(self.codes.crc_for(k, self.crc) for k in self.dimensions)
        follows_order = not self.codes.breaking_order(self.dimensions, self.crc)
        return usual_decoder(has_crc, follows_order)

    def settings_at(self, dimension: int) -> DecoderSettings:
        """The settings for one K, with its name and its seed filled in."""
        settings = self.settings
        if self.ensemble_per_code:
            settings = replace(settings, ensemble_seed=settings.ensemble_seed + dimension)
        if settings.name is not None:
            return settings
        if not self.codes.decoder:
            return replace(settings, name=self.decoder_name)
        # The design's own decoder has a stopping rule for each code.
        code = self.codes.code(self.codes.round_up(dimension, self.crc), self.crc)
        return replace(settings, name=settings.name_for(code, self.codes))

    def scheme(self, dimension: int) -> Scheme:
        code = self.codes.code(dimension, self.crc)
        return self.settings_at(dimension).scheme(code, self.codes, quiet=True)
