"""The list under a plot: a row for each curve, with its colour, its name and a tick."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import (
    QMargins,
    QModelIndex,
    QPersistentModelIndex,
    QSignalBlocker,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QBrush, QColor, QIcon, QKeyEvent, QPainter, QPixmap
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from polarlab.gui import theme
from polarlab.gui.widgets import plain_tip

_LONGEST_NAME = 120
_CELL_PADDING = "\N{NO-BREAK SPACE}" * 2  # so that neighbouring cells do not read as one
_SWATCH_COLOURS = Qt.ItemDataRole.UserRole  # where an item notes the colours of its icon
# In pixels. The rim is broad, because the first curve has the very blue of a highlighted row.
_SWATCH_SIZE = QSize(24, 13)
_SWATCH_RIM = QMargins(3, 3, 3, 3)


@dataclass(frozen=True)
class Row:
    """What the list shows of one curve."""

    name: str
    style: int | None  # gives the colour
    shown: bool  # whether it is ticked
    cells: Sequence[str] = ()  # the columns after the name
    absence: str = ""  # why the plot cannot show the curve, if it cannot
    is_fixed: bool = False  # it cannot be renamed
    remark: str = ""  # the tooltip of the cells
    other_style: int | None = None  # of another curve, if the last cell speaks of one
    is_caution: bool = False  # the last two cells stand out


class _NumberCell(QStyledItemDelegate):
    """Aligned to the right, so that the digits line up, and clear of both neighbours."""

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        option.displayAlignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        option.text = f"{_CELL_PADDING}{option.text}{_CELL_PADDING}"


class CurveList(QTreeWidget):
    ticked = Signal(int, bool)
    renamed = Signal(int, str)
    removal_asked = Signal()

    def __init__(self, header: Sequence[str], number_columns: Sequence[int]) -> None:
        super().__init__()
        self.setHeaderLabels(list(header))
        for column in number_columns:
            self.setItemDelegateForColumn(column, _NumberCell(self))
            self.headerItem().setTextAlignment(column, Qt.AlignmentFlag.AlignCenter)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setIconSize(_SWATCH_SIZE)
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
        is_same_theme = self._colours is theme.colours()
        before = self.rows if is_same_theme else ()
        self.rows = rows
        self._colours = theme.colours()
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(rows):
                self.takeTopLevelItem(len(rows))
            while self.topLevelItemCount() < len(rows):
                self.addTopLevelItem(QTreeWidgetItem())
            for place, row in enumerate(rows):
                if place >= len(before) or before[place] != row:
                    self._fill(self.item(place), row)
            if before and len(rows) > len(before):
                self.scrollToBottom()  # to the new curve
            if rows and self.chosen is None:
                self.setCurrentItem(self.item(0))

    def _fill(self, item: QTreeWidgetItem, row: Row) -> None:
        self._fill_name(item, row)
        self._fill_cells(item, row)

    def _fill_name(self, item: QTreeWidgetItem, row: Row) -> None:
        if row.is_fixed:
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        else:
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setCheckState(0, Qt.CheckState.Checked if row.shown else Qt.CheckState.Unchecked)
        colours = f"{theme.curve_colour(row.style).name()} on {self._colours.canvas}"
        if item.data(0, _SWATCH_COLOURS) != colours:
            item.setIcon(0, self._swatch(row.style))
            item.setData(0, _SWATCH_COLOURS, colours)
        tip = row.name
        if row.absence:
            tip += f"\n{row.absence}"
        elif not row.is_fixed:
            tip += "\nDouble-click to rename it."
        item.setToolTip(0, plain_tip(tip.strip()))
        item.setText(0, row.name)
        item.setForeground(0, self._ink(row))

    def _fill_cells(self, item: QTreeWidgetItem, row: Row) -> None:
        for column, text in enumerate(row.cells, start=1):
            item.setText(column, text)
            item.setForeground(column, self._ink(row))
            item.setToolTip(column, plain_tip(row.remark) if row.remark else "")
        last = len(row.cells)
        item.setIcon(last, QIcon() if row.other_style is None else self._swatch(row.other_style))
        if row.is_caution:
            for column in (last - 1, last):
                item.setForeground(column, QColor(self._colours.error))

    def _ink(self, row: Row) -> QBrush:
        """A curve that the plot cannot show is listed faintly."""
        # While the theme changes, the list's own palette is still the old one.
        return QBrush(QColor(self._colours.faint if row.absence else self._colours.text))

    def _swatch(self, style: int | None) -> QIcon:
        swatch = QPixmap(self.iconSize())
        swatch.fill(self._colours.canvas)
        with QPainter(swatch) as painter:
            painter.fillRect(swatch.rect().marginsRemoved(_SWATCH_RIM), theme.curve_colour(style))
        icon = QIcon(swatch)
        icon.addPixmap(swatch, QIcon.Mode.Selected)
        return icon

    def _rename(self, index: QModelIndex) -> None:
        if not self.rows[index.row()].is_fixed:
            self.editItem(self.item(index.row()), 0)

    def _take_change(self, item: QTreeWidgetItem) -> None:
        """Report the user's tick or new name to the panel."""
        place = self.indexOfTopLevelItem(item)
        row = self.rows[place]
        name = " ".join(item.text(0).split())[:_LONGEST_NAME]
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
