"""Picking the K, or the codes, that stand for a range of K."""

from itertools import islice
from typing import TypeVar

from polarlab.codes.catalogue import catalogue
from polarlab.codes.crc import CRC, degree_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.order.profile import BlockProfile

T = TypeVar("T")

# Up to this many codes in the range, a search can afford to simulate every one.
_FEW_CODES = 150


def evenly_spaced(low: int, high: int, count: int) -> list[int]:
    """Cut the integers from `low` to `high` into `count` equal parts, and list their middles.

    >>> evenly_spaced(0, 99, 4), evenly_spaced(1, 2, 4)
    ([12, 37, 62, 87], [1, 2])
    """
    size = high - low + 1
    middles = {low + size * (2 * part + 1) // (2 * count) for part in range(count)}
    return sorted(middles)


def even_sample(items: list[T], count: int) -> list[T]:
    """Take `count` evenly spaced items, or all if there are no more than that."""
    if len(items) <= count:
        return items
    return [items[place] for place in evenly_spaced(0, len(items) - 1, count)]


def covering_dimensions(sequence: CodeSequence, low: int, high: int) -> list[int]:
    """List the K of the sequence's codes that cover the range from `low` to `high`.

    If the sequence has no code at an end of the range, its nearest K beyond that end is included.
    """
    dimensions = sequence.reachable()
    first = max((k for k in dimensions if k <= low), default=dimensions[0])
    last = sequence.round_up(high)
    return [k for k in dimensions if first <= k <= last]


def middle_code(sequence: CodeSequence, crc: CRC | None, low: int, high: int) -> PolarCode:
    """The sequence's code, with this CRC, whose K is nearest to the middle of a range."""
    middle = (low + high) / 2
    dimension = min(sequence.reachable(crc), key=lambda k: abs(k - middle))
    return sequence.code(dimension, crc)


def all_codes_if_few(
    profile: BlockProfile, crc: CRC | None, low: int, high: int
) -> list[PolarCode] | None:
    """Every code of a profile with K from `low` to `high`, or None if they are too many to race."""
    sizes = (low + degree_of(crc), high + degree_of(crc))
    codes = list(islice(catalogue(profile, dimension=sizes), _FEW_CODES + 1))
    if len(codes) > _FEW_CODES:
        return None
    return [code.with_crc(crc) for code in codes]
