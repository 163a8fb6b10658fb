"""Signal-to-noise ratios in dB: checking, converting and reading lists of them."""

import math
import warnings
from fractions import Fraction

from polarlab.codes.polar_code import PolarCode
from polarlab.design.channel import checked_snr
from polarlab.errors import InputError, PolarlabWarning, brief, real_number

MAX_POINTS = 1000


def checked_bler(value: object) -> float:
    """A target block error rate. Guessing already gives 1/2 when K = 1."""
    return real_number("the target BLER", value, 1e-9, 0.3)


def rate_loss_db(length: int, dimension: int) -> float:
    """Eb/N0 minus Es/N0."""
    return 10 * math.log10(length / dimension)


def esn0_of(code: PolarCode, esn0_db: float | None, ebn0_db: float | None) -> float:
    """Return Es/N0 from whichever of the two is given."""
    if (esn0_db is None) == (ebn0_db is None):
        raise InputError("give the SNR either as Es/N0 or as Eb/N0")
    if ebn0_db is not None:
        esn0_db = checked_snr(ebn0_db, "Eb/N0") - rate_loss_db(code.length, code.dimension)
    return checked_snr(esn0_db)


def parse_snrs(text: str) -> list[float]:
    """Read SNRs separated by commas, each a number or a range START:STOP:STEP.

    MATLAB's START:STEP:STOP is understood where it fits better. STOP is included.

    >>> parse_snrs("-1, 0:1:0.5"), parse_snrs("0:0.5:1")
    ([-1.0, 0.0, 0.5, 1.0], [0.0, 0.5, 1.0])
    """
    values: list[float] = []
    for item in text.replace("−", "-").replace(",", " ").split():
        try:
            numbers = [Fraction(str(float(word))) for word in item.split(":")]
        except ValueError:
            raise _unreadable(item) from None
        values += map(
            checked_snr, map(float, numbers if len(numbers) == 1 else _span(item, numbers))
        )
    if not values:
        raise _unreadable(text)
    if len(values) > MAX_POINTS:
        raise InputError(f"{len(values)} SNRs are past the limit of {MAX_POINTS}")
    return list(dict.fromkeys(values))


def _span(text: str, numbers: list[Fraction]) -> list[Fraction]:
    if len(numbers) > 3:
        raise _unreadable(text)
    start, second, third = (*numbers, Fraction(1))[:3]
    readings = [(second, third), (third, second)][: len(numbers) - 1]
    fits = [
        ((stop - start) % step == 0, (stop - start) // step + 1, step)
        for stop, step in readings
        if step > 0 and stop >= start
    ]
    if not fits:
        raise InputError(f"the range {brief(text)} must rise, as in 0:3:0.5")
    _, count, step = max(fits, key=lambda fit: (fit[1] > 1, fit))
    if step != third and third > 0 and second - start >= third:
        warnings.warn(
            f"read the range {text} as START:STEP:STOP, which fits better",
            PolarlabWarning,
            stacklevel=3,
        )
    if count > MAX_POINTS:
        raise InputError(f"the range {brief(text)} is past the limit of {MAX_POINTS} SNRs")
    return [start + step * place for place in range(count)]


def _unreadable(text: str) -> InputError:
    return InputError(f"SNR {brief(text)} is not a number, a list 0,1,2 or a range 0:3:0.5")
