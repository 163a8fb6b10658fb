"""Reading β exactly. Rational values never load sympy, which takes half a second."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from polarlab.design.number import MAX_TEXT_LENGTH, Beta, rational_beta
from polarlab.errors import InputError, brief

_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?")


def exact_beta(value: Any) -> Beta:
    """Read β from a number, a formula or a sympy expression.

    A float means the decimal that it prints as. A formula may use `+ - * / ^`, `sqrt`, `cbrt`,
    and `root(polynomial in x, approximate value)`.

    >>> exact_beta(1.1).polynomial, exact_beta("(1+sqrt(5))/2").polynomial
    ((10, -11), (1, -1, -1))
    """
    if isinstance(value, Beta):
        return value
    if isinstance(value, Fraction):
        return rational_beta(value)
    is_symbolic = hasattr(value, "free_symbols") and not value.is_Float
    if not is_symbolic:
        if not isinstance(value, str | Real | Decimal):
            raise InputError(f"β must be a number or a formula, not {brief(value)}")
        value = str(value).strip()
        if len(value) > MAX_TEXT_LENGTH:
            raise InputError(f"β has {len(value)} characters, but the limit is {MAX_TEXT_LENGTH}")
        if is_decimal(value):
            return rational_beta(Fraction(value))

    from polarlab.design import algebraic

    expression = value if is_symbolic else algebraic.parse_formula(value)
    return algebraic.from_expression(expression)


def is_decimal(text: str) -> bool:
    return _DECIMAL.fullmatch(text) is not None
