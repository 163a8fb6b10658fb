"""What another tool's file says beside its list: N, K, where it counts from, and the CRC."""

import re

from polarlab.codes.crc import MAX_DEGREE, crc_and_remark
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, brief
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import Array, Contents, number
from polarlab.formats.reading.conventions import Conventions, Design
from polarlab.order.profile import MAX_BITS

Facts = dict[str, str]  # values as text, by their normalised names

# Columns of these names must repeat one value in every row.
_REPEATED = ("length", "first_index", "crc")
_CRC_LENGTH = re.compile("crc_?(length|len|size|bits|width|degree)|(n|num)_?crc(_bits)?")
_LENGTHS = [2 << bits for bits in range(MAX_BITS)]


def facts_of(contents: Contents) -> Facts:
    """The file's scalars, and those that a table repeats in every row."""
    facts = dict(contents.scalars)
    for column in contents.arrays:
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
    """What is equal for two spellings of one value, such as `1` and `1,0`."""
    value = number(cell)
    return cell.lower() if value is None else value


def _whole(facts: Facts, name: str) -> int | None:
    """A fact as a whole number; None if it is missing or is something else."""
    value = number(facts.get(name, ""))
    return int(value) if value is not None and value.is_integer() else None


def stated_sizes(facts: Facts) -> tuple[int | None, int | None]:
    """N and K, where the facts give them."""
    return _whole(facts, "length") or _whole(facts, "N"), _whole(facts, "K")


def stated_in(facts: Facts, array: Array) -> Conventions:
    """The length and the first index that the facts give. An impossible length is ignored."""
    length, _ = stated_sizes(facts)
    if not length and array.conventions.layout == "generators":
        # Beside I_min, papers give n = log2 N. A larger n can only be the length itself.
        n = _whole(facts, "n") or 0
        length = 1 << n if 0 < n <= MAX_BITS else n
    if length not in _LENGTHS:
        length = None
    return Conventions(length, first_index=_whole(facts, "first_index"))


def completed(
    design: Design, contents: Contents, facts: Facts, is_whole_array: bool
) -> tuple[Design, list[str]]:
    """Return the design with the file's CRC, and remarks for the user on that CRC and on K.

    A sequence is returned as it is. `is_whole_array` says that the code was read from a whole
    array, and not from one row. If that is also the file's only array, a stated K that does not fit
    it is an error, unless a CRC may explain the difference.
    """
    if isinstance(design, CodeSequence):
        return design, []
    try:
        code, crc_remark = with_stated_crc(design, facts)
    except InputError as error:
        code, crc_remark = design, f"its CRC is left out, since {error}"
    _require_stated_crc_length(code, facts)
    if design.dynamic and code.crc and _whole(facts, "K") != code.dimension:
        code, crc_remark = design, "its CRC is left out, since the matrix may include it already"
    is_only_list = is_whole_array and len(contents.arrays) == 1
    dimension_remark = _remark_on_dimension(code, facts, is_only_list)
    return code, [remark for remark in (crc_remark, dimension_remark) if remark]


def _require_stated_crc_length(code: PolarCode, facts: Facts) -> None:
    """Raise if the file states a length of the CRC that is not the degree of the code's CRC.

    A polynomial in hex without its leading term reads as a shorter CRC, and only this check
    notices.
    """
    if code.crc is None:
        return
    for name in filter(_CRC_LENGTH.fullmatch, facts):
        if _whole(facts, name) not in (None, code.crc.degree):
            raise InputError(
                f"its crc {brief(facts['crc'])} reads as {code.crc}, of {code.crc.degree} bits, "
                f"but its {name} is {facts[name]}; write out the CRC's powers in the file"
            )


def remark_on_rate_matching(contents: Contents, chosen: Array) -> str:
    """Return a remark if the file has a `pattern` beside the `chosen` array, and otherwise "".

    The pattern is not applied, since another tool may mean something else by that word.
    """
    others = [
        names.normalised(array.name) for array in contents.arrays if array.name != chosen.name
    ]
    if "pattern" not in others and "pattern" not in contents.scalars:
        return ""
    return "its 'pattern' is not applied; if that is rate matching, give `transmitted`"


def with_stated_crc(code: PolarCode, facts: Facts) -> tuple[PolarCode, str]:
    """The code with the file's CRC, and a remark on which polynomial was taken for hex."""
    text = facts.get("crc", "none")
    whole = _whole(facts, "crc")
    is_decimal = whole is not None and not text.lower().startswith("0x")  # also 11.0
    crc, remark = crc_and_remark(whole if is_decimal else text)
    return code.with_crc(crc), remark


def _remark_on_dimension(code: PolarCode, facts: Facts, is_only_list: bool) -> str:
    """Return a remark if the file states a K that is not the code's, and otherwise "".

    If the code `is_only_list` in its file, and no CRC can explain the difference, raise instead.
    """
    listed = len(code.information_set)
    stated = _whole(facts, "K")
    if stated is None or stated in (listed, code.dimension):
        return ""
    problem = f"it says K = {stated}, but the list gives {listed}"
    if 0 < listed - stated <= MAX_DEGREE:
        return f"{problem}: check the list, or give `crc` if {listed - stated} bits are one"
    if is_only_list:
        raise InputError(f"{problem}; is it truncated?" if listed < stated else problem)
    return problem
