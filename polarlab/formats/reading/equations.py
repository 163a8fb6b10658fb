"""Linear equations on the inputs u, in any basis, and the dynamic frozen bits that they define.

An equation is a row of `codes/binary.py`: the inputs at its ones sum to 0.

`first` is the index, 0 or 1, from which the file counts. All results count from 0.
"""

import re
from collections.abc import Iterable, Sequence

from polarlab.codes.binary import last_one, ones_of
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.stated_dynamic import INPUT, PLUS
from polarlab.errors import InputError, brief
from polarlab.formats.reading.arrays import Cells, Constraint

RELATES_INPUTS = re.compile(rf"{INPUT} *(=|{PLUS}) *{INPUT}", re.IGNORECASE)

# What may be a constraint in some other notation, such as `20 = 11 + 13` or `v20 = v11`.
RESEMBLES_EQUATION = re.compile(
    r"(?im)^[ \t]*+(?P<name>[a-z]?[_\[(]?)[0-9]++[\])]? *= *(?P=name)[0-9]"
)

_TERM = rf"(?:{INPUT}|0)"
_SIDE = rf"{_TERM}(?:\s*(?:{PLUS})\s*{_TERM})*"
_EQUATION = re.compile(rf"{_SIDE}\s*=\s*{_SIDE}(?:\s*\(?mod 2\)?)?", re.IGNORECASE)
_STARTS_AS_EQUATION = re.compile(rf"\s*{INPUT}\s*(=|{PLUS})", re.IGNORECASE)


def constraints_in_lines(lines: Cells) -> dict[int, list[Constraint]]:
    """Parse equations such as `u20 = u11 + u13`, and return them by the number of their line.

    The result is empty unless at least one equation relates two inputs.
    """
    if not any(RELATES_INPUTS.search(text) for _, text in lines):
        return {}
    found = {}
    for line, text in lines:
        uncommented = re.split("#|%|//", text)[0]
        if RELATES_INPUTS.search(uncommented) or _STARTS_AS_EQUATION.match(uncommented):
            statements = [each for each in re.split("[,;]", uncommented) if each.strip()]
            found[line] = [_parse_equation(each.strip(), f"line {line}") for each in statements]
    return found


def _parse_equation(text: str, place: str) -> Constraint:
    if not _EQUATION.fullmatch(text):
        raise InputError(
            f"it holds constraints on frozen bits, but {brief(text)} in {place} is no linear "
            "equation such as u20 = u11 + u13"
        )
    left, right = (re.findall(INPUT, side.lower()) for side in text.split("="))
    defined = int(left[0]) if len(left) == 1 else None
    return Constraint(place, [int(index) for index in left + right], defined)


def code_of_constraints(constraints: Iterable[Constraint], length: int, first: int) -> PolarCode:
    """The code whose frozen bits, dynamic or not, are all given by these constraints."""
    sums = _solved(constraints, length, first)
    return PolarCode(length, set(range(length)) - set(sums), dynamic=_with_terms(sums))


def dynamic_beside(
    code: PolarCode, constraints: Sequence[Constraint], first: int
) -> dict[int, tuple[int, ...]]:
    """Return each dynamic frozen bit that the constraints give `code`, with the inputs it sums.

    Raise InputError if a constraint fixes an information bit, or defines a bit by a later one.
    """
    sums = _solved(constraints, code.length, first)
    for index in sums:
        if code.information_mask[index]:
            raise InputError(
                f"its constraints, counted from {first}, fix u{index + first}, which it lists as "
                "an information bit; freeze that bit, or check `first_index`"
            )
    for place, _, defined in constraints:
        if defined is None or code.information_mask[defined - first]:
            continue
        if defined - first not in sums:
            raise InputError(f"{place}: u{defined} sums a later bit, which a decoder cannot know")
    return _with_terms(sums)


def _with_terms(sums: dict[int, int]) -> dict[int, tuple[int, ...]]:
    return {index: ones_of(terms) for index, terms in sums.items() if terms}


def _solved(constraints: Iterable[Constraint], length: int, first: int) -> dict[int, int]:
    """Map each input that the constraints fix to the earlier inputs that it sums, as a bit mask.

    This is Gaussian elimination. An equation fixes its last input. If another has fixed that one
    already, the sum of the two takes the equation's place.
    """
    by_last_input: dict[int, int] = {}
    for constraint in constraints:
        equation = _equation(constraint, length, first)
        while equation and last_one(equation) in by_last_input:
            equation ^= by_last_input[last_one(equation)]
        if equation:
            by_last_input[last_one(equation)] = equation
    return {index: equation ^ (1 << index) for index, equation in by_last_input.items()}


def _equation(constraint: Constraint, length: int, first: int) -> int:
    """Return a constraint as an integer whose bit i is set if it involves input i."""
    last = first + length - 1
    equation = 0
    for index in constraint.indices:
        if not first <= index <= last:
            raise InputError(f"{constraint.place}: index {brief(index)} is outside {first}..{last}")
        if equation >> (index - first) & 1:
            raise InputError(f"{constraint.place}: u{index} stands twice in one constraint")
        equation |= 1 << (index - first)
    return equation
