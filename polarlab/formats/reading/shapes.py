"""The ways to find one list in an array: as it stands, in pairs, over lines or in packed words."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from polarlab.formats.reading.arrays import (
    MAX_CELLS,
    Array,
    array_of,
    looks_like_counter,
    number,
)
from polarlab.formats.reading.conventions import MATRICES, Conventions
from polarlab.formats.reading.pairs import as_pairs, values_by_place
from polarlab.order.profile import MAX_BITS

# A shorter list too often starts with the count of its other entries by chance.
_SHORTEST_WITH_SIZE = 5
# Lines this long could each be a design, so the note says that they were joined.
_NOTABLE_LINE = 16
# A first line of parameters, such as N and K, has fewer entries than this.
_SHORTEST_DATA_LINE = 4
# Fewer words that are all ones or all zeros may well be a packed mask.
_FEWEST_FLAG_WORDS = 8
_BITS_PER_DIGIT = {"0x": 4, "0b": 1}
_NARROWEST_WORD = 8
# Unpacking makes a cell of every bit. This is the longest mask, with N = 65536.
_MOST_PACKED_BITS = MAX_CELLS // 32
_EMPTY_CELLS = ["", "nan", "NaN"]


class FoundShape(NamedTuple):
    """A list or a matrix that was found in an array, and how it was found."""

    array: Array
    how: str = ""  # how it was found, for the note; empty if that goes without saying
    is_low_bit_first: bool = False  # it is packed words, read from their low end


def shapes_of(array: Array, given: Conventions) -> Iterator[FoundShape]:
    """Yield each list or matrix that the array may hold, the plainest first.

    Finding a later one may raise an error, so none is looked for before it is needed.
    """
    if array.cells.ndim == 1:
        return _shapes_of_list(array, given)
    return _shapes_of_table(array, given)


def _shapes_of_list(array: Array, given: Conventions) -> Iterator[FoundShape]:
    """Yield what a one-dimensional array may hold.

    In this order: a mask packed into words, the list as it stands, the list without a first entry
    that is its size, and the values of alternating places and values.
    """
    yield from _unpacked_masks(array, given.length or array.stated.length)
    yield FoundShape(array)
    is_bare = not array.name and not array.lines.any()  # as in a .npy file
    if is_bare and given.layout:
        return  # the flags that `save` gives for such a file mean the list as it stands
    if _starts_with_its_size(array):
        yield FoundShape(array[1:], "after its size")
    if len(array.cells) % 2 == 0:
        two_columns = array[np.arange(len(array.cells)).reshape(-1, 2)]
        if values := values_by_place(two_columns):
            yield FoundShape(values, "in pairs")


def _starts_with_its_size(array: Array) -> bool:
    """Whether the first entry counts the others. A best-first sequence only seems to start so."""
    count = len(array.cells)
    if count < _SHORTEST_WITH_SIZE or number(array.cells[0]) != count - 1:
        return False
    is_sequence = count.bit_count() == 1 and looks_like_counter(array.numbers)
    return not is_sequence


def _shapes_of_table(array: Array, given: Conventions) -> Iterator[FoundShape]:
    """Yield what a two-dimensional array may hold.

    If it is pairs of place and value, that is all. Otherwise it may be a matrix, one list wrapped
    over several lines, or a list with a binary number in each row.
    """
    if values := as_pairs(array):
        yield FoundShape(values)
        return
    width = array.cells.shape[1]
    if array.is_binary or given.over(array.conventions).layout in MATRICES:
        yield FoundShape(array)
    if array.is_wrapped and given.length != width:  # lines of N entries are designs of their own
        yield from _joined_lines(array)
    if array.is_binary and width <= MAX_BITS:
        yield FoundShape(_rows_as_binary_numbers(array), "in binary")


def _joined_lines(array: Array) -> Iterator[FoundShape]:
    """The lists that may have been wrapped into this table: by lines, by columns, or in part."""
    height, width = array.cells.shape
    is_filled = array.cells != ""
    yield FoundShape(array[is_filled], f"{height} lines joined" if width >= _NOTABLE_LINE else "")
    if array.cells.size.bit_count() == 1 and is_filled.all():
        yield FoundShape(array.transposed[is_filled.T], "columns joined")
    if is_filled[0].sum() < _SHORTEST_DATA_LINE <= width:
        yield FoundShape(array[1:][is_filled[1:]], "after its first line")


def _rows_as_binary_numbers(array: Array) -> Array:
    """Take each row for the digits of one number, the most significant first."""
    place_values = 1 << np.arange(array.cells.shape[1])[::-1]
    numbers = array.values @ place_values
    return replace(array[:, 0], cells=numbers.astype(str).astype(object))


def _unpacked_masks(array: Array, length: int | None) -> list[FoundShape]:
    """The masks that a list of words may hold; none, if its entries are no such words.

    With w bits in a word, channel i is bit i % w of word i // w, counted from either end.
    """
    width = _word_width(array)
    words = _integers(array) if width * len(array.cells) <= _MOST_PACKED_BITS else []
    if not words:
        return []
    if len(words) == 1:  # a single literal may leave out its leading zeros
        width = max(width, length or 0)

    is_word_for_each_channel = (
        len(words) >= _FEWEST_FLAG_WORDS
        and set(words) == {0, (1 << width) - 1}
        and length in (None, len(words))
    )
    if is_word_for_each_channel:
        return [FoundShape(_as_mask(array, "".join(str(word & 1) for word in words)))]
    if not _are_packed(array, words, width):
        return []

    digits = [f"{word:0{width}b}" for word in words]
    from_low_end = "".join(word[::-1] for word in digits)
    low_first, high_first = (f"{width}-bit words, {end} bit first" for end in ("low", "high"))
    if len(words) == 1:  # from its high end, it is only the same mask from its last channel
        return [
            FoundShape(_as_mask(array, from_low_end[:length]), low_first, is_low_bit_first=True)
        ]
    return [
        FoundShape(_as_mask(array, from_low_end), low_first, is_low_bit_first=True),
        FoundShape(_as_mask(array, "".join(digits)), high_first),
    ]


def _written_bits(cell: str) -> int:
    """How many bits a hex or binary literal spells out. Any other cell spells out none."""
    prefix, digits = cell[:2].lower(), cell[2:]
    return len(digits) * _BITS_PER_DIGIT.get(prefix, 0)


def _word_width(array: Array) -> int:
    """The width that its type declares, or else the power of two that holds its longest literal."""
    if array.word_bits:
        return array.word_bits
    longest = max([_NARROWEST_WORD, *map(_written_bits, array.cells)])
    return 1 << (longest - 1).bit_length()


def _integers(array: Array) -> list[int]:
    """The entries as exact integers, however wide; none at all if any entry is something else."""
    try:
        return [int(cell, 0) for cell in array.cells]
    except ValueError:
        return []


def _are_packed(array: Array, words: list[int], width: int) -> bool:
    """Whether the array's entries, whose values are `words`, are a mask packed `width` bits each.

    They must fit that width. They must also be written in hex or binary, unless the array's type
    declares the width and some entry uses the top bit.
    """
    if min(words) < 0 or max(words).bit_length() > width:
        return False
    are_hex_or_binary = all(_written_bits(cell) > 1 for cell in array.cells)
    fill_their_type = array.word_bits > 0 and max(words).bit_length() == width
    return are_hex_or_binary or fill_their_type


def _as_mask(packed: Array, digits: str) -> Array:
    """A mask of these digits, under the name of the array that they were packed in."""
    cells = [(0, digit) for digit in digits]
    return array_of(packed.name, [cells], stated=replace(packed.stated, layout="mask"))


def without_padding(row: Array) -> Array:
    """Drop what fills up a short row or column: nothing, NaN, or a repeated 0 or −1."""
    filled_places = np.flatnonzero(~np.isin(row.cells, _EMPTY_CELLS))
    row = row[: filled_places.max(initial=-1) + 1]
    return row[: _count_before_filler(row.numbers)]


def _count_before_filler(values: list[float | None]) -> int:
    """Return how many values are left if a closing run of 0 or −1 is dropped as padding.

    The run is padding only if the values before it are distinct. Otherwise all values count.
    """
    could_be_mask = len(set(values)) <= 2
    if could_be_mask or values[-1] not in (0, -1) or values[-2] != values[-1]:
        return len(values)
    filler = values[-1]
    count = values.index(filler, 1)  # a 0 in the first place is an index
    if len(set(values[:count])) != count or set(values[count:]) != {filler}:
        return len(values)
    # A best-first sequence ends in channel 0, which then looks like the first filler.
    is_sequence_but_for_zero = count % 2 == 1 and set(values) == set(range(count + 1))
    return count + 1 if is_sequence_but_for_zero else count
