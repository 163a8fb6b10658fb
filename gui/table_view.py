"""A read-only table whose cells are computed as they scroll into view."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QHelpEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QToolTip

from polarlab.gui.widgets import plain_tip

Index = QModelIndex | QPersistentModelIndex
Cells = Callable[[int], Sequence[object]]

_ROOT = QModelIndex()
_SAMPLED_ROWS = 30
_WIDEST_COLUMN = 300
_ALWAYS_WHOLE = 24  # characters
_ARROW = 8
_NUMBER = re.compile(r"((?:^[-+])?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)")


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView, header: Sequence[str]) -> None:
        super().__init__(parent)
        self.header = list(header)
        self.order: list[int] | None = None  # the rows from the top down, if they are sorted
        self.count = 0
        self.cells: Cells = lambda _: ()
        self.cache: dict[int, list[str]] = {}

    def source(self, line: int) -> int:
        return line if self.order is None else self.order[line]

    def line(self, row: int) -> int:
        return row if self.order is None else self.order.index(row)

    def texts(self, line: int) -> list[str]:
        row = self.source(line)
        if row not in self.cache:
            self.cache[row] = [str(cell) for cell in self.cells(row)]
        return self.cache[row]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.header)

    def data(self, index: Index, role: int = 0) -> Any:
        if role == _DISPLAY:
            return self.texts(index.row())[index.column()]
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.header[section]
        return None


_DISPLAY = Qt.ItemDataRole.DisplayRole.value


class TableView(QTableView):
    """`chosen` tells of a row that the user picked, by mouse or keyboard, and `entered_row` of a
    double click. Rows keep their numbers however the table is sorted."""

    chosen = Signal(int)
    entered_row = Signal(int)

    def __init__(self, header: Sequence[str]) -> None:
        super().__init__()
        self.rows = _Rows(self, header)
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.clicked.connect(lambda index: self.chosen.emit(self.rows.source(index.row())))
        self.activated.connect(lambda index: self.entered_row.emit(self.rows.source(index.row())))

    def saved_value(self) -> list[int]:
        header = self.horizontalHeader()
        return [header.sortIndicatorSection(), header.sortIndicatorOrder().value]

    def restore(self, value: Any) -> None:
        if -1 <= value[0] < len(self.rows.header):
            self.horizontalHeader().setSortIndicator(value[0], Qt.SortOrder(bool(value[1])))

    def _sort(self) -> None:
        rows, (column, is_falling) = self.rows, self.saved_value()
        selected = [rows.source(index.row()) for index in self.selectionModel().selectedRows()]
        rows.order = None
        if column >= 0:
            keys = [_sort_key(rows.texts(row)[column]) for row in range(rows.count)]
            rows.order = sorted(range(rows.count), key=keys.__getitem__, reverse=bool(is_falling))
        for row in selected:
            self.selectRow(rows.line(row))
        self.viewport().update()

    def _widen(self, place: int, width: int) -> None:
        if width > self.columnWidth(place):
            self.setColumnWidth(place, width)

    def fill(self, count: int, cells: Cells) -> None:
        self.rows.beginResetModel()
        self.rows.count, self.rows.cells, self.rows.cache = count, cells, {}
        self.rows.order = None
        self.rows.endResetModel()
        self._sort()
        sample = [self.rows.texts(row) for row in range(0, count, count // _SAMPLED_ROWS + 1)]
        for place, texts in enumerate(zip(self.rows.header, *sample, strict=True)):
            title, *widths = map(self.fontMetrics().horizontalAdvance, texts)
            widest = max([title + _ARROW, *widths])
            self.setColumnWidth(place, min(widest + 12, _WIDEST_COLUMN))

    def update_cells(self, cells: Cells) -> None:
        """Change the content, but keep the rows, the columns' widths and the selection."""
        self.rows.cells, self.rows.cache = cells, {}
        self._sort()

    def point_at(self, row: int | None) -> None:
        """Select a row and bring it into view, without reporting it as chosen."""
        if row is None:
            self.clearSelection()
        else:
            self.selectRow(self.rows.line(row))
            self.scrollTo(self.rows.index(self.rows.line(row), 0))

    def paintEvent(self, event: QPaintEvent) -> None:
        """Paint plain text. Qt's own way calls into Python seven times for each cell."""
        metrics, palette, viewport = self.fontMetrics(), self.palette(), self.viewport()
        height, digit = self.verticalHeader().defaultSectionSize(), metrics.horizontalAdvance("0")
        baseline = (height + metrics.capHeight()) // 2
        columns = [
            (place, self.columnViewportPosition(place) + 4, self.columnWidth(place) - 6)
            for place in range(len(self.rows.header))
            if not self.isColumnHidden(place)
        ]
        selected = {index.row() for index in self.selectionModel().selectedRows()}
        first = max(self.rowAt(0), 0)
        with QPainter(viewport) as painter:
            for row in range(first, min(first + viewport.height() // height + 2, self.rows.count)):
                top, texts = self.rowViewportPosition(row), self.rows.texts(row)
                if row in selected or row % 2:
                    fill = palette.highlight() if row in selected else palette.alternateBase()
                    painter.fillRect(0, top, viewport.width(), height, fill)
                painter.setPen(
                    (palette.highlightedText() if row in selected else palette.text()).color()
                )
                for place, left, width in columns:
                    text = texts[place]
                    if (
                        len(text) * digit > width
                        and (needed := metrics.horizontalAdvance(text)) > width
                    ):
                        if len(text) <= _ALWAYS_WHOLE:  # a row that the sample missed
                            QTimer.singleShot(0, self, partial(self._widen, place, needed + 12))
                        text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)
                    painter.drawText(left, top + baseline, text)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (index := self.indexAt(event.pos())).isValid():
            whole = self.rows.texts(index.row())[index.column()]
            QToolTip.showText(event.globalPos(), plain_tip(whole), self)
            return True
        return super().viewportEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self.chosen.emit(self.rows.source(self.currentIndex().row()))


def _sort_key(text: str) -> list[tuple[float, str]]:
    """Numbers compare as numbers, within text too."""
    parts = _NUMBER.split(text)
    return [
        (float(part.replace(",", "")), "") if at % 2 else (math.inf, part.casefold())
        for at, part in enumerate(parts)
        if part
    ]
