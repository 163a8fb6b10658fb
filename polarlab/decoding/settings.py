"""A decoder by name, to be built for any code. A code's default decoder is chosen here."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from polarlab.codes.blta import AffineMap
from polarlab.codes.ensemble import completed_ensemble
from polarlab.codes.family import CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.base import Decoder
from polarlab.decoding.scheme import Scheme
from polarlab.decoding.table import DEFAULT_ENSEMBLE, DEFAULT_LIST, DecoderName, parse_decoder


@dataclass(frozen=True)
class DecoderSettings:
    """A decoder by name, to be built for any code.

    Parameters
    ----------
    name : str, optional
        `sc`, `scl-L`, `ascl-L`, `bp-I`, `scal-L`, `seq-sc-M`, `ae-sc-M`, `ae-M-scl-L` or
        `ae-M-bp-I`.
        A suffix such as `:0.5` or `:off` sets early stopping. By default it is the sequence's own;
        failing that, `ae-sc-8` for a code that follows ≼ and has no CRC, and otherwise `scl-8`.
    rule : {"min-sum", "exact"}
    ensemble_seed : int
        Selects a drawn ensemble.
    draw : {"spread", "balanced", "uniform"}, optional
        By default an ensemble is the one that the code's sequence brings along, or a spread one;
        for a sequence that brings a sequential decoder, a balanced one.

    Examples
    --------
    >>> pl.DecoderSettings("scl-4").build(pl.PolarCode(8, [3, 5, 6, 7]))
    <SCLDecoder (8, 4) under scl-4>
    """

    name: str | None = None
    rule: str = "min-sum"
    ensemble_seed: int = 0
    draw: str | None = None

    def seeded(self, ensemble_seed: int | None) -> "DecoderSettings":
        """The same with a drawn ensemble of that seed, if one is given. Unless `draw` is set, it
        is a spread one, also in place of a sequence's own."""
        if ensemble_seed is None:
            return self
        return replace(self, ensemble_seed=ensemble_seed, draw=self.draw or "spread")

    def name_for(self, code: PolarCode, source: CodeFamily | None = None) -> str:
        """The name, or else the default for this code."""
        if self.name is not None:
            return self.name
        if source is None or not source.decoder:
            return usual_decoder(bool(code.crc), code.follows_partial_order)
        name = parse_decoder(source.decoder)
        if (stopping := source.stopping_for(code)) is not None:
            name = replace(name, stopping=stopping)
        return str(name)

    def own_ensemble(self, code: PolarCode, source: CodeFamily | None) -> tuple[AffineMap, ...]:
        """The members that `source` chose for the code, if they are wanted and there are enough."""
        name = parse_decoder(self.name_for(code, source))
        if source is None or self.draw is not None or not name.permutations:
            return ()
        members = source.members_for(code)
        if not members:
            return ()
        if source.decoder and len(members) < name.permutations:
            members = tuple(completed_ensemble(code, members, name.permutations))
        if len(members) < min(name.permutations, name.classes(code)):
            return ()
        return members[: name.permutations]

    def scheme(
        self, code: PolarCode, source: CodeFamily | None = None, *, quiet: bool = False
    ) -> Scheme:
        """Settle every default for one code, which comes from `source`."""
        name = parse_decoder(self.name_for(code, source))
        has_own_decoder = bool(source and source.decoder)
        usual_draw = "balanced" if has_own_decoder and name.row.is_sequential else "spread"
        return Scheme(
            code,
            name,
            self.rule,
            members=self.own_ensemble(code, source),
            draw=self.draw or usual_draw,
            seed=self.ensemble_seed,
            # The user did not ask for this size, and so need not hear that it shrank.
            is_quiet=quiet or (has_own_decoder and self.name is None),
        )

    def build(
        self,
        code: PolarCode,
        source: CodeFamily | None = None,
        *,
        quiet: bool = False,
        permutations: ArrayLike | None = None,
    ) -> Decoder:
        """Build it. `quiet` shrinks an ensemble to the number of classes without a warning, and
        `permutations` are the members of one."""
        return self.scheme(code, source, quiet=quiet).build(permutations)


def usual_decoder(has_crc: bool, follows_order: bool) -> str:
    """The default where no design names one. Only a code that follows ≼ has a group to draw from,
    and a list makes better use of a CRC."""
    return DEFAULT_ENSEMBLE if follows_order and not has_crc else DEFAULT_LIST


def usual_ensemble(code: PolarCode, source: CodeFamily | None) -> DecoderName:
    """The default where an ensemble is asked for: the design's decoder, if that is one."""
    if source and source.decoder:
        name = parse_decoder(DecoderSettings().name_for(code, source))
        if name.permutations:
            return name
    return parse_decoder(DEFAULT_ENSEMBLE)
