"""Checking targets, converting SNRs, and reading lists of SNRs or probabilities."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from polarlab.channels.base import checked_snr
from polarlab.errors import InputError, PolarlabWarning, brief, real_number

DEFAULT_BLER = 1e-3
DEFAULT_TOLERANCE = 0.05
MAX_POINTS = 1000
TARGETS = (1e-12, 0.3)
LOWEST_COUNTED = 1e-9


def checked_bler(value: object) -> float:
    """A target block error rate. Guessing already gives 1/2 when K = 1."""
    return real_number("the target BLER", value, *TARGETS)


def checked_counted_bler(value: object) -> float:
    if (target := checked_bler(value)) < LOWEST_COUNTED:
        raise InputError(
            f"the target BLER = {target:g} is outside what counting reaches, {LOWEST_COUNTED:g}; "
            "thresholds on AWGN go further with `method='splitting'`"
        )
    return target


def rate_loss_db(symbols: float, dimension: int) -> float:
    """Eb/N0 minus Es/N0."""
    return 10 * math.log10(symbols / dimension)


def parse_snrs(text: str) -> list[float]:
    """Read SNRs separated by commas, each a number or a range START:STOP:STEP.

    MATLAB's START:STEP:STOP is understood where it fits better. STOP is included.

    >>> parse_snrs("-1, 0:1:0.5"), parse_snrs("0:0.5:1")
    ([-1.0, 0.0, 0.5, 1.0], [0.0, 0.5, 1.0])
    """
    return _parse(text, checked_snr, "SNR", "a list 0,1,2 or a range 0:3:0.5")


def parse_probabilities(text: str) -> list[float]:
    def checked(value: float) -> float:
        return real_number("the probability", value, 0, 1)

    return _parse(text, checked, "probability", "a list 0.1,0.2 or a range 0.3:0.4:0.02")


def _parse(text: str, checked: Callable[[float], float], noun: str, forms: str) -> list[float]:
    """Read numbers and ranges, without repeats. `noun` and `forms` are for the error message."""

    def unreadable(item: str) -> InputError:
        return InputError(f"{noun} {brief(item)} is not a number, {forms}")

    values: list[float] = []
    for item in text.replace("−", "-").replace(",", " ").split():
        try:
            # As decimal fractions, three steps of 0.1 end exactly at 0.3.
            numbers = [Fraction(str(float(word))) for word in item.split(":")]
        except ValueError:
            raise unreadable(item) from None
        if len(numbers) > 3:
            raise unreadable(item)
        if len(numbers) > 1:
            numbers = _expanded_range(item, numbers)
        values += [checked(float(number)) for number in numbers]
    if not values:
        raise unreadable(text)
    if len(values) > MAX_POINTS:
        raise InputError(f"{len(values)} values are past the limit of {MAX_POINTS}")
    return list(dict.fromkeys(values))


@dataclass(frozen=True)
class _Range:
    start: Fraction
    stop: Fraction
    step: Fraction

    @property
    def rises(self) -> bool:
        return self.step > 0 and self.stop >= self.start

    @property
    def count(self) -> int:
        return (self.stop - self.start) // self.step + 1

    def plausibility(self) -> tuple[bool, bool, int, Fraction]:
        """A range is likelier meant if it has several values, then if it ends exactly on its stop,
        and then the more values it has."""
        ends_on_stop = (self.stop - self.start) % self.step == 0
        return self.count > 1, ends_on_stop, self.count, self.step


def _expanded_range(text: str, numbers: list[Fraction]) -> list[Fraction]:
    """Return the values of a range. `numbers` are the two or three numbers in its `text`.

    Three numbers may mean START:STOP:STEP or MATLAB's START:STEP:STOP. The more plausible reading
    is taken, with a warning if that is MATLAB's and the other would have worked too.
    """
    if len(numbers) == 2:
        start, stop = numbers
        readings = [_Range(start, stop, step=Fraction(1))]
    else:
        start, second, third = numbers
        readings = [_Range(start, stop=second, step=third), _Range(start, stop=third, step=second)]
    rising = [reading for reading in readings if reading.rises]
    if not rising:
        raise InputError(f"the range {brief(text)} must rise, as in 0:3:0.5")
    chosen = max(rising, key=_Range.plausibility)
    step_last = readings[0]
    if chosen != step_last and step_last.rises and step_last.count > 1:
        warnings.warn(
            f"read the range {text} as START:STEP:STOP, which fits better",
            PolarlabWarning,
            stacklevel=3,
        )
    if chosen.count > MAX_POINTS:
        raise InputError(f"the range {brief(text)} is past the limit of {MAX_POINTS} values")
    return [start + chosen.step * place for place in range(chosen.count)]
