"""Where a result came from: this version of polarlab, and the command or the call that made it."""

import functools
import json
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

import polarlab

P = ParamSpec("P")
R = TypeVar("R")

Setting = Mapping[str, object]

_LONGEST_ARGUMENT = 2000
_SETTING_KEYS = (
    "curve length dimension transmitted pattern crc information_set precoder dynamic decoder "
    "algorithm rule version ensemble members design profile seed channel"
)
_COMMENT_WIDTH = 400  # TeX cannot read a line of any length, not even a comment

# A command holds for the whole process, since the window writes its files from other threads.
_command: str | None = None
_call: ContextVar[str | None] = ContextVar("call", default=None)


@contextmanager
def running_command(line: str) -> Iterator[None]:
    """Let every file that is written meanwhile name this command line."""
    global _command
    before, _command = _command, line
    try:
        yield
    finally:
        _command = before


def is_command_running() -> bool:
    return _command is not None


def records_call(function: Callable[P, R]) -> Callable[P, R]:
    """Let the files and results of a public function name its call, unless a command is running."""

    @functools.wraps(function)
    def recorded(*arguments: P.args, **keywords: P.kwargs) -> R:
        outermost = _call.get() or _call_text(function.__qualname__, arguments, keywords)
        token = _call.set(outermost)
        try:
            return function(*arguments, **keywords)
        finally:
            _call.reset(token)

    return recorded


def provenance() -> dict[str, str]:
    """The keys that every file gets: the version, and the command or call if there is one."""
    facts = {"polarlab": polarlab.__version__}
    if command := _command or _call.get():
        # A file name in a command need not be valid Unicode, but our files are.
        facts["command"] = command.encode(errors="backslashreplace").decode()
    return facts


def provenance_json(settings: Sequence[Setting] = ()) -> str:
    """The same as one line of ASCII. `settings` are the codes and decoders that a figure shows."""
    document: dict[str, object] = dict(provenance())
    if settings:
        document["settings"] = list(settings)
    return json.dumps(document)


def provenance_comment(marker: str, settings: Sequence[Setting] = ()) -> str:
    """The same as comment lines. Without their `marker` and its space, they join up to the JSON."""
    pieces = textwrap.wrap(
        provenance_json(settings), _COMMENT_WIDTH, drop_whitespace=False, break_on_hyphens=False
    )
    return "".join(f"{marker} {piece}\n" for piece in pieces)


def settings_in(rows: Iterable[Mapping[str, object]]) -> list[Setting]:
    """The distinct codes and decoders that a table's rows describe."""
    distinct: dict[str, Setting] = {}
    for row in rows:
        if "information_set" in row:
            setting = {key: row[key] for key in _SETTING_KEYS.split() if key in row}
            distinct[json.dumps(setting)] = setting
    return list(distinct.values())


def _call_text(name: str, arguments: Sequence[object], keywords: Mapping[str, object]) -> str:
    texts = [_argument_text(value) for value in arguments]
    texts += [f"{key}={_argument_text(value)}" for key, value in keywords.items()]
    return f"pl.{name}({', '.join(texts)})"


def _argument_text(value: object) -> str:
    try:
        text = " ".join(repr(value).split())
    except Exception:  # a user's object, which the function itself may have to reject
        text = f"<{type(value).__name__}>"
    if len(text) > _LONGEST_ARGUMENT:
        return text[:_LONGEST_ARGUMENT] + "…"
    return text
