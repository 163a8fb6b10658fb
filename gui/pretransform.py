"""Edits of a code's dynamic frozen bits, and the words that the views use for them.

To *merge* two rows of G_N is to add an information bit to the sum that a later frozen bit takes.
The generator matrix then has the sum of the two rows in place of the first.
"""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, PolarlabWarning
from polarlab.order.orbits import index_set_label

_TERMS_IN_A_LINE = 10


def is_pretransformed(code: PolarCode) -> bool:
    """A precoder may leave no dynamic frozen bit, and still changes the encoder."""
    return bool(code.precoder or code.dynamic)


def dynamic_mask(code: PolarCode) -> NDArray[np.bool_]:
    mask = np.zeros(code.length, dtype=bool)
    mask[list(code.dynamic)] = True
    return mask


def is_merged(code: PolarCode, term: int, frozen: int) -> bool:
    return term in code.dynamic.get(frozen, ())


def with_merge_toggled(code: PolarCode, term: int, frozen: int) -> PolarCode:
    """Add an information bit to a frozen bit's sum, or take it out if it is there."""
    if code.precoder:
        raise InputError("the precoder sets every frozen bit; clear it to merge rows by hand")
    terms = set(code.dynamic.get(frozen, ())) ^ {term}
    return code.with_dynamic({**code.dynamic, frozen: sorted(terms)})


def with_typed_dynamic(code: PolarCode, dynamic: Mapping[int, Sequence[int]]) -> PolarCode:
    """As `with_dynamic`, but it refuses what would vanish from the field without a word."""
    # The library warns of a sum that has no effect. Here that is refused below.
    with warnings.catch_warnings(action="ignore", category=PolarlabWarning):
        constrained = code.with_dynamic(dynamic)
    for frozen, terms in dynamic.items():
        for term in terms:
            if not code.information_mask[term] and term not in constrained.dynamic:
                raise InputError(
                    f"the term u{term} is frozen to 0, so it adds nothing to u{frozen}"
                )
        if terms and frozen not in constrained.dynamic:
            raise InputError(f"the terms of u{frozen} cancel, so it would stay 0")
    return constrained


def merge_targets(code: PolarCode, term: int) -> list[int]:
    """The frozen channels that may take this information bit: later ones, unless shortened."""
    is_free = ~code.information_mask
    if code.matching:
        is_free &= ~code.matching.shortened
    return [index for index in np.flatnonzero(is_free).tolist() if index > term]


def row_weight(index: int) -> int:
    return 1 << index.bit_count()


def lightest_rows(code: PolarCode) -> list[int]:
    """The information channels whose rows of G_N have the fewest ones."""
    least = min(map(row_weight, code.information_set))
    return [index for index in code.information_set if row_weight(index) == least]


def partners(code: PolarCode, index: int) -> list[int]:
    """The bits that a dynamic frozen bit sums, or those whose sums hold an information bit."""
    if index in code.dynamic:
        return list(code.dynamic[index])
    return [frozen for frozen, terms in code.dynamic.items() if index in terms]


def equation(code: PolarCode, frozen: int) -> str:
    """Such as `u48 = u23 + u27`. A long sum is cut short, and says how long it is."""
    terms = code.dynamic[frozen]
    text = " + ".join(f"u{term}" for term in terms[:_TERMS_IN_A_LINE])
    if len(terms) > _TERMS_IN_A_LINE:
        text += f" + … ({len(terms)} terms)"
    return f"u{frozen} = {text}"


def describe_channel(code: PolarCode, index: int) -> str:
    """One channel's part in the code, in a line."""
    if index in code.dynamic:
        return f"Dynamic frozen: {equation(code, index)}"
    if not code.information_mask[index]:
        return f"u{index} is frozen"
    if sums := partners(code, index):
        listed = index_set_label(sums, _TERMS_IN_A_LINE)
        return f"u{index} carries information, and is a term in the sums of {listed}"
    return f"u{index} carries information"


def dots_remark(code: PolarCode, selected: int | None) -> str:
    """What the dots in the strip of channels mean at this moment."""
    if selected in code.dynamic:
        return f"Dots: the bits that u{selected} sums."
    if selected is not None and partners(code, selected):
        return f"Dots: the bits that sum u{selected}."
    return "Click one to dot the bits it sums."


def loss_remark(old: PolarCode, new: PolarCode) -> str:
    """What an edit has taken from a code's precoder or dynamic frozen bits, or nothing."""
    if old.precoder:
        if new.precoder == old.precoder:
            return ""
        return f"This edit took off the precoder {old.precoder}."
    lost = [index for index, terms in old.dynamic.items() if new.dynamic.get(index) != terms]
    if not lost:
        return ""
    verb = "dropped or changed" if any(index in new.dynamic for index in lost) else "dropped"
    if len(lost) == 1:
        return f"This edit {verb} the sum {equation(old, lost[0])}."
    return f"This edit {verb} the sums of {len(lost)} dynamic frozen bits."
