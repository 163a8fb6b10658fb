"""Collecting the readings of an array over all its shapes, or saying why it has none.

An *attempt* is one set of conventions tried on one shape. It gives a reading or an error.

`given` holds the conventions that the user gave as flags. A file's *labels* are those that it
states itself, as by the name `frozen_mask`. A reading is *plausible* if it nearly follows the
partial order ≼.
"""

from collections.abc import Iterable
from dataclasses import replace

from polarlab.errors import InputError
from polarlab.formats.reading.arrays import Array
from polarlab.formats.reading.conventions import AmbiguousFileError, Conventions, Reading
from polarlab.formats.reading.pairs import as_pairs
from polarlab.formats.reading.plausibility import likeliest_first, plausible
from polarlab.formats.reading.readings import Attempt, try_conventions
from polarlab.formats.reading.shapes import FoundShape, shapes_of, without_padding


def all_readings(array: Array, given: Conventions) -> list[Reading]:
    """Return the readings that agree with the flags and the file's labels, likeliest first.

    The list is never empty, but may hold only implausible readings. If there is nothing to return,
    InputError says why.
    """
    attempts = _attempts(array, given, follows_labels=True)
    readings = likeliest_first(_successful(attempts))
    if plausible(readings):
        return readings

    _refuse_table_of_designs(array)
    if attempts and isinstance(attempts[0], Reading):
        return readings
    # The plainest attempt has failed. Almost any numbers can be regrouped or taken for scores, so
    # an implausible reading of that kind would only hide the error.
    if plain := [each for each in readings if not each.how and each.conventions.layout != "scores"]:
        return plain
    raise _failure(array, given, attempts)


def unlabelled_readings(array: Array, given: Conventions) -> list[Reading]:
    """Return the plausible readings, likeliest first, ignoring all the file's labels except N."""
    return plausible(_successful(_attempts(array, given, follows_labels=False)))


def _attempts(array: Array, given: Conventions, follows_labels: bool) -> list[Attempt]:
    """Return the attempts on the array's shapes, plainest first, up to a shape that reads well.

    Unless `follows_labels`, everything that the file states except N is ignored.
    """
    attempts: list[Attempt] = []
    try:
        for shape in shapes_of(array, given):
            if follows_labels:
                stated = shape.array.conventions
            else:
                stated = Conventions(length=shape.array.stated.length)
            found = try_conventions(shape.array, given.over(stated))
            for attempt in found:
                if isinstance(attempt, Reading):
                    attempt = replace(attempt, how=shape.how)
                attempts.append(attempt)
            if _ends_the_search(shape, _successful(found)):
                break
    except InputError as error:
        attempts.append(error)
    return attempts


def _successful(attempts: Iterable[Attempt]) -> list[Reading]:
    return [attempt for attempt in attempts if isinstance(attempt, Reading)]


def _ends_the_search(shape: FoundShape, readings: list[Reading]) -> bool:
    """Whether a shape's readings are good enough to leave the later shapes untried."""
    if shape.is_low_bit_first:
        return False  # the words may as well start at their high bit
    if shape.array.cells.ndim == 1 and not shape.how:
        # A list that merely comes near ≼ may fit it exactly without a first entry that is its size.
        return any(reading.broken == 0 for reading in plausible(readings))
    return bool(plausible(readings))


def _refuse_table_of_designs(array: Array) -> None:
    """Ask for a row or a column, if each row or each column is a design of its own."""
    if array.cells.ndim != 2 or as_pairs(array):
        return
    for flag, table in (("row", array), ("column", array.transposed)):
        if _has_design_in_each_row(table):
            problem = f"{array} holds {len(table.cells)} codes or sequences"
            raise AmbiguousFileError(f"{problem}; choose one with `{flag}`")


def _has_design_in_each_row(table: Array) -> bool:
    """Judge by the first, the middle and the last row. One of them may be a header or empty."""
    samples = (table[0], table[len(table.cells) // 2], table[-1])
    designs = [row for row in samples if _is_evident_design(without_padding(row))]
    return len(designs) >= 2


def _is_evident_design(row: Array) -> bool:
    """Whether it has a plausible reading that needs no allowance, such as for shortening."""
    return any(not reading.remark for reading in unlabelled_readings(row, Conventions()))


def _failure(array: Array, given: Conventions, attempts: list[Attempt]) -> InputError:
    """Build the error for an array that cannot be read, from its first attempt.

    If the array could be read by ignoring its label, the message adds the flags that do so.
    """
    problem = str(attempts[0]) if attempts else f"{array} has no design in rows, columns or pairs"
    if array.conventions.layout and (unlabelled := unlabelled_readings(array, given)):
        other = unlabelled[0]
        problem += f"; but {other.conventions.beyond(given)} makes it {other}"
    return InputError(problem)
