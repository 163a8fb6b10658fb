"""Reading an ensemble's permutations, and checking them against the code that they are for."""

import csv
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from polarlab.codes.blta import AffineMap
from polarlab.codes.ensemble import MAX_ENSEMBLE_SIZE, checked_automorphisms
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.rebuilding import rebuild_decoder
from polarlab.errors import InputError, PolarlabWarning, brief
from polarlab.formats.design_json import design_from_document
from polarlab.formats.ensembles import ENSEMBLE_FORMAT, SECONDS_AN_ENTRY, Table, code_marks
from polarlab.formats.files import PathLike, decode_text, read_bytes
from polarlab.formats.reading import containers
from polarlab.order.profile import MAX_BITS
from polarlab.progress import stage
from polarlab.provenance import settings_in

MAX_ENSEMBLE_BYTES = 540_000_000  # the largest ensemble, at eight bytes an entry

_MAX_UNPACKED_BYTES = 8 * (MAX_ENSEMBLE_SIZE << MAX_BITS) + 10**6
_OUR_HEADER = re.compile(r"(?i)input_1\b")
_NUMBER = re.compile(r"[0-9]+(\.[0-9]*)?(e\+?[0-9]+)?")  # numpy and MATLAB write 3 as 3.0e+00

# What a file says of the code that its ensemble was made for, under the keys of `code_marks`.
Marks = Mapping[str, str]


def load_ensemble(path: PathLike, code: PolarCode | None = None) -> Table:
    """Read an ensemble's permutations from JSON, CSV, .mat, .npy or a plain table of numbers.

    A row permutes the N positions or, as a stage order, the n bits of an index. A result of
    `simulate` or `threshold` gives the members that it ran with.

    Parameters
    ----------
    path : str or path
    code : PolarCode, optional
        The code to decode. Members that are not its automorphisms are then refused, and a warning
        tells if the file was made for another code, or if SC cannot tell the members apart.

    Returns
    -------
    ndarray of shape (M, N)
        For `AEDecoder(code, permutations=…)`.

    Examples
    --------
    >>> pl.save_ensemble([[0, 1, 2, 3], [0, 2, 1, 3]], "ensemble.mat")
    >>> pl.load_ensemble("ensemble.mat").tolist()
    [[0, 1, 2, 3], [0, 2, 1, 3]]
    """
    if not isinstance(code, PolarCode | None):
        raise InputError(f"`code` must be a PolarCode, not {brief(repr(code))}")
    raw = read_bytes(path, MAX_ENSEMBLE_BYTES)
    try:
        with stage(f"reading {Path(path).name}") as work:
            work.expect(len(raw) / 6 * SECONDS_AN_ENTRY)
            table, marks = _table_and_marks(raw)
        table = _counted_from_0(table)
        remarks = []
        if _holds_stage_orders(table, code):
            remarks.append(
                f"read as {len(table)} stage orders: if entry j of a row is k, the member takes "
                "bit j of its indices from bit k of the code's; the least significant bit is first"
            )
            table = np.array([_permutation_of_stages(row) for row in table.tolist()])
        if code is not None:
            remarks += _check_against(code, table, marks)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (TypeError, ValueError, OverflowError, csv.Error):
        raise InputError(f"{path}: the permutations are not a table of integers") from None
    for remark in remarks:
        warnings.warn(f"{path}: {remark}", PolarlabWarning, stacklevel=2)
    return table


def _counted_from_0(table: Table) -> Table:
    """Shift a table that counts from 1, and refuse rows that are no permutations."""
    if table.min() == 1:
        table = table - 1
    if table.ndim == 2:
        for member, row in enumerate(table):
            if not np.array_equal(np.sort(row), np.arange(len(row))):
                raise InputError(f"member {member} is no permutation; is the file truncated?")
    return table


def _holds_stage_orders(table: Table, code: PolarCode | None) -> bool:
    """Whether the rows permute the n bits of an index, and not the N positions."""
    if table.ndim != 2:
        return False
    width: int = table.shape[1]
    if code is not None:
        return width == code.bits
    could_be_a_length = width.bit_count() == 1
    return width <= MAX_BITS and not could_be_a_length


def _permutation_of_stages(order: list[int]) -> Table:
    return AffineMap(tuple(1 << bit for bit in order)).permutation()


def _check_against(code: PolarCode, table: Table, marks: Marks) -> list[str]:
    """Raise unless all members in `table` are automorphisms of the code, and return warnings.

    They tell if the file's `marks` name another code, or if SC cannot tell some members apart.
    """
    if table.ndim == 2 and table.shape[1] != code.length:
        raise InputError(f"its members permute {table.shape[1]} positions, but N = {code.length}")
    own = code_marks(code)
    made_for = ""
    if marks and marks["code_digest"] != own["code_digest"]:
        article = "another" if marks["code"] == own["code"] else "the"
        made_for = f"it was made for {article} {marks['code'][:60]} code"
    try:
        checked_automorphisms(code, table)
    except InputError as error:
        raise InputError(f"{made_for}, and {error}" if made_for else str(error)) from None
    remarks = []
    if made_for:
        remarks.append(f"{made_for}; its members keep this {code} one too, but may suit it less")
    classes = _sc_classes_among(table, code)
    if classes < len(table):
        remarks.append(
            f"on the {code} code, SC tells only {classes} of its {len(table)} members apart"
        )
    return remarks


def _sc_classes_among(table: Table, code: PolarCode) -> int:
    """How many members SC tells apart. If their classes are not known, all count as distinct."""
    members = [member for member in map(AffineMap.from_permutation, table) if member]
    if not code.follows_partial_order or len(members) < len(table):
        return len(table)
    return len({code.absorbed_group.coset(member) for member in members})


def _table_and_marks(raw: bytes) -> tuple[Table, Marks]:
    """Return the permutations in a file of any kind, and the name and digest of their code.

    The latter are the `Marks`, which are empty if the file does not name a code.
    """
    if raw.startswith(b"\x93NUMPY"):
        return _whole_numbers(containers.read_npy(raw, _MAX_UNPACKED_BYTES)), {}
    if containers.is_mat(raw):
        return _from_document(containers.read_mat(raw, _MAX_UNPACKED_BYTES))
    text = decode_text(raw)
    if re.match(r"\s*(\{|\[\s*\[)", text):
        return _from_document(containers.parse_json(text))
    if _OUR_HEADER.search(text):
        return _from_our_csv(text)
    if "information_set" in text.partition("\n")[0]:
        return _from_results(list(csv.DictReader(text.splitlines())))
    return _from_plain_text(text), {}


def _from_document(document: Any) -> tuple[Table, Marks]:
    """Read parsed JSON, or the variables of a .mat file, where even a text is an array."""
    if not isinstance(document, dict):
        return _whole_numbers(np.array(document)), {}
    if "format" not in document:
        if "information_set" in document and "decoder" in document:
            return _from_results([document])
        if "polarlab" in document and isinstance(document.get("results"), list):
            return _from_results(document["results"])
    marks: Marks = {}
    if isinstance(document.get("ensemble"), dict):  # a search's result: a code and its ensemble
        marks = _marks_of_search(document)
        document = document["ensemble"]
    name = str(np.ravel(document.get("format", ENSEMBLE_FORMAT))[0])
    if name.startswith(("polarlab-code", "polarlab-sequence", "polarlab-workspace")):
        raise InputError(f"it holds a polarlab {name.split('-')[1]}, not an ensemble")
    if name != ENSEMBLE_FORMAT:
        raise InputError(f"format {brief(name)} is unknown; upgrade polarlab")
    if "code_digest" in document:
        marks = {key: str(np.ravel(document.get(key, ""))[0]) for key in ("code", "code_digest")}
    return _whole_numbers(np.array(_only_table(document))), marks


def _from_results(results: Sequence[Mapping[str, Any]]) -> tuple[Table, Marks]:
    """The members that measured results ran with, whether those were listed or drawn."""
    settings = settings_in(results)
    if len(settings) != 1:
        raise InputError(f"it holds the results of {len(settings)} decoders, not of one ensemble")
    decoder = rebuild_decoder(settings[0])
    members = getattr(decoder, "permutations", None)
    if members is None:
        raise InputError(f"it holds a result of {decoder.name}, which has no ensemble")
    return np.array(members), code_marks(decoder.code)


def _marks_of_search(document: Mapping[str, Any]) -> Marks:
    """Return the marks of the code in a search's result, or none if it holds no single code.

    They are computed from that code, since polarlab 0.2 did not store them with the ensemble.
    """
    if "format" not in document:
        return {}
    design = design_from_document(dict(document))
    return code_marks(design) if isinstance(design, PolarCode) else {}


def _only_table(document: Mapping[str, Any]) -> Any:
    """Return the entry `permutations`, or else the document's only matrix."""
    if "permutations" in document:
        return document["permutations"]
    tables = [name for name, value in document.items() if _is_matrix(value)]
    if len(tables) == 1:
        return document[tables[0]]
    found = f"several matrices, {brief(', '.join(tables))}" if tables else "no matrix"
    raise InputError(f"it has no key 'permutations', and {found}")


def _is_matrix(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 2 and value.shape[1] > 1
    return isinstance(value, list) and bool(value) and all(isinstance(row, list) for row in value)


def _from_plain_text(text: str) -> Table:
    """Read a table of whole numbers without a header, in which each line is one member."""
    rows = []
    for place, line in enumerate(text.splitlines(), 1):
        words = re.findall(r"[^\s,;|\"\[\]]+", re.sub(r"[#%].*", "", line))
        odd = [word for word in words if not _NUMBER.fullmatch(word)]
        if odd:
            raise InputError(
                f"line {place}: {brief(odd[0])} is not a whole number; a table needs our header "
                "with input_1, or none, and JSON must start on the first line"
            )
        if words:
            rows.append(words)
    if not rows:
        raise InputError("it holds no numbers")
    if len(set(map(len, rows))) > 1:
        raise InputError("its rows differ in length; is the file truncated?")
    return _whole_numbers(np.array(rows, dtype=float))


def _from_our_csv(text: str) -> tuple[Table, Marks]:
    """Take the columns input_0, input_1, … by their names, and the rows in the members' order."""
    numbered = _lines_from_header(text)
    line_numbers, lines = list(numbered), list(numbered.values())
    delimiter = max(",;\t|", key=lines[0].count)
    rows = csv.reader(lines, delimiter=delimiter)
    header = [name.strip().lower() for name in next(rows)]
    columns = _input_columns(header)
    is_numbered = "member" in header
    if is_numbered:
        columns.insert(0, header.index("member"))
    members = []
    marks: Marks = {}
    for line_number, row in zip(line_numbers[1:], rows, strict=False):
        cells = [row[column] if column < len(row) else "" for column in columns]
        members.append(_row_of_numbers(cells, line_number))
        named = dict(zip(header, row, strict=False))
        if "code" in named and "code_digest" in named:
            marks = {key: named[key].strip() for key in ("code", "code_digest")}
    if is_numbered:
        members.sort(key=lambda numbers: numbers[0])
        members = [numbers[1:] for numbers in members]
    return np.array(members), marks


def _lines_from_header(text: str) -> dict[int, str]:
    """Our header and the lines after it that have content, by their numbers."""
    lines: dict[int, str] = {}
    for number, line in enumerate(text.splitlines(), 1):
        has_begun = bool(lines) or _OUR_HEADER.search(line)
        if has_begun and line.strip(' \t,;|"'):
            lines[number] = line
    return lines


def _input_columns(header: list[str]) -> list[int]:
    """The places of the columns input_0, input_1, …, in that order."""
    found = []
    for column, name in enumerate(header):
        if match := re.fullmatch(r"input_([0-9]+)", name):
            found.append((int(match[1]), column))
    return [column for _, column in sorted(found)]


def _row_of_numbers(cells: list[str], line_number: int) -> Table:
    """Convert cells to integers, or raise an InputError that names the line and the bad cell."""
    try:
        return _whole_numbers(np.array(cells, dtype=float))
    except ValueError:
        odd = [cell for cell in cells if not cell.strip().isdecimal()]
        culprit = odd[0] if odd else ""
        raise InputError(f"line {line_number}: {brief(culprit)} is not a whole number") from None


def _whole_numbers(table: np.ndarray[Any, Any]) -> Table:
    """The table as integers, or ValueError. MATLAB and spreadsheets keep them as doubles."""
    if table.dtype.kind not in "iuf":
        raise ValueError
    if table.dtype.kind == "f" and not ((table == np.rint(table)) & (abs(table) < 2**31)).all():
        raise ValueError
    return table.astype(np.int64, copy=False)
