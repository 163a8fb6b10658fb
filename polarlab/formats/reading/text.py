"""Listing the arrays of a text, by telling which kind of text it is."""

import re
import unicodedata

from polarlab.errors import InputError
from polarlab.formats.reading import curves, equations, parts
from polarlab.formats.reading.arrays import Cells, Contents, check_size
from polarlab.formats.reading.bare_numbers import COMMENT, add_crc_lines, list_bare_numbers
from polarlab.formats.reading.languages import language_of_suffix, language_of_text, live_code
from polarlab.formats.reading.own_listing import list_own_text, refuse_own_json_in_text
from polarlab.formats.reading.source import list_source
from polarlab.formats.reading.statements import Statement, pretransform_statements
from polarlab.formats.reading.tables import table_columns
from polarlab.formats.reading.tool_formats import aff3ct_sequence, alist_matrix

# Excel's line on its delimiter, and what MATLAB prints above an array and between its parts.
_BANNER = r"sep=.$|(Columns? \d+( (through|and) \d+)?:?|\d+[×x]\d+ \w+ (array|\w+ vector))\s*$"
_SKIPPED_LINE = re.compile(rf"\s*+({COMMENT}|{_BANNER})")
# A bracket, an assignment of hex or of a string, or a Verilog literal.
_SYNTAX = re.compile(r"[\[{(]|= *(0x|[\"'])|'[bh]")
# DOS's end of file, a byte-order mark and a space of zero width.
_INVISIBLE = re.compile("[\x1a\ufeff\u200b]")
# The comment lines that `provenance_comment` appends to a design, a figure or a table.
_PROVENANCE_COMMENT = re.compile(r'(?m)^(%|#|//) \{"polarlab": .*(?:\n\1 .*)*+')


def list_text(
    text: str, suffix: str = "", workbook_scalars: dict[str, str] | None = None
) -> Contents:
    """Return the arrays and scalars of a text, whose file has the extension `suffix`.

    If the text is a sheet of a workbook, `workbook_scalars` is the dictionary that collects the
    `key value` lines of all its sheets.
    """
    if "\0" in text:
        raise InputError("it is neither text nor a .npy, .npz, .mat or .xlsx file")
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    text = _INVISIBLE.sub("", text)
    if own := list_own_text(text):
        return own
    text = _without_provenance(text)
    _check_size_of_text(text)
    text = unicodedata.normalize("NFKC", text)  # no-break spaces, full-width digits
    if language := language_of_suffix(suffix):
        return _list_source_and_pretransforms(text, language)

    lines = _lines_with_content(text)
    if array := aff3ct_sequence(lines, suffix) or alist_matrix(lines):
        return Contents([array])
    refuse_own_json_in_text(text)
    if workbook_scalars is None:  # beside one sheet of a workbook, another may hold a design
        curves.refuse_printed_curve(text.split("\n"))
    return _list_text_and_constraints(text, lines, workbook_scalars)


def _list_text_and_constraints(
    text: str, lines: Cells, workbook_scalars: dict[str, str] | None
) -> Contents:
    """Take out what states a precoder or constraints, and list the arrays of the rest."""
    if parts.is_specification(lines) or parts.are_counted_rows(lines):
        return Contents(counted_rows=lines)
    uncommented = re.sub(rf"(?m)^[ \t]*+({COMMENT}).*", lambda found: " " * len(found[0]), text)
    statements = pretransform_statements(uncommented, None)
    if statements:
        text = _without_statements(text, statements)
        lines = _lines_with_content(text)
    by_line = equations.constraints_in_lines(lines)
    if by_line:
        numbered = enumerate(text.split("\n"), 1)
        text = "\n".join("" if place in by_line else line for place, line in numbered)
        lines = _lines_with_content(text)

    contents = _list_plain_text(text, lines, workbook_scalars)
    contents.pretransforms = [(each.name, each.value) for each in statements]
    contents.constraints = [each for of_line in by_line.values() for each in of_line]
    if equation := equations.RESEMBLES_EQUATION.search(text):
        contents.equation_in = text.count("\n", 0, equation.start()) + 1
    return contents


def _without_statements(text: str, statements: list[Statement]) -> str:
    """Blank them, keeping the lines' numbers. A label without a value stays, to name its rows."""
    for _, value, start, end in statements:
        if value != "":
            text = text[:start] + re.sub(".", " ", text[start:end]) + text[end:]
    return text


def _list_plain_text(text: str, lines: Cells, workbook_scalars: dict[str, str] | None) -> Contents:
    """List the text as a table with a header, or else as lists in brackets, or as bare numbers."""
    if columns := table_columns(lines):
        return Contents(columns)

    in_brackets = list_source(text, language_of_text(text)) if _SYNTAX.search(text) else Contents()
    if not in_brackets.arrays:
        return list_bare_numbers(lines, workbook_scalars)
    if "crc" not in in_brackets.scalars:  # a polynomial with spaces is no literal of any language
        add_crc_lines(lines, in_brackets)
    return in_brackets


def _without_provenance(text: str) -> str:
    """Blank out polarlab's comment on where the file came from, lest its numbers be read as data.

    Raise InputError if that comment shows the file to be a figure or a table of results.
    """
    found = _PROVENANCE_COMMENT.search(text)
    if found is None:
        return text
    document = re.sub(r"\n\S+ ", "", found[0])  # join its lines, which may break inside a key
    # Only figures and tables list "settings": the codes and the decoders that they show.
    if '"settings"' in document:
        raise InputError(
            "it is a figure or a table of polarlab's results, not a code or a sequence; take the "
            "JSON or CSV file of those results"
        )
    return text[: found.start()] + "\n" * found[0].count("\n") + text[found.end() :]


def _check_size_of_text(text: str) -> None:
    """Refuse a huge text before it is split, by three estimates of the work in cells."""
    lines = text.count("\n")
    delimiters = sum(map(text.count, ",;\t"))
    check_size(5 * lines)  # a line goes through several patterns, and costs about five cells
    check_size(delimiters // 2)  # half of a sheet's cells may be empty
    check_size(len(text) // 12)  # a number with many digits takes about twelve characters


def _lines_with_content(text: str) -> Cells:
    """The numbered lines, without empty rows, comments and banners."""
    return [
        (place, line)
        for place, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;|"') and not _SKIPPED_LINE.match(line)
    ]


def _list_source_and_pretransforms(text: str, language: str) -> Contents:
    """List the arrays of source code, and what it assigns to a precoder or to constraints."""
    contents = _list_source_file(text, language)
    live = live_code(text, language).text
    statements = pretransform_statements(live, language)
    contents.pretransforms = [(each.name, each.value) for each in statements]
    if equation := equations.RELATES_INPUTS.search(live):
        contents.equation_in = live.count("\n", 0, equation.start()) + 1
    return contents


def _list_source_file(text: str, language: str) -> Contents:
    """List the arrays of source code.

    A file with no arrays, parentheses or braces is read as bare numbers, as meant for an
    `#include`.
    """
    contents = list_source(text, language)
    if contents.arrays:
        return contents
    live = live_code(text, language).text
    if re.search("[({]", live):
        return contents
    lines = [(place, line) for place, line in enumerate(live.split("\n"), 1) if line.strip(" ,;")]
    return list_bare_numbers(lines)
