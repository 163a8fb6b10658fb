"""The literals of source code: one number in any language's notation, or a list in brackets."""

import re
from dataclasses import dataclass

from polarlab.formats.reading.arrays import SHORTEST_BIT_STRING, Cells, check_size

# Verilog's 8'hE8, 8'b11101000 and 6'd7; VHDL's x"E8" and "11101000".
_HARDWARE_LITERAL = re.compile(
    r"(?i)(?P<width>\d{0,5})(?:'s?(?P<verilog>[bhd])|(?P<vhdl>[xb]?)\")(?P<digits>[0-9a-f_]+)\"?"
)
# C's 7u, 0xE8ULL and 0.5f, and numpy's np.True_. The group that matches is the plain value.
_DECORATED = re.compile(
    r"(?i)^(?:(0x[\da-f]++|\d++)[ul]+|([-\d]*+\.[\de+-]*+)f|np\.(true|false)_)$"
)

_TOKEN = re.compile(r"\n|[\[\](){};]|[^\s,;\[\](){}\\]+")
_RANGE = re.compile(r"([0-9]{1,5}):([0-9]{1,5})")
_BIT_STRING = re.compile(f"['\"][01]{{{SHORTEST_BIT_STRING},}}['\"]")
# Punctuation, a transpose, a constructor such as np.int64, or dots.
_NO_ENTRY = re.compile(r"[][(){};\n']|np\.[a-z]\w*|\.\.\.")
_ROW_ENDS = ("[", "]", "{", "}", ";")
_ENTRIES_BEFORE_NUMPYS_DOTS = 3  # numpy prints this many at each end of a long array


@dataclass(frozen=True)
class ListLiteral:
    """A list as it is written between its brackets."""

    rows: list[Cells]
    end: int  # the position after its closing bracket
    fault: str  # why it cannot be read, if so


def plain_number(word: str) -> str:
    """Write any language's literal as Python would. Hex and binary keep their declared width."""
    found = _HARDWARE_LITERAL.fullmatch(word)
    if found is None:
        return _DECORATED.sub(r"\1\2\3", word.strip("'\""))
    width = int(found["width"] or 0)
    base = (found["verilog"] or found["vhdl"]).lower()
    digits = found["digits"].replace("_", "")
    if base in ("h", "x"):
        return "0x" + digits.zfill(width // 4)
    is_bit_string = base == "" and len(digits) >= 2 and set(digits) <= {"0", "1"}
    if base == "b" or is_bit_string:
        return "0b" + digits.zfill(width)
    return digits


def parse_list(text: str, start: int, line: int, language: str | None) -> ListLiteral:
    """Parse the list whose opening bracket is at offset `start` of the text, in line `line`.

    Inner lists become rows. A list that is cut short or never closed is returned with a `fault`.
    """
    is_matlab = language == "octave"
    rows: list[Cells] = [[]]
    depth = entry_count = 0
    follows_dots = False
    fault = ""
    for found in _TOKEN.finditer(text, start):
        token = found[0]
        # In VHDL such a string is one word of a ROM. Elsewhere it is a row of bits.
        is_row_of_bits = language != "vhdl" and _BIT_STRING.fullmatch(token) is not None
        entries = list(token[1:-1]) if is_row_of_bits else _entries_of(token)
        rows[-1] += [(line, entry) for entry in entries]

        # MATLAB continues a line with dots, but numpy leaves out entries with them.
        is_where_numpy_cuts = entry_count == _ENTRIES_BEFORE_NUMPYS_DOTS and not is_matlab
        if follows_dots and (token != "\n" or is_where_numpy_cuts):
            fault = f"line {line}: '...' stands for entries that were not printed"
        entry_count += len(entries)
        check_size(entry_count)

        ends_matlab_row = is_matlab and token == "\n" and not follows_dots
        if rows[-1] and (token in _ROW_ENDS or is_row_of_bits or ends_matlab_row):
            rows.append([])
        follows_dots = token.endswith("...")
        if token == "\n":
            line += 1
        elif token in ("[", "{", "("):
            depth += 1
        elif token in ("]", "}", ")"):
            depth -= 1
        if depth == 0:
            return ListLiteral([row for row in rows if row], found.end(), fault)

    last_line = line - (len(text) - len(text.rstrip("\n")))
    fault = f"line {last_line}: the list is never closed; is it truncated?"
    return ListLiteral(rows, len(text), fault)


def _entries_of(token: str) -> list[str]:
    """Several entries for a range such as `23:32`, none for punctuation, and otherwise one."""
    if token.isdecimal():
        return [token]
    if span := _RANGE.fullmatch(token):
        return [str(value) for value in range(int(span[1]), int(span[2]) + 1)]
    if _NO_ENTRY.fullmatch(token):
        return []
    return [plain_number(token.removesuffix("..."))]
