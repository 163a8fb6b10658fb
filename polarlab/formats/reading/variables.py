"""Listing the arrays among typed variables, as JSON, .mat and numpy's files hold them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polarlab.errors import brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import MAX_CELLS, Contents, array_of
from polarlab.formats.reading.own_listing import list_own_variables
from polarlab.formats.reading.unpacking import reporting_damage

_DEEPEST_NESTING = 6  # enough for a struct in a cell in a struct, and it bounds the recursion


def list_variables(variables: Mapping[str, Any]) -> Contents:
    """Only our own fields if the variables name our format, and otherwise all that they hold."""
    if own := list_own_variables(variables):
        return own
    contents = Contents()
    for name, value in variables.items():
        add_variable(contents, name, value)
    return contents


def add_variable(contents: Contents, name: str, value: Any, depth: int = 0) -> None:
    """Add a scalar or an array, or those inside a struct or a cell. Objects are left out."""
    if hasattr(value, "shape") and math.prod(value.shape) > MAX_CELLS:
        contents.add(array_of(name, [], fault=f"{brief(name)} has too many numbers"))
        return
    if hasattr(value, "toarray"):  # a sparse matrix, whose indices scipy would trust
        with reporting_damage(".mat"):
            value.tocsc().check_format()
        value = value.toarray()
    if isinstance(value, np.ndarray) and type(value).__name__ != "MatlabOpaque":
        value = _as_plain_python(name, value)

    if names.pretransform_kind(name) and not _holds_a_design(value):
        contents.pretransforms.append((name, _without_arrays(value)))
    elif isinstance(value, str | int | float):
        contents.add_value(name, str(value))
    elif isinstance(value, list) and depth < _DEEPEST_NESTING:
        _add_list(contents, name, value, depth)
    elif isinstance(value, dict) and depth < _DEEPEST_NESTING:
        for key, entry in value.items():
            add_variable(contents, f"{name}.{key}", entry, depth + 1)


def _holds_a_design(value: Any) -> bool:
    """Whether it is a struct with a field such as `frozen`, and so more than its own name says."""
    return isinstance(value, dict) and any(names.stated_by(str(key)).role for key in value)


def _without_arrays(value: Any, depth: int = 0) -> Any:
    """Return the value with all numpy arrays in it turned into lists, and empty text into None."""
    if isinstance(value, np.ndarray):
        value = value.squeeze().tolist()
    if depth < _DEEPEST_NESTING and isinstance(value, list):
        return [_without_arrays(entry, depth + 1) for entry in value]
    if depth < _DEEPEST_NESTING and isinstance(value, dict):
        return {key: _without_arrays(entry, depth + 1) for key, entry in value.items()}
    return None if isinstance(value, str) and not value else value


def _as_plain_python(name: str, array: NDArray[Any]) -> Any:
    """Convert a numpy array to a list, in which structs are dictionaries.

    An array of one entry gives that entry, unless it is a number and `name` is that of a list.
    MATLAB does not tell a list of one number from that number.
    """
    entries = np.atleast_1d(array.squeeze()).tolist()
    if fields := array.dtype.names:
        entries = [dict(zip(fields, struct, strict=False)) for struct in entries]
    is_text = array.dtype.kind == "U"
    is_named_as_list = name in ("", "dimensions") or names.is_known(name)
    if len(entries) == 1 and (is_text or not is_named_as_list):
        return entries[0]
    return entries


def _add_list(contents: Contents, name: str, entries: list[Any], depth: int) -> None:
    """Add a list or a table of plain values as one array, and anything else entry by entry."""
    rows = _as_rows(entries)
    if all(isinstance(cell, str | int | float | None) for row in rows for cell in row):
        contents.add(array_of(name, [[(0, str(cell)) for cell in row] for row in rows]))
        return
    for place, entry in enumerate(entries, 1):
        entry_name = f"{name}({place})" if len(entries) > 1 else name
        add_variable(contents, entry_name, entry, depth + 1)


def _as_rows(entries: list[Any]) -> list[list[Any]]:
    """A row for each entry. Text beside lists is their title, and is dropped."""
    entries = [
        each.squeeze().tolist() if isinstance(each, np.ndarray) else each for each in entries
    ]
    if any(isinstance(entry, list) for entry in entries):
        entries = [entry for entry in entries if not isinstance(entry, str)]
    return [entry if isinstance(entry, list) else [entry] for entry in entries]
