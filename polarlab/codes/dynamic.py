"""Dynamic frozen bits: frozen inputs that are sums of earlier inputs, and not 0.

They are kept in one form, so that equal codes have equal constraints: each is a sum of information
bits alone, and one whose sum is empty is an ordinary frozen bit.
"""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from polarlab.codes.binary import Bits, basis_by_first_one, matrix_of, ones_of, rows_of
from polarlab.codes.encoder import as_bits
from polarlab.codes.transform import polar_transform
from polarlab.errors import InputError, PolarlabWarning, brief, whole_number
from polarlab.order.profile import bits_of_length
from polarlab.order.relations import Mask

# Their tables grow with N².
MAX_DYNAMIC_LENGTH = 4096

# Each dynamic frozen position, ascending, with its terms as a row of `binary.py`.
Sums = dict[int, int]
DynamicLike = Mapping[int, Iterable[int]] | None


def require_short(length: int) -> None:
    if length > MAX_DYNAMIC_LENGTH:
        raise InputError(
            f"dynamic frozen bits are offered up to N = {MAX_DYNAMIC_LENGTH}, not at N = {length}"
        )


def checked_sums(information: Mask, dynamic: DynamicLike) -> Sums:
    """Check constraints, whose terms may be any earlier inputs, and bring them into our form."""
    return _reduced(information, _checked_terms(information, dynamic))


def users_sums(information: Mask, dynamic: DynamicLike) -> Sums:
    """As `checked_sums`, with a warning if nothing is left of a constraint that had terms."""
    given = _checked_terms(information, dynamic)
    sums = _reduced(information, given)
    idle = [f"u{index}" for index, terms in given.items() if terms and index not in sums]
    if idle:
        message = (
            f"the constraints have no effect on {', '.join(idle)}, whose terms are frozen or cancel"
        )
        warnings.warn(message, PolarlabWarning, stacklevel=3)
    return sums


def _checked_terms(information: Mask, dynamic: DynamicLike) -> dict[int, list[int]]:
    if dynamic is None:
        return {}
    if not isinstance(dynamic, Mapping):
        raise InputError(
            f"`dynamic` must map a frozen index to those that it sums, as in {{20: [11]}}, "
            f"not {brief(repr(dynamic))}"
        )
    if dynamic:
        require_short(len(information))
    return dict(_checked_constraint(information, *entry) for entry in dynamic.items())


def _reduced(information: Mask, given: dict[int, list[int]]) -> Sums:
    """Replace each frozen term by its own sum, so that only information bits are left."""
    sums: Sums = {}
    for position in sorted(given):
        row = 0
        for term in given[position]:
            row ^= 1 << term if information[term] else sums.get(term, 0)
        if row:
            sums[position] = row
    return sums


def _checked_constraint(information: Mask, index: Any, terms: Any) -> tuple[int, list[int]]:
    last = len(information) - 1
    position = whole_number("a dynamic frozen index", index, 0, last)
    if information[position]:
        raise InputError(
            f"u{position} carries information, so it cannot be a dynamic frozen bit; "
            "take it out of the information set, or choose a frozen index"
        )
    if isinstance(terms, str) or not isinstance(terms, Iterable):
        raise InputError(
            f"u{position} needs a list of the indices that it sums, not {brief(terms)}"
        )
    checked = [whole_number(f"a term of u{position}", term, 0, last) for term in terms]
    if checked and max(checked) >= position:
        raise InputError(
            f"u{position} cannot sum u{max(checked)}: a decoder knows only the earlier bits"
        )
    if len(set(checked)) < len(checked):
        raise InputError(f"u{position} lists a term twice, and the two would cancel")
    return position, checked


def as_mapping(sums: Sums) -> dict[int, tuple[int, ...]]:
    return {position: ones_of(row) for position, row in sums.items()}


def checked_matrix(matrix: ArrayLike, name: str) -> Bits:
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise InputError(f"the rows of the {name} matrix differ in length") from None
    if array.ndim != 2:
        raise InputError(f"a {name} matrix needs two axes, not the shape {array.shape}")
    length = array.shape[1]
    if length < 2 or length.bit_count() != 1:
        raise InputError(
            f"the {name} matrix has {length} columns, but a polar code's length is a power of "
            "two; extend the code by a parity bit, or transpose the matrix"
        )
    bits_of_length(length)
    require_short(length)
    if (bits := as_bits(array)) is None:
        raise InputError(f"a {name} matrix must hold only 0 and 1")
    return bits


def constraints_of_span(generator: Bits) -> tuple[list[int], Sums]:
    """The information set and the dynamic frozen bits of the code that these rows span.

    In reduced echelon form, the inputs of each basis word begin at a position of their own. Those
    positions carry the information, and every other input is a sum of them.
    """
    basis = basis_by_first_one(rows_of(polar_transform(generator)))
    information = list(basis)
    length = generator.shape[1]
    terms = np.zeros((length, length), dtype=np.uint8)
    terms[:, information] = matrix_of(list(basis.values()), length).T
    terms[information] = 0
    return information, {position: row for position, row in enumerate(rows_of(terms)) if row}
