"""The errors and warnings that polarlab raises, and the checks that every layer shares.

A message names a Python argument in backquotes, as `max_step` or `crc=None`. The command line
turns those into its flags.
"""

import operator
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any


class PolarlabError(Exception):
    """Base of every error that polarlab raises on purpose. Its message is one line.

    Examples
    --------
    >>> issubclass(pl.InputError, pl.PolarlabError), issubclass(pl.RunError, pl.PolarlabError)
    (True, True)
    """


class InputError(PolarlabError, ValueError):
    """A value breaks a rule or a stated limit. The command line exits with status 2.

    Examples
    --------
    >>> pl.AWGN(99)
    Traceback (most recent call last):
    polarlab.errors.InputError: Es/N0 in dB = 99 is outside -60..60
    """


class NotApplicableError(InputError):
    """A formula was asked of a code that does not meet its assumptions.

    Examples
    --------
    >>> pl.nr_sequence(64).code(8).minimum_distance
    Traceback (most recent call last):
    polarlab.errors.NotApplicableError: not applicable: the formula ignores the CRC-6
    """


class RunError(PolarlabError, RuntimeError):
    """Valid work could not be finished. The command line exits with status 1.

    Examples
    --------
    >>> pl.simulate(pl.CustomDecoder(pl.PolarCode(2, [1]), lambda _: {}[0], "mine"), 0)
    Traceback (most recent call last):
    polarlab.errors.RunError: the decoder 'mine' raised KeyError: 0
    """


class OutOfReachError(RunError):
    """A code has no threshold within the channel's limits. Other codes may still have one."""


class CancelledError(RunError):
    """The caller asked for the work to stop.

    Examples
    --------
    >>> import threading
    >>> cancel = threading.Event()
    >>> cancel.set()
    >>> pl.simulate(pl.SCDecoder(pl.PolarCode(2, [1])), 0, cancel=cancel)
    Traceback (most recent call last):
    polarlab.errors.CancelledError: cancelled
    """


class PolarlabWarning(UserWarning):
    """The result differs from the request in a way that the user should know.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=pl.PolarlabWarning):
    ...     pl.preset(128).sequence().code(58)
    <PolarCode (128, 60)>
    """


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


def check_cancel(cancel: threading.Event | None) -> None:
    if cancel and cancel.is_set():
        raise CancelledError("cancelled")


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Report an exception in a user's code under that code's name, with the cause attached."""
    try:
        yield
    except Exception as error:
        reason = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        raise RunError(f"{culprit} raised {reason}") from error
