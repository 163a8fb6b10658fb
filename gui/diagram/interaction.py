"""What mouse and keyboard do on the diagram."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip

from polarlab.errors import InputError
from polarlab.gui.diagram.canvas import Canvas
from polarlab.gui.diagram.geometry import Geometry, unsent_name
from polarlab.gui.diagram.merging import click_outcome, picked_term
from polarlab.gui.diagram.tooltip import describe_node
from polarlab.gui.model import Model
from polarlab.gui.widgets import plain_tip, wheel_notches

_ZOOM_STEP = 1.3
_ARROW_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right)
_TOGGLE_KEYS = (Qt.Key.Key_Space, Qt.Key.Key_Return)


class Diagram(Canvas):
    previewed = Signal(str)  # what a click would do; empty when the pointer is on no node

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.is_merging = False  # then clicks merge rows, and leave the information set alone
        self.setMouseTracking(True)
        self.setAccessibleName("Hasse diagram")
        self._held_at: QPointF | None = None  # while a button is down
        self._is_dragging = False
        self._tip = ""

    def zoom_in(self) -> None:
        self.zoom(_ZOOM_STEP)

    def zoom_out(self) -> None:
        self.zoom(1 / _ZOOM_STEP)

    def preview(self, place: int | None) -> None:
        """Show what a click on a node would do. None ends the preview."""
        self.hovered = place
        if place is None or self.shape is None:
            self.set_rings("preview", ())
            self._set_tip("")
            self.viewport().unsetCursor()
            self.previewed.emit("")
            return
        changed_channels, outcome = self._effect_of_click(self.shape, place)
        self.set_rings("preview", self.shape.place_of_index[changed_channels].tolist())
        description = describe_node(self.shape, place, self.model.design)
        self._set_tip(plain_tip(f"{description}\n{outcome}"))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.previewed.emit(outcome)

    def _effect_of_click(self, shape: Geometry, place: int) -> tuple[list[int], str]:
        """The channels that would change between frozen and information, and that in words."""
        code = self.model.design.code
        index = shape.nodes[place]
        if self.is_merging:
            return [], click_outcome(code, self.model.selected, index)
        if code.matching and not code.matching.copies[index]:
            return [], f"It is {unsent_name(code)}, and stays frozen"
        try:
            new_code = self.model.toggled(index, shape.profile)
        except InputError:
            return [], "Freezing this would leave no payload"
        changed = np.flatnonzero(code.information_mask != new_code.information_mask).tolist()
        verb = "freezes" if code.information_mask[index] else "adds"
        channels = "1 channel" if len(changed) == 1 else f"{len(changed)} channels"
        return changed, f"A click {verb} {channels}: K {code.dimension} → {new_code.dimension}"

    def _preview_node_at(self, position: QPointF) -> None:
        place = self.place_at(position)
        if place != self.hovered:
            self.preview(place)

    def _set_tip(self, text: str) -> None:
        if self._tip and text != self._tip:
            QToolTip.hideText()
        self._tip = text

    def _show_tip(self) -> None:
        if self.hovered is not None and self._tip:
            corner = self.position_of(self.hovered).toPoint() + QPoint(14, 4)
            QToolTip.showText(self.viewport().mapToGlobal(corner), self._tip, self.viewport())

    def viewportEvent(self, event: QEvent) -> bool:
        # A graphics view would ask its items for a tooltip, and they have none.
        if event.type() == QEvent.Type.ToolTip:
            self._show_tip()
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()
        self._is_dragging = False
        self._preview_node_at(event.position())  # on a touch screen, no hover came before

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # The second half of a double click would only half undo the first.
        self._held_at = None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is None:
            self._preview_node_at(event.position())
            return
        shift = event.position() - self._held_at
        if self._is_dragging or shift.manhattanLength() >= QApplication.startDragDistance():
            self._is_dragging = True
            self._held_at = event.position()
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan(shift)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._held_at is not None and not self._is_dragging
        self._held_at = None
        if is_click and self.shape:
            self._take_click(self.shape, event)
        # The click may have moved the boundary, and with it the nodes.
        self.preview(self.place_at(event.position()))

    def _take_click(self, shape: Geometry, event: QMouseEvent) -> None:
        """A plain left click edits the code. Any other only selects."""
        place = self.place_at(event.position())
        if place is None:
            self.model.select(None)
            return
        index = shape.nodes[place]
        if event.button() != Qt.MouseButton.LeftButton or event.modifiers():
            self.model.select(index)
        elif self.is_merging:
            self._merge_into(index)
        else:
            self.model.select(index)
            self.model.toggle(index, shape.profile)

    def _merge_into(self, index: int) -> None:
        """The information channel stays selected, so that a second click undoes the merge."""
        code = self.model.design.code
        term = picked_term(code, self.model.selected)
        if term is None or code.information_mask[index]:
            self.model.select(index)
        else:
            self.model.toggle_merge(term, index)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_about(event.position(), _ZOOM_STEP ** wheel_notches(event))

    def leaveEvent(self, event: QEvent) -> None:
        self.preview(None)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.preview(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        shape = self.shape
        selected = self.model.selected
        if shape and event.key() in _ARROW_KEYS:
            self._move_selection(shape, event.key())
        elif self.is_merging and event.key() in _TOGGLE_KEYS:
            self.model.message.emit(
                "To merge rows by keyboard, type a sum such as 28=27 under Dynamic."
            )
        elif shape and selected is not None and event.key() in _TOGGLE_KEYS:
            place = shape.place_of_index[selected]
            self.model.toggle(shape.nodes[place], shape.profile)
        elif event.key() == Qt.Key.Key_Escape:
            self.model.select(None)
            self.preview(None)
        else:
            event.ignore()

    def _move_selection(self, shape: Geometry, arrow_key: int) -> None:
        """With nothing selected yet, start at the code's first information channel."""
        if self.model.selected is None:
            place = int(shape.place_of_index[self.model.design.code.information_set[0]])
        else:
            place = _neighbour(shape, int(shape.place_of_index[self.model.selected]), arrow_key)
        if not shape.shown[place]:
            place = int(np.flatnonzero(shape.shown)[0])
        self.model.select(shape.nodes[place])
        self.preview(place)
        self._show_tip()


def _neighbour(shape: Geometry, place: int, arrow_key: int) -> int:
    """The nearest shown node in the arrow's direction, or the same node if there is none.

    Up and Down follow an edge. Left and Right stay in the rank.
    """
    slots_right, ranks_down = (shape.points - shape.points[place]).T
    if arrow_key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
        candidates = shape.neighbours(place, upwards=arrow_key == Qt.Key.Key_Up)
    else:
        step = 1 if arrow_key == Qt.Key.Key_Right else -1
        candidates = np.flatnonzero((ranks_down == 0) & (slots_right == step)).tolist()
    shown = [other for other in candidates if shape.shown[other]]
    return min(shown, key=lambda other: abs(slots_right[other]), default=place)
