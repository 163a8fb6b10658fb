"""What another tool's file says beside its list: N, K, where it counts from, and the CRC."""

from polarlab.codes.crc import MAX_DEGREE, crc_and_remark
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Listing, number
from polarlab.formats.reading.conventions import Conventions
from polarlab.order.profile import MAX_BITS

Facts = dict[str, str]
Design = PolarCode | CodeSequence

# Columns of these names must repeat one value in every row.
_REPEATED = ("length", "first_index", "crc")
_LENGTHS = [2 << bits for bits in range(MAX_BITS)]


def facts_of(listing: Listing) -> Facts:
    facts = dict(listing.scalars)
    for column in listing.arrays:
        name = names.normalised(column.name)
        if column.table and column.cells.size and name in _REPEATED:
            facts[name] = repeated_value(column)
    return {name: value for name, value in facts.items() if value}


def repeated_value(column: Array) -> str:
    """The value that a column has in every row, however a spreadsheet spells it."""
    cells: list[str] = column.cells.ravel().tolist()
    if not cells:
        return ""
    for row, cell in enumerate(cells):
        if cell != cells[0] and _meaning(cell) != _meaning(cells[0]):
            problem = f"{column.name} is {brief(cell)}, but {brief(cells[0])} above"
            if cells[0].startswith(cell):
                problem += "; is it an extra row, or is the file truncated?"
            raise InputError(f"{column.place(row)}: {problem}")
    return cells[0].removeprefix("'")


def _meaning(cell: str) -> float | str:
    value = number(cell)
    return cell.lower() if value is None else value


def _whole(facts: Facts, name: str) -> int | None:
    value = number(facts.get(name, ""))
    return int(value) if value is not None and value.is_integer() else None


def stated_in(facts: Facts, array: Array) -> Conventions:
    length, first = _whole(facts, "length") or _whole(facts, "N"), _whole(facts, "first_index")
    if not length and array.conventions.layout == "generators" and (bits := _whole(facts, "n")):
        length = 1 << bits if 0 < bits <= MAX_BITS else bits
    return Conventions(length if length in _LENGTHS else None, first_index=first)


def completed(design: Design, listing: Listing, facts: Facts, is_alone: bool) -> tuple[Design, str]:
    """Add what the file says beyond the channels, and check what it says twice."""
    if isinstance(design, CodeSequence):
        return design, ""
    try:
        code, on_crc = with_stated_crc(design, facts)
    except InputError as error:
        code, on_crc = design, f"its CRC is left out, since {error}"
    on_size = _checked_size(code, listing, facts, is_alone)
    return code, "; ".join(filter(None, (on_crc, on_size)))


def with_stated_crc(code: PolarCode, facts: Facts) -> tuple[PolarCode, str]:
    """Also tell which polynomial was taken, if it is written in hex."""
    text, whole = facts.get("crc", "none"), _whole(facts, "crc")
    is_decimal = whole is not None and not text.lower().startswith("0x")  # also 11.0
    crc, remark = crc_and_remark(whole if is_decimal else text)
    return code.with_crc(crc), remark


def _checked_size(code: PolarCode, listing: Listing, facts: Facts, is_alone: bool) -> str:
    size, payload = len(code.information_set), _whole(facts, "K")
    if payload is None or payload in (size, code.dimension):
        return ""
    problem = f"it says K = {payload}, but the list gives {size}"
    if 0 < size - payload <= MAX_DEGREE:
        return f"{problem}: check the list, or give `crc` if {size - payload} bits are one"
    if is_alone and len(listing.arrays) == 1:
        raise InputError(f"{problem}; is it truncated?" if size < payload else problem)
    return problem
