"""The ways to find one list in an array: a row, a column, pairs, wrapped lines or packed words."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, array_of, check_size, number
from polarlab.formats.reading.conventions import MATRICES, Conventions
from polarlab.formats.reading.readings import channel_count, checked_indices
from polarlab.formats.reading.text import counts
from polarlab.order.profile import MAX_BITS


def ways(array: Array, given: Conventions) -> Iterator[tuple[Array, str]]:
    """The plainest first, each with a word on how it was taken."""
    cells, layout = array.cells, given.over(array.conventions).layout
    if cells.ndim == 1:
        yield from _unpacked(array, given.length or array.stated.length)
        yield array, ""
        is_bare_array = not array.name and not array.lines.any()  # as in a .npy file
        if is_bare_array and given.layout:
            return  # the flags that `save` gives for such a file mean the list as it stands
        is_whole = len(cells).bit_count() == 1 and counts(list(map(number, cells)))
        if len(cells) > 4 and number(cells[0]) == len(cells) - 1 and not is_whole:
            yield array[1:], "after its size"
        if len(cells) % 2 == 0 and (
            pairs := _paired(array[np.arange(len(cells)).reshape(-1, 2)], 0)
        ):
            yield pairs, "in pairs"
        return
    is_binary = set(map(number, cells.flat)) <= {0, 1}
    if pairs := as_pairs(array):
        yield pairs, ""
        return
    if is_binary or layout in MATRICES:
        yield array, ""
    if array.is_wrapped and given.length != cells.shape[1]:
        yield array[cells != ""], f"{len(cells)} lines joined" * (cells.shape[1] >= 16)
        if cells.size.bit_count() == 1 and (cells != "").all():
            yield array.transposed[cells.T != ""], "columns joined"
        if (cells[0] != "").sum() < 4 <= cells.shape[1]:
            yield array[1:][cells[1:] != ""], "after its first line"
    if is_binary and cells.shape[1] <= MAX_BITS:
        numbers = array.values @ (1 << np.arange(cells.shape[1])[::-1])
        yield replace(array[:, 0], cells=numbers.astype(str).astype(object)), "in binary"


def trimmed(array: Array) -> Array:
    """Drop what fills up a short row: nothing, NaN, or a repeated 0 or −1 after indices."""
    array = array[: np.flatnonzero(~np.isin(array.cells, ["", "nan", "NaN"])).max(initial=-1) + 1]
    values = list(map(number, array.cells))
    if len(set(values)) > 2 and values[-1] == values[-2] in (0, -1):
        count = values.index(values[-1], values[0] == values[-1])
        if len(set(values[:count])) == count and len(set(values[count:])) == 1:
            return array[
                : count + (values[-1] == 0 and set(values) == set(range(count + 1)) and count % 2)
            ]
    return array


def _unpacked(array: Array, length: int | None) -> Iterator[tuple[Array, str]]:
    """Channel i is bit i % w of word i / w, counted from the low end or from the high one."""
    sizes = [(len(c) - 2) * {"0x": 4, "0b": 1}.get(c[:2].lower(), 0) for c in array.cells] or [0]
    bits = array.word_bits or 1 << (max(*sizes, 8) - 1).bit_length()
    with suppress(ValueError, InputError):
        check_size(32 * bits * len(sizes))
        words = [int(cell, 0) for cell in array.cells]
        bits = max(bits, length or 0) if len(words) == 1 else bits
        if len(words) >= 8 and set(words) == {0, (1 << bits) - 1} and length in (None, len(words)):
            words, bits, sizes = [word & 1 for word in words], 1, [2]  # a word for each channel
        is_packed = min(sizes) > 1 or (array.word_bits and max(words) >> bits - 1)
        if is_packed and min(words) >= 0 and max(words) >> bits == 0:
            stated = replace(array.stated, layout="mask")
            for end, step in (("low", -1), ("high", 1))[: min(len(words), bits)]:
                digits = "".join(f"{word:0{bits}b}"[::step] for word in words)
                mask = [(0, digit) for digit in digits[: length if len(words) == 1 else None]]
                yield (
                    array_of(array.name, [mask], stated=stated),
                    f"{bits}-bit words, {end} bit first" * (bits > 1),
                )


def as_pairs(array: Array) -> Array | None:
    is_table = array.cells.ndim == 2 and not set(map(number, array.cells.flat)) <= {0, 1}
    return _paired(array, 0) or _paired(array.transposed, 0.8) if is_table else None


def _paired(array: Array, sorted_share: float) -> Array | None:
    """Columns that count the entries, each beside a column of values, as in TS 38.212."""
    height, width = array.cells.shape
    for side in (0, 1) * (width % 2 == 0 and height > 2):
        counter, values = (array[:, at::2].transposed for at in (side, 1 - side))
        counter, values = counter[counter.cells != ""], values[counter.cells != ""]
        found = list(map(number, counter.cells))
        rising = np.isin(np.diff(np.array(found, float)), (1, -1, width // 2)).sum() / max(
            len(found), 1
        )
        if counts(found) and rising >= (sorted_share if (width, side) == (2, 0) else 0.7):
            return _in_order_of(counter, values, array.stated.length, is_per_channel=False)
    return None


def _in_order_of(counter: Array, values: Array, length: int | None, is_per_channel: bool) -> Array:
    checked_indices(counter, first := int(0 not in counter.values), length or 1 << MAX_BITS)
    count = channel_count(counter, length) if is_per_channel else len(counter.cells)
    for gap in sorted(set(range(first, first + count)) - set(counter.values))[:1]:
        if len(set(counter.values)) == count and not is_per_channel:
            raise InputError(f"{values} is given place by place, but lacks place {gap}")
    return values[np.argsort(checked_indices(counter, first, count))]


def counter_of(column: Array, arrays: list[Array]) -> Array | None:
    """Its table's column named as an index; or the first of two, if that numbers the rows."""
    table = [each for each in arrays if column.table and each.table == column.table]
    named = [each for each in table if names.is_index(each.name)]
    for counter in (c for c in named[:1] or table[: len(table) == 2] if c.name != column.name):
        values = list(map(number, counter.cells.flat))
        if (named and names.is_known(column.name)) or counts(values):
            return counter
    return None


def in_context(array: Array, arrays: list[Array], given: Conventions) -> Array:
    """Take the wanted row, order a column by its table's index, or check against the complement."""
    if array.fault:
        raise InputError(array.fault)
    if given.row:
        if given.row > (count := len(array.cells) if array.cells.ndim == 2 else 1):
            raise InputError(f"{array} has {count} row{'s' * (count != 1)}, not {given.row}")
        for column in (a for a in arrays if a.table == array.table != "" and a.name == "N"):
            of_row = Conventions(int(column.values[given.row - 1]))
            array = replace(array, stated=of_row.over(array.stated))
        return trimmed(array[given.row - 1]) if count > 1 else array
    if array.table and array.cells.ndim == 2:
        raise InputError(f"{array} holds {len(array.cells)} codes; choose one with `row`")
    if (counter := counter_of(array, arrays)) and array.conventions.layout != "indices":
        is_score = names.is_score(array.name) or names.normalised(array.name) == "dimension"
        if not names.is_sequence(array.name) and (is_score or set(array.values) <= {0, 1}):
            layout = Conventions(layout="scores" if is_score else "mask", mask_order="ascending")
            array = replace(array, stated=layout.over(array.stated))
        counter, length = replace(counter, stated=array.stated), given.length or array.stated.length
        return _in_order_of(counter, array, length, array.conventions.layout is not None)
    array, role = trimmed(array) if array.table else array, names.stated_by(array.name).role
    for other in arrays if role and given.column is None and array.cells.ndim == 1 else ():
        if names.stated_by(other.name).role not in (None, role) and other.cells.ndim == 1:
            own, second = array.values.tolist(), trimmed(other).values.tolist()
            both = sorted(own + second)
            if both and both == [both[0] + k for k in range(len(both))] and both[0] in (0, 1):
                return replace(array, stated=array.stated.over(Conventions(len(both), "indices")))
            is_mask = [set(values) <= {0, 1} and len(values) > 2 for values in (own, second)]
            if is_mask[0] == is_mask[1] and own != [1 - flag for flag in second]:
                raise InputError(f"{array} and {other} contradict each other; choose with `column`")
    return array
