"""A read-only table whose cells are computed as they scroll into view."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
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


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QTableView, header: Sequence[str]) -> None:
        super().__init__(parent)
        self.header = header
        self.count = 0
        self.cells: Cells = lambda _: ()
        self.cache: dict[int, list[str]] = {}

    def texts(self, row: int) -> list[str]:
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
    """`chosen` tells of a row that the user picked, by mouse or keyboard."""

    chosen = Signal(int)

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
        self.clicked.connect(lambda index: self.chosen.emit(index.row()))

    def fill(self, count: int, cells: Cells) -> None:
        self.rows.beginResetModel()
        self.rows.count, self.rows.cells, self.rows.cache = count, cells, {}
        self.rows.endResetModel()
        sample = [self.rows.texts(row) for row in range(0, count, count // _SAMPLED_ROWS + 1)]
        for place, texts in enumerate(zip(self.rows.header, *sample, strict=True)):
            widest = max(map(self.fontMetrics().horizontalAdvance, texts))
            self.setColumnWidth(place, min(widest + 12, _WIDEST_COLUMN))

    def update_cells(self, cells: Cells) -> None:
        """Change the content, but keep the rows, the columns' widths and the selection."""
        self.rows.cells, self.rows.cache = cells, {}
        self.viewport().update()

    def point_at(self, row: int | None) -> None:
        """Select a row and bring it into view, without reporting it as chosen."""
        if row is None:
            self.clearSelection()
        else:
            self.selectRow(row)
            self.scrollTo(self.rows.index(row, 0))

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
                    if len(text) * digit > width:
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
            self.chosen.emit(self.currentIndex().row())
