"""Judging how well a code or a ranking fits the partial order ≼.

A *cover* is a pair of channels that are next to each other in ≼: a worse and a better one. A design
*breaks* a cover if it prefers the worse channel, and *keeps* it if it prefers the better one. A
code does neither where it uses both or freezes both.

Real designs break few covers or none. Under a wrong convention, the same numbers break many.
The limits below are empirical, and not derived.
"""

from collections.abc import Iterable
from enum import IntEnum
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.matching import shortened_first
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.formats.reading.conventions import ROUGH, Conventions, Reading
from polarlab.order.profile import bits_of_length
from polarlab.order.relations import Mask, cover_pairs

# Of the covers that a code breaks or keeps, it may break a quarter. At rates from 1/8 to 7/8, 5G's
# codes break up to 22% (at N = 32), and their bit reversals 26% or more at N = 1024.
_KEPT_PER_BROKEN = 3
# Leaving out channels lets more wrong readings fit, so a shortened code must do better.
_KEPT_PER_BROKEN_IF_SHORTENED = 9
# A ranking may break a tenth of all covers. At N = 32, 5G's breaks 4%, and its bit reversal 62%.
_COVERS_PER_BROKEN = 10
# The middle of a ranking is a second chance, so it is judged more strictly than a code. The margin
# rules out short lists, which have so few covers there that they might keep them by chance.
_KEPT_PER_BROKEN_AT_MIDDLE = 4
_MARGIN_AT_MIDDLE = 10


class Grade(IntEnum):
    """The classes of readings, best first. Their doubts compare only within one class."""

    PLAUSIBLE = 0
    PLAUSIBLE_AT_MIDDLE = 1
    IMPLAUSIBLE = 2
    IMPLAUSIBLE_AT_MIDDLE = 3


def grade(reading: Reading) -> Grade:
    if reading.is_plausible:
        return Grade.PLAUSIBLE_AT_MIDDLE if reading.is_rough else Grade.PLAUSIBLE
    return Grade.IMPLAUSIBLE_AT_MIDDLE if reading.is_rough else Grade.IMPLAUSIBLE


def likeliest_first(readings: Iterable[Reading]) -> list[Reading]:
    """Sort by grade, and then by doubt. Ties keep their order, which is the usual one first."""
    return sorted(readings, key=lambda reading: (grade(reading), reading.doubt))


def plausible(readings: Iterable[Reading]) -> list[Reading]:
    """Only the plausible readings, likeliest first."""
    return likeliest_first(reading for reading in readings if reading.is_plausible)


def judge_code(information: Mask, conventions: Conventions) -> Reading:
    """The reading that gives this code: as it stands, or as a shortened code if that fits better.

    Shortening freezes the best channels, which breaks many covers. So for each usual pattern, the
    code is also judged without the frozen channels that the pattern would leave out first.
    """
    code = PolarCode.from_mask(information)
    as_it_stands = _judge_unshortened(code, conventions)
    readings = [as_it_stands]
    for pattern, order in shortened_first(code.length).items():
        frozen_at_start = int(information[order].argmax())
        if frozen_at_start > 0:
            readings.append(_judge_shortened(code, conventions, pattern, order[:frozen_at_start]))
    fitting = plausible(readings)
    return fitting[0] if fitting else as_it_stands


def _judge_unshortened(code: PolarCode, conventions: Conventions) -> Reading:
    """Judge a code by all its channels."""
    information = code.information_mask
    broken, kept = _broken_and_kept(information, cover_pairs(code.bits))
    is_plausible = _ends_fit(information, best=-1) and kept >= _KEPT_PER_BROKEN * broken
    return Reading(conventions, code, broken, is_plausible, doubt=broken)


def _judge_shortened(
    code: PolarCode, conventions: Conventions, pattern: str, shortened: NDArray[np.int64]
) -> Reading:
    """Judge a code without the `shortened` channels, which `pattern` leaves out."""
    information = code.information_mask
    is_sent = np.ones(code.length, np.bool_)
    is_sent[shortened] = False
    covers = cover_pairs(code.bits)
    broken, kept = _broken_and_kept(information, covers[:, is_sent[covers].all(axis=0)])

    is_plausible = (
        _ends_fit(information, best=int(np.flatnonzero(is_sent)[-1]))
        and kept >= _KEPT_PER_BROKEN_IF_SHORTENED * broken
        # Nobody shortens by half or nearly so, since the code of half the length would serve.
        and len(shortened) < code.length / 2 - 1
    )
    # Shortening is an assumption, and bit reversal on top of it another. Each costs a point.
    assumptions = 2 if conventions.bit_order == "reversed" else 1
    remark = _remark_on_shortening(conventions, pattern, len(shortened))
    return Reading(conventions, code, broken, is_plausible, broken + assumptions, remark)


def _ends_fit(information: Mask, best: int) -> bool:
    """Whether the code uses channel `best`, and freezes channel 0 unless it freezes nothing."""
    uses_worst_too_early = information[0] and not information.all()
    return bool(information[best]) and not uses_worst_too_early


def _remark_on_shortening(conventions: Conventions, pattern: str, count: int) -> str:
    """Word the remark that `count` channels seem to be shortened by this pattern."""
    which = f"the top {count}" if pattern == "block" else f"by {pattern}, {count}"
    verb = "channel looks" if count == 1 else "channels look"
    remark = f"{which} {verb} shortened"
    lists_information = conventions.layout == "indices" and conventions.role == "information"
    if lists_information and pattern == "block":
        remark += ", unless the list has lost its end"
    return remark


def judge_ranking(scores: NDArray[np.float64], conventions: Conventions) -> Reading:
    """Return the reading that ranks the channels by `scores`, smallest best, with its verdict.

    Channels with equal scores form one step. A ranking that breaks too many covers gets a second
    chance: only the code of the channels that score below the middle of the range is judged.
    """
    sequence = _sequence_by_score(scores.tolist())
    covers = cover_pairs(bits_of_length(len(scores)))
    worse, better = scores[covers]
    broken = int((worse < better).sum())
    kept = int((worse > better).sum())
    if len(worse) >= _COVERS_PER_BROKEN * broken and kept >= _KEPT_PER_BROKEN * broken:
        # A permutation is far more often a sequence than a list of ranks, so scores lose a tie.
        doubt = broken + 1 if conventions.layout == "scores" else broken
        return Reading(conventions, sequence, broken, is_plausible=True, doubt=doubt)

    # Estimates saturate or drown in noise at both ends, so judge the code cut in the middle.
    middle = scores.min() / 2 + scores.max() / 2
    broken_there, kept_there = _broken_and_kept(scores < middle, covers)
    is_plausible = kept_there >= _KEPT_PER_BROKEN_AT_MIDDLE * broken_there + _MARGIN_AT_MIDDLE
    return Reading(conventions, sequence, broken, is_plausible, doubt=broken_there, remark=ROUGH)


def _sequence_by_score(scores: list[float]) -> CodeSequence:
    """The channels by rising score, with one step for each distinct score."""
    best_first = sorted(range(len(scores)), key=lambda channel: scores[channel])
    steps = groupby(best_first, key=lambda channel: scores[channel])
    return CodeSequence(list(channels) for _, channels in steps)


def _broken_and_kept(information: Mask, covers: NDArray[np.int64]) -> tuple[int, int]:
    """How many of `covers` a code breaks, and how many it keeps."""
    uses_worse, uses_better = information[covers]
    return int((uses_worse & ~uses_better).sum()), int((uses_better & ~uses_worse).sum())
