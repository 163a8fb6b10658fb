"""Dataclasses as JSON, and back with every type checked. A field's name is its key in the file.

A *record* is a value as JSON holds it. `where` is its path in the file, such as `curves[0].key`.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

from polarlab.codes.polar_code import PolarCode
from polarlab.codes.sequence import CodeSequence
from polarlab.errors import InputError
from polarlab.formats.design_json import design_document, design_from_document
from polarlab.order.profile import BlockProfile

_NOUNS = {
    int: "a whole number",
    float: "a number",
    str: "text",
    bool: "true or false",
    dict: "an object",
    list: "a list",
}
_DESIGNS = (PolarCode, CodeSequence)  # these are stored as in a design file
# Only a damaged file has larger whole numbers, and they would overflow in later arithmetic.
_LARGEST_INT = 2**127 - 1
_LARGEST_INT_AS_FLOAT = 2**63 - 1

# The types that a module imports only under TYPE_CHECKING, by the names that its annotations use.
TypeNames = dict[str, type] | None


def record_of(value: Any) -> Any:
    if isinstance(value, _DESIGNS):
        return design_document(value)
    if is_dataclass(value):
        return {field.name: record_of(getattr(value, field.name)) for field in _stored(value)}
    if isinstance(value, list | tuple):
        return [record_of(item) for item in value]
    if hasattr(value, "item"):  # one of numpy's numbers
        return value.item()
    return value


def from_record(kind: Any, record: Any, where: str, names: TypeNames = None) -> Any:
    """Build a value of the type `kind`, or raise `InputError` if the record does not fit it."""
    container = get_origin(kind) or kind  # such as tuple, for tuple[int, ...]
    arguments = get_args(kind)
    if container is UnionType:
        return _from_union(arguments, record, where, names)
    if kind in _DESIGNS:
        return _design((kind,), record, where)
    if kind is BlockProfile:
        sizes = from_record(list[int], record, where)
        with _errors_located(where):
            return BlockProfile(sizes)
    if is_dataclass(kind):
        return _dataclass(kind, _checked(dict, record, where), where, names)
    if container in (tuple, list):
        item_kind = arguments[0]
        return container(
            from_record(item_kind, item, f"{where}[{index}]", names)
            for index, item in enumerate(_checked(list, record, where))
        )
    if container is dict:
        value_kind = arguments[1]
        return {
            key: from_record(value_kind, value, f"{where}.{key}")
            for key, value in _checked(dict, record, where).items()
        }
    if kind in _NOUNS:
        return _checked(kind, record, where)
    return record  # a field of type Any or object takes everything


def _from_union(kinds: tuple[Any, ...], record: Any, where: str, names: TypeNames) -> Any:
    if record is None and NoneType in kinds:
        return None
    if isinstance(record, dict) and all(is_dataclass(kind) for kind in kinds):
        # The file does not name the class, so take the one that has most of the record's keys.
        best = max(kinds, key=lambda kind: sum(field.name in record for field in _stored(kind)))
        return from_record(best, record, where, names)
    if kinds[0] in _DESIGNS:
        return _design(kinds, record, where)
    return from_record(kinds[0], record, where, names)


def _stored(kind: Any) -> list[Field[Any]]:
    """A dataclass's fields, without those that a property computes."""
    return [field for field in fields(kind) if not isinstance(field.default, property)]


def _dataclass(kind: Any, record: dict[str, Any], where: str, names: TypeNames) -> Any:
    types = _field_types(kind, tuple((names or {}).items()))
    values = {}
    for field in _stored(kind):
        name = field.name
        path = f"{where}.{name}" if where else name
        if name in record:
            values[name] = from_record(types[name], record[name], path, names)
        elif field.default is MISSING and field.default_factory is MISSING:
            raise InputError(f"{path} is missing")
    with _errors_located(where):
        return kind(**values)


def _design(kinds: tuple[Any, ...], record: Any, where: str) -> Any:
    """A code or a sequence, which must be one of `kinds`."""
    _checked(dict, record, where)
    with _errors_located(where):
        design = design_from_document(record)
    if not isinstance(design, kinds):
        raise InputError(f"at {where}, a code and a sequence have changed places")
    return design


def _checked(kind: type, record: Any, where: str) -> Any:
    """The record itself, if it is of this one of JSON's plain types."""
    if not _is_of_kind(record, kind):
        raise InputError(f"{where or 'the file'} must be {_NOUNS[kind]}")
    return record


def _is_of_kind(record: Any, kind: type) -> bool:
    """Types are compared exactly, since `isinstance` would take true and false for numbers."""
    if kind is float and type(record) is int:
        return abs(record) <= _LARGEST_INT_AS_FLOAT
    if type(record) is not kind:
        return False
    if isinstance(record, float):
        return math.isfinite(record)
    if isinstance(record, int):
        return abs(record) <= _LARGEST_INT
    return True


@contextmanager
def _errors_located(where: str) -> Iterator[None]:
    """Add to an `InputError` where in the file it arose."""
    try:
        yield
    except InputError as error:
        raise InputError(f"at {where}, {error}" if where else str(error)) from None


@cache
def _field_types(kind: type, names: tuple[tuple[str, type], ...]) -> dict[str, Any]:
    """`names` comes as pairs, because the cache cannot take a dictionary."""
    return get_type_hints(kind, localns=dict(names))
