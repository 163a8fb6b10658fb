"""Opening files with types of their own: .npy, .npz, .mat, .xlsx and JSON."""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np

from polarlab.errors import InputError, brief
from polarlab.formats.files import MAX_FILE_BYTES
from polarlab.formats.reading.arrays import Contents, array_of
from polarlab.formats.reading.unpacking import check_mat_tags, check_unpacked_size, reporting_damage
from polarlab.formats.reading.variables import add_variable
from polarlab.formats.reading.workbooks import list_workbook

_PLAIN_KINDS = "biufU"  # numpy's truth values, integers, floats and text


def read_npy(content: bytes, limit: int = MAX_FILE_BYTES) -> np.ndarray[Any, Any]:
    """Return the array of a .npy file. Refuse pickles, and arrays of more than `limit` bytes."""
    stream = io.BytesIO(content)
    with reporting_damage(".npy"):
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
        if dtype.kind not in _PLAIN_KINDS:
            raise InputError(f"it holds {dtype} values, and pickles are never loaded; save numbers")
        check_unpacked_size(math.prod(shape) * max(dtype.itemsize, 1), limit)
        return np.asarray(np.load(io.BytesIO(content), allow_pickle=False))


def is_mat(content: bytes) -> bool:
    return content.startswith(b"MATLAB ") and b"MAT-file" in content[:32]


def read_mat(content: bytes, limit: int = MAX_FILE_BYTES) -> dict[str, Any]:
    """Return a .mat file's variables by name. Refuse one that unpacks to over `limit` bytes."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("it is a MATLAB 7.3 file; save it again with save(name, '-v7')")
    with reporting_damage(".mat"):
        check_mat_tags(content, limit)
        variables = loadmat(io.BytesIO(content))
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        problem = "truncated" if error.pos >= len(text.rstrip()) else "damaged"
        raise InputError(f"line {error.lineno}: the JSON is {problem} ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply or holds a huge number") from None


def list_archive(content: bytes) -> Contents:
    """The arrays of a zip archive, which must be an .xlsx workbook or an .npz file."""
    with reporting_damage("zip"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), MAX_FILE_BYTES)
        members = archive.namelist()
        if "xl/workbook.xml" in members:
            return list_workbook(content)
        if not any(member.endswith(".npy") for member in members):
            raise InputError(f"it is a zip archive of {brief(', '.join(members))}; unpack it")
        return _list_npz(archive)


def _list_npz(archive: zipfile.ZipFile) -> Contents:
    """List the arrays of an .npz file.

    A member that cannot be read is listed with its fault and raises nothing, since another may be
    the design.
    """
    contents = Contents()
    for member in archive.namelist():
        name = member.removesuffix(".npy")
        try:
            add_variable(contents, name, read_npy(archive.read(member)))
        except InputError as error:
            contents.add(array_of(name, [], fault=str(error)))
    return contents
