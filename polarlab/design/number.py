"""β as an exact number: a root of an integer polynomial."""

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import lcm

from polarlab.errors import InputError

MAX_TEXT_LENGTH = 200


@dataclass(frozen=True)
class Beta:
    """A real algebraic number in (1, 2]. Make one with `exact_beta`.

    `polynomial` is its minimal polynomial, as coprime integers with the highest power first, and
    `place` counts that polynomial's smaller real roots. It is the only root from `low` to `high`.
    `text` reads back exactly.
    """

    polynomial: tuple[int, ...]
    place: int
    low: Fraction = field(compare=False)
    high: Fraction = field(compare=False)
    text: str = field(compare=False)

    @property
    def is_rational(self) -> bool:
        return len(self.polynomial) == 2

    def bracket(self, precision: int) -> tuple[Fraction, Fraction]:
        """Enclose the number in an interval no wider than 2^-precision."""
        # Bisection, with both ends as whole numbers over `scale`.
        scale = lcm(self.low.denominator, self.high.denominator)
        low, high = int(self.low * scale), int(self.high * scale)
        rising = self._is_positive(high, scale)
        while (high - low) << precision > scale:
            middle, scale = low + high, 2 * scale
            is_past_the_root = self._is_positive(middle, scale) == rising
            if is_past_the_root:
                low, high = 2 * low, middle
            else:
                low, high = middle, 2 * high
        return Fraction(low, scale), Fraction(high, scale)

    def _is_positive(self, numerator: int, denominator: int) -> bool:
        """Whether the polynomial is positive at a fraction, by Horner's rule in integers."""
        value, power = 0, 1
        for coefficient in self.polynomial:
            value = value * numerator + coefficient * power
            power *= denominator
        return value > 0

    def __lt__(self, other: "Beta") -> bool:
        if self == other:
            return False
        precision = 0
        while True:  # distinct numbers have disjoint brackets in the end
            low, high = self.bracket(precision)
            other_low, other_high = other.bracket(precision)
            if high < other_low:
                return True
            if other_high < low:
                return False
            precision += 64

    def __float__(self) -> float:
        return float(self.low if self.is_rational else self.bracket(64)[0])

    @property
    def polynomial_text(self) -> str:
        """The minimal polynomial in x, such as `x**3 - x - 1`."""
        words: list[str] = []
        for power, coefficient in enumerate(reversed(self.polynomial)):
            if coefficient != 0:
                sign = "-" if coefficient < 0 else "+"
                words = [sign, _term_text(abs(coefficient), power), *words]
        return " ".join(words[1:])  # the leading coefficient is positive, and needs no sign

    def __str__(self) -> str:
        return self.text


def _term_text(coefficient: int, power: int) -> str:
    if power == 0:
        return str(coefficient)
    variable = "x" if power == 1 else f"x**{power}"
    if coefficient == 1:
        return variable
    return f"{coefficient}*{variable}"


def rational_beta(value: Fraction) -> Beta:
    text = _rational_text(value)
    if len(text) > MAX_TEXT_LENGTH:
        raise InputError(f"β needs more than {MAX_TEXT_LENGTH} characters; use fewer digits")
    if not 1 < value <= 2:
        raise out_of_range(text)
    return Beta((value.denominator, -value.numerator), 0, value, value, text)


def out_of_range(text: str) -> InputError:
    return InputError(f"β = {text} is outside (1, 2]; try 1.1")


def _rational_text(value: Fraction) -> str:
    """A decimal if one is exact, and otherwise the fraction."""
    for places in range(MAX_TEXT_LENGTH):
        scaled = value * 10**places
        if scaled.denominator == 1:
            return format(Decimal(f"{scaled.numerator}e-{places}"), "f")
    # Spreadsheets turn a bare 4/3 into a date.
    return f"({value})"
