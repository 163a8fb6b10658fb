"""Keeping users' subclasses of codes and sequences working as these classes grow."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    yielding_property = property
else:

    class yielding_property:
        """A property that gives way to an attribute of the same name.

        A subclass that was written before the property existed may well assign to that name.
        """

        def __init__(self, getter: Callable[[Any], Any]) -> None:
            self.fget = getter
            self.__doc__ = getter.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> Any:
            return self if instance is None else self.fget(instance)


def without_caches(value: object) -> dict[str, Any]:
    """An object's attributes for its pickle, which must not depend on what has been asked of it."""
    return {
        name: attribute
        for name, attribute in vars(value).items()
        if not isinstance(getattr(type(value), name, None), cached_property)
    }
