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
        return MergeStep("The precoder sets every frozen bit. Clear it to merge rows by hand.", [])
    term = picked_term(code, selected)
    if term is None:
        rows = [index for index in lightest_rows(code) if merge_targets(code, index)]
        instruction = "Click an information channel."
        if rows:
            instruction += " The lightest rows that a frozen channel follows are ringed."
        return MergeStep(instruction, rows)
    targets = merge_targets(code, term)
    if not targets:
        return MergeStep(f"No frozen channel can take u{term}. Click an earlier channel.", [])
    instruction = f"Click a ringed channel to add u{term} to it, and again to take it out."
    return MergeStep(instruction, targets)


def click_outcome(code: PolarCode, selected: int | None, index: int) -> str:
    """What a click on a channel would do, in words."""
    if code.precoder:
        return "Clear the precoder to merge rows by hand"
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
        return f"A click takes u{term} out of u{index}"
    return f"A click adds u{term} to u{index}, whose row has weight {row_weight(index)}"
