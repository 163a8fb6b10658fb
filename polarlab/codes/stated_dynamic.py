"""Dynamic frozen bits and precoders as flags, files and results state them."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from polarlab.codes.dynamic import checked_sums
from polarlab.codes.polar_code import PolarCode, assembled
from polarlab.codes.precoder import PrecoderLike, parse_precoder
from polarlab.errors import InputError, brief

# An input of the transform, such as u20, u_20, u_{20} or u[20]. Its group is the index.
INPUT = r"\bu[_\[({ ]{0,2}([0-9]{1,9})\b[\])}]?"
# The signs for a sum over GF(2).
PLUS = r"\+|\^|⊕|\bxor\b|\\oplus"

_EXAMPLE = "such as 20=11,48=23+27"
_BY_INDICES = re.compile(r"[0-9]{1,9}=[0-9]{1,9}(\+[0-9]{1,9})*")
_BY_NAMES = re.compile(r"u[0-9]+=(0|u[0-9]+(\+u[0-9]+)*)")


def parse_dynamic(text: str) -> dict[int, list[int]]:
    """Read constraints between commas, semicolons or spaces. `none` gives no constraint.

    >>> parse_dynamic("20=11,48=23+27")
    {20: [11], 48: [23, 27]}
    >>> parse_dynamic("u20 = u11; u[48] = u[23] + u[27]")
    {20: [11], 48: [23, 27]}
    """
    plain = " ".join(text.lower().split())
    if plain == "none":
        return {}
    plain = re.sub(PLUS, "+", re.sub(INPUT, r"u\1", plain))
    plain = re.sub(" ?([=+]) ?", r"\1", " ".join(plain.split()))
    items = re.findall(r"[^ ,;]+", plain)
    if not items:
        raise InputError(f"no dynamic frozen bit is given; write `none`, or constraints {_EXAMPLE}")
    dynamic: dict[int, list[int]] = {}
    for item in items:
        if not (_BY_INDICES.fullmatch(item) or _BY_NAMES.fullmatch(item)):
            raise InputError(f"{brief(item)} is not a dynamic frozen bit, {_EXAMPLE} or u20=u11")
        index, *terms = map(int, re.findall("[0-9]+", item))
        if index in dynamic:
            raise InputError(f"u{index} has two constraints; give its terms in one sum")
        is_zero = item.startswith("u") and item.endswith("=0")
        dynamic[index] = [] if is_zero else terms
    return dynamic


def stated_dynamic(value: object) -> dict[int, list[int]]:
    """Read the key `dynamic`: text for `parse_dynamic`, or JSON such as {"48": [23, 27]}."""
    if isinstance(value, str):
        return parse_dynamic(value)
    problem = f'dynamic is {brief(value)}, not indices and their terms as in {{"48": [23, 27]}}'
    if not isinstance(value, Mapping):
        raise InputError(problem)
    dynamic = {}
    for index, terms in value.items():
        is_index = re.fullmatch("0|[1-9][0-9]{0,8}", str(index))
        are_indices = isinstance(terms, list | tuple) and set(map(type, terms)) <= {int}
        if not (is_index and are_indices):
            raise InputError(problem)
        dynamic[int(index)] = list(terms)
    return dynamic


def shifted(dynamic: Mapping[int, Iterable[int]], offset: int) -> dict[int, tuple[int, ...]]:
    """The same constraints with `offset` added to each index, for files that count from 1."""
    return {
        index + offset: tuple(term + offset for term in terms) for index, terms in dynamic.items()
    }


def stated_precoder(value: object) -> str:
    """Read the key `precoder`, which a table may have turned into a number. It is always octal.

    >>> stated_precoder(133.0)
    '0o133'
    """
    digits = re.fullmatch(r"([0-7]+)([.,]0*)?", str(value).strip())
    return f"0o{digits[1]}" if digits else str(value)


def with_stated_pretransform(
    code: PolarCode, precoder: PrecoderLike, dynamic: Mapping[int, Iterable[int]] | None
) -> PolarCode:
    """Give a plain code without rate matching the precoder and the dynamic bits that a file states.

    Beside a precoder, `dynamic` may be None. Otherwise it must be what the precoder implies, but
    may leave out shortened channels, as the mother of a shortened PAC code does.
    """
    if parse_precoder(precoder) is None:
        return code.with_dynamic(dynamic)
    precoded = code.with_precoder(precoder)
    if dynamic is None:
        return precoded
    sums = checked_sums(code.information_mask, dynamic)
    stated = assembled(code.length, code.information_set, code.crc, sums, parse_precoder(precoder))
    for index in sorted({*precoded.dynamic, *stated.dynamic}):
        if index not in stated.dynamic and _may_be_shortened(code, index):
            continue
        if stated.dynamic.get(index) != precoded.dynamic.get(index):
            raise InputError(
                f"its dynamic frozen bits and its precoder {precoded.precoder} disagree on "
                f"u{index}; keep only one of the two"
            )
    return stated


def _may_be_shortened(code: PolarCode, index: int) -> bool:
    """Whether no information row reaches this position. Row i does if it has the index's ones."""
    return not np.any(np.array(code.information_set) & index == index)
