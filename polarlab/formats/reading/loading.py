"""From a file to a code or a sequence: list its arrays, then choose and interpret one."""

import warnings
from dataclasses import replace
from pathlib import Path

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError, PolarlabWarning
from polarlab.formats.files import PathLike, decode_text, encoding_remark, read_bytes
from polarlab.formats.reading import facts, names, pretransforms, subcodes
from polarlab.formats.reading.arrays import Contents
from polarlab.formats.reading.candidates import design_in
from polarlab.formats.reading.conventions import MATRICES, Conventions
from polarlab.formats.reading.interpretation import Loaded
from polarlab.formats.reading.listing import list_arrays
from polarlab.formats.reading.own_design import (
    check_flags_fit,
    names_own_format,
    own_design,
    recorded_origin,
)
from polarlab.formats.reading.own_results import code_of_results, results_in

_BINARY_SIGNATURES = (b"\x93NUMPY", b"PK", b"MATLAB")


def load(
    path: PathLike,
    length: int | None = None,
    *,
    layout: str | None = None,
    role: str | None = None,
    first_index: int | None = None,
    bit_order: str | None = None,
    rank_order: str | None = None,
    mask_order: str | None = None,
    column: str | None = None,
    row: int | None = None,
) -> PolarCode | CodeSequence:
    """Read a code or a sequence from a table, source code, text, .pc, .npy, .npz, .mat or JSON.

    What neither the arguments nor the file state is inferred from the partial order, with a
    warning that says so. A precoder or constraints on frozen bits are read too, or refused.

    Parameters
    ----------
    path : str or path
    length : int, optional
        N, which frozen indices and generators need.
    layout : str, optional
        `indices`, `mask`, `sequence`, `scores`, `generators`, `generator-matrix` or `check-matrix`.
    role : {"information", "frozen"}, optional
    first_index : {0, 1}, optional
    bit_order : {"natural", "reversed"}, optional
    rank_order : {"best-first", "worst-first"}, optional
    mask_order : {"ascending", "descending"}, optional
    column : str, optional
        Which of several arrays or columns to read, by its name or its place from 1.
    row : int, optional
        Which row of it, from 1.

    Returns
    -------
    PolarCode or CodeSequence

    Raises
    ------
    AmbiguousFileError
        If no reading wins clearly.

    Examples
    --------
    >>> pl.save(pl.PolarCode(8, [3, 5, 6, 7]), "code.csv")
    >>> pl.load("code.csv")
    <PolarCode (8, 4)>
    """
    given = Conventions(
        length, layout, role, first_index, bit_order, rank_order, mask_order, column, row
    )
    loaded = read_design(path, given)
    if loaded.note:
        warnings.warn(loaded.note, PolarlabWarning, stacklevel=2)
    return loaded.design


def read_design(path: PathLike, given: Conventions, dimension: int | None = None) -> Loaded:
    """Like `load`, but return the note. `dimension` is the user's K, which may settle a doubt."""
    raw = read_bytes(path)
    try:
        loaded = _design_of_file(raw, Path(path), given, dimension)
    except InputError as error:
        error.args = (f"{path}: {error}",)
        raise
    notes = []
    if loaded.note:
        notes.append(f"read {path} as {loaded.note}")
    if not raw.startswith(_BINARY_SIGNATURES) and (on_encoding := encoding_remark(raw)):
        notes.append(f"{path} {on_encoding}")
    return replace(loaded, note="; ".join(notes) or None)


def _design_of_file(raw: bytes, path: Path, given: Conventions, dimension: int | None) -> Loaded:
    """Our own formats are read as they state, and all others are inferred."""
    if not raw.startswith(_BINARY_SIGNATURES) and (results := results_in(decode_text(raw))):
        return code_of_results(results, given)
    contents = list_arrays(raw, path.suffix.lower())
    if isinstance(contents, CodeSequence):
        check_flags_fit(contents, given)
        return Loaded(contents)
    if names_own_format(contents):
        return _load_own_format(contents, given)
    return _load_other_tools_file(contents, path.stem, given, dimension)


def _load_other_tools_file(
    contents: Contents, stem: str, given: Conventions, dimension: int | None
) -> Loaded:
    """Read a file that is not polarlab's own, with any precoder or constraints that it has.

    Constraints may define the whole code, or stand beside the array that does. `stem` is the file's
    name without its extension.
    """
    if contents.counted_rows:
        return subcodes.code_of_rows(contents.counted_rows, given)
    pretransforms.set_aside(contents)
    if contents.constraints and not contents.arrays and not contents.pretransforms:
        return _load_equations(contents, given)
    if loaded := subcodes.code_of_mask_and_rows(contents, given, dimension):
        return loaded
    loaded = _load_array(contents, stem, given, dimension)
    return pretransforms.with_pretransform(loaded, contents, given)


def _load_equations(contents: Contents, given: Conventions) -> Loaded:
    """Read a code from equations alone, which must then name every frozen bit, such as `u0 = 0`."""
    if all(len(constraint.indices) > 1 for constraint in contents.constraints):
        raise InputError("it holds constraints on frozen bits, but no information set or mask")
    known = facts.facts_of(contents)
    length, dimension = facts.stated_sizes(known)
    if length and given.length not in (None, length):
        raise InputError(f"it has N = {length}, not {given.length}")
    loaded = subcodes.code_of_all_constraints(
        contents.constraints, given.length or length, dimension, given
    )
    if known.get("crc", "none") != "none":
        return replace(loaded, note=f"{loaded.note}; its CRC is left out, so give `crc`")
    return loaded


def _load_array(contents: Contents, stem: str, given: Conventions, dimension: int | None) -> Loaded:
    """Read the design among the file's arrays.

    The file's name `stem` may say that its one unnamed table is a matrix, as the `H` of `H.npy`
    does. That counts if the table has no other reading, or only that of scores in binary,
    which any rows of bits have.
    """
    layout = names.stated_by(stem).layout
    is_bare_table = [(each.name, each.cells.ndim) for each in contents.arrays] == [("", 2)]
    if given.layout or layout not in MATRICES or not is_bare_table:
        return design_in(contents, given, dimension)
    as_matrix = replace(given, layout=layout)
    try:
        loaded = design_in(contents, given, dimension)
    except InputError:
        return design_in(contents, as_matrix, dimension)
    is_scores = loaded.conventions is not None and loaded.conventions.layout == "scores"
    if is_scores and contents.arrays[0].is_binary:
        return design_in(contents, as_matrix, dimension)
    return loaded


def _load_own_format(contents: Contents, given: Conventions) -> Loaded:
    design, remarks = own_design(contents, given)
    origin = recorded_origin(contents, design, given) if isinstance(design, PolarCode) else {}
    if not remarks:
        return Loaded(design, origin=origin)
    kind = "a code" if isinstance(design, PolarCode) else "a sequence"
    return Loaded(design, "; ".join([kind, *remarks]), origin=origin)
