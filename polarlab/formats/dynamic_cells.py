"""A code's dynamic frozen bits in one row of a table of results, however many they are."""

from collections.abc import Mapping

from polarlab.codes.facts import dynamic_text
from polarlab.codes.stated_dynamic import stated_dynamic

# A spreadsheet's cell holds 32,767 characters, and cuts off the rest.
_LONGEST_CELL = 32_000


def with_dynamic_cells(row: Mapping[str, object]) -> Mapping[str, object]:
    """The row with `dynamic` as `--dynamic` takes it.

    A text that is too long goes into `dynamic_1`, `dynamic_2` and so on. `dynamic` then only says
    so, lest a part be taken for the whole.
    """
    value = row.get("dynamic")
    if not value:
        return row
    text = value if isinstance(value, str) else dynamic_text(stated_dynamic(value))
    if len(text) <= _LONGEST_CELL:
        return {**row, "dynamic": text}
    pieces = _cut_between_constraints(text)
    cells = {f"dynamic_{place}": piece for place, piece in enumerate(pieces, 1)}
    return {**row, "dynamic": f"in dynamic_1 to dynamic_{len(pieces)}", **cells}


def _cut_between_constraints(text: str) -> list[str]:
    """Split comma-separated constraints into pieces that each fit a spreadsheet's cell.

    A single constraint always fits, since it has at most 4,095 terms of five characters.
    """
    first, *others = text.split(",")
    pieces = [first]
    for constraint in others:
        if len(pieces[-1]) + len(constraint) < _LONGEST_CELL:
            pieces[-1] += f",{constraint}"
        else:
            pieces.append(constraint)
    return pieces
