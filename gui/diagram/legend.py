"""The key to the diagram's colours."""

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from polarlab.gui.diagram.painting import ORBIT_COLOURS, line_pen, node_style, weight_colour
from polarlab.gui.diagram.picture import State
from polarlab.gui.theme import colours

_NAMES = {
    State.INFORMATION: "information",
    State.FROZEN: "frozen",
    State.GENERATOR: "generator: can go next",
    State.ADDABLE: "can come next",
}


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._entries: list[tuple[str, QPen, QBrush | None]] = []

    def describe(
        self, *, by_weight: bool, orbits: bool, split: bool, broken: bool, marked: bool
    ) -> None:
        shades = colours()
        names = {**_NAMES, **({State.SPLIT: "split orbit"} if split else {})}
        self._entries = [
            (name, *node_style(state, shades, by_weight)) for state, name in names.items()
        ]
        if by_weight:
            self._entries += [
                (name, QPen(QColor(shades.faint)), QBrush(weight_colour(share)))
                for name, share in (("least weight", 0), ("most weight", 1))
            ]
        self._entries += [("one orbit a band", line_pen(ORBIT_COLOURS[0], 9, 0.45), None)] * orbits
        self._entries += [("broken cover", line_pen(shades.error, 3.5), None)] * broken
        self._entries += [("counterexample", line_pen(shades.marked, 3), QBrush())] * marked
        self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(200, 2 * self.fontMetrics().height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        x, y = 2.0, metrics.height() / 2 + 1
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name, pen, brush in self._entries:
                width = 20 + metrics.horizontalAdvance(name)
                if x + width > self.width():
                    x, y = 2.0, y + metrics.height() + 2
                painter.setPen(pen)
                if brush is None:
                    painter.drawLine(QPointF(x + 3, y), QPointF(x + 12, y))
                else:
                    painter.setBrush(brush)
                    painter.drawEllipse(QPointF(x + 8, y), 5, 5)
                painter.setPen(QColor(colours().text))
                painter.drawText(QPointF(x + 20, y + metrics.capHeight() / 2), name)
                x += width + 10
