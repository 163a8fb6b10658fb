"""Listing the arrays of a text: .pc, alist, tables as spreadsheets save them, and bare numbers."""

import csv
import re
import unicodedata

from polarlab.errors import InputError, brief
from polarlab.formats.reading import curves, names, parts
from polarlab.formats.reading.arrays import Array, Cells, Listing, array_of, check_size, number
from polarlab.formats.reading.conventions import Conventions
from polarlab.formats.reading.languages import language_of, live_code
from polarlab.formats.reading.own_listing import list_own_text, refuse_own_json_in_text
from polarlab.formats.reading.source import list_source

_HEADER_LINES = 50
# A spreadsheet's #N/A or #DIV/0! is a value that went wrong, not a comment.
_COMMENT = r"#(?![A-Z/0]{2,5}[!?]|N/A|NV\b)|%|//"
_NOISE = r"sep=.$|(Columns? \d+( (through|and) \d+)?:?|\d+[×x]\d+ \w+ (array|\w+ vector))\s*$"
_WORD = r'[^\s,;|"]+'
_LABELLED = re.compile(r"\s*+([A-Za-z_][\w ]{0,80}?)(?: *+([=:])|[\s,;]|$)\s*+([0-9][0-9\s,;.]*+|)")
_CRC_LINE = re.compile(r"(?i)\s*+crc[\s=:,;]++([\"']?(?:0x|[xd]\b|1 *\+).*)")
_PARAMETERS = {"n", "k", "l", "m", "r", "length", "dimension", "rate", "crc", "snr", "beta", "seed"}


def list_text(text: str, suffix: str = "", listing: Listing | None = None) -> Listing:
    if "\0" in text:
        raise InputError("it is neither text nor a .npy, .npz, .mat or .xlsx file")
    text = re.sub("[\x1a\ufeff\u200b]", "", re.sub(r"\r\r?\n|\r", "\n", text))
    if own := list_own_text(text):
        return own
    check_size(max(5 * text.count("\n"), sum(map(text.count, ",;\t")) // 2, len(text) // 12))
    text = unicodedata.normalize("NFKC", text)  # no-break spaces, full-width digits
    lines = [
        (place, line) for place, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;|"')
    ]
    lines = [each for each in lines if not re.match(rf"\s*+({_COMMENT}|{_NOISE})", each[1])]
    if language_of("", suffix):
        found = list_source(text, language_of(text, suffix))
    elif arrays := _aff3ct(lines, suffix) or _alist(lines):
        return Listing(arrays)
    else:
        refuse_own_json_in_text(text)
        if listing is None:  # beside one sheet of a workbook, another may hold a design
            curves.refuse_printed_curve(text.split("\n"))
        parts.refuse_constraints(lines)
        if arrays := _table(lines):
            return Listing(arrays)
        has_syntax = re.search(r"[\[{(]|= *(0x|[\"'])|'[bh]", text)
        found = list_source(text, language_of(text, "")) if has_syntax else Listing()
        if "crc" not in found.scalars:  # a polynomial with spaces is no literal of any language
            _add_crc_lines(lines, found)
    if not found.arrays and (language := language_of("", suffix)):
        text = live_code(text, language).text
        lines = [(at, line) for at, line in enumerate(text.split("\n"), 1) if line.strip(" ,;")]
    if found.arrays or (language_of("", suffix) and re.search("[({]", text)):
        return found
    lines = [(at, re.split(_COMMENT, line)[0]) for at, line in lines]
    return _bare([(at, line) for at, line in lines if line.strip()], listing or Listing())


def _add_crc_lines(lines: Cells, listing: Listing) -> None:
    for _, line in lines:
        if crc := _CRC_LINE.fullmatch(re.split(_COMMENT, line)[0]):
            listing.add_value("crc", crc[1].strip(" \t,;\"'"))


def _aff3ct(lines: Cells, suffix: str) -> list[Array]:
    """N, the channel's name, its noise, then the indices. The middle two may be placeholders."""
    heads = [line.strip(' \t,;"').lower() for _, line in lines[:_HEADER_LINES]]
    for at in (at for at in range(len(heads) - 2) if re.fullmatch("[0-9]{1,9}", heads[at])):
        length, is_named = int(heads[at]), heads[at + 1] in ("awgn", "bec", "bsc")
        if is_named or (
            at == 0 and length.bit_count() == 1 and (len(lines) == 4 or suffix == ".pc")
        ):
            words = [(p, word) for p, line in lines[at + 3 :] for word in re.findall(_WORD, line)]
            stated = Conventions(max(length, 2), "sequence", None, 0, "natural", "best-first")
            if is_named or len(words) == length > 3:
                is_pc = is_named or suffix == ".pc"
                return [array_of("", [words], stated=stated if is_pc else Conventions())]
    return []


def _alist(lines: Cells) -> list[Array]:
    """The two sizes, the largest degrees, all degrees, and then the rows of each column's ones."""
    head = [line.split() for _, line in lines[:4]]
    if len(lines) < 5 or len(head[1]) != 2 or head[0] != [str(len(row)) for row in head[2:]]:
        return []
    width, height = len(head[2]), len(head[3])
    if width <= 2 and (width, height) != (2, 1):
        return []  # a column of numbers or of pairs may start like that
    check_size(width * height)
    rows, columns = [str(row) for row in range(1, height + 1)], []
    for at, degree in enumerate(head[2]):
        place, line = lines[at + 4] if at + 4 < len(lines) else (lines[-1][0], "?")
        if str(len(ones := set(line.split()) - {"0"})) != degree or not ones.issubset(rows):
            raise InputError(f"line {place}: the alist lacks the {degree} rows of column {at + 1}")
        columns.append([(place, "01"[row in ones]) for row in rows])
    stated = Conventions(layout="check-matrix")
    matrix = array_of("", list(map(list, zip(*columns, strict=True))), stated=stated)
    return [matrix[None] if height == 1 else matrix]


def _split(line: str, delimiter: str) -> list[str]:
    try:
        rows = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        return line.split() if delimiter == " " else [cell.strip() for cell in next(rows)]
    except csv.Error:
        return [line]


def _table(lines: Cells) -> list[Array]:
    """Find a row that names a known column, or names them all, before the numbers begin."""
    for at, (_, line) in enumerate(lines[: min(_HEADER_LINES, len(lines) - 1)]):
        is_code = re.search(
            r"/\*|^[^,;\t]*=[^,;\t]*;?$|= *[\[{]", line + " " + lines[at + 1][1][:99]
        )
        for delimiter in [each for each in ";\t,|" if each in line][:1] or [";", " "]:
            header, first = _split(line, delimiter), _split(lines[at + 1][1], delimiter)
            starts = (number(cell.partition(" ")[0]) for cell in first)
            named = [name for name, start in zip(header, starts, strict=False) if start is not None]
            is_whole = delimiter != " " and named == header and all(n[:1].isalpha() for n in named)
            is_header = (is_whole and len(first) == len(named) > 1) or any(
                map(names.is_known, named)
            )
            if is_header and not is_code and (len(header) < 4 or header[2:] != header[:-2]):
                return _columns(header, [(p, _split(row, delimiter)) for p, row in lines[at + 1 :]])
    return []


def _columns(header: list[str], rows: list[tuple[int, list[str]]]) -> list[Array]:
    check_size(len(rows) * len(header) + 4000 * len(header))
    known = [at for at, name in enumerate(header) if names.is_known(name)] or range(len(header))
    # Pasted tables repeat their header, and a row with only a remark is an empty one.
    rows = [(place, cells + [""] * len(header)) for place, cells in rows if cells != header]
    rows = [(place, cells) for place, cells in rows if any(cells[at] for at in known)]
    for place in (place for place, cells in rows if any(cells[len(header) :])):
        raise InputError(f"line {place} has more cells than the header")
    columns = ((name, [(p, cells[at]) for p, cells in rows]) for at, name in enumerate(header))
    return [_column(name, column, len(header) > 1) for name, column in columns if name]


def _column(name: str, cells: Cells, has_company: bool) -> Array:
    """Each cell may be a design of its own: a list, or generators beside their N."""
    stated = names.stated_by(name)
    is_nested = stated.role and all(re.match(r"\d+,? +\d", cell) for _, cell in cells)
    if not (cells and (is_nested or (has_company and stated.layout == "generators"))):
        return array_of(name, [cells], table="table")
    rows = [[(at, word) for word in re.findall(r"[^\s,;{}]+", cell) or [""]] for at, cell in cells]
    array = array_of(name, rows, table="table")
    return array[:, None] if array.cells.ndim == 1 and rows[1:] else array


def _bare(lines: Cells, listing: Listing) -> Listing:
    """Runs of numbers, each perhaps under a title or after a label; and `key value` lines."""
    blocks, doubt, prose = [("", Cells())], "", ""
    for place, line in lines:
        (name, block), found = blocks[-1], _LABELLED.fullmatch(line.strip('"'))
        label, sign, rest = found.groups() if found and number(found[1]) is None else ("", "", "")
        count, is_parameter = len(re.findall(_WORD, rest)), label.lower() in _PARAMETERS
        if _CRC_LINE.fullmatch(line):
            _add_crc_lines([(place, line)], listing)
        elif names.is_known(label) or count > 2 or (sign and not rest) or re.match("[01]{8}", rest):
            blocks.append((label, [(place, rest)] * bool(rest)))
        elif count == 1 and (name or is_parameter or not block):
            listing.add_value(label, rest.strip(" \t,;"))
            doubt = f"line {place}: is {brief(line)} in the list?" * (
                sign == "=" and not is_parameter
            )
        elif block or not _is_title(line):
            if doubt and not name:
                raise InputError(f"{doubt} Bracket the list, or put # in front")
            block.append((place, line))
        elif re.search("[0-9]", line):
            prose = f"line {place}: {brief(line.strip())} has words among its numbers"
    for name, block in (each for each in blocks if each[1]):
        listing.add(array_of(name, _cells(block), is_wrapped=True))
    if prose and not listing.arrays:
        raise InputError(f"{prose}; put the list on a line of its own, or in brackets")
    return listing


def _is_title(line: str) -> bool:
    """A row of data with a typing error is no title, and must be reported."""
    if re.fullmatch(
        r"(?i)([^\s=]{0,2}\d[^\s=]{0,3}|#\S+|nan|inf|n/?a|(0x)?[\da-f]{2,})", line.strip()
    ):
        return line.strip() == ",0"  # pandas' header for an unnamed column
    kinds = [number(word) is not None for word in re.findall(_WORD, line[:400])] or [False]
    return not all(kinds) and (not kinds[0] or sum(kinds) <= len(kinds) / 2) and sum(kinds) < 6


def _cells(lines: Cells) -> list[Cells]:
    """Split rows. A comma is decimal beside another delimiter, or in a column of decimals."""
    texts = [line.strip(' \t,;"') for _, line in lines]
    is_even, joined = len(set(map(len, texts))) == 1, "".join(texts)
    decimals = [re.fullmatch(r"([0-9]++),([0-9]++)([eE][+-]?[0-9]+)?", text) for text in texts]
    wholes, parts = ([float(found[group]) for found in decimals if found] for group in (1, 2))
    is_column = (
        texts[1:] and all(decimals) and not (any(parts) and (counts(wholes) or counts(parts)))
    )
    keeps_commas = is_column or all(re.search(r"[;\t]|[0-9] +[0-9]|\",\"", text) for text in texts)
    pattern = r"[0-9]++,[0-9]++(?:[eE][+-]?[0-9]+)?(?![0-9]|,.)|" * bool(keeps_commas) + _WORD
    if not joined.strip("01") and len(texts[0]) >= (
        4 if is_even and texts[1:] and min(texts) < "1" else 8
    ):
        pattern = "[01]"
    elif is_even and re.fullmatch("(?i)[0-9e]*+[a-df][0-9a-f]*", joined):
        return [[(place, "0x" + text)] for (place, _), text in zip(lines, texts, strict=True)]
    elif lines[-1][1][0] in ",;\t" and lines[0][1][0] not in ",;\t":
        pattern += r"|(?<![^,;\t])(?=[,;\t]{1,99}+[0-9])"  # the place of a column that has ended
    check_size(sum(1 for text in texts for _ in re.finditer(pattern, text)))
    return [[(place, cell) for cell in re.findall(pattern, line)] for place, line in lines]


def counts(values: list[float] | list[float | None]) -> bool:
    """Tell whether values are mostly the numbers up to their count, like a counter's."""
    return len(set(values) & set(range(len(values) + 1))) > 0.8 * len(values)
