"""Listing the arrays that source code spells out, and lists as programs print them."""

import re
from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace
from itertools import chain

from polarlab.errors import InputError
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Cells, Listing, array_of, check_size, number
from polarlab.formats.reading.languages import live_code

_START = r"[-+]?\.?\d|'[01bhd]|(np\.)?(true|false)|np\.\w+\([-\d]|[xb]?\"[\da-f]|\]"
_OPENING = re.compile(rf"[\[{{(](?=[\s\\\[{{(']{{0,200}}?({_START}))", re.IGNORECASE)
# A name, perhaps with its sizes or its type, and the sign of assignment; or Verilog's `.name(`.
_NAME = r"\b([A-Za-z_]\w{0,80}+|\d{1,5}(?=\"?: *[\[{(]))"
_NAME += r"[\"']?[ \t]{0,40}+((?:\[[^][\n]{0,80}\] ?){0,3})"
_SIGN = r":(?:[^][=:;\n]|\[[^]\n]{0,40}\]){1,120}+:?=|:=|<?=(?!=)|:(?!:)|\((?=\d+'[bh]|\"[01]{8})"
_ASSIGNED = re.compile(rf"{_NAME}[ \t]{{0,40}}+(?:{_SIGN})\s{{0,200}}+")
_SCALAR = re.compile(r"(?im)([xb]?\"[^\"\n]*+\"|'[^'\n]++'(?!\w)|[\w.'+^-]++)(?= *+([;,)}]|$))")
_CASE = re.compile(
    r"\b(\d[\w']{0,20}) {0,9}: {0,9}(?:begin\s+)?(\w{1,80}+) {0,9}<?= {0,9}([\w']+) *;"
)
_TOKEN = re.compile(r"\n|[\[\](){};]|[^\s,;\[\](){}\\]+")
_AFTER = re.compile(r"(?: *(?:,[^][()\n]{0,80})?\)|\.?'|\.astype\(\w+)*+ *([-+] *1\b)?[ )]*(.?)")
_FORMULA = r"[-+~!*]|diff|not|invert|delete|flip|reverse|union|cat|stack|append|range"
_CHANGE = r"(?:^|[;{{:)])[ \t]*+{0} *(?:[-+|&]=|\.(?:append|extend|remove|insert|pop)\("
_CHANGE += r"|[\[(][^=\n]{{1,200}}=(?!=)|=(?!=)[^;\n]{{0,200}}\b{0}\b)"
_DESCENDING = r"downto|\[[^]]*: *0\] *\w+ *=\s*$"


def list_source(text: str, language: str | None) -> Listing:
    if language is None:  # a printed list, whose comments may be of either kind
        text = re.sub("//.*", "", text)
    live, conditions = live_code(text, language or "python")
    listing = _list_live_code(live, language)
    for at, array in enumerate(listing.arrays):
        lines = set(array.lines.ravel().tolist())
        condition_in = max((conditions.get(line, 0) for line in lines), default=0)
        listing.arrays[at] = replace(array, condition_in=condition_in)
    return listing


def _list_live_code(text: str, language: str | None) -> Listing:
    breaks = [-1, *(found.start() for found in re.finditer("\n", text))]
    margins = list(re.finditer(r"(?m)^\w(?:[^=\n(]*+(\())?.*", text))
    listing, done, unnamed = _list_assignments(text, breaks), 0, list[Cells]()
    while opening := _OPENING.search(text, done):
        start, done = opening.span()
        head = re.split(r"[;{}]|(?<![=:(\s\\]) *+\n", text[max(start - 300, 0) : start])[-1]
        is_call = (
            re.search(r"(?<!\bretur)[\w\])]" + (" *$" if language else "$"), head)
            and opening[0] != "{"
        )
        if is_call or re.match(r"\{\s*[\w\"']+ *:", text[start : start + 80]):
            continue  # also a size, a subscript or a dictionary
        rows, done, fault = _rows(text, start, bisect_left(breaks, start), language)
        name, between = _name_in(head)
        more = re.compile(rf"[ ;]*+\s++{re.escape(name)} *= *(?=\[ *{re.escape(name)}\b)")
        while name and (grown := more.match(text, done)):  # x = [x, 5, 6]
            added, done, _ = _rows(text, grown.end(), bisect_left(breaks, grown.end()), None)
            rows = [list(chain(*rows)) + list(chain(*added))[1:]]
        step, follows = next(_AFTER.finditer(text, done)).groups()
        if re.search(_FORMULA, between) or follows in tuple("-+*/[("):
            fault = f"line {bisect_left(breaks, start)}: a slice or a formula is not evaluated"
        if step:
            rows = [[(at, _shifted(cell, step)) for at, cell in row] for row in rows]
        if language in ("vhdl", "systemverilog") and re.search(_DESCENDING, head):
            rows = [row[::-1] for row in rows[::-1]]
        cells = [cell for row in rows for _, cell in row]
        if "for" in cells or (0 < len(cells) < 3 and None in map(number, cells)):
            continue  # a formula's brackets
        if not language and re.match(r" *\n\s*[\d.]+ *\n", text[done : done + 80]):
            raise InputError(f"line {bisect_left(breaks, done) + 1}: numbers follow the list's end")
        if name or fault or (len(rows) > 1 and follows in ";,"):
            bits = re.findall(r"(?:int|\bu)(8|16|32|64)", head) or [0]
            array = array_of(name, rows, fault=fault, word_bits=int(bits[0]))
            change = name and re.compile(_CHANGE.format(re.escape(name)), re.M).search(text, done)
            place = bisect_left(breaks, change.start()) if change else 0
            # Rows that are designs would share entries.
            is_one, is_local = (
                len(rows) > 1 and len({*cells}) == len(cells),
                _is_in_function(margins, start),
            )
            listing.add(replace(array, is_local=is_local, is_wrapped=is_one, changed_in=place))
        elif follows in ";,.":
            unnamed += rows or [[]] * (not language)
    if unnamed:
        listing.add(array_of("", unnamed))
    return listing


def _list_assignments(text: str, breaks: list[int]) -> Listing:
    """Scalars; and arrays given entry by entry, which become pairs of place and value."""
    listing, entries = Listing(), defaultdict[str, list[Cells]](list)
    for case in _CASE.finditer(text):
        line = bisect_left(breaks, case.start())
        entries[case[2]].append([(line, _plain(cell)) for cell in case.group(1, 3)])
    for found in _ASSIGNED.finditer(text):
        line, value = bisect_left(breaks, found.start()), _SCALAR.match(text, found.end())
        if value and (place := re.fullmatch(r"\[(\d+)\] ?", found[2])):
            entries[found[1]].append([(line, place[1]), (line, _plain(value[1]))])
        elif value and not (found[1].isdigit() or entries.get(found[1])):
            # A wide literal ends in channel 0, unless its range counts upwards.
            declared = text[max(found.start() - 20, 0) : found.start()].split("\n")[-1] + found[0]
            word = _plain(value[1] if "downto" in declared.lower() else value[1].strip("\"'"))
            if word.startswith("0x") and (bits := re.search("int(32|64)_t ", declared)):
                word = "0x" + word[2:].zfill(int(bits[1]) // 4)
            is_word = re.fullmatch("0x[0-9a-fA-F]+|0b[01]+", word)
            if is_word and re.search(r"\[ *0 *:|\( *0 to ", declared):
                word = f"{int(word, 0):0{(len(word) - 2) * (4 if 'x' in word else 1)}b}"
            listing.add_value(found[1], word, line)
    for name in (name for name, rows in entries.items() if len(rows) >= 8):
        listing.add(array_of(name, entries[name]))
    return listing


def _is_in_function(margins: list[re.Match[str]], position: int) -> bool:
    """Whether the last line before it that is not indented opens one."""
    at = bisect_left(margins, position, key=lambda line: line.start()) - 1
    return at >= 0 and bool(margins[at][1]) and margins[at].end() < position


def _name_in(head: str) -> tuple[str, str]:
    """The name that a list gets, and what stands between them."""
    for found in [*_ASSIGNED.finditer(head)][-1:] or re.finditer(
        rf"{_NAME}(?<!array)\(?\s*$", head
    ):
        label = head[: found.end(1)].strip()
        return label if names.is_known(label) else found[1], head[found.end() :]
    return "", ""


def _shifted(cell: str, step: str) -> str:
    return str(int(cell) + int(step[0] + "1")) if re.fullmatch("[0-9]{1,9}", cell) else cell + step


def _plain(word: str) -> str:
    """Write any language's literal as Python would."""
    if sized := re.fullmatch(r"(?i)(\d{0,5})(?:'s?([bhd])|([xb]?)\")([0-9a-f_]+)\"?", word):
        width, base, digits = int(sized[1] or 0), sized[2] or sized[3], sized[4].replace("_", "")
        if base in ("d", "D") or (not base and (digits.strip("01") or len(digits) < 2)):
            return digits
        return "0b" + digits.zfill(width) if base in "bB" else "0x" + digits.zfill(width // 4)
    suffixed = r"(?i)^(?:(0x[\da-f]++|\d++)[ul]+|([-\d]*+\.[\de+-]*+)f|np\.(true|false)_)$"
    return re.sub(suffixed, r"\1\2\3", word.strip("'\""))


def _rows(text: str, start: int, line: int, language: str | None) -> tuple[list[Cells], int, str]:
    """The cells up to the closing bracket, where that ends, and what is wrong with them."""
    rows, depth, count, fault, last, is_matlab = [Cells()], 0, 0, "", "", language == "octave"
    for token in _TOKEN.finditer(text, start):
        word, size = token[0], len(rows[-1])
        if span := re.fullmatch(r"([0-9]{1,5}):([0-9]{1,5})", word):
            rows[-1] += [(line, str(value)) for value in range(int(span[1]), int(span[2]) + 1)]
        elif language != "vhdl" and re.fullmatch("['\"][01]{8,}['\"]", word):
            rows[-1] += [(line, bit) for bit in word[1:-1]]
            word = ";"
        elif not re.fullmatch(r"[][(){};\n']|np\.[a-z]\w*|\.\.\.", word):
            rows[-1].append((line, word if word.isdecimal() else _plain(word.removesuffix("..."))))
        # MATLAB continues a line with dots. numpy shortens a long array with them, after 3 entries.
        if last == "..." and (word != "\n" or (count == 3 and not is_matlab)):
            fault = f"line {line}: '...' stands for entries that were not printed"
        check_size(count := count + len(rows[-1]) - size)
        if rows[-1] and (word in "[]{};" or (word == "\n" and is_matlab and last != "...")):
            rows.append([])
        line, last = line + (word == "\n"), word[-3:]
        if not (depth := depth + (word in "[{(") - (word in ")}]")):
            return list(filter(None, rows)), token.end(), fault
    line -= len(text) - len(text.rstrip("\n"))
    return rows, len(text), f"line {line}: the list is never closed; is it truncated?"
