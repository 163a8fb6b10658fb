"""Emptying the lines of branches that are never taken, such as that of `#if 0` or `if False`.

The comments are gone already. Only a literal condition is evaluated.
"""

import re
from dataclasses import dataclass

_DIRECTIVE = re.compile(r" *+[#`] *+(if|ifdef|ifndef|elif|elifdef|elifndef|elsif|else|endif)\b(.*)")
_PYTHON_BRANCH = re.compile(r" *+(?P<keyword>if|elif|else)\b(?P<condition>[^:]*):")
_MATLAB_WORD = re.compile(r"""'[^']*+'|"[^"]*+"|[][(){}]|(?<![\w.])[a-z_]++(?!\w)""")
# The head of an `if` with a literal condition. Go and Rust leave out the parentheses.
_LITERAL_IF = re.compile(
    r"\bif\s*+(?:constexpr\s*+)?(\(\s*+!?(?:[01]|true|false)\s*+\)|\b(?:true|false)(?=\s*+\{))\s*+"
)
_ELSE = re.compile(r"\s*+else\b\s*+(?P<chain>(?=if\b))?")
_STATEMENT_MARK = re.compile("[({;]")
_LONGEST_CONDITION = 80  # characters; a literal one is far shorter
_GUARD_LINES = 3  # the `#define` of a header's guard follows within this many lines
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
class _Conditional:
    """An `if` with its `elif` and `else`, up to the branch that is being read."""

    is_dead: bool = False
    is_decided: bool = False  # an earlier branch is taken for certain
    unknown_condition_line: int = 0  # of its latest condition that cannot be evaluated, or 0

    def enter(self, truth: bool | None, line: int = 0) -> None:
        """Go on to the next branch, whose condition is true, false or unknown (None).

        Only a preprocessor's unknown conditions are reported, so only those need their `line`.
        """
        self.is_dead = self.is_decided or truth is False
        if truth is None:
            self.unknown_condition_line = line
        elif truth:
            self.is_decided = True


def _truth(condition: str) -> bool | None:
    """The value of a literal condition; None for any other."""
    literal = re.sub(r"[\s()]", "", condition).lower()
    if literal in ("0", "false", "!1", "!true"):
        return False
    if literal in ("1", "true", "!0", "!false"):
        return True
    return None


def of_directives(lines: list[str]) -> tuple[list[str], dict[int, int]]:
    """Return the lines with the preprocessor's directives and their dead branches emptied.

    The second result maps the number of each line that stands under a condition that cannot be
    evaluated to the number of that condition's line. Lines count from 1.
    """
    live = []
    conditions = {}
    conditionals: list[_Conditional] = []  # those around this line, outermost first
    for line, text in enumerate(lines, 1):
        directive = _DIRECTIVE.match(text)
        if directive is None:
            is_dead = any(each.is_dead for each in conditionals)
            live.append("" if is_dead else text)
            latest = max((each.unknown_condition_line for each in conditionals), default=0)
            if latest:
                conditions[line] = latest
            continue
        live.append("")
        word, condition = directive.groups()
        if word.startswith("if"):
            conditionals.append(_Conditional())
        if not conditionals:
            continue
        if word == "endif":
            conditionals.pop()
        elif word == "else" or _is_guard(word, condition, lines[line : line + _GUARD_LINES]):
            conditionals[-1].enter(True, line)
        else:
            conditionals[-1].enter(_truth(condition), line)
    return live, conditions


def _is_guard(word: str, name: str, following: list[str]) -> bool:
    """Whether the directive `word name` is an `#ifndef X` whose `following` lines define X."""
    macro = re.escape(name.strip())
    definition = rf"\s*[#`] *(define +{macro}\b|{macro} =)"
    return word == "ifndef" and bool(re.match(definition, "\n".join(following)))


def of_braces(text: str) -> str:
    """Blank out the dead branches of C's `if (0)` and its kin, keeping the line breaks."""
    heads = list(_LITERAL_IF.finditer(text))
    if not heads:
        return text
    ends = _ends_of_brackets(text)
    live = list(text)
    for head in heads:
        is_in_dead_branch = live[head.start()] != "i"
        if is_in_dead_branch:
            continue
        if _truth(head[1]):
            start, stop = _else_after(text, head.end(), ends)
        else:
            start, stop = head.end(), _end_of_statement(text, head.end(), ends)
        if start < stop:
            # An empty statement stays, to part the code before from the code after.
            live[start:stop] = ";" + re.sub(".", " ", text[start + 1 : stop])
    return "".join(live)


def _ends_of_brackets(text: str) -> dict[int, int]:
    """For the position of each ( and {, the position after its partner."""
    ends = {}
    openings = []
    for bracket in re.finditer("[(){}]", text):
        if bracket[0] in "({":
            openings.append(bracket.start())
        elif openings:
            ends[openings.pop()] = bracket.end()
    return ends


def _end_of_statement(text: str, position: int, ends: dict[int, int]) -> int:
    """Return the position just after the statement or the block that starts at `position`.

    `ends` maps each opening bracket's position to the position after its partner.
    """
    while mark := _STATEMENT_MARK.search(text, position):
        if mark[0] == ";":
            return mark.end()
        position = ends.get(mark.start(), len(text))
        if mark[0] == "{":
            return position
    return len(text)


def _else_after(text: str, block: int, ends: dict[int, int]) -> tuple[int, int]:
    """Return the start and the stop of all the `else` branches of an `if`.

    `block` is the position of the `{` that opens the `if`'s own branch, and `ends` is from
    `_ends_of_brackets`. If there is no such brace or no `else`, start and stop are equal.
    """
    if not text.startswith("{", block) or block not in ends:
        return block, block
    first = _ELSE.match(text, ends[block])
    if first is None:
        return block, block
    stop = ends[block]
    while branch := _ELSE.match(text, stop):
        stop = _end_of_statement(text, branch.end(), ends)
        if branch["chain"] is None:
            break
    return first.end(), stop


def of_python(lines: list[str]) -> list[str]:
    """Empty the lines of dead branches. A branch ends where its indentation does."""
    live = []
    conditionals: dict[int, _Conditional] = {}  # by their indentation
    open_brackets = 0  # inside them, a line only continues its statement
    for text in lines:
        if text.strip() and open_brackets <= 0:
            indentation = len(text) - len(text.lstrip())
            branch = _PYTHON_BRANCH.match(text)
            is_elif_or_else = branch is not None and branch["keyword"] != "if"
            # This statement closes the conditionals that it is no longer inside of.
            conditionals = {
                at: conditional
                for at, conditional in conditionals.items()
                if at < indentation or (at == indentation and is_elif_or_else)
            }
            if branch:
                truth = True if branch["keyword"] == "else" else _truth(branch["condition"])
                conditionals.setdefault(indentation, _Conditional()).enter(truth)
        open_brackets += sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
        is_dead = any(each.is_dead for each in conditionals.values())
        live.append("" if is_dead else text)
    return live


def of_matlab(lines: list[str]) -> list[str]:
    """Return MATLAB's lines without the text of dead branches.

    The lines are scanned word by word, since one line may hold a whole `if`.
    """
    live = []
    blocks: list[_Conditional] = []  # a loop counts as a conditional that is never dead
    open_brackets = 0  # inside them, `end` is an index
    for text in lines:
        kept = []
        done = 0  # the text before this position is kept or dropped already
        for found in _MATLAB_WORD.finditer(_without_transposes(text)):
            is_dead = any(block.is_dead for block in blocks)
            kept.append("" if is_dead else text[done : found.start()])
            done = found.start()
            word = found[0]
            if word in ("(", "[", "{"):
                open_brackets += 1
            elif word in (")", "]", "}"):
                open_brackets -= 1
            elif open_brackets <= 0:
                rest = text[found.end() : found.end() + _LONGEST_CONDITION]
                _follow_keyword(blocks, word, rest)
        is_dead = any(block.is_dead for block in blocks)
        live.append("".join(kept) + ("" if is_dead else text[done:]))
    return live


def _without_transposes(text: str) -> str:
    """Blank out each quote that is a transpose, so that only those of strings remain."""
    return re.sub(r"""((?<![\w)\]}.'"])'(?:[^']|'')*+')|'""", lambda found: found[1] or " ", text)


def _follow_keyword(blocks: list[_Conditional], word: str, rest: str) -> None:
    """Open, continue or close a block, if `word` is a keyword. `rest` is the text after it."""
    if word in _MATLAB_OPENINGS:
        blocks.append(_Conditional())
    if not blocks:
        return
    if word in ("if", "elseif"):
        blocks[-1].enter(_truth(re.split("[,;]", rest)[0]))
    elif word == "else":
        blocks[-1].enter(True)
    elif word in _MATLAB_ENDS:
        blocks.pop()
