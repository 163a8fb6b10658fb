"""A chart to zoom, drag and hover over, with a target line if it has one."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolButton

from polarlab.gui import theme
from polarlab.gui.jobs import MATPLOTLIB
from polarlab.gui.plots.live import Frame, LivePicture, Spot, rate_text
from polarlab.gui.plots.picture import Picture, PictureView
from polarlab.gui.widgets import wheel_notches
from polarlab.plots.chart import Chart

HINT = "Wheel: zoom.  Drag: pan.  Hover: counts.  Ctrl+M: a larger plot."

_ZOOM_STEP = 1.25
# The limits of a zoom, as shares of the whole chart.
_WIDEST = 3
_NARROWEST = 1 / 200
_REACH = 12  # pixels from the pointer, within which a point shows its tip
_RETRY_MILLISECONDS = 15  # while another thread has matplotlib
_LARGEST_COORDINATE = 1e6  # a stored frame with a larger one is damaged
_PAN_STEPS_PER_WIDTH = 12
# Which way the chart moves for each key.
_PAN_KEYS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}


class PlotView(PictureView):
    """`frame` is None until the user zooms.

    `target` is the y of a horizontal line that the user can drag. `crossings` are marked on it,
    each an x and the style of the curve that crosses there.
    """

    clicked = Signal(QPointF)
    target_moved = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Plot")
        self.frame: Frame | None = None
        self.hovered: Spot | None = None
        self.target: float | None = None
        self.crossings: Sequence[tuple[float, int]] = ()
        self.reset = QToolButton(self)
        self.reset.setText("Reset")
        self.reset.setToolTip("Show everything again (double-click, or Home)")
        self.reset.clicked.connect(lambda: self.set_frame(None))
        self.reset.hide()
        self._axes: str | None = None
        self._held_at: QPointF | None = None  # while a button is down
        self._is_dragging = False
        self._holds_target = False
        self._redraw = QTimer(self, singleShot=True)
        self._redraw.timeout.connect(self._follow_frame)
        self.drawn.connect(self._take_picture)

    @property
    def live(self) -> LivePicture | None:
        return self.picture if isinstance(self.picture, LivePicture) else None

    def show_chart(self, axes: str, chart: Callable[[], Chart], subject: Hashable = None) -> None:
        """Build a chart in the background. A zoom lasts as long as `axes` stays the same."""
        if axes != self._axes:
            self._axes = axes
            self.frame = None
        self.show_picture(
            (axes, subject), lambda surface: LivePicture(chart(), surface, self.frame)
        )

    def set_frame(self, frame: Frame | None) -> None:
        self.frame = frame
        self._redraw.start(0)  # after the wheel's further events

    def zoom(
        self, factor: float, anchor: QPointF, *, along_x: bool = True, along_y: bool = True
    ) -> None:
        """Zoom in by a factor, so that what lies at the pixel `anchor` stays there."""
        live = self.live
        if live is None:
            return
        low, high = self._wanted_frame(live)
        old_size = high - low
        whole_size = np.ptp(live.home, axis=0)
        factors = (factor if along_x else 1, factor if along_y else 1)
        size = (old_size / factors).clip(_NARROWEST * whole_size, _WIDEST * whole_size)
        anchor_share = live.share_at(anchor).clip(0, 1)
        new_low = low + anchor_share * (old_size - size)
        self.set_frame(np.array([new_low, new_low + size]))

    def pan(self, shift: QPointF) -> None:
        """Move the chart by so many pixels. The frame moves the opposite way."""
        live = self.live
        if live is None:
            return
        frame = self._wanted_frame(live)
        low, high = frame
        shift_as_share = live.share_at(shift) - live.share_at(QPointF(0, 0))
        move = -shift_as_share * (high - low)
        home_low, home_high = live.home
        # Part of the chart always stays in view.
        self.set_frame(frame + move.clip(home_low - high, home_high - low))

    def saved_value(self) -> Any:
        return None if self.frame is None else {"axes": self._axes, "frame": self.frame.tolist()}

    def restore(self, value: Any) -> None:
        self.frame = None
        self.show_note("")
        if value is not None:
            frame = np.array(value["frame"], dtype=float).reshape(2, 2)
            low, high = frame
            if (low < high).all() and np.abs(frame).max() < _LARGEST_COORDINATE:
                self._axes = str(value["axes"])
                self.frame = frame

    def _wanted_frame(self, live: LivePicture) -> Frame:
        return live.home if self.frame is None else self.frame

    def _take_picture(self) -> None:
        self.hovered = None
        self._follow_frame()

    def _follow_frame(self) -> None:
        """Bring the picture to the wanted frame. The UI thread never waits for matplotlib."""
        live = self.live
        self.reset.setVisible(live is not None and self.frame is not None)
        if live is None:
            return
        self.reset.adjustSize()
        self.reset.move(2, self.height() - self.reset.height() - 1)
        wanted = self._wanted_frame(live)
        if np.array_equal(live.frame, wanted):
            return
        if not MATPLOTLIB.acquire(blocking=False):
            self._redraw.start(_RETRY_MILLISECONDS)
            return
        try:
            live.move(wanted)
        finally:
            MATPLOTLIB.release()
        self.repaint()

    def target_height(self) -> float | None:
        """The pixel row of the target line. A line that is out of view waits at the edge."""
        if self.live is None or self.target is None:
            return None
        box = self.live.box
        return min(max(self.live.position_of(1, self.target).y(), box.top()), box.bottom())

    def _is_on_target(self, position: QPointF) -> bool:
        height = self.target_height()
        return height is not None and abs(position.y() - height) <= _REACH / 2

    def paint_picture(self, painter: QPainter, picture: Picture) -> None:
        super().paint_picture(painter, picture)
        if live := self.live:
            self._paint_ticks(painter, live)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_target(painter, live)
            if self.hovered:
                self._paint_tip(painter, live, self.hovered)

    def _paint_ticks(self, painter: QPainter, live: LivePicture) -> None:
        box = live.box
        font = painter.font()
        font.setPixelSize(12)  # as the figure's own text, whose layout has left room for it
        painter.setFont(font)
        painter.setPen(QColor(theme.colours().text))
        width_of = painter.fontMetrics().horizontalAdvance
        text_height = painter.fontMetrics().capHeight()
        for value, text in live.x_ticks:
            foot = QPointF(live.position_of(value, 1).x(), box.bottom())
            painter.drawLine(foot, foot + QPointF(0, 4))
            painter.drawText(foot + QPointF(-width_of(text) / 2, 9 + text_height), text)
        for value, text in live.y_ticks:
            foot = QPointF(box.left(), live.position_of(1, value).y())
            painter.drawLine(foot, foot - QPointF(4, 0))
            painter.drawText(foot + QPointF(-8 - width_of(text), text_height / 2), text)

    def _paint_target(self, painter: QPainter, live: LivePicture) -> None:
        """A grip at the right edge; and if the target is in view, its line and the crossings."""
        height = self.target_height()
        if height is None or self.target is None:
            return
        box = live.box
        ink = QColor(theme.colours().text)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        grip = QPointF(box.right(), height)
        painter.drawPolygon([grip - QPointF(8, 0), grip + QPointF(2, -6), grip + QPointF(2, 6)])
        is_in_view = height == live.position_of(1, self.target).y()
        if not is_in_view:
            return
        line = QLineF(box.left(), height, box.right(), height)
        painter.setClipRegion(live.uncovered)
        painter.setPen(QPen(ink, 1, Qt.PenStyle.DashDotLine))
        painter.drawLine(line)
        if self._holds_target and self._held_at is not None:
            painter.drawText(line.center() - QPointF(0, 5), rate_text(self.target))
        for x, style in self.crossings:
            painter.setPen(QPen(theme.curve_colour(style), 2))
            centre = live.position_of(x, self.target)
            painter.drawLine(centre - QPointF(0, 5), centre + QPointF(0, 5))
        painter.setClipping(False)

    def _paint_tip(self, painter: QPainter, live: LivePicture, spot: Spot) -> None:
        """A ring around the point, and its text above it or, for want of room, below."""
        colours = theme.colours()
        centre = live.position_of(spot.trace.x[spot.place], spot.trace.y[spot.place])
        painter.setPen(QPen(QColor(colours.text), 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(centre, 6, 6)
        wrap = Qt.TextFlag.TextWordWrap
        box = painter.boundingRect(QRectF(self.rect()).adjusted(8, 0, -8, 0), wrap, spot.tip)
        above = centre.y() - box.height() - 14
        left = min(max(centre.x() - box.width() / 2, 8), self.width() - box.width() - 8)
        box.moveTo(left, above if above > 4 else centre.y() + 14)
        painter.setPen(QColor(colours.edge))
        painter.setBrush(QColor(colours.window))
        painter.drawRoundedRect(box.adjusted(-5, -3, 5, 3), 3, 3)
        painter.setPen(QColor(colours.text))
        painter.drawText(box, wrap, spot.tip)

    def _hover(self, position: QPointF | None) -> None:
        """None means that the pointer has left."""
        live = self.live
        spot = live.spot_at(position, _REACH) if live and position is not None else None
        is_on_target = position is not None and self._is_on_target(position)
        self.setCursor(Qt.CursorShape.SizeVerCursor if is_on_target else Qt.CursorShape.ArrowCursor)
        if spot or self.hovered:
            self.hovered = spot
            self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over an axis's numbers, it zooms that axis alone."""
        if live := self.live:
            share_across, share_up = live.share_at(event.position())
            is_on_x_numbers = share_up < 0
            is_on_y_numbers = share_across < 0 and not is_on_x_numbers
            factor = _ZOOM_STEP ** wheel_notches(event)
            self.zoom(
                factor, event.position(), along_x=not is_on_y_numbers, along_y=not is_on_x_numbers
            )
            self.hovered = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()
        self._is_dragging = False
        self._holds_target = self._is_on_target(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_at is None or self.live is None:
            self._hover(event.position())
            return
        self.hovered = None
        shift = event.position() - self._held_at
        if self._holds_target:
            box = self.live.box
            height = min(max(event.position().y(), box.top() + 1), box.bottom() - 1)
            _, target = self.live.data_at(QPointF(0, height))
            self.target_moved.emit(target)
        elif self._is_dragging or shift.manhattanLength() >= QApplication.startDragDistance():
            self._held_at = event.position()
            self._is_dragging = True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan(shift)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._held_at is not None and not (self._is_dragging or self._holds_target)
        self._held_at = None
        self._hover(event.position())
        self.update()
        if is_click and self.live and self.live.box.contains(event.position()):
            self.clicked.emit(event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.set_frame(None)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.live and key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal):
            self.zoom(_ZOOM_STEP, self.live.box.center())
        elif self.live and key == Qt.Key.Key_Minus:
            self.zoom(1 / _ZOOM_STEP, self.live.box.center())
        elif key in _PAN_KEYS:
            self.pan(_PAN_KEYS[key] * (self.width() / _PAN_STEPS_PER_WIDTH))
        elif key == Qt.Key.Key_Home:
            self.set_frame(None)
        else:
            event.ignore()
