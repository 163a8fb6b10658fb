"""Listing numbers without brackets or a header: runs of them, and `key value` lines."""

import re
from typing import NamedTuple

from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import (
    SHORTEST_BIT_STRING,
    WORD,
    Cells,
    Contents,
    array_of,
    check_size,
    looks_like_counter,
    number,
)

# A spreadsheet's #N/A or #DIV/0! is a value that went wrong, not a comment.
COMMENT = r"#(?![A-Z/0]{2,5}[!?]|N/A|NV\b)|%|//"

# A label, perhaps `=` or `:`, and then only numbers or nothing.
_LABELLED = re.compile(r"\s*+([A-Za-z_][\w ]{0,80}?)(?: *+([=:])|[\s,;]|$)\s*+([0-9][0-9\s,;.]*+|)")
# `crc`, and then a polynomial or its hex.
_CRC_LINE = re.compile(r"(?i)\s*+crc[\s=:,;]++([\"']?(?:0x|[xd]\b|1 *\+).*)")
_PARAMETERS = {"n", "k", "l", "m", "r", "length", "dimension", "rate", "crc", "snr", "beta", "seed"}
# One entry, if perhaps a spoilt one: a mistyped number, a spreadsheet's error, NaN, or hex.
_SINGLE_ENTRY = re.compile(r"(?i)[^\s=]{0,2}\d[^\s=]{0,3}|#\S+|nan|inf|n/?a|(0x)?[\da-f]{2,}")
_MOST_NUMBERS_IN_TITLE = 5  # enough for N, K and a few more parameters
_START_OF_LINE = 400  # characters, which are enough to tell a title

_DECIMAL_COMMA = re.compile(r"([0-9]++),([0-9]++)([eE][+-]?[0-9]+)?")
_DECIMAL_COMMA_IN_ROW = r"[0-9]++,[0-9]++(?:[eE][+-]?[0-9]+)?(?![0-9]|,.)"
_OTHER_DELIMITER = re.compile(r"[;\t]|[0-9] +[0-9]|\",\"")
# The empty place of a column that has ended, before a column that goes on.
_EMPTY_CELL = r"(?<![^,;\t])(?=[,;\t]{1,99}+[0-9])"
# It needs a letter other than e, which might be an exponent.
_HEX_DIGITS = re.compile("(?i)[0-9e]*+[a-df][0-9a-f]*")
_SHORTEST_PADDED_WORD = 4  # bits; a leading 0 shows that even these few are no decimal number


class _Labelled(NamedTuple):
    """A line such as `N = 64` or `frozen: 0 1 2`. For any other line, all parts are empty."""

    label: str = ""
    sign: str = ""
    numbers: str = ""

    @property
    def number_count(self) -> int:
        return len(re.findall(WORD, self.numbers))

    @property
    def is_parameter(self) -> bool:
        return self.label.lower() in _PARAMETERS

    @property
    def starts_a_list(self) -> bool:
        """Whether the line begins a list, and is not a parameter.

        It does if its label is a design's name, if it has more than two numbers or a string of
        bits, or if nothing follows its `=` or `:`.
        """
        return (
            names.is_known(self.label)
            or self.number_count > 2
            or (bool(self.sign) and not self.numbers)
            or re.match(f"[01]{{{SHORTEST_BIT_STRING}}}", self.numbers) is not None
        )


class _Block(NamedTuple):
    """The lines of one run of numbers, and the label before it, if any."""

    name: str
    lines: Cells


def list_bare_numbers(lines: Cells, scalars: dict[str, str] | None = None) -> Contents:
    """Return contents with an array for each run of numbers, named by the label before it.

    A line such as `N = 64` becomes a scalar. If `scalars` is given, the scalars are added to that
    very dictionary, which lets the sheets of a workbook share them.
    """
    contents = Contents() if scalars is None else Contents(scalars=scalars)
    blocks = [_Block("", [])]
    doubtful_scalar = ""  # on a line such as `A = 14`, which may also start a column of numbers
    title_with_numbers = ""  # on a line that may have been meant as the list
    for place, line in _without_comments(lines):
        block, labelled = blocks[-1], _parse_label(line)
        is_inside_unnamed_list = bool(block.lines) and not block.name
        if _CRC_LINE.fullmatch(line):
            add_crc_lines([(place, line)], contents)
        elif labelled.starts_a_list:
            first_lines = [(place, labelled.numbers)] if labelled.numbers else []
            blocks.append(_Block(labelled.label, first_lines))
        elif labelled.number_count == 1 and (labelled.is_parameter or not is_inside_unnamed_list):
            contents.add_value(labelled.label, labelled.numbers.strip(" \t,;"))
            is_doubtful = labelled.sign == "=" and not labelled.is_parameter
            doubtful_scalar = f"line {place}: is {brief(line)} in the list?" if is_doubtful else ""
        elif block.lines or not _is_title(line):
            if doubtful_scalar and not block.name:
                raise InputError(f"{doubtful_scalar} Bracket the list, or put # in front")
            block.lines.append((place, line))
        elif re.search("[0-9]", line):
            title_with_numbers = f"line {place}: {brief(line.strip())} has words among its numbers"

    for block in blocks:
        if block.lines:
            contents.add(array_of(block.name, _split_into_cells(block.lines), is_wrapped=True))
    if title_with_numbers and not contents.arrays:
        raise InputError(f"{title_with_numbers}; put the list on a line of its own, or in brackets")
    return contents


def add_crc_lines(lines: Cells, contents: Contents) -> None:
    """Add the scalar `crc` from lines such as `crc = x^3 + x + 1`."""
    for _, line in _without_comments(lines):
        if crc := _CRC_LINE.fullmatch(line):
            contents.add_value("crc", crc[1].strip(" \t,;\"'"))


def _without_comments(lines: Cells) -> Cells:
    """Cut each line at its comment, and drop it if nothing is left."""
    cut = [(place, re.split(COMMENT, line)[0]) for place, line in lines]
    return [(place, line) for place, line in cut if line.strip()]


def _parse_label(line: str) -> _Labelled:
    """Split a line into its label, sign and numbers, if it has that form."""
    found = _LABELLED.fullmatch(line.strip('"'))
    if found is None or number(found[1]) is not None:  # a word such as `true` is an entry
        return _Labelled()
    return _Labelled(*found.groups(default=""))


def _is_title(line: str) -> bool:
    """Whether a line is words above the data. A row with a typing error must not pass for that."""
    if line.strip() == ",0":  # pandas' header for an unnamed column
        return True
    if _SINGLE_ENTRY.fullmatch(line.strip()):
        return False
    words = re.findall(WORD, line[:_START_OF_LINE])
    number_count = sum(number(word) is not None for word in words)
    if number_count > _MOST_NUMBERS_IN_TITLE:
        return False
    starts_with_number = bool(words) and number(words[0]) is not None
    return not starts_with_number or number_count <= len(words) / 2


def _split_into_cells(lines: Cells) -> list[Cells]:
    """Split each line into a row of cells.

    Whether a cell is a bit, a hex word or a number, perhaps with a decimal comma, is decided once
    for all the lines.
    """
    texts = [line.strip(' \t,;"') for _, line in lines]
    if _are_bit_strings(texts):
        cell_pattern = "[01]"
    elif _have_one_width(texts) and _HEX_DIGITS.fullmatch("".join(texts)):  # as in a .mem file
        return [[(place, "0x" + text)] for (place, _), text in zip(lines, texts, strict=True)]
    else:
        cell_pattern = f"{_DECIMAL_COMMA_IN_ROW}|{WORD}" if _has_decimal_commas(texts) else WORD
        if _first_column_ends_early(lines):
            cell_pattern += f"|{_EMPTY_CELL}"
    check_size(sum(1 for text in texts for _ in re.finditer(cell_pattern, text)))
    return [[(place, cell) for cell in re.findall(cell_pattern, line)] for place, line in lines]


def _have_one_width(texts: list[str]) -> bool:
    return len(set(map(len, texts))) == 1


def _are_bit_strings(texts: list[str]) -> bool:
    """Whether lines of only 0 and 1 are strings of bits, and not numbers such as 10 and 11."""
    if not set("".join(texts)) <= {"0", "1"}:
        return False
    are_padded_words = (
        len(texts) > 1 and _have_one_width(texts) and any(text.startswith("0") for text in texts)
    )
    return len(texts[0]) >= (_SHORTEST_PADDED_WORD if are_padded_words else SHORTEST_BIT_STRING)


def _has_decimal_commas(texts: list[str]) -> bool:
    """Whether the commas in these lines are decimal marks, and not delimiters.

    They are if every line has some other delimiter, or if every line is one number such as `3,7`.
    But such lines are pairs of place and value if either side numbers the lines, unless the right
    side is all zeros.
    """
    if all(_OTHER_DELIMITER.search(text) for text in texts):
        return True
    decimals = [found for text in texts if (found := _DECIMAL_COMMA.fullmatch(text))]
    if len(texts) < 2 or len(decimals) < len(texts):
        return False
    left = [float(found[1]) for found in decimals]
    right = [float(found[2]) for found in decimals]
    are_pairs = any(right) and (looks_like_counter(left) or looks_like_counter(right))
    return not are_pairs


def _first_column_ends_early(lines: Cells) -> bool:
    """Whether the last line starts with an empty cell, though the first line does not."""
    delimiters = (",", ";", "\t")
    (_, first), (_, last) = lines[0], lines[-1]
    return last.startswith(delimiters) and not first.startswith(delimiters)
