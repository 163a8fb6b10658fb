"""Choosing among the readings of one array, or saying why none wins.

A file's *labels* are what it says of itself, such as the name `frozen_mask`. Readings follow the
user's flags first, and then the labels. `choose` applies these rules to them, in order:

1. A mask starts at channel 0, unless a flag or K calls for the other end (`_usual_readings`).
2. If the user gave K, the readings that can serve it come first (`_contenders`).
3. Of those, the one that fits ≼ best leads (`plausibility.likeliest_first`).
4. A label that is far from ≼ gives way to the user's K (`_overruling_label`).
5. The leader must be plausible, and clearly ahead of each rival: each contender that gives another
   design (`_beats`). Otherwise the file is refused (`_refusal`).

A *cover* is a pair of channels that are neighbours in the partial order ≼, and a design *breaks* it
by preferring the worse one. A *plausible* reading breaks few. A reading's *doubt* is about the
number that it breaks, plus a point for each unusual assumption.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from polarlab.codes.sequence import CodeSequence
from polarlab.formats.reading.arrays import Array
from polarlab.formats.reading.attempts import all_readings, unlabelled_readings
from polarlab.formats.reading.conventions import (
    AmbiguousFileError,
    Conventions,
    Reading,
    dimension_of,
)
from polarlab.formats.reading.plausibility import grade, likeliest_first, plausible

# A design that breaks v covers shows that its author did not follow ≼ strictly, so a rival with a
# few more is no less likely. The rival must break 3v + 2: the factor serves long codes, and the
# margin short ones, where one moved index changes the count by a cover or two.
_LEAD_FACTOR = 3
_LEAD_MARGIN = 2
# Doubts this close are a tie. One point is what a mere preference costs, as for shortening.
_NEAR_TIE = 1
# Up to this many broken covers, counts are too small for their ratio to mean much.
_FEW_COVERS = 16
# A refusal is one line, which has room for this many readings.
_MOST_OFFERS = 3


class ChosenReading(NamedTuple):
    """The reading that won, and the note about it."""

    reading: Reading
    note: str  # what to tell the user; empty if nothing was assumed


def choose(array: Array, given: Conventions, dimension: int | None) -> ChosenReading:
    """Take the reading that wins by the rules above. `dimension` is the user's K, if any."""
    readings = all_readings(array, given)
    leader, *others = _contenders(readings, given, dimension)
    against_labels = _better_against_labels(array, given, leader)

    if overruling := _overruling_label(leader, against_labels, dimension):
        return ChosenReading(overruling, f"{overruling}, which has that K, against its label")

    rivals = [reading for reading in others if reading.design != leader.design]
    if leader.design is None or not all(_beats(leader, rival) for rival in rivals):
        possible = distinct([*against_labels, leader, *readings])
        raise _refusal(array, possible, leader, given.over(array.conventions))

    alternatives = [*against_labels, *_fitting_as_well(readings, leader)]
    return ChosenReading(leader, _note(leader, alternatives, had_competition=bool(others)))


def distinct(readings: Iterable[Reading]) -> list[Reading]:
    """Keep only the likeliest reading of each design, likeliest first.

    Readings without a design, which lack N, count as the same if their conventions are.
    """
    kept: dict[object, Reading] = {}
    for reading in likeliest_first(readings):
        kept.setdefault(reading.design or reading.conventions, reading)
    return list(kept.values())


def _usual_readings(readings: list[Reading], given: Conventions) -> list[Reading]:
    """Leave out the readings of a mask that start at its last channel.

    Such a mask, with its roles swapped, is the dual code, which fits ≼ exactly as well. If both
    competed, every mask would be ambiguous. They are kept if there are no others, or if the user
    gave a role but no bit order, and only they are plausible.
    """
    ascending = [each for each in readings if each.conventions.mask_order != "descending"]
    if not ascending:
        return readings
    role_needs_descending = (
        given.role and not given.bit_order and not ascending[0].is_plausible and plausible(readings)
    )
    return readings if role_needs_descending else ascending


def _contenders(
    readings: list[Reading], given: Conventions, dimension: int | None
) -> list[Reading]:
    """Return the readings that compete, likeliest first, narrowed by the user's K (`dimension`)."""
    usual = _usual_readings(readings, given)
    if dimension is None:
        return usual
    likeliest = usual[0]

    # A sequence has a code for any K, so it is what a user who gives K most likely has.
    sequences = [each for each in usual if isinstance(each.design, CodeSequence)]
    if dimension and sequences and (plausible(sequences) or not likeliest.is_plausible):
        return sequences

    # Among codes, K breaks a near tie. It may even bring in a mask from its last channel.
    with_that_dimension = [
        each
        for each in plausible(readings)
        if dimension_of(each.design) == dimension and each.doubt <= likeliest.doubt + _NEAR_TIE
    ]
    if usual_with_that_dimension := [each for each in with_that_dimension if each in usual]:
        return usual_with_that_dimension
    if with_that_dimension:
        return with_that_dimension
    return usual


def _clearly_more_than(count: int) -> int:
    """The fewest broken covers that are clearly worse than `count` of them."""
    return _LEAD_FACTOR * count + _LEAD_MARGIN


def _beats(leader: Reading, rival: Reading) -> bool:
    """Whether the leader is plausible, and so far ahead that the rival can be dismissed."""
    if not leader.is_plausible or _is_close_mirror(leader, rival):
        return False
    if grade(rival) != grade(leader):
        return grade(rival) > grade(leader)
    if leader.broken == 0:
        return rival.doubt > leader.doubt
    return rival.doubt >= _clearly_more_than(leader.doubt)


def _is_close_mirror(leader: Reading, rival: Reading) -> bool:
    """Whether the rival differs only in its bit order, and fits ≼ nearly as well.

    Bit reversal keeps the weight of every index, so the wrong bit order still looks much like a
    design. Such a rival counts even where it has just missed being plausible.
    """
    in_leaders_order = replace(rival.conventions, bit_order=leader.conventions.bit_order)
    if in_leaders_order != leader.conventions:
        return False
    is_within_factor_of_two = _FEW_COVERS < rival.broken < 2 * leader.doubt
    # A leader that breaks no cover has nothing to fear from a near tie.
    is_near_tie = (
        leader.broken > 0 and not rival.is_rough and rival.doubt <= leader.doubt + _NEAR_TIE
    )
    return is_within_factor_of_two or is_near_tie


def _better_against_labels(array: Array, given: Conventions, leader: Reading) -> list[Reading]:
    """The readings that ignore the file's labels, and fit ≼ clearly better than the leader."""
    has_labels = array.conventions != Conventions(length=array.stated.length)
    if leader.broken == 0 or not has_labels:
        return []
    unlabelled = unlabelled_readings(array, given)
    if not leader.is_plausible:
        return unlabelled
    return [each for each in unlabelled if leader.broken >= _clearly_more_than(each.broken)]


def _overruling_label(
    leader: Reading, against_labels: list[Reading], dimension: int | None
) -> Reading | None:
    """Return the reading to take although it contradicts the file's label, or None.

    `leader` is the best reading that follows the labels, and must be implausible. The result is one
    of `against_labels`. It must have the user's K, `dimension`, and beat all the others that have
    it.
    """
    fitting = distinct(each for each in against_labels if dimension_of(each.design) == dimension)
    if leader.is_plausible or not fitting:
        return None
    best, *rivals = fitting
    return best if all(_beats(best, rival) for rival in rivals) else None


def _fitting_as_well(readings: list[Reading], winner: Reading) -> list[Reading]:
    """The plausible readings of the winner's list that break no more covers than it does."""
    return [
        each
        for each in plausible(readings)
        if each.how == winner.how and each.broken <= winner.broken
    ]


def _note(winner: Reading, alternatives: list[Reading], had_competition: bool) -> str:
    """Return the note that tells the user how the file was read, or "" if nothing was assumed.

    If one of `alternatives` gives another design, the note names the first such, with the flags
    that select it. `had_competition` says that the winner was not the only contender.
    """
    different = [each for each in alternatives if each.design not in (None, winner.design)]
    if different:
        flags = different[0].conventions.beyond(winner.conventions)
        return f"{winner}; {flags} makes it {different[0]}"
    is_guess = winner.remark or winner.how or winner.conventions.layout == "generators"
    if had_competition or is_guess or not winner.is_plausible:
        return str(winner)
    return ""


def _refusal(
    array: Array, possible: list[Reading], leader: Reading, settled: Conventions
) -> AmbiguousFileError:
    """Build the error that says why no reading wins, and which flags select the likeliest ones.

    `possible` holds the readings, likeliest first, including those that ignore the file's labels.
    `leader` is the best of those that follow the labels. `settled` holds the conventions that flags
    or labels have fixed, which the message does not ask for again.
    """
    best = possible[0]
    if best is leader and best.design is None and best.is_plausible:
        problem = f"{array} reads as {best.conventions}, which do not tell the length"
        return AmbiguousFileError(f"{problem}; give `length`", possible)

    offers = [each for each in possible if each.is_plausible == best.is_plausible][:_MOST_OFFERS]
    if leader.is_plausible:
        problem = f"the convention of {array} is ambiguous"
    elif best.is_plausible:
        problem = f"as labelled, {array} is far from ≼, so it is ambiguous"
        offers = [*offers[: _MOST_OFFERS - 1], leader]
    else:
        problem = f"no reading of {array} comes near ≼, so its convention is ambiguous"
    listed = "; or ".join(_offer(reading, settled) for reading in offers)
    return AmbiguousFileError(f"{problem}. Read it as {listed}", possible)


def _offer(reading: Reading, settled: Conventions) -> str:
    """A reading, and how the user can select it."""
    flags = reading.conventions.beyond(settled)
    if flags == "``":  # it differs only in the end at which words start, which has no flag
        return f"{reading} by listing its bits one by one"
    return f"{reading} with {flags}"
