"""Telling the language of source code, and leaving only its live code."""

import re
from typing import NamedTuple

from polarlab.errors import InputError
from polarlab.formats.reading import branches

_MAX_CHARACTERS = 4_000_000  # less than for other files, since the lexers are slow
# By Pygments' name of each language.
_EXTENSIONS = {
    "c": ".c",
    "cpp": ".h .cc .cpp .cxx .hh .hpp .hxx .cu .cuh .inc",
    "csharp": ".cs",
    "cython": ".pyx",
    "go": ".go",
    "java": ".java",
    "javascript": ".js",
    "julia": ".jl",
    "octave": ".m",
    "python": ".py",
    "rust": ".rs",
    "systemverilog": ".v .sv .vh .svh",
    "vhdl": ".vhd .vhdl",
}
# What gives a language away in a file without such an extension. The first match counts.
_CUES = {
    "vhdl": r"\bconstant\s.{0,200}:=",
    "systemverilog": r"\b(localparam|endmodule|endpackage)\b",
    "cpp": r"/\*|\};|^#include",
    "octave": r"^[ \t]*+%|\];|\.\.\.[ \t]*$",
    "python": r"^(import|def) ",
}
_WITH_DIRECTIVES = ("c", "cpp", "csharp", "systemverilog")
_WITH_BRACES = ("c", "cpp", "csharp", "go", "java", "javascript", "rust")
_WITH_JOINED_STRINGS = ("c", "cpp", "vhdl")
HARDWARE = ("systemverilog", "vhdl")


class LiveCode(NamedTuple):
    text: str  # its lines keep their numbers, and no bracket is left inside a string
    conditions: dict[int, int]  # for a line that may be dead, the line of its `#if`


def language_of_suffix(suffix: str) -> str | None:
    for language, extensions in _EXTENSIONS.items():
        if suffix.lower() in extensions.split():
            return language
    return None


def language_of_text(text: str) -> str | None:
    """The language that a text gives away, if any."""
    for language, cue in _CUES.items():
        if re.search(cue, text, re.IGNORECASE | re.MULTILINE):
            return language
    return None


def live_code(text: str, language: str) -> LiveCode:
    """The code without comments and dead branches, and with macros as assignments."""
    if len(text) > _MAX_CHARACTERS:
        raise InputError(f"source code is read up to {_MAX_CHARACTERS // 10**6} MB")
    text = text.replace("\t", " ") + "\n"
    if language == "javascript":
        text = text.replace("++", "  ")  # after it, the lexer takes a division for a pattern
    if language not in ("c", "cpp"):
        text = _macros_as_assignments(text)  # the other lexers take a macro for one token
    lines = _without_comments(text, language).split("\n")

    conditions: dict[int, int] = {}
    if language in _WITH_DIRECTIVES:
        lines, conditions = branches.of_directives(lines)
    elif language in ("python", "cython"):
        lines = branches.of_python(lines)
    elif language == "octave":
        lines = branches.of_matlab(lines)

    text = _macros_as_assignments("\n".join(lines))
    if language in _WITH_BRACES:
        text = branches.of_braces(text)
    if language == "rust":  # the semicolon of a type would part an array from its name
        text = re.sub(r": *+\[\w++; *+\w++\]", " ", text)
    if language in _WITH_JOINED_STRINGS:
        text = re.sub(r'"[01]++"(?:[\s&]++"[01]++")++', _joined_bits, text)
    return LiveCode(text, conditions)


def _macros_as_assignments(text: str) -> str:
    """Write `#define N 64` as `N = 64`."""
    return re.sub(r"(?m)^ *+[#`] *+define +(\w+) +", r"\1 = ", text)


def _without_comments(text: str, language: str) -> str:
    """Blank out comments and the syntax inside strings, and write numbers as plain digits."""
    from pygments.token import Comment, Number, String, is_token_subtype

    from polarlab.formats.reading.lexers import lexer_for

    # An included file of bare numbers may be padded with zeros, and is then not octal.
    has_initialisers = "{" in text
    pieces = []
    for _, kind, piece in lexer_for(language).get_tokens_unprocessed(text):
        if is_token_subtype(kind, Comment.Preproc):
            piece = re.sub("//.*", "", piece)
        elif is_token_subtype(kind, Comment) or is_token_subtype(kind, String.Doc):
            piece = " " + "\n" * piece.count("\n")
        elif is_token_subtype(kind, String):
            piece = re.sub(r"[\[\](){}=#]", " ", piece)
        elif is_token_subtype(kind, Number) and language not in HARDWARE:
            piece = re.sub("['_]", "", piece)  # separators of digits
            if is_token_subtype(kind, Number.Oct) and has_initialisers:
                piece = re.sub("0[oO]?([0-7]{1,22})", lambda found: str(int(found[1], 8)), piece)
        pieces.append(piece)
    return "".join(pieces)


def _joined_bits(strings: re.Match[str]) -> str:
    """One string for adjacent strings of bits, followed by the line breaks that they spanned."""
    bits = re.sub("[^01]", "", strings[0])
    return f'"{bits}"' + "\n" * strings[0].count("\n")
