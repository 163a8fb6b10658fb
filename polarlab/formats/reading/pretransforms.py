"""The precoder and the constraints that another tool's file has beside its list of channels.

The list alone is another code. So they are read with it, or the file is refused. Only a user who
has chosen the list with `column` gets it alone, and is told.
"""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import parse_precoder
from polarlab.codes.stated_dynamic import stated_dynamic, with_stated_pretransform
from polarlab.errors import InputError, brief
from polarlab.formats.reading import facts, names
from polarlab.formats.reading.arrays import Array, Constraint, Contents, number
from polarlab.formats.reading.conventions import MATRICES, Conventions
from polarlab.formats.reading.equations import dynamic_beside
from polarlab.formats.reading.interpretation import Loaded

_NO_VALUE = ("none", "null", "false", "no", "0", "0.0", "nullptr")
_NAMES_FOR_TAPS = ("c", "g", "poly", "polynomial")


def set_aside(contents: Contents) -> None:
    """Move arrays named as a precoder or constraints from `contents.arrays` to `.pretransforms`."""
    for array in [each for each in contents.arrays if names.pretransform_kind(each.name)]:
        contents.arrays.remove(array)
        values = [value for name, value in contents.pretransforms if name == array.name]
        if not any(values):  # no statement has given them, as for a column or lines under a label
            others = [entry for entry in contents.pretransforms if entry[0] != array.name]
            contents.pretransforms = [*others, (array.name, _value_of(array))]
    if contents.constraints:  # their label, with nothing after it
        contents.pretransforms = [entry for entry in contents.pretransforms if entry[1] != ""]


def _value_of(array: Array) -> object:
    """Return an array as a plain value: a list, a list of rows, or the text of its fault.

    A table's column that repeats one cell gives that cell, or None if the cell is empty.
    """
    if array.fault:
        return array.fault
    if array.table and len(set(array.cells.flat)) == 1:
        return array.cells.flat[0] or None
    if array.cells.ndim == 1:
        return array.cells.tolist()
    return [[cell for cell in row if cell] for row in array.cells.tolist()]


def with_pretransform(loaded: Loaded, contents: Contents, given: Conventions) -> Loaded:
    """Return `loaded` with the file's precoder and constraints applied to its code.

    Its note says what was applied, and what was left out. If they cannot be read, InputError is
    raised, unless the user chose the list with `column`.
    """
    stated = [(name, value) for name, value in contents.pretransforms if not _is_unset(value)]
    sources = [brief(name) for name, _ in stated]
    if contents.constraints:
        sources.append(f"the equations from {contents.constraints[0].place}")
    source = " and ".join(dict.fromkeys(sources))

    design = loaded.design
    remarks = _remarks_on_lookalikes(loaded, contents)
    if source and not isinstance(design, PolarCode):
        remarks.append(f"it is read without {source}, since only a code has dynamic frozen bits")
    elif source:
        try:
            design, how = _pretransformed(loaded, contents, stated, given)
            remarks.append(f"with {source}{how}, it is {design}")
        except InputError as error:
            if given.column is None:
                raise InputError(
                    f"its list alone is another code, and {source} cannot be read: {error}. "
                    "To take the list alone, choose it with `column`"
                ) from None
            remarks.append(f"it is read without {source}, and so may be another code: {error}")
    if not remarks:
        return loaded
    return replace(loaded, design=design, note="; ".join([loaded.note or "it stands", *remarks]))


def _is_unset(value: object) -> bool:
    if isinstance(value, list | dict):
        return len(value) == 0
    return str(value).lower() in _NO_VALUE


def _pretransformed(
    loaded: Loaded, contents: Contents, stated: list[tuple[str, Any]], given: Conventions
) -> tuple[PolarCode, str]:
    """Apply the precoder and the constraints to the loaded code.

    `stated` holds their names and values as the file has them. Return the new code, and a phrase
    for the note on how they were read, such as ", counted from 0".
    """
    code, array, conventions = loaded.design, loaded.array, loaded.conventions
    assert isinstance(code, PolarCode) and array and conventions
    if conventions.layout in MATRICES:
        raise InputError("a matrix may include them already")
    for name, _ in stated:
        if name.rpartition(".")[0] not in ("", array.owner):
            raise InputError(f"{brief(name)} may belong to another code than {array}")
    require_natural_order(conventions)
    # Constraints count as the list does. A mask does not count, and leaves it to flags and facts.
    in_file = facts.stated_in(facts.facts_of(contents), array)
    first = conventions.over(given.over(in_file)).first_index or 0

    how = ""
    precoder = None
    if (value := _only_value(stated, "precoder")) is not None:
        precoder = _precoder_of(value)
        how += ", first tap first"
    constraints = list(contents.constraints)
    if (value := _only_value(stated, "constraints")) is not None:
        constraints += _constraints_of(value, code.length, first)
    dynamic = None
    if constraints:
        dynamic = dynamic_beside(code, constraints, first)
        how += f", counted from {first}"
    return with_stated_pretransform(code, precoder, dynamic), how


def require_natural_order(of_list: Conventions) -> None:
    if of_list.bit_order == "reversed" or of_list.mask_order == "descending":
        raise InputError(
            f"its channels read as {of_list}, which leaves open how its constraints count"
        )


def _only_value(stated: list[tuple[str, Any]], kind: str) -> Any:
    values = [value for name, value in stated if names.pretransform_kind(name) == kind]
    if any(value != values[0] for value in values):
        raise InputError(f"it has several values for the {kind}")
    return values[0] if values else None


def _precoder_of(value: Any) -> str | list[int]:
    """Return a file's value for a precoder as octal text or as a list of taps.

    A number is refused, since it may be octal or decimal. So is text of only 0 and 1, which may be
    octal or taps.
    """
    if isinstance(value, str):
        if re.fullmatch("1[01]+", value):
            raise InputError(f"{brief(value)} may be octal or taps; write 0o in front, or commas")
        parse_precoder(value)
        return value
    if not isinstance(value, list):
        raise InputError(f"{brief(value)} is neither octal text, such as '133', nor a list of taps")
    rows = _whole_rows(value)
    if len(rows) != 1:
        raise InputError("a precoder is one list of taps, not a table")
    return rows[0]


def _constraints_of(value: Any, length: int, first: int) -> list[Constraint]:
    """Convert a file's value for constraints, whose indices count from `first`, to equations.

    The value may be text or a dictionary as `dynamic` takes them, a list of equations as text, or
    rows that each hold `length` bits or the indices of one equation.
    """
    if value == "":
        raise InputError("neither a list nor equations follow the name")
    if not isinstance(value, list):
        return [
            Constraint(f"the constraint on u{index}", [index, *terms], index)
            for index, terms in stated_dynamic(value).items()
        ]
    if all(isinstance(entry, str) and "=" in entry for entry in value):
        return _constraints_of(",".join(value), length, first)

    rows = _whole_rows(value)
    is_flat = not isinstance(value[0], list)
    if is_flat:
        raise InputError("one list may name the dynamic frozen bits, but not what each sums")
    if all(len(row) == length and set(row) <= {0, 1} for row in rows):
        rows = [(np.flatnonzero(row) + first).tolist() for row in rows]
    elif all(row[:1] == [len(row) - 1] for row in rows):
        raise InputError("each row may start with an index, or with the count of its indices")
    return [Constraint(f"row {place}", row) for place, row in enumerate(rows, 1)]


def _whole_rows(entries: list[Any]) -> list[list[int]]:
    """A table of whole numbers. A flat list is one row."""
    rows = entries if all(isinstance(entry, list) for entry in entries) else [entries]
    return [[_whole(cell) for cell in row] for row in rows]


def _whole(cell: object) -> int:
    value = number(str(cell))
    if value is None or not value.is_integer():
        raise InputError(f"{brief(cell)} is not a whole number")
    return int(value)


def _remarks_on_lookalikes(loaded: Loaded, contents: Contents) -> list[str]:
    """Return remarks on what was left out of the file, but might be a precoder or constraints."""
    others = [array for array in contents.arrays if array is not loaded.array and array.cells.size]
    suspects = [
        str(array)
        for array in others
        if names.hints_at_pretransform(array.name) or _may_be_taps(array)
    ]
    suspects += [brief(name) for name in contents.scalars if names.hints_at_pretransform(name)]
    if contents.equation_in:
        suspects.append(f"the equation in line {contents.equation_in}")
    remarks = []
    if suspects:
        remarks.append(f"{suspects[0]} is left out, though it may be a precoder or constraints")
    if isinstance(loaded.design, PolarCode) and not loaded.design.dynamic:
        for array in others:
            if _is_matrix_of_dynamic_code(array, loaded.design.length):
                remarks.append(f"{array} is left out, though its code has dynamic frozen bits")
    return remarks


def _may_be_taps(array: Array) -> bool:
    """Whether it is a list of bits, from a 1 to a 1, under a name that papers use for taps."""
    is_of_a_crc = "crc" in array.name.lower()
    if names.normalised(array.name) not in _NAMES_FOR_TAPS or is_of_a_crc or array.cells.ndim != 1:
        return False
    taps = array.numbers
    return array.is_binary and len(taps) > 1 and taps[0] == taps[-1] == 1


def _is_matrix_of_dynamic_code(array: Array, length: int) -> bool:
    """Whether it is a generator or check matrix of this length that needs dynamic frozen bits."""
    layout = array.conventions.layout
    if layout not in MATRICES or array.cells.shape[1:] != (length,):
        return False
    with suppress(InputError):
        if layout == "generator-matrix":
            return bool(PolarCode.from_generator_matrix(array.values).dynamic)
        return bool(PolarCode.from_parity_check_matrix(array.values).dynamic)
    return False
