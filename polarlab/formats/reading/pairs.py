"""Lists that are given as pairs of place and value. The column of places is called the counter."""

import numpy as np

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, looks_like_counter
from polarlab.formats.reading.list_checks import channel_count, checked_indices
from polarlab.order.profile import MAX_BITS

# The first of two columns is where a counter is expected, so it may come in any order. Elsewhere,
# a sequence could pass for one, so this share of its steps must count on. The shares leave room
# for a jump between blocks, or a missing entry.
_SORTED_SHARE_IN_COLUMNS = 0.7
_SORTED_SHARE_IN_ROWS = 0.8
# With fewer pairs, any small numbers would look like a counter.
_FEWEST_PAIRS = 3


def as_pairs(array: Array) -> Array | None:
    """The values of a table of pairs, whether these stand in its columns or in its rows."""
    if array.cells.ndim != 2 or array.is_binary:
        return None
    return values_by_place(array) or values_by_place(array.transposed, _SORTED_SHARE_IN_ROWS)


def values_by_place(table: Array, sorted_share: float = 0) -> Array | None:
    """Return a table's values sorted by their places, or None if its columns are no such pairs.

    Several pairs of columns may stand side by side, as in TS 38.212, Table 5.3.1.2-1, and the
    counter may be the left or the right one of each. `sorted_share`, from 0 to 1, is how much of
    the left column must be in order, if there are only two columns.
    """
    height, width = table.cells.shape
    if width % 2 == 1 or height < _FEWEST_PAIRS:
        return None
    left, right = table[:, 0::2].transposed, table[:, 1::2].transposed
    share_on_the_left = sorted_share if width == 2 else _SORTED_SHARE_IN_COLUMNS
    for counter, values, needed_share in (
        (left, right, share_on_the_left),
        (right, left, _SORTED_SHARE_IN_COLUMNS),
    ):
        has_place = counter.cells != ""
        places = counter[has_place].numbers
        if looks_like_counter(places) and _sorted_share(places, width // 2) >= needed_share:
            return in_order_of(
                counter[has_place], values[has_place], table.stated.length, is_per_channel=False
            )
    return None


def _sorted_share(places: list[float | None], pairs_in_a_row: int) -> float:
    """Return the share of `places` that differ from the one before by ±1 or by `pairs_in_a_row`.

    The latter is the step down a column if the places count along the rows.
    """
    steps = np.diff(np.array(places, float))
    return float(np.isin(steps, (1, -1, pairs_in_a_row)).sum() / len(places))


def in_order_of(counter: Array, values: Array, length: int | None, is_per_channel: bool) -> Array:
    """Return `values` sorted by `counter`, which must count from 0 or from 1 without a gap.

    `length` is N, if known. With `is_per_channel`, there must be one value for each of the N
    channels.
    """
    first = 0 if 0 in counter.values else 1
    places = checked_indices(counter, first, length or 1 << MAX_BITS)
    if is_per_channel:
        places = checked_indices(counter, first, channel_count(counter, length))
    elif gaps := set(range(len(places))) - set(places):
        raise InputError(f"{values} is given place by place, but lacks place {min(gaps) + first}")
    return values[np.argsort(places)]


def counter_of(column: Array, arrays: list[Array]) -> Array | None:
    """The column that numbers the rows of this column's table, if there is one.

    That is the first with a name such as `index`, or else the first of only two. Its values must
    look like a counter's, unless both names leave no doubt.
    """
    if not column.table:
        return None
    table = [array for array in arrays if array.table == column.table]
    named_as_index = [array for array in table if names.is_index(array.name)]
    if named_as_index:
        counter = named_as_index[0]
    elif len(table) == 2:
        counter = table[0]
    else:
        return None
    if counter.name == column.name:
        return None
    names_leave_no_doubt = named_as_index and names.is_known(column.name)
    return counter if names_leave_no_doubt or looks_like_counter(counter.numbers) else None
