"""A read-only table whose cells are computed as they scroll into view.

A *row* is numbered as the table was filled. A *line* is a position on the screen, from the top.
The two differ once the user sorts the table.
"""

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
    QRect,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QHelpEvent, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView, QToolTip

from polarlab.gui.widgets import plain_tip

Index = QModelIndex | QPersistentModelIndex
Cells = Callable[[int], Sequence[object]]  # gives the cells of a row

_ROOT = QModelIndex()
_DISPLAY = Qt.ItemDataRole.DisplayRole.value
_UNSORTED = -1  # in place of the column to sort by
_SAMPLED_ROWS = 30  # the columns' widths are taken from about so many rows
_ALWAYS_WHOLE = 24  # a text of up to so many characters widens its column, and is not cut
# In pixels.
_WIDEST_COLUMN = 300
_CELL_PADDING = 12
_SORT_ARROW_WIDTH = 8
_NUMBER = re.compile(r"((?:^[-+])?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)")


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView, header: Sequence[str]) -> None:
        super().__init__(parent)
        self.header = list(header)
        self.order: list[int] | None = None  # the rows from the top down, if they are sorted
        self.count = 0
        self.cells: Cells = lambda _: ()
        self.cache: dict[int, list[str]] = {}

    def row_at(self, line: int) -> int:
        return line if self.order is None else self.order[line]

    def line(self, row: int) -> int:
        return row if self.order is None else self.order.index(row)

    def texts(self, line: int) -> list[str]:
        row = self.row_at(line)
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
        self.horizontalHeader().setSortIndicator(_UNSORTED, Qt.SortOrder.AscendingOrder)
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.clicked.connect(lambda index: self.chosen.emit(self.rows.row_at(index.row())))
        self.activated.connect(lambda index: self.entered_row.emit(self.rows.row_at(index.row())))

    def saved_value(self) -> list[int]:
        """The column that the table is sorted by, and 1 if it is descending."""
        header = self.horizontalHeader()
        return [header.sortIndicatorSection(), header.sortIndicatorOrder().value]

    def restore(self, value: Any) -> None:
        column = value[0]
        if _UNSORTED <= column < len(self.rows.header):
            self.horizontalHeader().setSortIndicator(column, Qt.SortOrder(bool(value[1])))

    def _sort(self) -> None:
        """Put the rows in the order that the header asks for, and keep the selection."""
        rows = self.rows
        column = self.horizontalHeader().sortIndicatorSection()
        is_descending = self.horizontalHeader().sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        selected = [rows.row_at(index.row()) for index in self.selectionModel().selectedRows()]
        rows.order = None  # so that lines are rows, for the look-up of their texts
        if column != _UNSORTED:
            keys = [_sort_key(rows.texts(row)[column]) for row in range(rows.count)]
            rows.order = sorted(range(rows.count), key=lambda row: keys[row], reverse=is_descending)
        for row in selected:
            self.selectRow(rows.line(row))
        self.viewport().update()

    def _widen(self, column: int, width: int) -> None:
        if width > self.columnWidth(column):
            self.setColumnWidth(column, width)

    def fill(self, count: int, cells: Cells) -> None:
        """Start over with `count` rows."""
        self.rows.beginResetModel()
        self.rows.count = count
        self.rows.cells = cells
        self.rows.cache = {}
        self.rows.order = None
        self.rows.endResetModel()
        self._sort()
        self._fit_columns()

    def _fit_columns(self) -> None:
        stride = self.rows.count // _SAMPLED_ROWS + 1
        sample = [self.rows.texts(line) for line in range(0, self.rows.count, stride)]
        width_of = self.fontMetrics().horizontalAdvance
        for column, title in enumerate(self.rows.header):
            widths = [width_of(texts[column]) for texts in sample]
            widest = max([width_of(title) + _SORT_ARROW_WIDTH, *widths])
            self.setColumnWidth(column, min(widest + _CELL_PADDING, _WIDEST_COLUMN))

    def update_cells(self, cells: Cells) -> None:
        """Change the content, but keep the rows, the columns' widths and the selection."""
        self.rows.cells = cells
        self.rows.cache = {}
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
        metrics = self.fontMetrics()
        digit_width = metrics.horizontalAdvance("0")
        line_height = self.verticalHeader().defaultSectionSize()
        baseline = (line_height + metrics.capHeight()) // 2
        columns = [
            (column, self.columnViewportPosition(column) + 4, self.columnWidth(column) - 6)
            for column in range(len(self.rows.header))
            if not self.isColumnHidden(column)
        ]
        selected = {index.row() for index in self.selectionModel().selectedRows()}
        with QPainter(self.viewport()) as painter:
            for line in self._visible_lines(line_height):
                top = self.rowViewportPosition(line)
                stripe = QRect(0, top, self.viewport().width(), line_height)
                self._begin_line(
                    painter, stripe, is_selected=line in selected, is_odd=line % 2 == 1
                )
                texts = self.rows.texts(line)
                for column, left, room in columns:
                    text = texts[column]
                    if len(text) * digit_width > room:  # an estimate, since measuring is slow
                        text = self._cut_to_fit(text, column, room)
                    painter.drawText(left, top + baseline, text)

    def _visible_lines(self, line_height: int) -> range:
        first = max(self.rowAt(0), 0)
        count = self.viewport().height() // line_height + 2  # one may be cut off at either end
        return range(first, min(first + count, self.rows.count))

    def _begin_line(
        self, painter: QPainter, stripe: QRect, is_selected: bool, is_odd: bool
    ) -> None:
        """Paint a line's background, and take the pen for its text."""
        palette = self.palette()
        if is_selected:
            painter.fillRect(stripe, palette.highlight())
            painter.setPen(palette.highlightedText().color())
        else:
            if is_odd:
                painter.fillRect(stripe, palette.alternateBase())
            painter.setPen(palette.text().color())

    def _cut_to_fit(self, text: str, column: int, room: int) -> str:
        """A short text that does not fit also has its column widened, after this painting."""
        metrics = self.fontMetrics()
        width = metrics.horizontalAdvance(text)
        if width <= room:
            return text
        if len(text) <= _ALWAYS_WHOLE:  # in a row that the sample missed
            QTimer.singleShot(0, self, partial(self._widen, column, width + _CELL_PADDING))
        return metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)

    def viewportEvent(self, event: QEvent) -> bool:
        """A cell's tooltip is its whole text."""
        if isinstance(event, QHelpEvent):
            index = self.indexAt(event.pos())
            if index.isValid():
                text = self.rows.texts(index.row())[index.column()]
                QToolTip.showText(event.globalPos(), plain_tip(text), self)
                return True
        return super().viewportEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self.chosen.emit(self.rows.row_at(self.currentIndex().row()))


def _sort_key(text: str) -> list[tuple[float, str]]:
    """Numbers compare as numbers, within text too, and come before words."""
    key = []
    for position, part in enumerate(_NUMBER.split(text)):
        is_number = position % 2 == 1  # `split` gives words and numbers in turn
        if is_number:
            key.append((float(part.replace(",", "")), ""))
        elif part:
            key.append((math.inf, part.casefold()))
    return key
