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
from polarlab.plots.chart import Chart

HINT = "Wheel: zoom.  Drag: pan.  Hover: counts.  Ctrl+M: a larger plot."

_ZOOM_STEP = 1.25
_WIDEST, _NARROWEST = 3, 1 / 200  # of the whole chart
_REACH = 12  # pixels
_RETRY_MILLISECONDS = 15


class PlotView(PictureView):
    """`frame` is None until the user zooms. `crossings` are marked on the line at `target`."""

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
        self._pressed: QPointF | None = None
        self._dragged = self._holds_target = False
        self._redraw = QTimer(self, singleShot=True)
        self._redraw.timeout.connect(self._follow_frame)
        self.drawn.connect(self._take_picture)

    @property
    def live(self) -> LivePicture | None:
        return self.picture if isinstance(self.picture, LivePicture) else None

    def show_chart(self, axes: str, chart: Callable[[], Chart], subject: Hashable = None) -> None:
        """Build a chart in the background. A zoom lasts as long as `axes` stays the same."""
        if axes != self._axes:
            self._axes, self.frame = axes, None
        self.show_picture((axes, subject), lambda on: LivePicture(chart(), on, self.frame))

    def set_frame(self, frame: Frame | None) -> None:
        self.frame = frame
        self._redraw.start(0)  # after the wheel's further events

    def zoom(self, factor: float, anchor: QPointF, ways: Sequence[int] = (1, 1)) -> None:
        if live := self.live:
            low, high = self._wanted(live)
            whole, share = np.ptp(live.home, axis=0), live.share_at(anchor).clip(0, 1)
            span = (high - low) / factor ** np.array(ways)
            span = span.clip(_NARROWEST * whole, _WIDEST * whole)
            low = low + share * (high - low - span)
            self.set_frame(np.array([low, low + span]))

    def pan(self, shift: QPointF) -> None:
        if live := self.live:
            frame = self._wanted(live)
            move = (live.share_at(QPointF()) - live.share_at(shift)) * np.ptp(frame, axis=0)
            # Part of the chart always stays in view.
            self.set_frame(frame + move.clip(live.home[0] - frame[1], live.home[1] - frame[0]))

    def saved_value(self) -> Any:
        return None if self.frame is None else {"axes": self._axes, "frame": self.frame.tolist()}

    def restore(self, value: Any) -> None:
        self.frame = None
        self.show_note("")
        if value is not None:
            frame = np.array(value["frame"], dtype=float).reshape(2, 2)
            if (frame[0] < frame[1]).all() and np.abs(frame).max() < 1e6:
                self._axes, self.frame = str(value["axes"]), frame

    def _wanted(self, live: LivePicture) -> Frame:
        return live.home if self.frame is None else self.frame

    def _take_picture(self) -> None:
        self.hovered = None
        self._follow_frame()

    def _follow_frame(self) -> None:
        live = self.live
        self.reset.setVisible(bool(live) and self.frame is not None)
        if live is None:
            return
        self.reset.adjustSize()
        self.reset.move(2, self.height() - self.reset.height() - 1)
        if not np.array_equal(live.frame, self._wanted(live)):
            if not MATPLOTLIB.acquire(blocking=False):
                self._redraw.start(_RETRY_MILLISECONDS)
                return
            try:
                live.move(self._wanted(live))
            finally:
                MATPLOTLIB.release()
            self.repaint()

    def target_height(self) -> float | None:
        """Where the line is. One that is out of view waits at the edge."""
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
        font, box = painter.font(), live.box
        font.setPixelSize(12)  # as the figure's own text, whose layout has left room for it
        painter.setFont(font)
        painter.setPen(QColor(theme.colours().text))
        width, rise = painter.fontMetrics().horizontalAdvance, painter.fontMetrics().capHeight()
        for value, text in live.ticks[0]:
            foot = QPointF(live.position_of(value, 1).x(), box.bottom())
            painter.drawLine(foot, foot + QPointF(0, 4))
            painter.drawText(foot + QPointF(-width(text) / 2, 9 + rise), text)
        for value, text in live.ticks[1]:
            foot = QPointF(box.left(), live.position_of(1, value).y())
            painter.drawLine(foot, foot - QPointF(4, 0))
            painter.drawText(foot + QPointF(-8 - width(text), rise / 2), text)

    def _paint_target(self, painter: QPainter, live: LivePicture) -> None:
        height, box, ink = self.target_height(), live.box, QColor(theme.colours().text)
        if height is None or self.target is None:
            return
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(ink)
        grip = QPointF(box.right(), height)
        painter.drawPolygon([grip - QPointF(8, 0), grip + QPointF(2, -6), grip + QPointF(2, 6)])
        if height != live.position_of(1, self.target).y():
            return
        line = QLineF(box.left(), height, box.right(), height)
        painter.setClipRegion(live.uncovered)
        painter.setPen(QPen(ink, 1, Qt.PenStyle.DashDotLine))
        painter.drawLine(line)
        if self._holds_target and self._pressed is not None:
            painter.drawText(line.center() - QPointF(0, 5), rate_text(self.target))
        for x, style in self.crossings:
            painter.setPen(QPen(theme.curve_colour(style), 2))
            centre = live.position_of(x, self.target)
            painter.drawLine(centre - QPointF(0, 5), centre + QPointF(0, 5))
        painter.setClipping(False)

    def _paint_tip(self, painter: QPainter, live: LivePicture, spot: Spot) -> None:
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
            across, up = live.share_at(event.position())
            ways = (int(across >= 0 or up < 0), int(up >= 0))
            self.zoom(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position(), ways)
            self.hovered = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed, self._dragged = event.position(), False
        self._holds_target = self._is_on_target(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or self.live is None:
            self._hover(event.position())
            return
        shift, self.hovered = event.position() - self._pressed, None
        if self._holds_target:
            box = self.live.box
            height = min(max(event.position().y(), box.top() + 1), box.bottom() - 1)
            self.target_moved.emit(self.live.data_at(QPointF(0, height))[1])
        elif self._dragged or shift.manhattanLength() >= QApplication.startDragDistance():
            self._pressed, self._dragged = event.position(), True
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.pan(shift)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._pressed is not None and not (self._dragged or self._holds_target)
        self._pressed = None
        self._hover(event.position())
        self.update()
        if is_click and self.live and self.live.box.contains(event.position()):
            self.clicked.emit(event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.set_frame(None)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, step = Qt.Key, self.width() / 12
        zooms = {key.Key_Plus: 1, key.Key_Equal: 1, key.Key_Minus: -1}
        pans = {
            key.Key_Left: (1, 0),
            key.Key_Right: (-1, 0),
            key.Key_Up: (0, 1),
            key.Key_Down: (0, -1),
        }
        pressed = key(event.key())
        if pressed in zooms and self.live:
            self.zoom(_ZOOM_STEP ** zooms[pressed], self.live.box.center())
        elif pressed in pans:
            self.pan(QPointF(*pans[pressed]) * step)
        elif pressed == key.Key_Home:
            self.set_frame(None)
        else:
            event.ignore()
