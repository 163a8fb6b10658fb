"""Writing an ensemble's permutations, and the matrices behind them."""

from pathlib import Path
from typing import Any

import numpy as np

from polarlab.codes.blta import AffineMap
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, brief
from polarlab.formats.files import PathLike, output_suffix, write_csv, write_json
from polarlab.formats.writing import first_index_for, write_mat, write_npy
from polarlab.order.orbits import bit_string
from polarlab.progress import stage
from polarlab.provenance import records_call

ENSEMBLE_SUFFIXES = (".json", ".csv", ".npy", ".mat")
ENSEMBLE_FORMAT = "polarlab-ensemble-1"
SECONDS_AN_ENTRY = 3e-7

Table = np.ndarray[Any, np.dtype[np.int64]]


def code_marks(code: PolarCode) -> dict[str, str]:
    """Return the name and a digest of a code, by which an ensemble's file identifies it.

    The digest leaves out the CRC, since an ensemble's members do not depend on it.
    """
    inner = code.with_crc(None)
    # The prefix keeps a spreadsheet from taking a digest for a number.
    return {"code": str(code), "code_digest": f"h{inner.code_identity.digest}"}


def ensemble_document(
    permutations: Table, first_index: int = 0, code: PolarCode | None = None
) -> dict[str, Any]:
    """Return an ensemble as a dictionary for JSON, with positions counted from `first_index`.

    Each row of `permutations` is a member. If all members are affine, so that input i reads
    position A·i + b, each A and b is included too; row and column 0 are the least significant bit.
    If `code` is given, its name and digest are added.
    """
    document: dict[str, Any] = {
        "format": ENSEMBLE_FORMAT,
        "first_index": first_index,
        "permutations": (permutations + first_index).tolist(),
    }
    maps = [member for member in map(AffineMap.from_permutation, permutations) if member]
    if len(maps) == len(permutations):
        document["matrices"] = [member.matrix.tolist() for member in maps]
        document["offsets"] = [list(map(int, bit_string(m.offset, len(m.columns)))) for m in maps]
    if code is not None:
        document |= code_marks(code)
    return document


@records_call
def save_ensemble(
    permutations: Table,
    path: PathLike,
    first_index: int | None = None,
    *,
    code: PolarCode | None = None,
) -> None:
    """Write an ensemble as JSON, CSV, .mat or, without the matrices, .npy.

    Parameters
    ----------
    permutations : array_like of shape (M, N)
        Such as `decoder.permutations`.
    path : str or path
    first_index : {0, 1}, optional
        By default 1 in .mat files, and 0 elsewhere.
    code : PolarCode, optional
        The code that they were made for, so that `load_ensemble` can tell it from another.

    Examples
    --------
    >>> pl.save_ensemble(pl.AEDecoder(pl.preset(64).sequence().code(22)).permutations, "e.json")
    """
    if not isinstance(code, PolarCode | None):
        raise InputError(f"`code` must be a PolarCode, not {brief(repr(code))}")
    suffix = output_suffix(path, ENSEMBLE_SUFFIXES)
    table = np.asarray(permutations)
    first = first_index_for(suffix, first_index)
    if suffix == ".npy":
        write_npy(path, table.astype(np.int64) + first)
        return
    with stage(f"writing {Path(path).name}") as work:
        work.expect(table.size * SECONDS_AN_ENTRY)
        document = ensemble_document(table, first, code)
        if suffix == ".json":
            write_json(path, document)
        elif suffix == ".mat":
            write_mat(path, document)
        else:
            write_csv(path, (_row(document, member) for member in range(len(table))))


def _row(document: dict[str, Any], member: int) -> dict[str, object]:
    """One member's row of a CSV file, with A and b as MATLAB writes matrices."""
    row: dict[str, object] = {"member": member}
    if "matrices" in document:
        lines = [" ".join(map(str, line)) for line in document["matrices"][member]]
        row["matrix"] = "[" + "; ".join(lines) + "]"
        row["offset"] = "[" + " ".join(map(str, document["offsets"][member])) + "]"
    sources = enumerate(document["permutations"][member], start=document["first_index"])
    row |= {f"input_{position}": source for position, source in sources}
    return row | {key: document[key] for key in ("code", "code_digest") if key in document}
