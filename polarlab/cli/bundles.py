"""Handing a group of options to a command as one dataclass."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def bundle(argument: str, kind: Any, options: Sequence[Decorator]) -> Decorator:
    """Add `options`, and pass those that name a field of `kind` as the single `argument`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def collect(**arguments: Any) -> Any:
            names = [field.name for field in fields(kind) if field.name in arguments]
            value = kind(**{name: arguments.pop(name) for name in names})
            return command(**{argument: value}, **arguments)

        decorated: Command = collect
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate
