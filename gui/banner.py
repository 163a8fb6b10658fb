"""A line above the diagram that offers something, and waits without blocking the window."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QPushButton, QToolButton

from polarlab.gui.widgets import Text, button, row, tipped

_TINT = QColor(230, 159, 0, 60)  # translucent, to suit both themes


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.text = Text()
        self.buttons: dict[str, QPushButton] = {}
        close = tipped(QToolButton(autoRaise=True), "Not now")
        close.setText("✕")
        close.clicked.connect(self.hide)
        self._row = row(self.text, close)
        self._row.setStretch(0, 1)
        self._row.setContentsMargins(8, 4, 4, 4)
        self.setLayout(self._row)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        # With a style sheet, the text would keep its colour when the theme changes.
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _TINT)

    def offer(self, text: str, actions: Mapping[str, Callable[[], object]]) -> None:
        """Show the text with a button for each action, in place of any earlier offer."""
        for old in self.buttons.values():
            old.hide()
            old.deleteLater()
        self.buttons = {
            name: button(name, "", partial(self._hide_and_run, act))
            for name, act in actions.items()
        }
        for new in self.buttons.values():
            self._row.insertWidget(self._row.count() - 1, new)  # before the ✕
        self.text.setText(text)
        self.show()

    def _hide_and_run(self, action: Callable[[], object]) -> None:
        self.hide()
        action()
