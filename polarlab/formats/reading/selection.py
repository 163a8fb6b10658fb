"""Picking, from all that a file holds, the one list that is the design."""

from dataclasses import replace

from polarlab.errors import InputError, brief
from polarlab.formats.design_json import SEQUENCE_FORMAT, known_format
from polarlab.formats.reading import names
from polarlab.formats.reading.content import Column, Content, number
from polarlab.formats.reading.conventions import (
    Conventions,
    Numbers,
    channel_count,
    checked_indices,
)

# Columns that repeat one value in every row of our own tables.
_BINDING = ("format", "length", "first_index", "crc")
_DESCRIPTIVE = ("profile", "construction", "beta", "design_snr")


def facts_of(content: Content) -> dict[str, str]:
    facts = dict(content.facts)
    for name in (*_BINDING, *_DESCRIPTIVE) if content.is_table else ():
        if column := content.columns.get(name):
            values = [
                cell.lower() if number(cell) is None else number(cell) for cell in column.cells
            ]
            odd = next((row for row, value in enumerate(values) if value != values[0]), None)
            if odd is None:
                facts[name] = column.cells[0].removeprefix("'")
            elif name in _BINDING:
                raise InputError(
                    f"{column.places[odd]}: {name} is {brief(column.cells[odd])}, but "
                    f"{brief(column.cells[0])} above; is the file truncated?"
                )
    facts = {name: value for name, value in facts.items() if value}
    if "format" in facts:
        facts["format"] = facts["format"].lower()
        if not facts["format"].startswith("polarlab"):
            del facts["format"]
    return facts


def design_numbers(
    content: Content, facts: dict[str, str], given: Conventions, column: str | None
) -> Numbers:
    stated = content.stated.over(
        Conventions(
            length=_whole(facts, "length") or _whole(facts, "N"),
            first_index=_whole(facts, "first_index"),
        )
    )
    if stated.length and given.length not in (None, stated.length):
        raise InputError(f"it has N = {stated.length}, not {given.length}")
    if "format" in facts:
        known_format(facts["format"])
        stated = stated.over(
            Conventions(first_index=0, bit_order="natural", rank_order="best-first")
        )
    columns = content.columns
    counter = next((name for name in columns if names.is_index(name) or name == "counter"), None)
    if content.is_table and facts.get("format") == SEQUENCE_FORMAT and "dimension" in columns:
        name = "dimension"
    else:
        name = _main_list(content, counter, column)
    stated = names.stated_by(name).over(stated)
    if stated.role:
        stated = replace(stated, rank_order=None)
    numbers = columns[name].numbers(stated)
    is_per_row = content.is_table and counter not in (None, name) and stated.layout != "indices"
    if not is_per_row or counter is None:
        return numbers
    if counter != "counter" and not names.is_sequence(name):
        is_mask = stated.role or set(numbers.values) <= {0, 1}
        numbers = replace(numbers, stated=replace(stated, layout="mask" if is_mask else "scores"))
    return _in_order_of(columns[counter], numbers, given.length or stated.length)


def _main_list(content: Content, counter: str | None, wanted: str | None) -> str:
    columns = content.columns
    if wanted is not None:
        if names.normalised(wanted) not in columns:
            raise InputError(
                f"it has no list named {brief(wanted)}, only {', '.join(columns) or 'none'}"
            )
        return names.normalised(wanted)
    others = [name for name in columns if name != counter]
    ranks = [name for name in others if name.startswith("rank")]
    for candidates in (
        [name for name in others if names.stated_by(name).role][:1],
        ranks or [name for name in others if names.is_score(name) or names.is_sequence(name)],
        ["values"] * (counter == "counter"),
        others
        * (
            len(others) == 1
            and content.is_table
            and set(map(number, columns[others[0]].cells)) == {0, 1}
        ),
        [counter] if counter else others,
    ):
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            raise InputError(
                f"it holds the lists {', '.join(candidates)}; choose one with --column"
            )
    raise InputError("it holds no list of numbers")


def _in_order_of(counter: Column, numbers: Numbers, length: int | None) -> Numbers:
    """Sort a table's rows by the column that numbers them."""
    counts = counter.numbers()
    first = int(0 not in counts.values)
    if length is None:
        checked_indices(counts, first, 1 << 16)
    indices = checked_indices(counts, first, length or channel_count(counts, None))
    channel_count(counts, length)
    order = sorted(range(len(indices)), key=indices.__getitem__)
    return Numbers(
        [numbers.values[row] for row in order],
        [numbers.places[row] for row in order],
        numbers.stated,
    )


def _whole(facts: dict[str, str], name: str) -> int | None:
    if name not in facts:
        return None
    value = number(facts[name])
    if value is None or not value.is_integer():
        raise InputError(f"{name} is {brief(facts[name])}, not a whole number")
    return int(value)
