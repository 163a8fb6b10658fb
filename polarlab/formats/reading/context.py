"""Preparing an array for reading, with the help of the other arrays in its file."""

from dataclasses import replace

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array
from polarlab.formats.reading.conventions import Conventions
from polarlab.formats.reading.pairs import counter_of, in_order_of
from polarlab.formats.reading.shapes import without_padding


def in_context(array: Array, arrays: list[Array], given: Conventions) -> Array:
    """Return the part of `array` that is to be read, with what the file's other `arrays` imply.

    If the user gave a `row`, that row is taken. A column beside an index column is sorted by that
    index. A list of frozen or information channels is checked against the opposite list, if the
    file has one and the user gave no `column`.
    """
    if array.fault:
        raise InputError(array.fault)
    if given.row:
        return _row_of(array, arrays, given.row)
    if array.table and array.cells.ndim == 2:
        raise InputError(f"{array} holds {len(array.cells)} codes; choose one with `row`")

    counter = counter_of(array, arrays)
    if counter and array.conventions.layout != "indices":
        column = _with_layout_of_column(array)
        return in_order_of(
            replace(counter, stated=column.stated),
            column,
            given.length or column.stated.length,
            is_per_channel=column.conventions.layout is not None,
        )

    if array.table:
        array = without_padding(array)
    if given.column is None:
        return _checked_against_complement(array, arrays)
    return array


def _row_of(array: Array, arrays: list[Array], row: int) -> Array:
    """Return row number `row` of the array, counted from 1, without its padding.

    If one of the file's `arrays` is a column `N` of the same table, it gives the code length for
    that row.
    """
    count = len(array.cells) if array.cells.ndim == 2 else 1
    if row > count:
        noun = "row" if count == 1 else "rows"
        raise InputError(f"{array} has {count} {noun}, not {row}")
    for column in arrays:
        if array.table and column.table == array.table and column.name == "N":
            of_row = Conventions(length=int(column.values[row - 1]))
            array = replace(array, stated=of_row.over(array.stated))
    return without_padding(array[row - 1]) if count > 1 else array


def _with_layout_of_column(column: Array) -> Array:
    """Return a column that stands beside an index column, with its layout stated if that is clear.

    A column named as a score or as `dimension` holds scores, and one of only 0 and 1 is a mask.
    """
    if names.is_sequence(column.name):
        return column
    if names.is_score(column.name) or names.normalised(column.name) == "dimension":
        layout = "scores"
    elif set(column.values) <= {0, 1}:
        layout = "mask"
    else:
        return column
    stated = replace(column.stated, layout=layout, mask_order="ascending")
    return replace(column, stated=stated)


def _checked_against_complement(array: Array, arrays: list[Array]) -> Array:
    """Check a list of frozen or information channels against an opposite list among `arrays`.

    If the two together hold each index once, the array is returned with that N stated. If they
    contradict each other, InputError is raised. Otherwise the array is returned as it is.
    """
    role = names.stated_by(array.name).role
    if role is None or array.cells.ndim != 1:
        return array
    for other in arrays:
        if names.stated_by(other.name).role in (None, role) or other.cells.ndim != 1:
            continue
        own_values = array.values.tolist()
        other_values = without_padding(other).values.tolist()
        together = own_values + other_values
        if _is_each_index_once(together):
            implied = Conventions(length=len(together), layout="indices")
            return replace(array, stated=array.stated.over(implied))
        have_same_layout = _is_mask(own_values) == _is_mask(other_values)
        are_opposite_masks = own_values == [1 - flag for flag in other_values]
        if have_same_layout and not are_opposite_masks:
            raise InputError(f"{array} and {other} contradict each other; choose with `column`")
    return array


def _is_each_index_once(values: list[float]) -> bool:
    """Whether the values are a permutation, counted from 0 or from 1."""
    count = len(values)
    return count > 0 and sorted(values) in (list(range(count)), list(range(1, count + 1)))


def _is_mask(values: list[float]) -> bool:
    """Up to two entries of 0 and 1 may as well be indices."""
    return len(values) > 2 and set(values) <= {0, 1}
