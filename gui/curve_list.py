"""The list under a plot: a row for each curve, with its colour, its name and a tick."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeyEvent, QPainter, QPixmap
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from polarlab.gui import theme
from polarlab.gui.widgets import plain_tip

_LONGEST_NAME = 120


@dataclass(frozen=True)
class Row:
    """`absence` says why the plot cannot show the curve, if it cannot. `remark` is the tooltip of
    the cells. The last cell may speak of another curve, whose colour `other_style` then gives.
    With `is_caution`, the last two cells stand out."""

    name: str
    style: int | None
    shown: bool
    cells: Sequence[str] = ()
    absence: str = ""
    is_fixed: bool = False
    remark: str = ""
    other_style: int | None = None
    is_caution: bool = False


class CurveList(QTreeWidget):
    ticked = Signal(int, bool)
    renamed = Signal(int, str)
    removal_asked = Signal()

    def __init__(self, header: Sequence[str]) -> None:
        super().__init__()
        self.setHeaderLabels(list(header))
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIconSize(QSize(18, 9))
        self.setEditTriggers(self.EditTrigger.EditKeyPressed)
        self.setMinimumHeight(4 * self.fontMetrics().height())
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.rows: Sequence[Row] = ()
        self._colours = theme.colours()
        self.itemChanged.connect(self._take_change)
        self.doubleClicked.connect(self._rename)

    def sizeHint(self) -> QSize:
        return QSize(300, 7 * self.fontMetrics().height())

    @property
    def chosen(self) -> int | None:
        return self.currentIndex().row() if self.currentIndex().isValid() else None

    def item(self, place: int) -> QTreeWidgetItem:
        item = self.topLevelItem(place)
        assert item
        return item

    def set_rows(self, rows: Sequence[Row]) -> None:
        """Change only what differs, so that a name can be edited while a curve grows."""
        before = self.rows if self._colours is theme.colours() else ()
        self.rows, self._colours = rows, theme.colours()
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(rows):
                self.takeTopLevelItem(len(rows))
            while self.topLevelItemCount() < len(rows):
                self.addTopLevelItem(QTreeWidgetItem())
            for place, row in enumerate(rows):
                if place >= len(before) or before[place] != row:
                    self._fill(self.item(place), row)
            if 0 < len(before) < len(rows):
                self.scrollToBottom()
            if rows and self.chosen is None:
                self.setCurrentItem(self.item(0))

    def _fill(self, item: QTreeWidgetItem, row: Row) -> None:
        flags = item.flags() | Qt.ItemFlag.ItemIsEditable
        item.setFlags(flags ^ Qt.ItemFlag.ItemIsEditable if row.is_fixed else flags)
        item.setCheckState(0, Qt.CheckState.Checked if row.shown else Qt.CheckState.Unchecked)
        if item.icon(0).isNull() or item.data(0, Qt.ItemDataRole.UserRole) != theme.curve_colour(
            row.style
        ):
            item.setIcon(0, self._swatch(row.style))
            item.setData(0, Qt.ItemDataRole.UserRole, theme.curve_colour(row.style))
        hint = row.absence or "Double-click to rename it." * (not row.is_fixed)
        item.setToolTip(0, plain_tip(f"{row.name}\n{hint}".strip()))
        palette = self.palette()
        for column, text in enumerate([row.name, *row.cells]):
            item.setText(column, text)
            item.setForeground(column, palette.placeholderText() if row.absence else palette.text())
        last = len(row.cells)
        for column in range(1, last + 1):
            item.setToolTip(column, plain_tip(row.remark) if row.remark else "")
        item.setIcon(last, QIcon() if row.other_style is None else self._swatch(row.other_style))
        if row.is_caution:
            for column in (last - 1, last):
                item.setForeground(column, palette.brightText())

    def _swatch(self, style: int | None) -> QIcon:
        swatch = QPixmap(self.iconSize())
        swatch.fill(self._colours.canvas)  # a rim, to show on the selection's blue
        with QPainter(swatch) as painter:
            painter.fillRect(swatch.rect().adjusted(1, 1, -1, -1), theme.curve_colour(style))
        icon = QIcon(swatch)
        icon.addPixmap(swatch, QIcon.Mode.Selected)
        return icon

    def _rename(self, index: QModelIndex) -> None:
        if not self.rows[index.row()].is_fixed:
            self.editItem(self.item(index.row()), 0)

    def _take_change(self, item: QTreeWidgetItem) -> None:
        place = self.indexOfTopLevelItem(item)
        row, name = self.rows[place], " ".join(item.text(0).split())[:_LONGEST_NAME]
        is_ticked = item.checkState(0) == Qt.CheckState.Checked
        with QSignalBlocker(self):
            self._fill(item, row)  # until the panel has taken the change
        if is_ticked != row.shown:
            self.ticked.emit(place, is_ticked)
        elif name and name != row.name:
            self.renamed.emit(place, name)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self.removal_asked.emit()
        else:
            super().keyPressEvent(event)
