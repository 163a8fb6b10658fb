"""Pygments' lexer for each language, mended where it would take dead code for live code."""

from typing import ClassVar

from pygments.lexer import Lexer, include, inherit
from pygments.lexers import get_lexer_by_name
from pygments.lexers.c_cpp import CLexer, CppLexer
from pygments.lexers.hdl import VhdlLexer
from pygments.lexers.jvm import JavaLexer
from pygments.lexers.matlab import OctaveLexer
from pygments.token import Comment, Name, Number, Operator, Punctuation, String, Whitespace

# Directives are lexed as plain code, because Pygments takes `#if 0 || X` for dead and the `#else`
# of `#if 1` for live. Its rules for the heads of functions are left out, since they backtrack.
_C_ROOT = [
    (r"\s+", Whitespace),
    (r"[#{};]", Punctuation),
    include("whitespace"),
    include("statements"),
]
_BLOCK_OPENS = r"^[ \t]*[%#]\{[ \t]*\n"
_BLOCK_CLOSES = r"^[ \t]*[%#]\}[ \t]*\n"


class _C(CLexer):
    tokens: ClassVar = {"root": _C_ROOT}


class _Cpp(CppLexer):
    tokens: ClassVar = {"root": _C_ROOT}


class _Matlab(OctaveLexer):
    """Block comments nest, and their marks stand alone on a line. A string ends with its line."""

    tokens: ClassVar = {
        "root": [
            (_BLOCK_OPENS, Comment.Multiline, "block"),
            (r"\n|[ \t]+", Whitespace),  # one line at a time, so that no mark is passed over
            (r"[%#].*", Comment.Single),
            (r"\d+(?=\.\.\.)", Number.Integer),
            (r"\.\.\.", Punctuation, "continuation"),
            (r"(?<=[\w)\]}.'\"])'", Operator),
            (r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\"", String),
            (r"['\"]", Operator),
            (r"[A-Za-z_]\w*", Name),
            inherit,
        ],
        "block": [
            (_BLOCK_OPENS, Comment.Multiline, "#push"),
            (_BLOCK_CLOSES, Comment.Multiline, "#pop"),
            (r".*\n", Comment.Multiline),
        ],
        "continuation": [(r".*", Comment.Single, "#pop")],
    }


class _Vhdl(VhdlLexer):
    """The character '"' opens no string."""

    tokens: ClassVar = {"root": [(r"'\"'", String.Char), inherit]}


class _Java(JavaLexer):
    """Its rule for the head of a method takes quadratic time on a run of words."""

    tokens: ClassVar = {"root": [(r"\s+", Whitespace), (r"[A-Za-z_$][\w$]*", Name), inherit]}


_MENDED: dict[str, type[Lexer]] = {
    "c": _C,
    "cpp": _Cpp,
    "java": _Java,
    "octave": _Matlab,
    "vhdl": _Vhdl,
}


def lexer_for(language: str) -> Lexer:
    """Our mended lexer for the language, or else Pygments' own."""
    if language in _MENDED:
        return _MENDED[language]()
    return get_lexer_by_name(language)
