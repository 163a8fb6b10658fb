"""Handing a group of options to a command as one dataclass."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]


def bundle(argument: str, kind: Any, options: Sequence[Decorator]) -> Decorator:
    """Return a decorator that adds `options` to a command.

    The options that are named like fields of the dataclass `kind` are collected in an instance of
    it, which the command receives as its parameter `argument`.
    """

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
