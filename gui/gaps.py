"""Which curve each error rate curve is compared with, and the gap between the two."""

from collections.abc import Sequence
from dataclasses import dataclass

from polarlab.channels.table import channel_label
from polarlab.design import nr
from polarlab.gui.curves import Curve, is_5g, name_of_5g
from polarlab.simulation.interpolation import Interpolated, read_at


@dataclass(frozen=True)
class Comparison:
    """A curve and its reference, which may be the curve itself. `rule` says in a word why it is
    that one: "chosen", "5G", "paper's 5G" or "first"."""

    curve: Curve
    reference: Curve
    rule: str

    @property
    def is_with_itself(self) -> bool:
        return self.curve.key == self.reference.key

    @property
    def is_between_sizes(self) -> bool:
        return self.curve.size != self.reference.size

    @property
    def is_between_channels(self) -> bool:
        return self.curve.key.channel != self.reference.key.channel

    @property
    def caution(self) -> str:
        """What else differs, if the gap is not one between codes or decoders alone."""
        both = (self.curve, self.reference)
        remarks = []
        if self.is_between_sizes:
            remarks.append("between sizes: " + " against ".join(str(each.size) for each in both))
        if self.is_between_channels:
            labels = [channel_label(each.key.channel) for each in both]
            remarks.append("between channels: " + " against ".join(labels))
        return "; ".join(remarks)

    def gap(self, bler: float, per_bit: bool) -> Interpolated | None:
        """How much more the curve needs than its reference at a BLER, where both reach it.

        With `per_bit`, SNRs are Eb/N0.
        """
        if self.is_with_itself or not self.curve.compares_with(self.reference):
            return None
        own = read_at(self.curve.points, bler, per_bit)
        other = read_at(self.reference.points, bler, per_bit)
        return own - other if own and other else None


def comparison_of(curve: Curve, curves: Sequence[Curve]) -> Comparison:
    """The user's choice, or else 5G of the same size on the same channel, or else the first curve
    of that size on that channel. So only a choice makes a gap between sizes or channels."""
    for other in curves:
        if other.is_reference:
            return Comparison(curve, other, "chosen")
    peers = [
        other
        for other in curves
        if other.size == curve.size and other.key.channel == curve.key.channel
    ]
    baselines = [
        other for other in peers if other.key.decoder == nr.DECODER and is_5g(other.key.code)
    ]
    if not baselines:
        return Comparison(curve, peers[0], "first")

    def differences(baseline: Curve) -> tuple[bool, bool, bool]:
        """The closest baseline has the same method, then the same rule, then the same seed."""
        own, other = curve.key, baseline.key
        return own.method != other.method, own.rule != other.rule, own.seed != other.seed

    reference = min(baselines, key=differences)
    return Comparison(curve, reference, name_of_5g(reference.key.code))


def gap_columns(comparison: Comparison, bler: float, per_bit: bool) -> dict[str, object]:
    """What an exported table says beside the curve's reading."""
    gap = comparison.gap(bler, per_bit)
    if gap is None:
        return {}
    return {
        "gap_to": comparison.reference.name,
        "gap": gap.value,
        "gap_plus_minus": gap.half_width,
        "gap_caution": comparison.caution,
    }
