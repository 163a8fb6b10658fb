"""A part of a drawing that is kept as pixels."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget


class CachedLayer:
    """What `draw` paints, on a transparent sheet that covers a widget."""

    def __init__(self, widget: QWidget, draw: Callable[[QPainter], None]) -> None:
        self._widget = widget
        self._draw = draw
        self._pixmap = QPixmap()
        self._drawn_for: object = None

    def pixmap(self, depends_on: object) -> QPixmap:
        """Draw anew only if the widget's size or `depends_on` differs from the last time."""
        size = self._widget.size()
        pixel_ratio = self._widget.devicePixelRatioF()
        wanted_for = (depends_on, size, pixel_ratio)
        if wanted_for != self._drawn_for:
            self._pixmap = QPixmap(size * pixel_ratio)
            self._pixmap.setDevicePixelRatio(pixel_ratio)
            self._pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(self._pixmap) as painter:
                self._draw(painter)
            self._drawn_for = wanted_for
        return self._pixmap
