"""The curves that a workspace holds: error rates, and thresholds against K."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from typing import TYPE_CHECKING

from polarlab.channels.base import SNR
from polarlab.channels.table import CHANNELS, DEFAULT_CHANNEL, channel_suffix
from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.decoding.base import Decoder
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import parse_decoder
from polarlab.design.origin import departs_from_the_standard
from polarlab.design.uplink import baseline, baseline_code
from polarlab.errors import InputError
from polarlab.order.orbits import index_set_label
from polarlab.simulation.splitting.estimate import MONTE_CARLO, Rate

if TYPE_CHECKING:
    from polarlab.simulation.campaign import Result


@dataclass(frozen=True)
class CurveKey:
    """What an error rate curve is of. `ensemble` holds the members that the code's sequence brought
    along. It is empty for drawn ones, and None where a workspace of version 1 did not keep them."""

    code: PolarCode
    decoder: str
    channel: str = DEFAULT_CHANNEL
    rule: str = "min-sum"
    seed: int = 0
    ensemble: tuple[AffineMap, ...] | None = ()
    method: str = MONTE_CARLO

    def build(self) -> Decoder:
        settings = DecoderSettings(self.decoder, self.rule)
        if self.ensemble is None:
            raise InputError(
                "its searched ensemble was not saved; load that design and run it anew"
            )
        table = [member.permutation() for member in self.ensemble]
        return settings.build(self.code, quiet=True, permutations=table or None)

    def description(self) -> dict[str, object]:
        """The columns that say what was measured."""
        if self.ensemble is not None:
            return {**self.build().description(), "seed": self.seed}
        return {**replace(self, ensemble=()).description(), "ensemble": "given"}

    def name(self, design: str = "") -> str:
        code, decoder = self.code, parse_decoder(self.decoder)
        text = str(fitted := decoder.fitted(code)).upper().replace(":OFF", ":off")
        if fitted != decoder:
            text += " (all classes)"
        elif code.crc and decoder.kind == "scl" and not decoder.members:
            text = f"CA-{text}"
        extras = [", searched"] * (self.ensemble != ()) + [", exact"] * (self.rule == "exact")
        extras += [channel_suffix(self.channel)] + [f", seed {self.seed}"] * bool(self.seed)
        extras += [f", {self.method}"] * (self.method != MONTE_CARLO)
        size = f"({code.transmitted}, {code.dimension})"
        return f"{size} {design}{', ' * bool(design)}{text}{''.join(extras)}"


@dataclass(frozen=True)
class Curve:
    key: CurveKey
    name: str
    style: int
    points: tuple[Rate, ...] = ()
    shown: bool = True
    is_reference: bool = False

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
    """A sequence's thresholds on AWGN, as `Result.rows` gives them."""

    sequence: CodeSequence
    decoder: str | None
    bler: float
    name: str
    style: int
    rows: tuple[dict[str, object], ...] = ()
    shown: bool = True
    method: str = MONTE_CARLO

    def is_like(self, other: Thresholds) -> bool:
        first, second = (
            # Its class says whether a sequence brings a CRC.
            (type(each.sequence), each.sequence, each.sequence.ensembles, each.decoder, each.bler)
            for each in (self, other)
        )
        return first == second and self.method == other.method


@dataclass(frozen=True)
class Costs:
    """One code's thresholds under several decoders, and 5G's beside them."""

    code: PolarCode
    name: str
    results: tuple[Result, ...] = ()


@lru_cache(maxsize=1024)  # the list asks at every step of a drag
def is_5g(code: PolarCode) -> bool:
    return bool(code.crc) and code == baseline_code(code)


def with_curve(curves: Sequence[Curve], key: CurveKey) -> tuple[Curve, ...]:
    """Show the key's curve, which is a new one at the end unless the list has it."""
    if any(curve.key == key for curve in curves):
        return tuple(replace(curve, shown=True) if curve.key == key else curve for curve in curves)
    code, size = key.code, (key.code.transmitted, key.code.dimension)
    rivals = [c.key.code for c in curves if (c.key.code.transmitted, c.key.code.dimension) == size]
    rivals = [rival for rival in dict.fromkeys(rivals) if not is_5g(rival)]
    if is_5g(code):
        is_standard = not departs_from_the_standard(baseline(code), code.dimension)
        design = "5G" if is_standard else "paper's 5G"
    elif code.matching and rivals and rivals[0].matching != code.matching:
        design = code.matching.pattern
    elif rivals and rivals[0] != code:  # or it would pass for the first one under another decoder
        is_plain = code.follows_partial_order and not code.crc and len(code.generators) <= 3
        design = (
            index_set_label(code.generators)
            if is_plain
            else f"code {[*rivals, code].index(code) + 1}"
        )
    else:
        design = ""
    name = unused_name(key.name(design), [curve.name for curve in curves])
    return (*curves, Curve(key, name, unused_style([curve.style for curve in curves])))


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
