"""The key to the diagram's colours."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QSize
from PySide6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from polarlab.gui.diagram.geometry import State
from polarlab.gui.diagram.highlights import ring_pens
from polarlab.gui.diagram.styles import band_pen, line_pen, node_style, weight_colour
from polarlab.gui.diagram.sums import NodeSums, paint_mark, paint_sample_arrow
from polarlab.gui.theme import colours

_USUAL_NAMES = {
    State.INFORMATION: "information",
    State.FROZEN: "frozen",
    State.GENERATOR: "generator: may be frozen",
    State.ADDABLE: "may be added",
}

# In pixels.
_LEFT_MARGIN = 2.0
_SYMBOL_WIDTH = 20
_GAP_BETWEEN_ENTRIES = 10


class _LegendEntry(NamedTuple):
    """Its symbol is a circle, or without a brush a short line or arrow. A circle with a
    `dynamic_share` bears the mark of dynamic frozen bits."""

    name: str
    pen: QPen
    brush: QBrush | None
    dynamic_share: float = 0
    is_arrow: bool = False


def _dynamic_entries(sums: NodeSums) -> list[_LegendEntry]:
    shades = colours()
    pen, brush = node_style(State.FROZEN, shades)
    entries = []
    if any(share == 1 for share in sums.shares.values()):
        entries.append(_LegendEntry("dynamic frozen", pen, brush, 1))
    if any(share < 1 for share in sums.shares.values()):
        entries.append(_LegendEntry("orbit's share of dynamic frozen", pen, brush, 1 / 3))
    if len(sums.arrows):
        name = "from a bit to its sum"
        if not sums.has_few_arrows:
            name += " (point at a node)"
        entries.append(_LegendEntry(name, line_pen(shades.dynamic, 1.8), None, is_arrow=True))
    return entries


def _merge_entries() -> list[_LegendEntry]:
    """The same at both steps of a merge, or the nodes could jump between its two clicks."""
    pens = ring_pens()
    return [
        _LegendEntry("suggested for the next click", pens["offered"], QBrush()),
        _LegendEntry("selected", pens["selected"], QBrush()),
    ]


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._entries: list[_LegendEntry] = []

    def describe(
        self,
        *,
        by_weight: bool,
        generators: bool,
        merging: bool,
        orbits: bool,
        split: bool,
        broken: bool,
        marked: bool,
        unsent: str,
        sums: NodeSums,
    ) -> None:
        """Each flag says that the diagram has that feature. `unsent` is the word for the channels
        that are not sent, or empty if there are none."""
        shades = colours()
        names = dict(_USUAL_NAMES)
        if not generators:
            del names[State.GENERATOR]
        if split:
            names[State.SPLIT] = "split orbit"
        if unsent:
            names[State.UNSENT] = unsent
        entries = [
            _LegendEntry(name, *node_style(state, shades, by_weight))
            for state, name in names.items()
        ]
        entries += _dynamic_entries(sums)
        if merging:
            entries += _merge_entries()
        if by_weight:
            outline = QPen(QColor(shades.faint))
            entries.append(_LegendEntry("least weight", outline, QBrush(weight_colour(0))))
            entries.append(_LegendEntry("most weight", outline, QBrush(weight_colour(1))))
        if orbits:
            entries.append(_LegendEntry("one orbit", band_pen(9), None))
        if broken:
            entries.append(_LegendEntry("broken cover", line_pen(shades.error, 3.5), None))
        if marked:
            entries.append(_LegendEntry("counterexample", line_pen(shades.marked, 3), QBrush()))
        self._entries = entries
        self._fit_height()
        self.update()

    def names(self) -> list[str]:
        return [entry.name for entry in self._entries]

    def sizeHint(self) -> QSize:
        return QSize(200, 2 * self._line_height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint_onto(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def _line_height(self) -> int:
        return self.fontMetrics().height() + 2

    def _fit_height(self) -> None:
        """At least two lines, so that the diagram seldom jumps when an entry comes or goes."""
        line_height = self._line_height()
        last_middle = max((start.y() for start in self._starts()), default=0)
        self.setFixedHeight(round(max(2 * line_height, last_middle + line_height / 2)))

    def _starts(self) -> list[QPointF]:
        """The middle of each entry's left edge. Entries wrap as the words of a text do."""
        metrics = self.fontMetrics()
        line_height = self._line_height()
        starts = []
        x, y = _LEFT_MARGIN, line_height / 2
        for entry in self._entries:
            width = _SYMBOL_WIDTH + metrics.horizontalAdvance(entry.name)
            if x + width > self.width():
                x, y = _LEFT_MARGIN, y + line_height
            starts.append(QPointF(x, y))
            x += width + _GAP_BETWEEN_ENTRIES
        return starts

    def paint_onto(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(self.font())
        to_text = QPointF(_SYMBOL_WIDTH, self.fontMetrics().capHeight() / 2)
        for entry, start in zip(self._entries, self._starts(), strict=True):
            painter.setPen(entry.pen)
            if entry.is_arrow:
                paint_sample_arrow(painter, entry.pen, start + QPointF(1, 0), 15)
            elif entry.brush is None:
                painter.drawLine(start + QPointF(3, 0), start + QPointF(12, 0))
            else:
                painter.setBrush(entry.brush)
                painter.drawEllipse(start + QPointF(8, 0), 5, 5)
            if entry.dynamic_share:
                paint_mark(painter, start + QPointF(8, 0), 5, entry.dynamic_share)
            painter.setPen(QColor(colours().text))
            painter.drawText(start + to_text, entry.name)
