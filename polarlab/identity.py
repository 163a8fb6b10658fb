"""Telling users' decoders and channels apart, for the store and for sums of points."""

import hashlib
import inspect
import pickle
import secrets
from collections.abc import Callable, Container
from typing import Any
from weakref import WeakKeyDictionary

# Gives the text for a value that a pickle would not identify, and None for any other.
Special = Callable[[object], str | None]

_TOKENS: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


def digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=16).hexdigest()


def author(stage: object, method: str) -> type:
    """The class whose `method` runs."""
    return next(kind for kind in type(stage).__mro__ if method in vars(kind))


def stated(stage: object, method: str, name: str, default: Any) -> Any:
    """An attribute that speaks of `method`, and so is not inherited past another one."""
    lineage = type(stage).__mro__
    holders = (stage, *lineage[: lineage.index(author(stage, method)) + 1])
    is_stated = any(name in getattr(holder, "__dict__", ()) for holder in holders)
    return getattr(stage, name) if is_stated else default


def token(value: object) -> str:
    """The same only for the very same object. Python reuses an `id`."""
    fresh = secrets.token_hex(8)
    try:
        return _TOKENS.setdefault(value, fresh)
    except TypeError:
        return fresh


def settings_of(
    stage: object, skipped: Container[str], special: Special = lambda _: None
) -> dict[str, str]:
    """Its attributes, and the plain ones of the user's classes, as text that differs wherever
    they do. A `repr` would shorten a long array."""
    names = set(getattr(stage, "__dict__", ()))
    for kind in type(stage).__mro__:
        if not kind.__module__.startswith("polarlab."):
            names |= {
                name
                for name, value in vars(kind).items()
                if not name.startswith(("__", "_abc"))
                and (inspect.ismemberdescriptor(value) or not hasattr(value, "__get__"))
            }
    wanted = (name for name in sorted(names) if name not in skipped)
    return {name: _faithful(getattr(stage, name, None), special) for name in wanted}


def _faithful(value: Any, special: Special) -> str:
    if value is None or isinstance(value, int | float | str):
        return repr(value)
    if type(value) in (list, tuple):
        return digest(repr([_faithful(item, special) for item in value]).encode())
    if text := special(value):
        return text
    try:
        return digest(pickle.dumps(value, protocol=5))
    except Exception:
        return token(value)
