"""A slider with marks under some of its values."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSlider, QStyle

from polarlab.gui.theme import colours

_MANY_MARKS = 40  # from here on they are drawn faintly, and show their density


class MarkedSlider(QSlider):
    def __init__(self, tip: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setMinimumHeight(26)
        self.setToolTip(tip)
        self.marks: Sequence[float] = []

    def set_marks(self, marks: Sequence[float]) -> None:
        self.marks = marks
        self.update()

    def share_of(self, mark: float) -> float:
        """Where a mark lies, from 0 at the left end to 1 at the right."""
        return (mark - self.minimum()) / max(self.maximum() - self.minimum(), 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        handle = self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength)
        travel = self.width() - handle
        xs = [handle / 2 + self.share_of(mark) * travel for mark in self.marks]
        shade = QColor(colours().error)
        shade.setAlphaF(1 if len(self.marks) < _MANY_MARKS else 0.2)
        with QPainter(self) as painter:
            painter.setPen(shade)
            painter.drawLines([QLineF(x, self.height() - 5, x, self.height()) for x in xs])
