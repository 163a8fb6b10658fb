"""Checking that an array is what its layout needs, with errors that name the line at fault."""

import numpy as np

from polarlab.errors import InputError
from polarlab.formats.reading.arrays import Array
from polarlab.order.profile import MAX_BITS


def channel_count(array: Array, length: int | None) -> int:
    """Return the size of a list that has one entry for each channel, after checking it.

    If `length` is given, the size must equal it. If not, the size must be a possible N: a power of
    two from 2 to 2^MAX_BITS.
    """
    count = array.cells.size
    largest_length = length or 1 << MAX_BITS
    is_possible_length = 2 <= count <= largest_length and count.bit_count() == 1
    if count == length or (not length and is_possible_length):
        return count

    where = f"{array.place(count - 1)}: " if count else ""
    if count > largest_length:
        raise InputError(f"{where}the list has {count} entries, more than N = {largest_length}")
    problem = f"{where}the list ends after {count} entries"
    if not length:
        raise InputError(f"{problem}, not a power of two")
    if length == array.stated.length:  # the file contradicts itself
        raise InputError(f"{problem}, not N = {length}; is it truncated?")
    raise InputError(f"{problem}, not N = {length}")


def checked_indices(array: Array, first: int, length: int) -> list[int]:
    """Return the array's entries as indices from 0, in their order.

    Raise InputError unless they are distinct whole numbers from `first` to `first + length - 1`.
    """
    last = first + length - 1
    places: dict[int, int] = {}  # where each index stands in the array
    for at, value in enumerate(array.values.tolist()):
        if not value.is_integer():
            raise InputError(f"{array.place(at)}: {value:g} is not a whole number, so no index")
        if not first <= value <= last:
            raise InputError(f"{array.place(at)}: index {value:.15g} is outside {first}..{last}")
        index = int(value) - first
        if index in places:
            problem = f"index {value:.0f} is a duplicate of {array.place(places[index])}"
            raise InputError(f"{array.place(at)}: {problem}")
        places[index] = at
    return list(places)


def check_binary(array: Array, layout: str) -> None:
    """A mask or a matrix must hold nothing but 0 and 1."""
    wrong_places = np.flatnonzero((array.values != 0) & (array.values != 1))
    if len(wrong_places):
        at = int(wrong_places[0])
        value = array.values.flat[at]
        raise InputError(f"{array.place(at)}: a {layout} holds 0 and 1, not {value:g}")
