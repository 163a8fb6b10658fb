"""Files that define a code by constraints on its frozen bits.

A *counted row* is a count and then that many indices, whose inputs sum to 0. Trifonov's
specification of a polar subcode has, between any white space:

1. the length, K, the distance, and the numbers of layers, shortened and punctured positions;
2. a kernel's name for each layer, where `A` is Arıkan's;
3. the shortened positions, and then the punctured ones;
4. a counted row, from 0, for each frozen bit.
"""

import re
from collections import deque
from itertools import chain

import numpy as np

from polarlab.codes.matched_code import MatchedCode
from polarlab.codes.matching import PATTERNS, RateMatching
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, brief
from polarlab.formats.reading import facts, parts
from polarlab.formats.reading.arrays import Array, Cells, Constraint, Contents, array_of
from polarlab.formats.reading.choice import choose
from polarlab.formats.reading.conventions import Conventions
from polarlab.formats.reading.equations import code_of_constraints, dynamic_beside
from polarlab.formats.reading.interpretation import Loaded
from polarlab.formats.reading.pretransforms import require_natural_order
from polarlab.order.profile import MAX_BITS, bits_of_length

_ARIKANS_KERNEL = "A"
_COUNT = re.compile("[0-9]{1,9}")
_SIZES_IN_HEADER = 3  # without a specification's kernels: N, K and the distance
_SPECIFICATION = Conventions(role="frozen", first_index=0, bit_order="natural")

Words = deque[tuple[int, str]]  # those still to be read, each after the number of its line


def code_of_rows(lines: Cells, given: Conventions) -> Loaded:
    """Read the code of Trifonov's specification, or of a file of counted rows.

    The rows may follow one line that holds N, and perhaps K and the distance.
    """
    words = deque((line, word) for line, text in lines for word in re.findall(r"[^\s,;]+", text))
    if parts.is_specification(lines):
        _refuse_other_flags(given, _SPECIFICATION)
        code = _specified_code(words)
        if given.length not in (None, code.length):
            raise InputError(f"it has N = {code.length}, not {given.length}")
        return Loaded(code, f"the specification of a polar subcode: {code}")

    sizes = []
    if not parts.counted_row(lines[0][1]):
        while words[0][0] == lines[0][0]:
            sizes.append(_take_number(words, "a size"))
    if len(sizes) > _SIZES_IN_HEADER:
        raise InputError(
            f"it holds constraints on frozen bits, but line {lines[0][0]} is neither N and K, nor "
            "a specification's six numbers before the names of its kernels"
        )
    if sizes and given.length not in (None, sizes[0]):
        raise InputError(f"it has N = {sizes[0]}, not {given.length}")
    length = sizes[0] if sizes else given.length
    dimension = sizes[1] if len(sizes) > 1 else None
    return code_of_all_constraints(_take_rows(words), length, dimension, given)


def code_of_all_constraints(
    constraints: list[Constraint], length: int | None, dimension: int | None, given: Conventions
) -> Loaded:
    """The code of a file that has no list of channels, but a constraint for each frozen bit."""
    if length is None:
        raise InputError("it holds constraints on frozen bits, but not N; give `length`")
    bits_of_length(length)
    first = given.first_index
    if first is None:
        if not any(0 in constraint.indices for constraint in constraints):
            raise InputError("it holds constraints on frozen bits, none on u0; give `first_index`")
        first = 0
    _refuse_other_flags(given, Conventions(role="frozen", first_index=first, bit_order="natural"))
    code = code_of_constraints(constraints, length, first)
    _check_dimension(code, dimension)
    return Loaded(code, f"a constraint for each frozen bit, counted from {first}: {code}")


def _refuse_other_flags(given: Conventions, stated: Conventions) -> None:
    for name, value in vars(given).items():
        if name != "length" and value not in (None, getattr(stated, name)):
            raise InputError(
                f"it holds constraints on frozen bits, counted from {stated.first_index} in "
                f"natural order; leave out `{name}`"
            )


def _specified_code(words: Words) -> PolarCode:
    """Consume the words of Trifonov's specification, and return its code."""
    sent, dimension, _, layers, shortened_count, punctured_count = (
        _take_number(words, "a size") for _ in range(parts.SPECIFICATION_SIZES)
    )
    if not 1 <= layers <= MAX_BITS:
        raise InputError(f"its header gives {layers} layers, but polarlab has 1 to {MAX_BITS}")
    for _ in range(layers):
        line, kernel = _take(words, "a kernel's name")
        if kernel.isdecimal():
            raise InputError(f"line {line}: it names fewer kernels than its {layers} layers")
        if kernel.upper() != _ARIKANS_KERNEL:
            raise InputError(
                f"line {line}: it specifies a code with the kernel {brief(kernel)}, but polarlab "
                f"has only Arıkan's, {_ARIKANS_KERNEL}"
            )
    length = 1 << layers
    if sent + shortened_count + punctured_count != length:
        raise InputError(
            f"its {sent} sent, {shortened_count} shortened and {punctured_count} punctured "
            f"positions are not the {length} of {layers} layers"
        )
    if punctured_count:
        raise InputError(
            f"it punctures {punctured_count} positions, and polarlab punctures only 5G's own codes"
        )
    shortened = [_take_number(words, "a shortened position") for _ in range(shortened_count)]
    code = code_of_constraints(_take_rows(words), length, first=0)
    _check_dimension(code, dimension)
    if not shortened:
        return code
    return MatchedCode(code, _shortening_of(shortened, length))


def _shortening_of(positions: list[int], length: int) -> RateMatching:
    """Return the rate matching that shortens exactly these positions, or raise if none does."""
    for pattern in PATTERNS:
        matching = RateMatching(length, length - len(positions), pattern)
        if np.flatnonzero(matching.shortened).tolist() == sorted(positions):
            return matching
    raise InputError(
        f"it shortens the positions {brief(sorted(positions))}, but polarlab shortens only by "
        f"the patterns {' and '.join(PATTERNS)}"
    )


def _check_dimension(code: PolarCode, stated: int | None) -> None:
    if stated is None or stated == code.dimension:
        return
    problem = f"it says K = {stated}, but its constraints on frozen bits leave {code.dimension}"
    raise InputError(f"{problem}; is it truncated?" if code.dimension > stated else problem)


def _take_rows(words: Words) -> list[Constraint]:
    """All that is left, as counted rows."""
    constraints = []
    while words:
        line, _ = words[0]
        place = f"line {line}"
        count = _take_number(words, "the count of a constraint")
        indices = [_take_number(words, f"an index of the row in {place}") for _ in range(count)]
        constraints.append(Constraint(place, indices))
    return constraints


def _take(words: Words, what: str) -> tuple[int, str]:
    if not words:
        raise InputError(f"it ends before {what}; is it truncated?")
    return words.popleft()


def _take_number(words: Words, what: str) -> int:
    line, word = _take(words, what)
    if not _COUNT.fullmatch(word):
        raise InputError(
            f"it holds constraints on frozen bits, but {brief(word)} in line {line} is not {what}"
        )
    return int(word)


def code_of_mask_and_rows(
    contents: Contents, given: Conventions, dimension: int | None
) -> Loaded | None:
    """Read a file that holds a mask, then a count, and then that many constraints.

    Return None for any other file. The constraints are rows of N bits, or counted rows. Lines above
    the mask are left out. `dimension` is the user's K, if any.
    """
    if given.row or len(contents.arrays) != 1 or contents.constraints or contents.pretransforms:
        return None
    array = contents.arrays[0]
    rows = _rows_from_first_mask(array)
    if len(rows) < 2 or len(rows[1]) != 1 or not _COUNT.fullmatch(rows[1][0][1]):
        return None
    mask, [(count_line, count)], *constraint_rows = rows
    are_masks = all(len(row) == len(mask) and _is_mask(row) for row in constraint_rows)
    are_counted = all(row[0][1] == str(len(row) - 1) and len(row) > 1 for row in constraint_rows)
    if not (are_masks or are_counted):
        if int(count) == len(constraint_rows) and (described := parts.parts_of(array)):
            raise parts.refusal(described)
        return None
    if int(count) != len(constraint_rows):
        raise InputError(
            f"it holds several parts: a mask, and in line {count_line} a count of {count} "
            f"constraints on frozen bits, but {len(constraint_rows)} follow; is it truncated?"
        )
    if given.layout not in (None, "mask") or given.column:
        raise InputError("it holds a mask and its constraints; leave out `layout` and `column`")

    reading, _ = choose(
        array_of(array.name, [mask]), given.over(Conventions(layout="mask")), dimension
    )
    assert reading.design is not None  # a mask tells its length
    require_natural_order(reading.conventions)
    if are_masks:
        first = 0
        constraints = [_marked_constraint(row) for row in constraint_rows]
        kind = "rows of bits"
    else:
        first = given.first_index or 0
        constraints = _take_rows(deque(chain(*constraint_rows)))
        kind = f"rows of a count and indices from {first}"
    plain, remarks = facts.completed(
        reading.design, contents, facts.facts_of(contents), is_whole_array=False
    )
    assert isinstance(plain, PolarCode)  # a mask is never a sequence
    code = plain.with_dynamic(dynamic_beside(plain, constraints, first))
    note = f"{reading.conventions} in line {mask[0][0]}, and constraints as {kind}: {code}"
    return Loaded(code, "; ".join([note, *remarks]))


def _marked_constraint(row: Cells) -> Constraint:
    """The inputs that a row of N bits marks sum to 0."""
    line, _ = row[0]
    return Constraint(f"line {line}", [index for index, (_, bit) in enumerate(row) if bit == "1"])


def _rows_from_first_mask(array: Array) -> list[Cells]:
    """The lines of a block of numbers, from the first that is a mask."""
    if not array.is_wrapped:
        return []
    # An array with one cell in each line, such as a string of bits, is a list.
    table = array if array.cells.ndim == 2 else array[:, None]
    rows: list[Cells] = []
    for line, cells in zip(table.lines[:, :1].ravel().tolist(), table.cells.tolist(), strict=False):
        words = [cell for cell in cells if cell]
        if len(words) == 1 and parts.is_mask(list(words[0])):
            words = list(words[0])
        row = [(line, word) for word in words]
        if row and (rows or _is_mask(row)):
            rows.append(row)
    return rows


def _is_mask(row: Cells) -> bool:
    words = [word for _, word in row]
    return set(words) <= {"0", "1"} and parts.is_mask(words)
