"""Recognising error rates, which must not pass for a score for each channel."""

import re

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Listing, number

_BLOCK_RATE = r"bler|fer|wer|cer|(block|frame|word|packet)_?error_?(rate|ratio|probability)s?"
# A construction may list these for each channel, so they tell of a curve only beside a level.
_BIT_RATE = r"ber|ser|pe|(bit_?)?error_?(rate|ratio|probability)s?"
_LEVEL = r"e_?[bs]_?n_?[0o](db)?|snrs?(db)?|sigma|noise|epsilon|crossover|erasure|probability|ep"
_UNITS = r"[\[(][^][()]*[\])]"
_HEADER_LINES = 500  # AFF3CT prints all its parameters first


def _has_word(pattern: str, name: str) -> bool:
    return bool(re.search(rf"(^|_)({pattern})[0-9]*(_|$)", names.normalised(name)))


def _is_rate(name: str) -> bool:
    return _has_word(f"{_BLOCK_RATE}|{_BIT_RATE}", name)


def _is_level(name: str) -> bool:
    return _has_word(_LEVEL, name) and not _is_rate(name)


def refusal(what: str) -> InputError:
    return InputError(f"it holds error rates ({what}), not a code or a sequence")


def arrays_of_curves(listing: Listing) -> list[Array]:
    """The error rates first; then their levels, and the other columns of their tables."""
    lists = [array for array in listing.arrays if not names.is_known(array.name)]
    levels = [a for a in lists if _is_level(a.name) and len(set(a.cells.flat)) > 1]
    rates = [
        array
        for array in lists
        if (_is_rate(array.name) if levels else _has_word(_BLOCK_RATE, array.name))
        and _holds_rates(array)
    ]
    if not rates:
        return []
    tables = {array.table for array in rates if array.table}
    beside = [a for a in listing.arrays if a.table in tables and not names.stated_by(a.name).role]
    return [*rates, *levels, *beside]


def _holds_rates(array: Array) -> bool:
    """A name such as `indices_for_low_bler` is not enough."""
    values = [value for value in map(number, array.cells.flat) if value is not None]
    return any(not value.is_integer() for value in values)


def refuse_scalar_rates(listing: Listing) -> None:
    """For a file without arrays, such as JSON with an object for each point."""
    for name in listing.scalars:
        if _is_rate(name):
            raise refusal(brief(name))


def refuse_printed_curve(lines: list[str]) -> None:
    """A simulator's table, whose header may be a comment; or its log, a point in each line."""
    lines = [line[:1000] for line in lines[:_HEADER_LINES]]
    logged = []
    for at, line in enumerate(lines):
        labels = re.findall(r"([A-Za-z][\w/]*+) *+[=:] *+[-+.0-9]", re.sub(_UNITS, "", line))
        if not _is_comment(line) and _names_a_curve(labels):
            logged.append(at)
        header = _cells(line.lstrip(" \t#%/"))
        is_own_result = {"polarlab", "bler"} <= set(header)
        if is_own_result or (_names_a_curve(header) and _heads_rates(header, lines[at + 1 :])):
            rate = "bler" if is_own_result else next(filter(_is_rate, reversed(header)))
            raise refusal(f"{brief(rate)}, under the header in line {at + 1}")
    if len(logged) > 1:
        raise refusal(f"a point in each line, from line {logged[0] + 1}")
    rows = (_cells(line) for line in lines if not _is_comment(line))
    labels = [row[0] for row in rows if len(row) > 2 and None not in map(number, row[1:])]
    labels = [label for label in labels if number(label) is None]
    if _names_a_curve(labels) and not any(map(names.is_known, labels)):
        raise refusal(f"the row {brief(next(filter(_is_rate, labels)))}")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _names_a_curve(labels: list[str]) -> bool:
    if len(labels) > 50 or any(names.stated_by(label).role for label in labels):
        return False
    return any(map(_is_rate, labels)) and any(map(_is_level, labels))


def _cells(line: str) -> list[str]:
    line = re.sub(_UNITS, "", line)
    delimiter = next((each for each in "|;\t," if each in line), None)
    cells = (cell.strip(' "\t') for cell in line.split(delimiter))
    return [cell for cell in cells if cell]


def _heads_rates(header: list[str], following: list[str]) -> bool:
    """Whether rows of its width follow, with more than one level or only one row."""
    rows = [_cells(line) for line in following if re.search(r"\d", line) and not _is_comment(line)]
    if not any(len(row) == len(header) for row in rows[:2]):  # the first may have an empty cell
        return False
    rows = [row for row in rows if len(row) == len(header)]
    rates = [number(rows[0][at]) for at, name in enumerate(header) if _is_rate(name)]
    levels = [{row[at] for row in rows} for at, name in enumerate(header) if _is_level(name)]
    is_swept = len(rows) == 1 or any(len(values) > 1 for values in levels)
    return is_swept and any(rate is not None and 0 <= rate <= 1 for rate in rates)


def refuse_unlabelled_curve(table: Array) -> None:
    """Columns without a header: levels that rise or fall, beside probabilities that do too."""
    if table.cells.ndim != 2 or len(table.cells) < 3:
        return
    columns = [list(map(number, column)) for column in table.cells.T]
    if any(None in column for column in columns):
        return
    levels, *others = np.array(columns, float)
    has_rates = any(
        _is_monotone(column) and column.min() >= 0 and column.max() <= 1 and (column % 1).any()
        for column in others
    )
    has_indices = any(set(range(1, len(levels))) <= set(column) for column in others)
    if _is_monotone(levels) and len(set(levels)) == len(levels) and has_rates and not has_indices:
        raise InputError(
            f"{table} looks like error rates at {len(levels)} levels, not like a code or a "
            "sequence; if it is one, give its `layout`"
        )


def _is_monotone(values: NDArray[np.float64]) -> bool:
    changes = np.diff(values)
    return bool((changes <= 0).all() or (changes >= 0).all())


def refuse_monotone_scores(sequence: CodeSequence) -> None:
    """Channel 4 is worse than channel 3, so real scores do not rank the channels by their index."""
    by_index = tuple(range(sequence.length))
    if sequence.length >= 8 and sequence.order == by_index[::-1]:
        raise InputError(
            "its values only fall or only rise, as error rates along a curve do; if they are a "
            "score for each channel, give `layout='scores'`"
        )
