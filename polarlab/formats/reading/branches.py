"""Emptying the lines of branches that are never taken, such as that of `#if 0` or `if False`.

The comments are gone already. Only a literal condition is evaluated.
"""

import re
from dataclasses import dataclass

_DIRECTIVE = re.compile(r" *+[#`] *+(if|ifdef|ifndef|elif|elifdef|elifndef|elsif|else|endif)\b(.*)")
_PYTHON_BRANCH = re.compile(r"( *+)(if|elif|else)\b([^:]*):")
_MATLAB_WORD = re.compile(r"""'[^']*+'|"[^"]*+"|[][(){}]|(?<![\w.])[a-z_]++(?!\w)""")
_MATLAB_OPENINGS = ("if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect")
_MATLAB_ENDS = (
    "end",
    "until",
    "end_try_catch",
    "end_unwind_protect",
    "endif",
    "endfor",
    "endparfor",
    "endwhile",
    "endswitch",
)


@dataclass
class _Choice:
    """An `if` with its `elif` and `else`, up to the branch that is being read."""

    is_dead: bool = False
    is_decided: bool = False  # an earlier branch is taken for certain
    open_in: int = 0  # the line of its latest condition that cannot be evaluated

    def enter(self, truth: bool | None, line: int) -> None:
        self.is_dead = self.is_decided or truth is False
        if truth is None:
            self.open_in = line
        elif truth:
            self.is_decided = True


def _truth(condition: str) -> bool | None:
    """None, unless the condition is a literal."""
    literal = re.sub(r"[\s()]", "", condition).lower()
    if literal in ("0", "false", "!1", "!true"):
        return False
    if literal in ("1", "true", "!0", "!false"):
        return True
    return None


def of_directives(lines: list[str]) -> tuple[list[str], dict[int, int]]:
    """Also give, for each line under a condition that stays open, the line of that condition."""
    live, conditions, choices = [], {}, list[_Choice]()
    for line, text in enumerate(lines, 1):
        directive = _DIRECTIVE.match(text)
        if directive is None:
            is_dead = any(choice.is_dead for choice in choices)
            live.append("" if is_dead else text)
            if open_in := max((choice.open_in for choice in choices), default=0):
                conditions[line] = open_in
            continue
        live.append("")
        word, condition = directive.groups()
        if word.startswith("if"):
            choices.append(_Choice())
        if not choices:
            continue
        if word == "endif":
            choices.pop()
        elif word == "else" or _is_guard(word, condition, lines[line : line + 3]):
            choices[-1].enter(True, line)
        else:
            choices[-1].enter(_truth(condition), line)
    return live, conditions


def _is_guard(word: str, name: str, following: list[str]) -> bool:
    """`#ifndef X` and then `#define X`, as around a header."""
    definition = rf"\s*[#`] *(define +{re.escape(name.strip())}\b|{re.escape(name.strip())} =)"
    return word == "ifndef" and bool(re.match(definition, "\n".join(following)))


def of_python(lines: list[str]) -> list[str]:
    live, choices = [], dict[int, _Choice]()  # by their indentation
    open_brackets = 0
    for line, text in enumerate(lines, 1):
        if text.strip() and open_brackets <= 0:
            margin = len(text) - len(text.lstrip())
            branch = _PYTHON_BRANCH.match(text)
            goes_on = branch is not None and branch[2] != "if"
            choices = {
                at: choice
                for at, choice in choices.items()
                if at < margin or (at == margin and goes_on)
            }
            if branch:
                truth = True if branch[2] == "else" else _truth(branch[3])
                choices.setdefault(margin, _Choice()).enter(truth, line)
        open_brackets += sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
        is_dead = any(choice.is_dead for choice in choices.values())
        live.append("" if is_dead else text)
    return live


def of_matlab(lines: list[str]) -> list[str]:
    live, blocks = [], list[_Choice]()  # a loop is a choice that is never dead
    open_brackets = 0  # inside them, `end` is an index
    for line, text in enumerate(lines, 1):
        kept, done = [], 0
        for found in _MATLAB_WORD.finditer(_without_transposes(text)):
            is_dead = any(block.is_dead for block in blocks)
            kept.append("" if is_dead else text[done : found.start()])
            done, word = found.start(), found[0]
            if word in ("(", "[", "{"):
                open_brackets += 1
            elif word in (")", "]", "}"):
                open_brackets -= 1
            elif open_brackets <= 0:
                _follow_keyword(blocks, word, text[found.end() : found.end() + 80], line)
        is_dead = any(block.is_dead for block in blocks)
        live.append("".join(kept) + ("" if is_dead else text[done:]))
    return live


def _without_transposes(text: str) -> str:
    """The quotes that remain are those of strings. The length stays the same."""
    return re.sub(r"""((?<![\w)\]}.'"])'(?:[^']|'')*+')|'""", lambda found: found[1] or " ", text)


def _follow_keyword(blocks: list[_Choice], word: str, rest: str, line: int) -> None:
    if word in _MATLAB_OPENINGS:
        blocks.append(_Choice())
    if not blocks:
        return
    if word in ("if", "elseif"):
        blocks[-1].enter(_truth(re.split("[,;]", rest)[0]), line)
    elif word == "else":
        blocks[-1].enter(True, line)
    elif word in _MATLAB_ENDS:
        blocks.pop()
