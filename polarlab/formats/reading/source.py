"""Listing the arrays that source code spells out, and lists as programs print them.

No language is parsed in full. Lists are found by their brackets, and understood by their *head*:
the part of the statement before the opening bracket. The patterns' bounds, such as `{0,80}`,
and their possessive `*+` keep a long line from taking quadratic time.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from itertools import chain

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Cells, Contents, array_of, number
from polarlab.formats.reading.languages import HARDWARE, live_code
from polarlab.formats.reading.literals import ListLiteral, parse_list, plain_number

# A bracket before a number, a truth value, a literal of numpy or of hardware, or the list's end.
_FIRST_ENTRY = r"[-+]?\.?\d|'[01bhd]|(np\.)?(true|false)|np\.\w+\([-\d]|[xb]?\"[\da-f]|\]"
_OPENING = re.compile(rf"[\[{{(](?=[\s\\\[{{(']{{0,200}}?({_FIRST_ENTRY}))", re.IGNORECASE)
# A statement goes on after a line that ends in `=`, `:`, `(` or a backslash.
_STATEMENT_END = re.compile(r"[;{}]|(?<![=:(\s\\]) *+\n")
_DICTIONARY = re.compile(r"\{\s*[\w\"']+ *:")

# A name or a dictionary's numeric key, and then up to three sizes or subscripts.
_NAME = (
    r"\b(?P<name>[A-Za-z_]\w{0,80}+|\d{1,5}(?=\"?: *[\[{(]))"
    r"[\"']?[ \t]{0,40}+(?P<subscripts>(?:\[[^][\n]{0,80}\] ?){0,3})"
)
_SIGN = (
    r":(?:[^][=:;\n]|\[[^]\n]{0,40}\]){1,120}+:?="  # a type, and then = or :=
    r"|:=|<?=(?!=)|:(?!:)"
    r"|\((?=\d+'[bh]|\"[01]{8})"  # Verilog's .name(value)
)
_ASSIGNED = re.compile(rf"{_NAME}[ \t]{{0,40}}+(?:{_SIGN})\s{{0,200}}+")
_NAME_WITHOUT_SIGN = re.compile(rf"{_NAME}(?<!array)\(?\s*$")
# A string or a single word that ends its statement.
_SCALAR = re.compile(r"(?im)([xb]?\"[^\"\n]*+\"|'[^'\n]++'(?!\w)|[\w.'+^-]++)(?= *+([;,)}]|$))")
# One case of a ROM in Verilog, such as `6'd7: out <= 1'b1;`.
_CASE = re.compile(
    r"\b(?P<place>\d[\w']{0,20}) {0,9}: {0,9}(?:begin\s+)?"
    r"(?P<name>\w{1,80}+) {0,9}<?= {0,9}(?P<value>[\w']+) *;"
)

# After a list, closing calls, transposes and casts change nothing. This matches anywhere.
_TAIL = re.compile(
    r"(?: *(?:,[^][()\n]{0,80})?\)|\.?'|\.astype\(\w+)*+"
    r" *(?P<shift>[-+] *1\b)?[ )]*(?P<next>.?)"
)
_OPERATION_BEFORE = re.compile(
    r"[-+~!*]|diff|not|invert|delete|flip|reverse|union|cat|stack|append|range"
)
_OPERATORS_AFTER = ("-", "+", "*", "/", "[", "(")
_LONE_NUMBER_BELOW = re.compile(r" *\n\s*[\d.]+ *\n")
_DESCENDING_RANGE = re.compile(r"downto|\[[^]]*: *0\] *\w+ *=\s*$")
_ASCENDING_RANGE = re.compile(r"\[ *0 *:|\( *0 to ")
# A line that is not indented. It opens a function if it has a parenthesis before any `=`.
_UNINDENTED_LINE = re.compile(r"(?m)^\w(?:[^=\n(]*+(?P<parenthesis>\())?.*")

# How many characters are looked at: enough for any declaration, a type, and the next few words.
_LONGEST_HEAD = 300
_LONGEST_TYPE = 20
_LOOKAHEAD = 80
# Fewer assignments to single entries only change an array, and do not define one.
_FEWEST_ASSIGNED_ENTRIES = 8


class _Source:
    """Live code, in which positions are offsets into `text`. A printed list has no language."""

    def __init__(self, text: str, language: str | None) -> None:
        self.text = text
        self.language = language
        self._line_breaks = [found.start() for found in re.finditer("\n", text)]
        self._unindented_lines = list(_UNINDENTED_LINE.finditer(text))

    def line_at(self, position: int) -> int:
        """The number of the line, from 1."""
        return bisect_left(self._line_breaks, position) + 1

    def head_before(self, position: int) -> str:
        """The statement from its start up to this position."""
        return _STATEMENT_END.split(self.text[max(position - _LONGEST_HEAD, 0) : position])[-1]

    def text_after(self, position: int) -> str:
        return self.text[position : position + _LOOKAHEAD]

    def is_in_function(self, position: int) -> bool:
        """Whether the last line above that is not indented opens a function."""
        count = bisect_left(self._unindented_lines, position, key=lambda line: line.start())
        if count == 0:
            return False
        line = self._unindented_lines[count - 1]
        return line["parenthesis"] is not None and line.end() < position

    def line_of_change(self, name: str, position: int) -> int:
        """The first line from this position on that changes the array `name`; 0 if none does."""
        if not name:
            return 0
        name = re.escape(name)
        ways_to_change = (
            r"[-+|&]=",  # x += ...
            r"\.(?:append|extend|remove|insert|pop)\(",
            r"[\[(][^=\n]{1,200}=(?!=)",  # x[3] = ...
            rf"=(?!=)[^;\n]{{0,200}}\b{name}\b",  # x = f(x)
        )
        pattern = rf"(?m)(?:^|[;{{:)])[ \t]*+{name} *(?:{'|'.join(ways_to_change)})"
        change = re.compile(pattern).search(self.text, position)
        return self.line_at(change.start()) if change else 0


def list_source(text: str, language: str | None) -> Contents:
    """The arrays and scalars of source code, or of a printed list if `language` is None."""
    if language is None:  # its comments may be of either kind
        text = re.sub("//.*", "", text)
    live, conditions = live_code(text, language or "python")
    source = _Source(live, language)
    contents = Contents()
    _add_assignments(source, contents)
    _add_lists(source, contents)
    contents.arrays = [_with_its_condition(array, conditions) for array in contents.arrays]
    return contents


def _with_its_condition(array: Array, conditions: dict[int, int]) -> Array:
    """Note the last `#if` that may leave out any of the array's lines."""
    lines = set(array.lines.ravel().tolist())
    condition_in = max((conditions.get(line, 0) for line in lines), default=0)
    return replace(array, condition_in=condition_in)


def _add_lists(source: _Source, contents: Contents) -> None:
    """Add every list in brackets. Those without a name become the rows of one array."""
    unnamed_rows: list[Cells] = []
    position = 0
    while opening := _OPENING.search(source.text, position):
        start = opening.start()
        head = source.head_before(start)
        if not _opens_a_list(source, start, head):
            position = opening.end()
            continue
        name, after_name = _name_in(head)
        literal = _whole_list(source, start, name)
        literal, next_character = _with_operations(source, literal, start, after_name)
        position = literal.end
        if source.language in HARDWARE and _DESCENDING_RANGE.search(head):
            literal = replace(literal, rows=[row[::-1] for row in literal.rows[::-1]])
        if _is_expression(literal):
            continue
        _refuse_numbers_below(source, literal)

        ends_statement = next_character in ("", ";", ",")
        if name or literal.fault or (len(literal.rows) > 1 and ends_statement):
            contents.add(_array_from(source, literal, start, head, name))
        elif ends_statement or next_character == ".":  # a list may also end a sentence
            unnamed_rows += literal.rows
            if not literal.rows and source.language is None:
                unnamed_rows.append([])  # a printed `[]` is the frozen set at rate 1
    if unnamed_rows:
        contents.add(array_of("", unnamed_rows))


def _opens_a_list(source: _Source, start: int, head: str) -> bool:
    """Whether the bracket at `start` is not that of a dictionary, a call, a size or a subscript."""
    if source.text[start] == "{":
        return not _DICTIONARY.match(source.text_after(start))
    if source.language is not None:
        head = head.rstrip(" ")  # only in prose does a space part a list from the word before it
    follows_an_operand = re.search(r"(?<!\bretur)[\w\])]$", head)  # `return` is none
    return not follows_an_operand


def _name_in(head: str) -> tuple[str, str]:
    """The name that a list gets, and the text between that name's assignment and the list."""
    assignments = list(_ASSIGNED.finditer(head))
    found = assignments[-1] if assignments else _NAME_WITHOUT_SIGN.search(head)
    if found is None:
        return "", ""
    whole_label = head[: found.end("name")].strip()  # such as `Information set`
    name = whole_label if names.is_known(whole_label) else found["name"]
    return name, head[found.end() :]


def _whole_list(source: _Source, start: int, name: str) -> ListLiteral:
    """The list at `start`, with what MATLAB's `x = [x, 5, 6]` appends right after it."""
    literal = parse_list(source.text, start, source.line_at(start), source.language)
    if not name:
        return literal
    appending = re.compile(rf"[ ;]*+\s++{re.escape(name)} *= *(?=\[ *{re.escape(name)}\b)")
    while found := appending.match(source.text, literal.end):
        more = parse_list(source.text, found.end(), source.line_at(found.end()), None)
        appended = list(chain(*more.rows))[1:]  # its first entry is the name
        literal = ListLiteral([[*chain(*literal.rows), *appended]], more.end, literal.fault)
    return literal


def _with_operations(
    source: _Source, literal: ListLiteral, start: int, text_before: str
) -> tuple[ListLiteral, str]:
    """Return the list with a following `+ 1` or `- 1` applied, and the character after that.

    Any other operation on the list sets its `fault`. `start` is the position of its opening
    bracket, and `text_before` is what stands between the assignment and that bracket. The character
    is "" at the end of a line.
    """
    tail = _TAIL.match(source.text, literal.end)
    assert tail is not None
    if _OPERATION_BEFORE.search(text_before) or tail["next"] in _OPERATORS_AFTER:
        fault = f"line {source.line_at(start)}: a slice or a formula is not evaluated"
        literal = replace(literal, fault=fault)
    if shift := tail["shift"]:
        rows = [[(line, _shifted(cell, shift)) for line, cell in row] for row in literal.rows]
        literal = replace(literal, rows=rows)
    return literal, tail["next"]


def _shifted(cell: str, shift: str) -> str:
    """Add `+ 1` or `- 1` to an index. Any other cell gets it as text, and is then no number."""
    if not re.fullmatch("[0-9]{1,9}", cell):
        return cell + shift
    return str(int(cell) + 1 if shift.startswith("+") else int(cell) - 1)


def _is_expression(literal: ListLiteral) -> bool:
    """Whether the brackets hold a comprehension, or a short formula such as `(2 * n)`."""
    cells = [cell for row in literal.rows for _, cell in row]
    return "for" in cells or (len(cells) <= 2 and None in map(number, cells))


def _refuse_numbers_below(source: _Source, literal: ListLiteral) -> None:
    """In a column of printed numbers, a stray pair of brackets must not cut the list short."""
    if source.language is None and _LONE_NUMBER_BELOW.match(source.text_after(literal.end)):
        raise InputError(f"line {source.line_at(literal.end) + 1}: numbers follow the list's end")


def _array_from(source: _Source, literal: ListLiteral, start: int, head: str, name: str) -> Array:
    """Build the array of a list literal, with what the surrounding code says about it.

    That is the width of its type, whether it is inside a function, and where it is changed later.
    `start` is the position of its opening bracket.
    """
    cells = [cell for row in literal.rows for _, cell in row]
    declared_width = re.search(r"(?:int|\bu)(8|16|32|64)", head)
    return array_of(
        name,
        literal.rows,
        fault=literal.fault,
        word_bits=int(declared_width[1]) if declared_width else 0,
        is_local=source.is_in_function(start),
        # Rows that are designs of their own would share entries.
        is_wrapped=len(literal.rows) > 1 and len(set(cells)) == len(cells),
        changed_in=source.line_of_change(name, literal.end),
    )


def _add_assignments(source: _Source, contents: Contents) -> None:
    """Add scalars; and arrays given entry by entry, which become pairs of place and value."""
    pairs: dict[str, list[Cells]] = defaultdict(list)  # by the array's name
    for case in _CASE.finditer(source.text):
        line = source.line_at(case.start())
        place, value = plain_number(case["place"]), plain_number(case["value"])
        pairs[case["name"]].append([(line, place), (line, value)])

    for assignment in _ASSIGNED.finditer(source.text):
        scalar = _SCALAR.match(source.text, assignment.end())
        if scalar is None:
            continue
        name, line = assignment["name"], source.line_at(assignment.start())
        if subscript := re.fullmatch(r"\[(\d+)\] ?", assignment["subscripts"]):
            pairs[name].append([(line, subscript[1]), (line, plain_number(scalar[1]))])
        elif not name.isdigit() and name not in pairs:
            before = source.text[max(assignment.start() - _LONGEST_TYPE, 0) : assignment.start()]
            declaration = before.split("\n")[-1] + assignment[0]
            contents.add_value(name, _declared_value(scalar[1], declaration), line)

    for name, rows in pairs.items():
        if len(rows) >= _FEWEST_ASSIGNED_ENTRIES:
            contents.add(array_of(name, rows))


def _declared_value(literal: str, declaration: str) -> str:
    """Return a scalar's literal as plain text, adjusted to the type in its `declaration`.

    Hex is padded to the width of a C type. Hex or binary with a prefix is later read with channel 0
    in its last digit, but a bare string of bits with channel 0 first. So a hardware vector with an
    ascending range, such as `[0:63]`, is returned as a bare string.
    """
    if "downto" not in declaration.lower():
        literal = literal.strip("\"'")  # only in its quotes does a string of bits get a prefix
    value = plain_number(literal)
    c_type = re.search("int(32|64)_t ", declaration)
    if c_type and value.startswith("0x"):
        value = "0x" + value[2:].zfill(int(c_type[1]) // 4)
    if re.fullmatch("0x[0-9a-fA-F]+|0b[01]+", value) and _ASCENDING_RANGE.search(declaration):
        bits_per_digit = 4 if value.startswith("0x") else 1
        width = len(value[2:]) * bits_per_digit
        value = f"{int(value, 0):0{width}b}"
    return value
