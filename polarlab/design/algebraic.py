"""Irrational β: a formula parser that evaluates no code, and the bridge to sympy."""

import ast
import operator
from dataclasses import replace
from fractions import Fraction
from math import prod

import sympy

from polarlab.design.number import Beta, out_of_range, rational_beta
from polarlab.errors import InputError, brief

MAX_DEGREE = 16
_MAX_POWER = 64

X = sympy.Symbol("x")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def parse_formula(text: str) -> sympy.Expr:
    """Turn a formula into a sympy number by walking its syntax tree."""
    source = text.replace("^", "**")
    try:
        return _Formula(source).value(ast.parse(source, mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError):
        raise InputError(
            f"β = {brief(text)} is not a number or a formula; write 1.1, 2^(1/4) or (1+sqrt(5))/2"
        ) from None


def from_expression(expression: sympy.Expr) -> Beta:
    """Return the `Beta` that equals a sympy number, which must be algebraic and in (1, 2]."""
    if expression.is_Rational:
        return rational_beta(_fraction(expression))
    if expression.free_symbols or expression.has(sympy.Float, sympy.zoo, sympy.nan):
        raise InputError(f"β = {brief(expression)} is not an exact, finite number")
    if _degree_bound(expression) > MAX_DEGREE:
        raise InputError(f"β has too many roots in it: its degree may be at most {MAX_DEGREE}")
    approximation = expression.evalf(60)
    if not (approximation.is_real and 1 <= approximation <= 2):
        raise out_of_range(brief(expression))
    try:
        polynomial = sympy.minimal_polynomial(expression, X, polys=True)
    except (sympy.polys.polyerrors.BasePolynomialError, NotImplementedError, ZeroDivisionError):
        raise InputError(
            f"β = {brief(expression)} is not algebraic, so ties cannot be decided; use a decimal"
        ) from None
    target = _fraction(sympy.Rational(approximation))
    roots = roots_in_range(tuple(map(int, polynomial.all_coeffs())))
    beta = min(roots, key=lambda root: abs(root.bracket(200)[0] - target), default=None)
    if beta is None or abs(beta.bracket(200)[0] - target) > Fraction(1, 10**50):
        raise out_of_range(brief(expression))
    if beta.is_rational or expression.atoms(sympy.CRootOf, sympy.NumberSymbol, sympy.Function):
        return beta
    text = str(sympy.together(expression)).replace("**", "^").replace(" ", "")
    # A spreadsheet would take a leading minus for a formula.
    return replace(beta, text=f"({text})" if text.startswith("-") else text)


def roots_in_range(polynomial: tuple[int, ...]) -> list[Beta]:
    """List the roots in (1, 2] of an irreducible polynomial with a positive leading term."""
    if len(polynomial) == 2:
        root = Fraction(-polynomial[1], polynomial[0])
        return [rational_beta(root)] if 1 < root <= 2 else []
    roots = []
    for place, (low, high) in enumerate(sympy.Poly(polynomial, X).intervals(sqf=True)):
        if high <= 1 or low >= 2:
            continue
        beta = Beta(polynomial, place, _fraction(low), _fraction(high), "")
        start, end = _bracket_clear_of_1_and_2(beta)
        if 1 < start < 2:
            formula = beta.polynomial_text.replace("**", "^").replace(" ", "")
            text = f"root({formula},{float(start):.12f})"
            roots.append(replace(beta, low=start, high=end, text=text))
    return roots


def _bracket_clear_of_1_and_2(root: Beta) -> tuple[Fraction, Fraction]:
    """Enclose an irrational root so closely that it shows whether it lies between 1 and 2."""
    precision = 64
    while True:
        low, high = root.bracket(precision)
        if not (low <= 1 <= high or low <= 2 <= high):
            return low, high
        precision *= 2


def _fraction(number: sympy.Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _degree_bound(expression: sympy.Expr) -> int:
    """A bound on the degree of the minimal polynomial, which is quick where finding it is not."""
    radicals = {
        (power.base, power.exp.q) for power in expression.atoms(sympy.Pow) if power.exp.is_Rational
    }
    roots = [root.poly.degree() for root in expression.atoms(sympy.CRootOf)]
    return int(prod(degree for _, degree in radicals) * prod(roots))


class _Formula:
    """Evaluates the syntax tree of `source`. What a formula may not hold raises ValueError."""

    def __init__(self, source: str) -> None:
        self._source = source

    def value(self, node: ast.expr, *, with_x: bool = False, power: int = 1) -> sympy.Expr:
        """Evaluate `node`. `power` is the product of the exponents around it, which is limited."""
        match node:
            case ast.Constant(value=int() | float()):
                literal = ast.get_source_segment(self._source, node) or ""
                if "e" in literal.lower():
                    raise ValueError
                return sympy.Rational(Fraction(literal))
            case ast.Name(id="x") if with_x:
                return X
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                value = self.value(operand, with_x=with_x, power=power)
                return -value if isinstance(sign, ast.USub) else value
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._power(left, self.value(right), with_x, power)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                operands = (self.value(side, with_x=with_x, power=power) for side in (left, right))
                return _OPERATORS[type(op)](*operands)
            case ast.Call(func=ast.Name(id="sqrt" | "cbrt" as name), args=[base], keywords=[]):
                degree = 2 if name == "sqrt" else 3
                return self._power(base, sympy.Rational(1, degree), False, power)
            case ast.Call(func=ast.Name(id="root"), args=[polynomial, near], keywords=[]):
                return _nearest_root(self.value(polynomial, with_x=True), self.value(near))
        raise ValueError

    def _power(self, base: ast.expr, exponent: sympy.Expr, with_x: bool, power: int) -> sympy.Expr:
        if not exponent.is_Rational or power * max(abs(exponent.p), exponent.q) > _MAX_POWER:
            raise InputError(
                f"an exponent in β must be a fraction whose terms are at most {_MAX_POWER}"
            )
        power *= max(abs(exponent.p), 1)
        return self.value(base, with_x=with_x, power=power) ** exponent


def _nearest_root(expression: sympy.Expr, near: sympy.Expr) -> sympy.Expr:
    """Return the real root of the polynomial `expression` that lies nearest to `near`."""
    polynomial = expression.as_poly(X)
    if not (
        polynomial is not None
        and (polynomial.domain.is_ZZ or polynomial.domain.is_QQ)
        and 1 <= polynomial.degree() <= MAX_DEGREE
        and near.is_Rational
    ):
        raise InputError(
            f"root() takes a rational polynomial in x of degree 1..{MAX_DEGREE} and a number "
            "near the root, as in root(x^3-x-1, 1.32)"
        )
    roots = polynomial.real_roots()
    if not roots:
        raise InputError(f"{brief(expression)} has no real root")
    return min(roots, key=lambda root: abs(root.evalf(30) - near))
