"""The errors and warnings that polarlab raises, and the checks that every layer shares."""

import operator
from numbers import Real
from typing import Any


class PolarlabError(Exception):
    """Base of every error that polarlab raises on purpose. Its message is one line."""


class InputError(PolarlabError, ValueError):
    """A value breaks a rule or a stated limit. The command line exits with status 2."""


class NotApplicableError(InputError):
    """A formula was asked of a code that does not meet its assumptions."""


class RunError(PolarlabError, RuntimeError):
    """Valid work could not be finished. The command line exits with status 1."""


class CancelledError(RunError):
    """The caller asked for the work to stop."""


class PolarlabWarning(UserWarning):
    """The result differs from the request in a way that the user should know."""


def brief(value: object, limit: int = 60) -> str:
    """Quote a user's value so that it fits a one-line message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a {value.bit_length()}-bit number"
    text = " ".join((repr(value) if isinstance(value, str) else str(value)).split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def real_number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float, if it is one number from `low` to `high`."""
    if not isinstance(value, Real) or isinstance(value, bool):
        raise InputError(f"{name} must be one number, not {brief(value)}")
    if value < low or not value <= high:
        raise InputError(f"{name} = {brief(value)} is outside {low:g}..{high:g}")
    return float(value)


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return `value` as an int, if it is an integer from `low` to `high`."""
    try:
        if isinstance(value, bool):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be a whole number, not {brief(value)}") from None
    if high is None and number < low:
        raise InputError(f"{name} = {brief(number)} is too small; it must be at least {low}")
    if high is not None and not low <= number <= high:
        raise InputError(f"{name} = {brief(number)} is outside {low}..{high}")
    return number
