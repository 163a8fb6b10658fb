"""Finding what a text assigns to names such as `precoder` and `constraints`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from polarlab.formats.reading import names
from polarlab.formats.reading.literals import parse_list

# A name of up to three words, its sizes, and a sign, a call or a method. In plain text, a space or
# a delimiter before a number is a sign too. So is the bracket around a section's name.
_NAMED = re.compile(
    r"(?m)(?:^[ \t]*+(?P<label>[A-Za-z]\w{0,40}+(?: [A-Za-z]\w{0,40}+){0,2})"
    r"(?:[ \t]*+[=:]|[ \t,;]++(?=[0-9]))"
    r"|^[ \t]*+\[(?P<section>\w{1,40}+)\]"
    r"|\b(?P<name>[A-Za-z_]\w{0,80}+)[\"']?(?:\[[^][\n]{0,80}\]){0,2}[ \t]*+"
    r"(?:[=:](?![=:])|(?=\.(?:append|extend|update)\()|(?P<call>\()))[ \t]*+"
)
_ANY_SUCH_NAME = re.compile("(?i)precod|conv|dyn|constraint|merge|pac_")
_CONSTRUCTOR = re.compile(r"(?:np|numpy)\.(?:as)?array\(")
_AFTER_A_WHOLE_VALUE = re.compile(r"(?m)[ \t\r]*+(?:[),;}#%]|//|$)")
_PLAIN_VALUE = re.compile(r"\"[^\"\n]*+\"|'[^'\n]*+'|(?:None|False|false)\b|[^\n#%]*+")
_DICTIONARY_ENTRY = r"[\"']?([0-9]{1,9})[\"']?\s*+[:=]\s*+[\[(]([0-9,\s]*+)[\])]"
_DICTIONARY = re.compile(rf"\{{(?:\s*+{_DICTIONARY_ENTRY}\s*+,?)++\s*+\}}")
_MOST_STATEMENTS = 20  # two of a kind are refused already, so more would only take time


class Statement(NamedTuple):
    """A name and its value, which stand in the text from `start` to `end`."""

    name: str
    value: object  # text, a list, rows or a dictionary; empty text if it stands in later lines
    start: int
    end: int


def pretransform_statements(text: str, language: str | None) -> list[Statement]:
    """The statements, in live code or plain text, whose names promise a precoder or constraints."""
    statements: list[Statement] = []
    for name, found in _pretransform_names(text):
        is_inside_last = bool(statements) and found.start() < statements[-1].end
        if not is_inside_last:
            value, end = _value_at(text, found.end(), language)
            statements.append(Statement(name, value, found.start(), end))
        if len(statements) == _MOST_STATEMENTS:
            break
    return statements


def _pretransform_names(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Yield each name of a precoder or of constraints that is given a value, with its match.

    The match ends where the value starts.
    """
    if not _ANY_SUCH_NAME.search(text):
        return
    for found in _NAMED.finditer(text):
        name = found["label"] or found["section"] or found["name"]
        if found["call"] and not name.startswith("with_"):  # as in polarlab's own `with_precoder`
            continue
        last_word = name.split()[-1]  # the words before it may be a type
        for candidate in (name, last_word):
            if names.pretransform_kind(candidate):
                yield candidate, found
                break


def _value_at(text: str, start: int, language: str | None) -> tuple[object, int]:
    """Parse the value at offset `start`, and return it with the offset of its end.

    The value is a dictionary, a list, a list of rows or, in source code, an integer. Anything else,
    such as a formula, is returned as text.
    """
    if dictionary := _DICTIONARY.match(text, start):
        entries = re.findall(_DICTIONARY_ENTRY, dictionary[0])
        terms = {index: list(map(int, re.findall("[0-9]{1,9}", each))) for index, each in entries}
        if len(terms) == len(entries) and _AFTER_A_WHOLE_VALUE.match(text, dictionary.end()):
            return terms, dictionary.end()

    constructor = _CONSTRUCTOR.match(text, start)
    opening = constructor.end() if constructor else start
    if text.startswith(("[", "{", "("), opening):
        literal = parse_list(text, opening, 0, language)
        if not literal.fault and _AFTER_A_WHOLE_VALUE.match(text, literal.end):
            rows = [[cell for _, cell in row] for row in literal.rows]
            is_nested = re.search(r"[\[{(]", text[opening + 1 : literal.end])
            return (rows[0] if len(rows) == 1 and not is_nested else rows), literal.end

    plain = _PLAIN_VALUE.match(text, start)
    assert plain is not None  # it may be empty
    value = plain[0].strip(" \t;,")
    if language and value.isdecimal() and len(value) < 10:
        return int(value), plain.end()  # in source code it is a number, and no octal text
    return value.strip("\"'"), plain.end()
