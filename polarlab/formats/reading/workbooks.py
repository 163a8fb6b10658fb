"""Listing the arrays of an .xlsx workbook, each sheet as the text that it would be saved as."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from polarlab.errors import InputError, brief
from polarlab.formats.reading.arrays import Contents, array_of, check_size
from polarlab.formats.reading.equations import RELATES_INPUTS
from polarlab.formats.reading.text import list_text

_CELLS_FOR_A_ROW = 8  # so that empty rows count towards the limit too


class _Sheet(NamedTuple):
    title: str
    text: str  # its rows, with tabs between the cells
    fault: str  # why it cannot be read, if so
    is_only_one: bool


def list_workbook(content: bytes) -> Contents:
    """The arrays of all sheets. If there are several, each name starts with its sheet's."""
    contents = Contents()
    for sheet in _sheets(content):
        found = _list_sheet(sheet, contents.scalars)
        contents.stray_lines += found.stray_lines
        prefix = "" if sheet.is_only_one else f"{sheet.title}."
        if found.counted_rows and not sheet.is_only_one:
            raise InputError(
                f"its sheet {brief(sheet.title)} holds constraints on frozen bits; save it alone"
            )
        contents.counted_rows += found.counted_rows
        contents.constraints += found.constraints
        contents.pretransforms += [(prefix + name, value) for name, value in found.pretransforms]
        for array in found.arrays:
            name = (prefix + array.name).rstrip(".")
            contents.add(replace(array, name=name, table=sheet.title if array.table else ""))
    return contents


def _sheets(content: bytes) -> Iterator[_Sheet]:
    """Each sheet as text, within one limit on the cells of all."""
    from openpyxl import load_workbook

    # openpyxl gives a formula's text or its stored value, but never both.
    stored = load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    typed = load_workbook(io.BytesIO(content), read_only=True).worksheets
    size = 0
    for sheet, typed_sheet in zip(stored, typed, strict=True):
        lines = []
        fault = ""
        for row, typed_row in zip(_rows(sheet), _rows(typed_sheet), strict=True):
            size += len(row) + _CELLS_FOR_A_ROW
            check_size(size)
            lines.append("\t".join(_text_of(cell.value) for cell in row))
            fault = fault or _missing_value(row, typed_row, sheet.title)
        yield _Sheet(sheet.title, "\n".join(lines), fault, is_only_one=len(stored) == 1)


def _list_sheet(sheet: _Sheet, workbook_scalars: dict[str, str]) -> Contents:
    """List the arrays of one sheet.

    If it cannot be read and is the only sheet, raise InputError. Among several, its arrays are only
    marked with the fault, since another sheet may hold the design.
    """
    fault = sheet.fault
    if fault and sheet.is_only_one:
        raise InputError(fault)
    try:
        found = list_text(sheet.text, workbook_scalars=workbook_scalars)
    except InputError as error:
        if sheet.is_only_one or RELATES_INPUTS.search(sheet.text):  # they may be any sheet's
            raise
        found = Contents()
        fault = fault or str(error)
    if fault:
        arrays = found.arrays or [array_of("", [])]
        found.arrays = [replace(array, fault=fault) for array in arrays]
    return found


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    yield from sheet.iter_rows()


def _text_of(value: object) -> str:
    """A cell's value on one line, as a file with tabs would hold it."""
    text = "" if value is None else " ".join(str(value).split())
    if text.startswith('"'):  # it must not open a quoted cell
        return '"' + text.replace('"', '""') + '"'
    return text


def _missing_value(row: tuple[Any, ...], typed_row: tuple[Any, ...], title: str) -> str:
    """Describe a row's first formula that has no stored value, and so looks empty; if any."""
    for cell, typed in zip(row, typed_row, strict=True):
        is_empty_text = cell.data_type == "str"  # the stored value of a formula such as =""
        if typed.data_type == "f" and cell.value is None and not is_empty_text:
            formula = getattr(typed.value, "text", typed.value)  # an array formula is an object
            return (
                f"cell {typed.coordinate} of sheet {brief(title)} holds the formula "
                f"{brief(formula)} with no stored value; open the workbook in a spreadsheet "
                "program and save it, or type the number"
            )
    return ""
