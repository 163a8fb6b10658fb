"""Recognising error rates, which must not pass for a score for each channel.

A curve has *rates*, such as a BLER, at several *levels* of the channel, such as an SNR.
"""

import re

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Contents, number

_BLOCK_RATE = r"bler|fer|wer|cer|(block|frame|word|packet)_?error_?(rate|ratio|probability)s?"
# A construction may list these for each channel, so they tell of a curve only beside a level.
_BIT_RATE = r"ber|ser|pe|(bit_?)?error_?(rate|ratio|probability)s?"
_ANY_RATE = f"{_BLOCK_RATE}|{_BIT_RATE}"
_LEVEL = r"e_?[bs]_?n_?[0o](db)?|snrs?(db)?|sigma|noise|epsilon|crossover|erasure|probability|ep"
_SNR = re.compile(r"(e_?[bs]_?n_?[0o]|snr)s?(_?db)?(_(range|list|vec|vector|values|points))?")
_UNITS = r"[\[(][^][()]*[\])]"
_HEADER_LINES = 500  # AFF3CT prints all its parameters first
_START_OF_LINE = 1000  # characters, which are enough for any header
_MOST_COLUMNS = 50  # a line with more cells is a list, not a header
_FEWEST_POINTS = 3  # any two values rise or fall
_SHORTEST_UNSORTED = 8  # below this length, ≼ does rank the channels by their index
_LABEL_OF_VALUE = re.compile(r"([A-Za-z][\w/]*+) *+[=:] *+[-+.0-9]")


def _has_word(pattern: str, name: str) -> bool:
    """Whether whole words of the name match the pattern, perhaps with a number after them."""
    return bool(re.search(rf"(^|_)({pattern})[0-9]*(_|$)", names.normalised(name)))


def _is_rate(name: str) -> bool:
    return _has_word(_ANY_RATE, name)


def _is_level(name: str) -> bool:
    return _has_word(_LEVEL, name) and not _is_rate(name)


def refusal(what: str) -> InputError:
    return InputError(f"it holds error rates ({what}), not a code or a sequence")


def arrays_of_curves(contents: Contents) -> list[Array]:
    """Return the file's arrays that belong to curves of error rates; none if it has no rates.

    The rates come first, then the levels, and then the columns of the rates' tables.
    """
    lists = [array for array in contents.arrays if not names.is_known(array.name)]
    levels = [array for array in lists if _is_level(array.name) and len(set(array.cells.flat)) > 1]
    rate_names = _ANY_RATE if levels else _BLOCK_RATE
    rates = [array for array in lists if _has_word(rate_names, array.name) and _has_fraction(array)]
    if not rates:
        rates = [rate for level in levels for rate in _unnamed_rates_beside(level, contents)]
    if not rates:
        return []
    tables = {array.table for array in rates if array.table}
    beside = [
        array
        for array in contents.arrays
        if array.table in tables and not names.stated_by(array.name).role
    ]
    return [*rates, *levels, *beside]


def _unnamed_rates_beside(level: Array, contents: Contents) -> list[Array]:
    """Return the columns of probabilities in the table of the column `level`, whatever their names.

    There are none unless `level` rises or falls, and no column is named as a design or an index.
    """
    columns = [array for array in contents.arrays if level.table and array.table == level.table]
    if any(names.is_known(column.name) for column in columns):
        return []
    swept = _filled_numbers(level)
    if len(swept) < _FEWEST_POINTS or not _is_monotone(swept):
        return []
    others = [column for column in columns if column is not level and _has_fraction(column)]
    return [column for column in others if _are_probabilities(_filled_numbers(column))]


def _filled_numbers(column: Array) -> NDArray[np.float64]:
    return np.array([value for value in column.numbers if value is not None], float)


def lists_snrs(array: Array, contents: Contents) -> bool:
    """Whether the array is named as SNRs, and has no index column beside it.

    Beside an index, SNRs would be one for each channel, and so a design.
    """
    if not _SNR.fullmatch(names.normalised(array.name)):
        return False
    beside = [other for other in contents.arrays if array.table and other.table == array.table]
    return not any(names.is_index(other.name) for other in beside)


def _has_fraction(array: Array) -> bool:
    """Whether some entry is not whole, as in rates but not in `indices_for_low_bler`."""
    return any(value is not None and not value.is_integer() for value in array.numbers)


def refuse_scalar_rates(contents: Contents) -> None:
    """Raise if a scalar is named as an error rate, as in JSON with an object for each point."""
    for name in contents.scalars:
        if _is_rate(name):
            raise refusal(brief(name))


def refuse_printed_curve(lines: list[str]) -> None:
    """Refuse a simulator's output, in any of three layouts."""
    lines = [line[:_START_OF_LINE] for line in lines[:_HEADER_LINES]]
    _refuse_columns_of_rates(lines)
    _refuse_point_per_line(lines)
    _refuse_rows_of_rates(lines)


def _refuse_columns_of_rates(lines: list[str]) -> None:
    """Raise if the lines hold a table with a column of error rates. Its header may be a comment."""
    for place, line in enumerate(lines, 1):
        header = _cells(line.lstrip(" \t#%/"))
        is_own_result = "polarlab" in header and "bler" in header
        if is_own_result:
            raise refusal(f"'bler', under the header in line {place}")
        if _names_a_curve(header) and _has_curve_below(header, lines[place:]):
            rates = [name for name in header if _is_rate(name)]
            raise refusal(f"{brief(rates[-1])}, under the header in line {place}")


def _refuse_point_per_line(lines: list[str]) -> None:
    """Raise if several lines are points of a curve, such as `SNR = 2, BLER = 0.1`."""
    places = []
    for place, line in enumerate(lines, 1):
        labels = _LABEL_OF_VALUE.findall(re.sub(_UNITS, "", line))
        if not _is_comment(line) and _names_a_curve(labels):
            places.append(place)
    if len(places) > 1:
        raise refusal(f"a point in each line, from line {places[0]}")


def _refuse_rows_of_rates(lines: list[str]) -> None:
    """Raise if rows of a label and then numbers hold error rates and their levels."""
    rows = [_cells(line) for line in lines if not _is_comment(line)]
    labels = [
        row[0]
        for row in rows
        if len(row) > 2 and number(row[0]) is None and None not in map(number, row[1:])
    ]
    if _names_a_curve(labels) and not any(map(names.is_known, labels)):
        rates = [label for label in labels if _is_rate(label)]
        raise refusal(f"the row {brief(rates[0])}")


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//"))


def _names_a_curve(labels: list[str]) -> bool:
    """Whether the labels name a rate and a level, and no frozen or information bits."""
    if len(labels) > _MOST_COLUMNS or any(names.stated_by(label).role for label in labels):
        return False
    return any(map(_is_rate, labels)) and any(map(_is_level, labels))


def _cells(line: str) -> list[str]:
    """The cells that are not empty, without units such as `(dB)`."""
    line = re.sub(_UNITS, "", line)
    delimiters = [delimiter for delimiter in "|;\t," if delimiter in line]
    pieces = line.split(delimiters[0]) if delimiters else line.split()
    cells = [piece.strip(' "\t') for piece in pieces]
    return [cell for cell in cells if cell]


def _has_curve_below(header: list[str], following: list[str]) -> bool:
    """Whether the lines `following` a table's `header` hold a curve of error rates.

    In the first full row, a column named as a rate must hold a number from 0 to 1. If there are
    several rows, a column named as a level must also vary.
    """
    rows = [_cells(line) for line in following if re.search(r"\d", line) and not _is_comment(line)]
    if not any(len(row) == len(header) for row in rows[:2]):  # the first may have an empty cell
        return False
    rows = [row for row in rows if len(row) == len(header)]
    rates = [number(rows[0][at]) for at, name in enumerate(header) if _is_rate(name)]
    levels = [{row[at] for row in rows} for at, name in enumerate(header) if _is_level(name)]
    is_swept = len(rows) == 1 or any(len(values) > 1 for values in levels)
    return is_swept and any(rate is not None and 0 <= rate <= 1 for rate in rates)


def refuse_unlabelled_curve(table: Array) -> None:
    """Raise if a table without a header looks like a curve of error rates.

    It does if its first column strictly rises or falls, another holds probabilities that only rise
    or only fall, and none of the others holds indices.
    """
    if table.cells.ndim != 2 or len(table.cells) < _FEWEST_POINTS:
        return
    columns = [list(map(number, column)) for column in table.cells.T]
    if any(None in column for column in columns):
        return
    levels, *others = np.array(columns, float)
    is_sweep = _is_monotone(levels) and len(set(levels)) == len(levels)
    has_rates = any(_is_monotone(column) and _are_probabilities(column) for column in others)
    has_indices = any(set(range(1, len(levels))) <= set(column) for column in others)
    if is_sweep and has_rates and not has_indices:
        raise InputError(
            f"{table} looks like error rates at {len(levels)} levels, not like a code or a "
            "sequence; if it is one, give its `layout`"
        )


def _are_probabilities(values: NDArray[np.float64]) -> bool:
    """Whether they lie between 0 and 1, and are not just a mask."""
    return bool(values.min() >= 0 and values.max() <= 1 and (values % 1).any())


def _is_monotone(values: NDArray[np.float64]) -> bool:
    changes = np.diff(values)
    return bool((changes <= 0).all() or (changes >= 0).all())


def refuse_monotone_scores(sequence: CodeSequence) -> None:
    """Raise if scores rank the channels simply by their index, as the points of a curve would.

    Real scores never do from N = 8 on, since channel 4 is worse than channel 3.
    """
    by_index = tuple(range(sequence.length))
    if sequence.length >= _SHORTEST_UNSORTED and sequence.order == by_index[::-1]:
        raise InputError(
            "its values only fall or only rise, as error rates along a curve do; if they are a "
            "score for each channel, give `layout='scores'`"
        )
