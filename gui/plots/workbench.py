"""A plot and its lists, arranged to suit the room."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabWidget, QWidget

_STACKED_HEIGHT = 330
_WIDE = 2.0  # the width over the height, past which they stand side by side
_SIDE_BY_SIDE_WIDTH = 760


class Workbench(QSplitter):
    """The lists are tabs below the plot, or beside it. With no room for both, it joins them."""

    def __init__(self, plot: QWidget, lists: Mapping[str, QWidget]) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(240, 175)
        self._plot, self._lists = plot, dict(lists)
        self.pages = QTabWidget(documentMode=True, tabBarAutoHide=True)
        for title, page in lists.items():
            self.pages.addTab(page, title)
        self.addWidget(self.pages)
        self._arrangement: Qt.Orientation | None = None
        self._arrange(Qt.Orientation.Vertical)

    def saved_value(self) -> str:
        return self.pages.tabText(self.pages.currentIndex())

    def restore(self, title: str) -> None:
        is_first = title == next(iter(self._lists))
        self.pages.setCurrentIndex(
            0 if is_first else self.pages.indexOf(self._lists.get(title, self._plot))
        )

    def minimumSizeHint(self) -> QSize:
        return self.minimumSize()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width, height = self.width(), self.height()
        if width >= _SIDE_BY_SIDE_WIDTH and (width > _WIDE * height or height < _STACKED_HEIGHT):
            self._arrange(Qt.Orientation.Horizontal)
        else:
            self._arrange(Qt.Orientation.Vertical if height >= _STACKED_HEIGHT else None)
        super().resizeEvent(event)

    def _arrange(self, arrangement: Qt.Orientation | None) -> None:
        if arrangement == self._arrangement:
            return
        self._arrangement = arrangement
        if arrangement is None:
            self.pages.insertTab(0, self._plot, "Plot")
            self.pages.setCurrentIndex(0)
            return
        self.setOrientation(arrangement)
        self.insertWidget(0, self._plot)
        self._plot.show()
        self.setSizes([6400, 3600] if arrangement == Qt.Orientation.Vertical else [6000, 4000])
