"""The changes of the model that can be undone. Each is handed the functions that reach it."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from PySide6.QtGui import QUndoCommand

from polarlab.gui.curves import Curve, Thresholds, fitted_among

Value = TypeVar("Value")

NO_GESTURE = -1  # Qt never merges commands that have this id


class Replacement(QUndoCommand, Generic[Value]):
    """One value takes the place of another. `assign` puts either into the model.

    Successive replacements with the same `gesture`, such as one drag of a slider, merge into one.
    """

    def __init__(
        self,
        text: str,
        assign: Callable[[Value], None],
        before: Value,
        after: Value,
        gesture: int = NO_GESTURE,
    ) -> None:
        super().__init__(text)
        self._assign = assign
        self._before = before
        self._after = after
        self._gesture = gesture

    def id(self) -> int:
        return self._gesture

    def mergeWith(self, other: QUndoCommand) -> bool:
        assert isinstance(other, Replacement)
        self._after = other._after
        return True

    def redo(self) -> None:
        self._assign(self._after)

    def undo(self) -> None:
        self._assign(self._before)


class Removal(QUndoCommand):
    """Taking one result out of a list, which `read` gets from the model and `assign` puts back.

    Results come and grow outside the history, so by the time of an undo or a redo the list may have
    changed. The result is therefore found by what it measures, and not by its place.
    """

    def __init__(
        self,
        read: Callable[[], tuple[Any, ...]],
        assign: Callable[[tuple[Any, ...]], None],
        place: int,
    ) -> None:
        super().__init__("remove a result")
        self._read = read
        self._assign = assign
        self._place = place
        self._removed = read()[place]

    def redo(self) -> None:
        results = self._read()
        place = self._place_among(results)
        if place is not None:
            self._removed = results[place]  # with what it has gained since the undo
        self._assign(tuple(result for result in results if not self._is_the_removed(result)))

    def undo(self) -> None:
        current = self._read()
        results = list(current)
        removed = self._removed
        place = self._place_among(current)
        if place is None:
            if isinstance(removed, Curve | Thresholds):
                removed = fitted_among(removed, results)
            results.insert(self._place, removed)
        elif isinstance(removed, Curve):
            # It has been measured again meanwhile, so the two curves pool their points.
            results[place] = results[place].with_points(removed.points)
        self._assign(tuple(results))

    def _place_among(self, results: tuple[Any, ...]) -> int | None:
        for place, result in enumerate(results):
            if self._is_the_removed(result):
                return place
        return None

    def _is_the_removed(self, result: Any) -> bool:
        if isinstance(result, Curve | Thresholds):
            return result.is_like(self._removed)
        return result is self._removed
