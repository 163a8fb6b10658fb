"""Guards for binary files: their unpacked size, and damage that a library would trip over."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from polarlab.errors import InputError, brief

# A .mat file is a header and then elements. Each has a tag with its type and size, and a body.
_MAT_HEADER_BYTES = 128
_BYTE_ORDER_MARK_AT = 126  # "IM" in a little-endian file
_TAG_BYTES = 8
_VARIABLE = 14  # miMATRIX, whose body is elements again: flags, dimensions, name and data
_COMPRESSED = 15
_ELEMENT_TYPES = {*range(1, 8), 9, *range(12, 19)}  # 8, 10 and 11 are reserved
_DEEPEST_NESTING = 50  # far more than real files have, and far less than Python's stack
_NESTED = b"nested"  # stands for a body that is elements itself

# The low byte of a variable's flags is its class.
_CLASS_BITS = 0xFF
_IS_COMPLEX = 0x800
_LAST_CONTAINER_CLASS = 3  # cells, structs and objects come first
_LAST_PLAIN_CLASS = 15  # then text, sparse and numeric arrays
_SPARSE_CLASS = 5


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a file of this kind into an error for the user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # these libraries raise many kinds
        raise InputError(f"the {kind} file is damaged or truncated ({brief(error)})") from None


def check_unpacked_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"it unpacks to more than the limit of {limit // 10**6} MB")


def check_mat_tags(content: bytes, limit: int) -> None:
    """Raise if a .mat file has a damaged tag, or unpacks to more than `limit` bytes.

    scipy trusts the tags, and would crash the process on a wrong one.
    """
    byte_order = "<" if content[_BYTE_ORDER_MARK_AT] == ord("I") else ">"
    _TagChecker(byte_order, limit).checked_bodies(content[_MAT_HEADER_BYTES:], depth=0)


class _TagChecker:
    """Walks through all elements, and keeps count of the bytes that they unpack to."""

    def __init__(self, byte_order: str, limit: int) -> None:
        self._byte_order = byte_order
        self._limit = limit
        self._unpacked = 0

    def checked_bodies(self, raw: bytes, depth: int) -> list[bytes]:
        """Check a run of elements and all inside them, and return the body of each."""
        bodies = []
        position = 0
        while position + _TAG_BYTES <= len(raw):
            kind, size, start = self._tag_at(raw, position)
            body = raw[start : start + size]
            if kind not in _ELEMENT_TYPES or len(body) < size or depth > _DEEPEST_NESTING:
                raise ValueError("an element has a wrong type or size")
            if kind == _COMPRESSED:
                self.checked_bodies(self._decompressed(body), depth + 1)
            elif kind == _VARIABLE:
                self._check_variable(self.checked_bodies(body, depth + 1), size)
            bodies.append(_NESTED if kind in (_VARIABLE, _COMPRESSED) else body)
            position = start + size
            if depth > 0:  # inner elements are padded to whole tags
                position += -position % _TAG_BYTES
        return bodies

    def _tag_at(self, raw: bytes, position: int) -> tuple[int, int, int]:
        """An element's type, the size of its body, and where that starts."""
        first, second = struct.unpack_from(self._byte_order + "II", raw, position)
        if small_size := first >> 16:  # a small element has its type and its size in one word
            return first & 0xFFFF, small_size, position + _TAG_BYTES // 2
        return first, second, position + _TAG_BYTES

    def _decompressed(self, body: bytes) -> bytes:
        unpacked = zlib.decompressobj().decompress(body, self._limit + 1)
        self._unpacked += len(unpacked)
        check_unpacked_size(self._unpacked, self._limit)
        return unpacked

    def _check_variable(self, parts: list[bytes], size: int) -> None:
        """Raise ValueError if a variable's `parts` do not fit its MATLAB class.

        The parts are the bodies of its elements. A plain array must have the right number of them.
        A container must not claim more cells than its `size` in bytes.
        """
        if not parts:
            return
        (flags,) = struct.unpack_from(self._byte_order + "I", parts[0])
        dimensions = struct.unpack_from(f"{self._byte_order}{len(parts[1]) // 4}I", parts[1])
        array_class = flags & _CLASS_BITS
        if array_class <= _LAST_CONTAINER_CLASS:
            fits = math.prod(dimensions) <= size
        elif array_class <= _LAST_PLAIN_CLASS:
            fits = len(parts) == _part_count(flags) and _NESTED not in parts
        else:
            fits = True  # a function or an opaque object, which is left out later
        if not fits:
            raise ValueError("a variable does not fit its class")


def _part_count(flags: int) -> int:
    """How many elements make up a plain array with these flags."""
    count = 4  # flags, dimensions, name and values
    if flags & _CLASS_BITS == _SPARSE_CLASS:
        count += 2  # the indices of rows and columns
    if flags & _IS_COMPLEX:
        count += 1
    return count
