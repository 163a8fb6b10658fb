"""Listing the arrays of files with types of their own: .npy, .npz, .mat, .xlsx and JSON."""

import io
import json
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from polarlab.errors import InputError, brief
from polarlab.formats.files import MAX_FILE_BYTES
from polarlab.formats.reading import names
from polarlab.formats.reading.arrays import MAX_CELLS, Listing, array_of
from polarlab.formats.reading.own_listing import list_own_variables
from polarlab.formats.reading.workbooks import list_workbook

# The types of a .mat file's elements, and the class of a sparse array.
_MATRIX, _COMPRESSED = _NESTING = 14, 15
_MAT_TYPES, _SPARSE, _NESTED = {*range(1, 8), 9, *range(12, 19)}, 5, b"nested"


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # these libraries raise many kinds
        raise InputError(f"the {kind} file is damaged or truncated ({brief(error)})") from None


def _check_unpacked(size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"it unpacks to more than the limit of {limit // 10**6} MB")


def read_npy(content: bytes, limit: int = MAX_FILE_BYTES) -> np.ndarray[Any, Any]:
    stream, npy = io.BytesIO(content), np.lib.format
    with _unpacking(".npy"):
        is_old = npy.read_magic(stream) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(
            stream
        )
        if kind.kind not in "biufU":
            raise InputError(f"it holds {kind} values, and pickles are never loaded; save numbers")
        _check_unpacked(math.prod(shape) * max(kind.itemsize, 1), limit)
        return np.asarray(np.load(io.BytesIO(content), allow_pickle=False))


def is_mat(content: bytes) -> bool:
    return content.startswith(b"MATLAB ") and b"MAT-file" in content[:32]


def read_mat(content: bytes, limit: int = MAX_FILE_BYTES) -> dict[str, Any]:
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it again with save(name, '-v7')")
    with _unpacking(".mat"):
        _checked_elements(content[128:], "<" if content[126] == ord("I") else ">", [limit], 0)
        return {k: v for k, v in loadmat(io.BytesIO(content)).items() if not k.startswith("__")}


def _checked_elements(raw: bytes, order: str, room: list[int], depth: int) -> list[bytes]:
    """scipy trusts the tags of a .mat file, and would crash the process on a wrong one."""
    at, found = 0, []
    while at + 8 <= len(raw):
        kind, size = struct.unpack_from(order + "II", raw, at)
        kind, size, head = (kind & 0xFFFF, kind >> 16, 4) if kind >> 16 else (kind, size, 8)
        body, at = raw[at + head : at + head + size], at + head + size
        at += -at % 8 * (depth > 0)
        if kind not in _MAT_TYPES or len(body) < size or depth > 50:
            raise ValueError("an element has a wrong type or size")
        if kind == _COMPRESSED:
            body = zlib.decompressobj().decompress(body, room[0] + 1)
            _check_unpacked(sum(room[1:]) + len(body), room[0])
            room.append(len(body))
        parts = _checked_elements(body, order, room, depth + 1) if kind in _NESTING else []
        if kind == _MATRIX and parts:
            (flags,), count = struct.unpack_from(order + "I", parts[0]), len(parts[1]) // 4
            cells = math.prod(struct.unpack_from(f"{order}{count}I", parts[1]))
            leaves = 4 + 2 * (flags & 255 == _SPARSE) + (flags >> 11 & 1)
            is_plain = len(parts) == leaves and _NESTED not in parts
            if not (is_plain if 4 <= flags & 255 <= 15 else flags & 255 > 3 or cells <= size):
                raise ValueError("a variable does not fit its class")
        found.append(_NESTED if kind in _NESTING else body)
    return found


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        problem = "truncated" if error.pos >= len(text.rstrip()) else "damaged"
        raise InputError(f"line {error.lineno}: the JSON is {problem} ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or holds a huge number") from None


def list_archive(content: bytes) -> Listing:
    listing = Listing()
    with _unpacking("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in (members := archive.namelist()):
            return list_workbook(content)
        if not any(name.endswith(".npy") for name in members):
            raise InputError(f"it is a zip archive of {brief(', '.join(members))}; unpack it")
        for name in members:
            try:
                _walk(listing, name.removesuffix(".npy"), read_npy(archive.read(name)))
            except InputError as error:
                listing.add(array_of(name.removesuffix(".npy"), [], fault=str(error)))
    return listing


def list_variables(variables: Mapping[str, Any]) -> Listing:
    if own := list_own_variables(variables):
        return own
    listing = Listing()
    for name, value in variables.items():
        _walk(listing, name, value)
    return listing


def _walk(listing: Listing, name: str, value: Any, depth: int = 6) -> None:
    """Structs, cells and sparse arrays become dictionaries and lists, and objects are left out."""
    if hasattr(value, "shape") and math.prod(value.shape) > MAX_CELLS:
        return listing.add(array_of(name, [], fault=f"{brief(name)} has too many numbers"))
    if hasattr(value, "toarray"):
        with _unpacking(".mat"):
            value.tocsc().check_format()
        value = value.toarray()
    if isinstance(value, np.ndarray) and type(value).__name__ != "MatlabOpaque":
        is_list = value.dtype.kind != "U" and (name in ("", "dimensions") or names.is_known(name))
        fields, value = value.dtype.names, np.atleast_1d(value.squeeze()).tolist()
        value = [dict(zip(fields, each, strict=False)) for each in value] if fields else value
        value = value[0] if len(value) == 1 and not is_list else value
    if isinstance(value, str | int | float):
        listing.add_value(name, str(value))
    elif isinstance(value, list) and depth:
        rows = [row.squeeze().tolist() if isinstance(row, np.ndarray) else row for row in value]
        is_nested = any(isinstance(row, list) for row in rows)  # text beside lists is their title
        rows = [row for row in rows if not (is_nested and isinstance(row, str))]
        rows = [row if isinstance(row, list) else [row] for row in rows]
        if all(isinstance(cell, str | int | float | None) for row in rows for cell in row):
            return listing.add(array_of(name, [[(0, str(cell)) for cell in row] for row in rows]))
        for place, entry in enumerate(value, 1):
            _walk(listing, f"{name}({place})" if value[1:] else name, entry, depth - 1)
    for key, entry in value.items() if isinstance(value, dict) and depth else ():
        _walk(listing, f"{name}.{key}", entry, depth - 1)
    return None
