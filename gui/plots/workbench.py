"""A plot and its lists, arranged to suit the room."""

from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabWidget, QWidget

_STACKED_HEIGHT = 330  # the least pixels for the plot above the lists
_WIDE = 2.0  # the width over the height, past which they stand side by side
_SIDE_BY_SIDE_WIDTH = 760  # the least pixels for the plot beside the lists


class Workbench(QSplitter):
    """The lists are tabs below the plot, or beside it.

    With no room for either arrangement, the plot becomes one more tab.
    """

    def __init__(self, plot: QWidget, lists: Mapping[str, QWidget]) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(240, 175)
        self._plot = plot
        self._lists = dict(lists)
        self.pages = QTabWidget(documentMode=True, tabBarAutoHide=True)
        for title, page in lists.items():
            self.pages.addTab(page, title)
        self.addWidget(self.pages)
        self._arrangement: Qt.Orientation | None = None
        self._arrange(Qt.Orientation.Vertical)

    def saved_value(self) -> str:
        return self.pages.tabText(self.pages.currentIndex())

    def restore(self, title: str) -> None:
        titles = list(self._lists)
        if title == titles[0]:
            self.pages.setCurrentIndex(0)  # which is the plot, if that is a tab now
        else:
            page = self._lists.get(title, self._plot)
            self.pages.setCurrentIndex(self.pages.indexOf(page))

    def minimumSizeHint(self) -> QSize:
        return self.minimumSize()

    def resizeEvent(self, event: QResizeEvent) -> None:
        fits_beside = self.width() >= _SIDE_BY_SIDE_WIDTH
        fits_stacked = self.height() >= _STACKED_HEIGHT
        is_wide = self.width() > _WIDE * self.height()
        if fits_beside and (is_wide or not fits_stacked):
            self._arrange(Qt.Orientation.Horizontal)
        elif fits_stacked:
            self._arrange(Qt.Orientation.Vertical)
        else:
            self._arrange(None)
        super().resizeEvent(event)

    def _arrange(self, arrangement: Qt.Orientation | None) -> None:
        """None makes the plot a tab."""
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
        # Qt shares the room out in the ratio of these sizes.
        self.setSizes([6400, 3600] if arrangement == Qt.Orientation.Vertical else [6000, 4000])
