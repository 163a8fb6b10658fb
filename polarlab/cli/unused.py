"""Telling the user of options that have no effect.

Two requests that contradict each other are refused. An option that merely goes unused gets a note.
"""

import warnings
from collections import Counter

import click
from click.core import ParameterSource

from polarlab.errors import InputError, PolarlabWarning


def is_given(name: str) -> bool:
    """Whether the command line has the option with this parameter name."""
    source = click.get_current_context().get_parameter_source(name)
    return source not in (None, ParameterSource.DEFAULT)


def note_unused(reason: str, *names: str) -> None:
    """Note each of these options that was given. `reason` continues "--flag has no effect"."""
    for option in click.get_current_context().command.params:
        if option.name in names and is_given(option.name):
            message = f"{_flag(option)} has no effect {reason}"
            warnings.warn(message, PolarlabWarning, stacklevel=2)


def check_repeats(command: click.Command, context: click.Context, words: list[str]) -> None:
    """Warn of each single-valued option that `words` repeat, and refuse a repeated --decoder.

    click would silently keep only the last value.
    """
    try:
        values, _, occurrences = command.make_parser(context).parse_args(list(words))
    except click.UsageError:
        return  # the command's own parsing reports it
    for option, count in Counter(occurrences).items():
        if count == 1 or not isinstance(option, click.Option) or option.multiple or option.is_flag:
            continue
        if "--decoder" in option.opts:
            raise InputError(
                f"{command.name} takes one --decoder, but {count} are given; "
                "polarlab sweep compares several"
            )
        last = values[option.name or ""]
        which = f", {last}," if isinstance(last, str) else ""
        message = f"{_flag(option)} is given {count} times, and only the last{which} counts"
        warnings.warn(message, PolarlabWarning, stacklevel=2)


def _flag(option: click.Parameter) -> str:
    """Return the option's flag as the manual writes it: -N and -K, but --output and not -o."""
    capitals = [flag for flag in option.opts if flag.isupper()]
    if capitals:
        return capitals[0]
    return next((flag for flag in option.opts if flag.startswith("--")), option.opts[0])
