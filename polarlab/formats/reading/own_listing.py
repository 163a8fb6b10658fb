"""Listing the fields of a file that names one of polarlab's formats.

Only the fields below are taken. So nothing else in the file, such as the command that wrote it,
can pass for a part of the design.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from polarlab.codes.facts import dynamic_text
from polarlab.codes.stated_dynamic import stated_dynamic
from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import HEADER_LINES, Array, Contents, Row, array_of, check_size

# A table repeats these in every row.
DESIGN_FACTS = (
    "format",
    "length",
    "first_index",
    "crc",
    "transmitted",
    "pattern",
    "precoder",
    "dynamic_count",
)
PARAMETERS = ("construction", "beta", "design_snr")
SOURCE_FACTS = (*PARAMETERS, "profile", "decoder")

_SCALARS = (*DESIGN_FACTS, *SOURCE_FACTS, "dimension", "dynamic")
_LISTS = (
    "information_set",
    "frozen_set",
    "information_mask",
    "frozen_mask",
    "i_min",
    "sequence",
    "dimensions",
)
_CHANNEL_COLUMNS = ("index", "rank", "information", "frozen", "information_index", "frozen_index")
_COLUMNS = (*_CHANNEL_COLUMNS, "weight", "step_crc", "step_stopping", *_SCALARS)

_COMMENT_MARKS = ("#", "%", "//")
_ASSIGNMENT = re.compile(r"[ \t]*(\w+)[ \t]*=(.*)")
# The assignment of a list, which may have been wrapped over several lines; or else one line.
_STATEMENT = re.compile(r"(?m)^[ \t]*\w+[ \t]*=[ \t]*\[[^][=]*\]|^.*")
_FORMAT_ASSIGNMENT = re.compile(r"""(?m)^[ \t]*format[ \t]*=[ \t]*["']polarlab-""")
_FORMAT_KEY = re.compile(r'(?m)^[ \t]*"format": *"polarlab-(code|sequence)')


def is_own_format(name: object) -> bool:
    return isinstance(name, str) and name.lower().startswith("polarlab")


def list_own_variables(variables: Mapping[str, Any]) -> Contents | None:
    """The fields among the variables of JSON, .mat or a .tex comment; None if they are not ours."""
    if not is_own_format(_scalar(variables.get("format"))):
        return None
    contents = Contents()
    for name, value in variables.items():
        key = names.normalised(name)
        if key in _LISTS:
            contents.add(array_of(name, [[(0, str(entry)) for entry in _entries(value)]]))
        elif key == "dynamic" and isinstance(value, dict):
            with_terms = {index: terms for index, terms in stated_dynamic(value).items() if terms}
            contents.scalars[key] = dynamic_text(with_terms) or "none"
        elif key in _SCALARS and value is not None:
            contents.scalars[key] = _scalar(value)
        elif key == "ensemble" and value:
            contents.scalars[key] = "stored"
    return contents


def _entries(value: Any) -> list[Any]:
    """Any value as a flat list. MATLAB does not tell a list of one number from that number."""
    if isinstance(value, np.ndarray):
        check_size(value.size)
        return list(value.ravel().tolist())
    return value if isinstance(value, list) else [value]


def _scalar(value: Any) -> str:
    """A value as text, also where MATLAB has wrapped it in an array."""
    entries = _entries(value)
    return str(entries[0] if len(entries) == 1 else entries)


def list_own_text(text: str) -> Contents | None:
    """Our CSV, also as a spreadsheet saves it again; or the assignments of our .txt."""
    lines = text.split("\n", HEADER_LINES)[:HEADER_LINES]
    for at, line in enumerate(lines):
        if delimiter := _header_delimiter(line):
            return _list_table(list(_rows(text, at, delimiter)))
    if _FORMAT_ASSIGNMENT.search(text):
        return _list_assignments(text)
    return None


def refuse_own_json_in_text(text: str) -> None:
    if _FORMAT_KEY.search(text):
        raise InputError("it holds polarlab's JSON after other text; remove all but the JSON")


def _header_delimiter(line: str) -> str | None:
    """The delimiter, if this line is a header with a column `format`."""
    for delimiter in ";\t,| ":
        header = {_plain(name).strip('"').lower() for name in line.split(delimiter)}
        if "format" in header and header.intersection(_CHANNEL_COLUMNS):
            return delimiter
    return None


def _rows(text: str, skipped_lines: int, delimiter: str) -> Iterator[Row]:
    """The rows of the CSV table that starts after `skipped_lines`, its header first."""
    table = io.StringIO(text.split("\n", skipped_lines)[-1])
    reader = csv.reader(table, delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        for cells in reader:
            count += len(cells) + 1
            check_size(count)
            yield skipped_lines + reader.line_num, list(map(_plain, cells))
    except csv.Error as error:
        line = skipped_lines + reader.line_num
        raise InputError(f"line {line}: the table is damaged ({error})") from None


def _plain(text: str) -> str:
    """Without no-break spaces and full-width digits."""
    return unicodedata.normalize("NFKC", text).strip()


def _list_table(rows: list[Row]) -> Contents | None:
    """List the columns that polarlab knows, from `rows` that start with the header.

    Return None if the table has no column `format` that names one of our formats.
    """
    header = rows[0][1]
    keys = [names.normalised(name) for name in header]
    if "format" not in keys:
        return None
    check_size(len(rows) * len(header))
    body = [(line, cells + [""] * (len(header) - len(cells))) for line, cells in rows[1:]]
    body = [(line, cells) for line, cells in body if cells != header]  # as when tables are pasted
    format_at = keys.index("format")
    formats = {cells[format_at] for _, cells in body}
    if not any(formats) and "first_index" in keys:
        raise InputError("the table has polarlab's header, but no whole row; is it truncated?")
    if not any(map(is_own_format, formats)):
        return None

    kept, stray_lines = _rows_of_channels(body, keys)
    contents = Contents(stray_lines=stray_lines)
    for at, key in enumerate(keys):
        if key in _COLUMNS:
            column = [(line, cells[at]) for line, cells in kept]
            contents.add(array_of(header[at], [column], table="table"))
    return contents


def _rows_of_channels(body: list[Row], keys: list[str]) -> tuple[list[Row], list[int]]:
    """Return the rows that describe a channel, and the line numbers of stray rows.

    A stray row has a channel but an empty `format`, as a row that was cut short or added by hand
    does. `keys` are the normalised names of the columns.
    """
    format_at = keys.index("format")
    kept = []
    stray_lines = []
    for line, cells in body:
        has_channel = any(cells[at] for at, key in enumerate(keys) if key in _CHANNEL_COLUMNS)
        if cells[format_at] and any(cells[len(keys) :]):
            raise InputError(f"line {line} has more cells than the header")
        if cells[format_at] and has_channel:
            kept.append((line, cells))
        elif has_channel and not cells[0].startswith(_COMMENT_MARKS):
            stray_lines.append(line)
    return kept, stray_lines


def _list_assignments(text: str) -> Contents:
    """Our fields among lines such as `length = 64` and `I_min = [15]`."""
    contents = Contents()
    line = 1
    counted_to = 0  # the position up to which `line` has counted the line breaks
    for statement in _STATEMENT.finditer(text):
        line += text.count("\n", counted_to, statement.start())
        counted_to = statement.start()
        uncommented = re.sub(r"[#%].*", "", statement[0]).replace("\n", " ")
        if not (found := _ASSIGNMENT.fullmatch(uncommented)):
            continue
        key = names.normalised(found[1])
        value = _plain(found[2]).strip(" ;,")
        if key in _LISTS:
            contents.add(_assigned_list(found[1], value, line))
        elif key in _SCALARS:
            contents.add_scalar(key, value.strip("\"'"))
    return contents


def _assigned_list(name: str, value: str, line: int) -> Array:
    if not (value.startswith("[") and value.endswith("]")):
        raise InputError(f"line {line}: {name} is not a list in brackets; is it truncated?")
    words = re.findall(r"[^\s,;]+", value[1:-1])
    return array_of(name, [[(line, word) for word in words]])
