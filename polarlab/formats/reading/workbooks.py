"""Listing the arrays of an .xlsx workbook, each sheet as the text that it would be saved as."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from polarlab.errors import InputError, brief
from polarlab.formats.reading.arrays import Listing, array_of, check_size
from polarlab.formats.reading.text import list_text

_CELLS_FOR_A_ROW = 8  # so that empty rows count towards the limit too


def list_workbook(content: bytes) -> Listing:
    from openpyxl import load_workbook

    # openpyxl gives a formula's text or its stored value, but never both.
    stored = load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
    typed = load_workbook(io.BytesIO(content), read_only=True).worksheets
    listing, size = Listing(), 0
    for sheet, typed_sheet in zip(stored, typed, strict=True):
        lines, fault = [], ""
        for row, typed_row in zip(_rows(sheet), _rows(typed_sheet), strict=True):
            size += len(row) + _CELLS_FOR_A_ROW
            check_size(size)
            lines.append("\t".join(_text_of(cell.value) for cell in row))
            fault = fault or _missing_value(row, typed_row, sheet.title)
        if fault and len(stored) == 1:
            raise InputError(fault)

        try:
            found = list_text("\n".join(lines), listing=Listing([], listing.scalars))
        except InputError as error:
            if len(stored) == 1:
                raise
            found, fault = Listing(), fault or str(error)  # another sheet may hold the design
        listing.stray_lines += found.stray_lines
        if fault and not found.arrays:
            found.add(array_of("", []))
        prefix = f"{sheet.title}." if len(stored) > 1 else ""
        for array in found.arrays:
            name = (prefix + array.name).rstrip(".")
            table = sheet.title if array.table else ""
            listing.add(replace(array, name=name, table=table, fault=fault or array.fault))
    return listing


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size
    yield from sheet.iter_rows()


def _text_of(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    if text.startswith('"'):  # it must not open a quoted cell
        return '"' + text.replace('"', '""') + '"'
    return text


def _missing_value(row: tuple[Any, ...], typed_row: tuple[Any, ...], title: str) -> str:
    """A program that writes a formula need not compute it, and the cell then looks empty."""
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
