"""A read-only table whose cells are computed as they scroll into view."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView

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
        if role == _TOOLTIP:
            return plain_tip(self.texts(index.row())[index.column()])
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.header[section]
        return None


_DISPLAY = Qt.ItemDataRole.DisplayRole.value
_TOOLTIP = Qt.ItemDataRole.ToolTipRole.value


class TableView(QTableView):
    """`chosen` tells of a row that the user picked, by mouse or keyboard."""

    chosen = Signal(int)

    def __init__(self, header: Sequence[str]) -> None:
        super().__init__()
        self.rows = _Rows(self, header)
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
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

    def point_at(self, row: int | None) -> None:
        """Select a row and bring it into view, without reporting it as chosen."""
        if row is None:
            self.clearSelection()
        else:
            self.selectRow(row)
            self.scrollTo(self.rows.index(row, 0))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self.chosen.emit(self.currentIndex().row())
