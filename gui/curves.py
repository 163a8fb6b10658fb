"""The curves that a workspace holds: error rates, and thresholds against K."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING

from polarlab.channels.base import SNR
from polarlab.channels.table import CHANNELS, DEFAULT_CHANNEL, channel_suffix
from polarlab.codes.blta import AffineMap
from polarlab.codes.facts import dynamic_text
from polarlab.codes.family import CodeFamily
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.base import Decoder
from polarlab.decoding.scheme import Scheme
from polarlab.decoding.table import parse_decoder
from polarlab.design.origin import departs_from_the_standard, design_facts
from polarlab.design.uplink import baseline, baseline_code
from polarlab.errors import InputError
from polarlab.order.orbits import index_set_label
from polarlab.simulation.splitting.estimate import MONTE_CARLO, Rate

if TYPE_CHECKING:
    from polarlab.simulation.campaign import Result

_LONGEST_NAMED_CONSTRAINTS = 20  # in characters; more would crowd a legend


@dataclass(frozen=True)
class CurveKey:
    """What an error rate curve is of. `ensemble` holds the members that the code's sequence brought
    along. It is None where a workspace of version 1 did not keep them, and empty for those that
    `draw` and `ensemble_seed` select. `seed` selects the noise."""

    code: PolarCode
    decoder: str
    channel: str = DEFAULT_CHANNEL
    rule: str = "min-sum"
    seed: int = 0
    ensemble: tuple[AffineMap, ...] | None = ()
    method: str = MONTE_CARLO
    draw: str = "spread"
    ensemble_seed: int = 0

    @staticmethod
    def of(scheme: Scheme, channel: str, seed: int, method: str) -> CurveKey:
        key = CurveKey(
            scheme.code, str(scheme.decoder), channel, scheme.rule, seed, scheme.members, method
        )
        # Where nothing is drawn, these must not tell two curves apart.
        return replace(key, draw=scheme.draw, ensemble_seed=scheme.seed) if scheme.is_drawn else key

    def build(self) -> Decoder:
        if self.ensemble is None:
            raise InputError(
                "its searched ensemble was not saved; load that design and run it anew"
            )
        decoder = parse_decoder(self.decoder)
        draw, seed = self.draw, self.ensemble_seed
        return Scheme(self.code, decoder, self.rule, self.ensemble, draw, seed).build()

    def description(self) -> dict[str, object]:
        """The columns that say what was measured."""
        if self.ensemble is not None:
            return {**self.build().description(), "seed": self.seed}
        return {**replace(self, ensemble=()).description(), "ensemble": "given"}

    def name(self, design: str = "") -> str:
        """Its size, `design` if there is one, its decoder, and whatever is not the default."""
        size = f"({self.code.transmitted}, {self.code.dimension})"
        text = f"{size} {design}, " if design else f"{size} "
        text += self._decoder_label()
        if self.ensemble != ():
            text += ", searched"
        if self.rule == "exact":
            text += ", exact"
        text += channel_suffix(self.channel)
        if self.seed:
            text += f", seed {self.seed}"
        is_drawn = self.ensemble == () and parse_decoder(self.decoder).permutations
        if is_drawn and self.ensemble_seed != self.seed:
            text += f", ensemble {self.ensemble_seed}"
        if self.method != MONTE_CARLO:
            text += f", {self.method}"
        return text

    def _decoder_label(self) -> str:
        asked = parse_decoder(self.decoder)
        fitted = asked.fitted(self.code)
        label = str(fitted).upper().replace(":OFF", ":off")
        if fitted != asked:
            return f"{label} (all classes)"
        if self.code.crc and not asked.members:
            return asked.row.crc_prefix + label
        return label


@dataclass(frozen=True)
class Curve:
    """`origin` has the keys `design` and `profile` of its code, if its workspace kept them."""

    key: CurveKey
    name: str
    style: int
    points: tuple[Rate, ...] = ()
    shown: bool = True
    is_reference: bool = False
    origin: dict[str, object] = field(default_factory=dict, hash=False)

    @property
    def parameter_name(self) -> str:
        return CHANNELS[self.key.channel].parameter_name

    @property
    def size(self) -> tuple[int, int]:
        """E and K."""
        return self.key.code.transmitted, self.key.code.dimension

    def is_like(self, other: Curve) -> bool:
        return self.key == other.key

    def compares_with(self, other: Curve) -> bool:
        """SNRs compare across channels, but a crossover and an erasure probability do not."""
        return (
            self.key.channel == other.key.channel
            or self.parameter_name == other.parameter_name == SNR
        )

    def with_points(self, points: Iterable[Rate]) -> Curve:
        """Of two points at one place, the one with more decodings stays."""
        by_effort = sorted((*points, *self.points), key=lambda point: point.decodings)
        merged = {point.parameter: point for point in by_effort if point.decodings}
        return replace(self, points=tuple(merged[place] for place in sorted(merged)))


@dataclass(frozen=True)
class Thresholds:
    """A sequence's thresholds on AWGN, as `Result.rows` gives them. A `precoder` is on each of
    its codes."""

    sequence: CodeSequence
    decoder: str | None
    bler: float
    name: str
    style: int
    rows: tuple[dict[str, object], ...] = ()
    shown: bool = True
    method: str = MONTE_CARLO
    precoder: str | None = None

    def is_like(self, other: Thresholds) -> bool:
        return self._subject() == other._subject()

    def _subject(self) -> tuple[object, ...]:
        codes = (self.sequence, self.sequence.ensembles, self.precoder)
        return *codes, self.decoder, self.bler, self.method


@dataclass(frozen=True)
class Costs:
    """One code's thresholds under several decoders, and 5G's beside them."""

    code: PolarCode
    name: str
    results: tuple[Result, ...] = ()


@lru_cache(maxsize=1024)  # the list asks at every step of a drag
def is_5g(code: PolarCode) -> bool:
    return bool(code.crc) and code == baseline_code(code)


def name_of_5g(code: PolarCode) -> str:
    """For a code of which `is_5g` holds."""
    return "paper's 5G" if departs_from_the_standard(baseline(code), code.dimension) else "5G"


def with_curve(
    curves: Sequence[Curve], key: CurveKey, source: CodeFamily | None
) -> tuple[Curve, ...]:
    """Show the key's curve, which is a new one at the end unless the list has it. `source` is the
    design that its code comes from."""
    if any(curve.key == key for curve in curves):
        return tuple(replace(curve, shown=True) if curve.key == key else curve for curve in curves)
    design = _code_label(key.code, [curve.key.code for curve in curves])
    name = unused_name(key.name(design), [curve.name for curve in curves])
    style = unused_style([curve.style for curve in curves])
    return (*curves, Curve(key, name, style, origin=design_facts(key.code, source)))


def _code_label(code: PolarCode, listed: Sequence[PolarCode]) -> str:
    """A precoder or dynamic frozen bits are always named, or the code would pass for plain."""
    plain = code.with_dynamic(None)
    design = _design_label(plain, [other.with_dynamic(None) for other in listed])
    if code == plain:
        return design
    if is_5g(plain):
        return f"{design} + {_pretransform_label(code)}"
    return f"{design} {_pretransform_label(code)}".strip()


def _pretransform_label(code: PolarCode) -> str:
    if code.precoder:
        return f"PAC {code.precoder}"
    constraints = dynamic_text(code.dynamic)
    if len(constraints) <= _LONGEST_NAMED_CONSTRAINTS:
        return f"dynamic {constraints}"
    return "1 dynamic bit" if len(code.dynamic) == 1 else f"{len(code.dynamic)} dynamic bits"


def _design_label(code: PolarCode, listed: Sequence[PolarCode]) -> str:
    """What tells the code from the listed ones of its size. The first of a size needs nothing."""
    if is_5g(code):
        return name_of_5g(code)
    size = (code.transmitted, code.dimension)
    rivals = [
        other
        for other in dict.fromkeys(listed)
        if (other.transmitted, other.dimension) == size and not is_5g(other)
    ]
    if not rivals or rivals[0] == code:
        return ""
    if code.matching and rivals[0].matching != code.matching:
        return code.matching.pattern
    if code.follows_partial_order and not code.crc and len(code.generators) <= 3:
        return index_set_label(code.generators)
    return f"code {[*rivals, code].index(code) + 1}"


def fitted_among(
    entry: Curve | Thresholds, others: Sequence[Curve | Thresholds]
) -> Curve | Thresholds:
    """The same with a name and a colour that none of the others has."""
    name = unused_name(entry.name, [other.name for other in others])
    if isinstance(entry, Curve) and any(isinstance(o, Curve) and o.is_reference for o in others):
        entry = replace(entry, is_reference=False)
    return replace(
        entry, name=name, style=unused_style([other.style for other in others], entry.style)
    )


def unused_name(name: str, taken: Sequence[str]) -> str:
    names = (f"{name} ({number})" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in taken)


def unused_style(taken: Sequence[int], first: int = 0) -> int:
    return next(style for style in count(first) if style not in taken)
