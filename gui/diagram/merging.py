"""Merging rows on the diagram: first an information channel is picked, then a later frozen one."""

from typing import NamedTuple

from polarlab.codes.polar_code import PolarCode
from polarlab.gui.pretransform import is_merged, lightest_rows, merge_targets, row_weight


class MergeStep(NamedTuple):
    """What to do next, and the channels that suit it."""

    instruction: str
    channels: list[int]


def picked_term(code: PolarCode, selected: int | None) -> int | None:
    """The selected channel, if it carries information."""
    if selected is not None and code.information_mask[selected]:
        return selected
    return None


def next_step(code: PolarCode, selected: int | None) -> MergeStep:
    if code.precoder:
        return MergeStep("The precoder sets every frozen bit. To merge rows, clear Precoder.", [])
    term = picked_term(code, selected)
    if term is None:
        rows = [index for index in lightest_rows(code) if merge_targets(code, index)]
        instruction = "Click the information channel that a frozen bit should sum."
        if rows:
            instruction += " Magenta rings suggest those whose rows have the least weight."
        return MergeStep(instruction, rows)
    targets = merge_targets(code, term)
    if not targets:
        return MergeStep(f"No frozen bit after u{term} can sum it. Click a lower index.", [])
    instruction = (
        f"Click a frozen channel with a magenta ring to add u{term} to its sum. "
        "Click it again to take that back."
    )
    return MergeStep(instruction, targets)


def click_outcome(code: PolarCode, selected: int | None, index: int) -> str:
    """What a click on a channel would do, in words."""
    if code.precoder:
        return "To merge rows, clear the field Precoder"
    if code.information_mask[index]:
        return f"A click picks u{index}, whose row has weight {row_weight(index)}"
    term = picked_term(code, selected)
    if term is None:
        return "First click an earlier information channel"
    if index < term:
        return f"u{index} comes before u{term}, and a decoder knows only the earlier bits"
    if index not in merge_targets(code, term):
        return "It is shortened, and stays 0"
    if is_merged(code, term, index):
        return f"A click takes u{term} out of the sum of u{index}"
    return f"A click adds u{term} to the sum of u{index}, whose row has weight {row_weight(index)}"
