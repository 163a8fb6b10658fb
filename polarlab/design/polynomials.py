"""Weights as integer polynomials in β: their roots in (1, 2], and their exact signs.

A row of coefficients starts with the constant term.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from math import comb, floor, lcm

import numpy as np
import sympy
from numpy.typing import NDArray

from polarlab.design import expansion
from polarlab.design.algebraic import X, roots_in_range
from polarlab.design.number import Beta, rational_beta
from polarlab.order.profile import BlockProfile

Rows = NDArray[np.int64]

_TWO = rational_beta(Fraction(2))


@dataclass(frozen=True)
class BetaInterval:
    """An interval of β, or a single value.

    Attributes
    ----------
    low, high : exact number
        `float` gives their values. A `low` of None stands for 1.
    includes_low, includes_high : bool
    sample : exact number
        A simple value inside, which `beta_sequence` takes.

    Examples
    --------
    >>> (interval,) = pl.beta_intervals(pl.beta_sequence([1, 1, 1], 1.1))
    >>> print(interval, interval.sample)
    1 < β < 1.618034 1.3
    """

    low: Beta | None
    high: Beta
    includes_low: bool
    includes_high: bool
    sample: Beta

    @property
    def bounds(self) -> tuple[float, float]:
        return (float(self.low) if self.low else 1.0), float(self.high)

    @property
    def is_point(self) -> bool:
        return self.low == self.high

    def as_dict(self) -> dict[str, object]:
        """The columns of JSON and CSV output."""
        return {
            "interval": str(self),
            **dict(zip(("low", "high"), self.bounds, strict=True)),
            "includes_low": self.includes_low,
            "includes_high": self.includes_high,
            "sample": self.sample.text,
        }

    def __str__(self) -> str:
        low, high = (f"{end:.6f}".removesuffix(".000000") for end in self.bounds)
        if self.is_point:
            return f"β = {high}"
        left = "≤" if self.includes_low else "<"
        right = "≤" if self.includes_high else "<"
        return f"{low} {left} β {right} {high}"


def weight_rows(profile: BlockProfile) -> tuple[Rows, int]:
    """Give every index's weight as a row of integers, and the factor that made them integers."""
    means = [sympy.Poly(mean, X).all_coeffs()[::-1] for mean in expansion.block_means(profile, X)]
    scale = lcm(*(int(term.q) for mean in means for term in mean))
    terms = max(profile.bits, *map(len, means))
    per_bit = np.array(
        [[int(scale * term) for term in mean] + [0] * (terms - len(mean)) for mean in means]
    )
    digits = np.arange(profile.length)[:, None] >> np.arange(profile.bits) & 1
    return digits @ per_bit, scale


def roots_of_rows(rows: Rows, tick: Callable[[float], None] | None = None) -> dict[Beta, list[int]]:
    """Map each root in (1, 2], in ascending order, to the numbers of the rows that it solves."""
    # Rows that are multiples of each other have the same roots, and are factored only once.
    by_row: dict[tuple[int, ...], list[int]] = {}
    for number in _rows_that_may_have_roots(rows):
        terms = np.trim_zeros(rows[number])[::-1]
        primitive = terms // (np.gcd.reduce(terms) * np.sign(terms[0]))
        by_row.setdefault(tuple(primitive.tolist()), []).append(number)
    by_factor: dict[tuple[int, ...], list[int]] = {}
    for done, (polynomial, numbers) in enumerate(by_row.items()):
        if tick:
            tick(done / len(by_row))
        _, factors = sympy.Poly(polynomial, X).factor_list()
        for factor, _ in factors:
            by_factor.setdefault(tuple(map(int, factor.all_coeffs())), []).extend(numbers)
    found = {root: numbers for f, numbers in by_factor.items() for root in roots_in_range(f)}
    # Sorting by the bracket first leaves the exact comparison only neighbours to confirm.
    nearly_sorted = sorted(found, key=lambda root: root.low)
    return {root: sorted(found[root]) for root in sorted(nearly_sorted)}


def _rows_that_may_have_roots(rows: Rows) -> list[int]:
    """The numbers of the rows that Descartes' rule of signs does not clear of roots in (1, 2].

    β = (1 + 2t) / (1 + t) maps t > 0 onto (1, 2). If the coefficients in t do not change sign,
    there is no root there. The highest of them is the value at β = 2.
    """
    degree = rows.shape[1] - 1
    substitution = np.array(
        [
            np.convolve(
                [comb(power, k) << k for k in range(power + 1)],
                [comb(degree - power, k) for k in range(degree - power + 1)],
            )
            for power in range(degree + 1)
        ]
    )
    mapped = rows @ substitution
    changes_sign = (mapped > 0).any(axis=1) & (mapped < 0).any(axis=1)
    vanishes_at_2 = (mapped[:, -1] == 0) & rows.any(axis=1)
    return [int(number) for number in np.flatnonzero(changes_sign | vanishes_at_2)]


def signs(rows: Rows, beta: Beta) -> NDArray[np.int64]:
    """The exact sign of each row at β."""
    powers = float(beta) ** np.arange(rows.shape[1])
    values = rows @ powers
    result: NDArray[np.int64] = np.sign(values).astype(np.int64)
    doubtful = (np.abs(values) <= 1e-12 * (np.abs(rows) @ powers)) & rows.any(axis=1)
    decided: dict[tuple[int, ...], int] = {}
    for number in np.flatnonzero(doubtful):
        row = tuple(rows[number].tolist())
        if row not in decided:
            decided[row] = _exact_sign(row, beta)
        result[number] = decided[row]
    return result


def _exact_sign(row: tuple[int, ...], beta: Beta) -> int:
    """The sign of one row at β, where floats cannot tell it."""
    if _is_multiple(list(reversed(row)), beta.polynomial):
        return 0
    precision = 128
    while True:
        ends = beta.bracket(precision)
        terms = [sorted(term * end**power for end in ends) for power, term in enumerate(row)]
        low, high = (sum(bounds) for bounds in zip(*terms, strict=True))
        if low > 0:
            return 1
        if high < 0:
            return -1
        precision *= 2


def _is_multiple(polynomial: list[int], divisor: Sequence[int]) -> bool:
    """Tell whether `divisor` divides `polynomial`. Both have their highest power first."""
    remainder = polynomial
    while len(remainder) >= len(divisor):
        padded = [*divisor, *[0] * (len(remainder) - len(divisor))]
        leading = remainder[0]
        reduced = [a * divisor[0] - b * leading for a, b in zip(remainder, padded, strict=True)]
        remainder = reduced[1:]
    return not any(remainder)


def partition(cuts: Sequence[Beta]) -> Iterator[BetaInterval]:
    """Split (1, 2] at ascending cuts, into open intervals and the cuts themselves."""
    low = None
    for cut in cuts:
        yield BetaInterval(low, cut, False, False, _simplest_between(low, cut))
        yield BetaInterval(cut, cut, True, True, cut)
        low = cut
    if low != _TWO:
        yield BetaInterval(low, _TWO, False, True, _simplest_between(low, _TWO))


def _simplest_between(low: Beta | None, high: Beta) -> Beta:
    """The shortest decimal strictly between two numbers, near their middle."""
    for places in count(1):
        above = low.bracket(8 * places)[1] if low else Fraction(1)
        below = high.bracket(8 * places)[0]
        decimal = Fraction(floor((above + below) / 2 * 10**places + Fraction(1, 2)), 10**places)
        if above < decimal < below:
            break
    return rational_beta(decimal)
