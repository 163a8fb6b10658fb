"""An ensemble's permutations, and the matrices behind them."""

from typing import Any

import numpy as np

from polarlab.codes.blta import AffineMap
from polarlab.codes.ensemble import MAX_ENSEMBLE_SIZE
from polarlab.errors import InputError, brief
from polarlab.formats.files import (
    PathLike,
    decode_text,
    output_suffix,
    read_bytes,
    write_csv,
    write_json,
)
from polarlab.formats.reading import binary
from polarlab.formats.writing import first_index_for, write_mat, write_npy
from polarlab.order.orbits import bit_string

ENSEMBLE_SUFFIXES = (".json", ".csv", ".npy", ".mat")
ENSEMBLE_FORMAT = "polarlab-ensemble-1"

Table = np.ndarray[Any, np.dtype[np.int64]]


def ensemble_document(permutations: Table, first_index: int = 0) -> dict[str, Any]:
    """Member m reads position A·i + b for its input i. The matrices are left out unless all
    members are affine; their row and column 0 are the least significant bit."""
    document = {
        "format": ENSEMBLE_FORMAT,
        "first_index": first_index,
        "permutations": (permutations + first_index).tolist(),
    }
    maps = [member for member in map(AffineMap.from_permutation, permutations) if member]
    if len(maps) == len(permutations):
        document["matrices"] = [member.matrix.tolist() for member in maps]
        document["offsets"] = [list(map(int, bit_string(m.offset, len(m.columns)))) for m in maps]
    return document


def save_ensemble(permutations: Table, path: PathLike, first_index: int | None = None) -> None:
    """Write `decoder.permutations` as JSON, CSV, .mat or, without the matrices, .npy."""
    suffix = output_suffix(path, ENSEMBLE_SUFFIXES)
    document = ensemble_document(np.asarray(permutations), first_index_for(suffix, first_index))
    if suffix == ".json":
        write_json(path, document)
    elif suffix == ".mat":
        write_mat(path, document)
    elif suffix == ".npy":
        write_npy(path, document["permutations"])
    else:
        write_csv(path, [_row(document, member) for member in range(len(permutations))])


def _row(document: dict[str, Any], member: int) -> dict[str, object]:
    row: dict[str, object] = {"member": member}
    if "matrices" in document:
        row["matrix"] = (
            "[" + "; ".join(" ".join(map(str, line)) for line in document["matrices"][member]) + "]"
        )
        row["offset"] = "[" + " ".join(map(str, document["offsets"][member])) + "]"
    sources = enumerate(document["permutations"][member], start=document["first_index"])
    return {**row, **{f"input_{position}": source for position, source in sources}}


def load_ensemble(path: PathLike) -> Table:
    """Read the permutations from .json or .npy, for `AEDecoder(code, permutations=…)`."""
    raw = read_bytes(path)
    try:
        if raw.startswith(b"\x93NUMPY"):
            table = binary.read_npy(raw, MAX_ENSEMBLE_SIZE << 16)
        else:
            document = binary.parse_json(decode_text(raw))
            if isinstance(document, dict):  # a search's result holds a code and its ensemble
                document = document.get("ensemble", document)
            if not isinstance(document, dict) or "permutations" not in document:
                raise InputError("it has no key 'permutations'")
            if document.get("format", ENSEMBLE_FORMAT) != ENSEMBLE_FORMAT:
                raise InputError(f"format {brief(document['format'])} is unknown; upgrade polarlab")
            table = np.array(document["permutations"])
        # A permutation shows where it counts from.
        return np.asarray(table - (table.min() == 1))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(f"{path}: the permutations are not a table of integers") from None
