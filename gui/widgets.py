"""Small widgets and layout helpers that several views use."""

import html
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette, QShowEvent, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from polarlab.errors import InputError
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model

W = TypeVar("W", bound=QWidget)
# What a job runs in its thread. It is given the task, through which it reports progress.
TaskFunction = Callable[[Task], Any]
# In a layout, a string becomes a label and None a stretch.
Part = QWidget | QLayout | str | None

_STAGE_MILLISECONDS = 200
_PROGRESS_STEPS = 1000
_WHEEL_UNITS_PER_NOTCH = 120  # Qt counts in eighths of a degree, and a notch is 15 degrees


class Text(QLabel):
    """A wrapping label that never reads its text as markup, and never widens its panel."""

    def __init__(self, text: str = "", role: QPalette.ColorRole | None = None) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setMinimumWidth(40)
        if role is not None:
            self.setForegroundRole(role)

    def say(self, text: str) -> None:
        """Show the text, or take up no room if there is none."""
        self.setText(text)
        self.setVisible(bool(text))


def faint(text: str = "") -> Text:
    return Text(text, QPalette.ColorRole.PlaceholderText)


def bold(text: str = "") -> Text:
    label = Text(text)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


def error_text() -> Text:
    """A label in the colour of errors, which is hidden until it has something to say."""
    label = Text("", QPalette.ColorRole.BrightText)
    label.hide()
    return label


def sentence(message: str) -> str:
    """Turn one of the library's messages into a sentence, with a capital and a full stop."""
    text = message.replace("`", "")
    # A capital would turn a symbol, such as β, u28 or the n of "n must be…", into another.
    starts_with_letter_alone = text[1:2] == " " and text[0] != "a"
    starts_with_input = text[:1] == "u" and text[1:2].isdigit()
    starts_with_symbol = not text[:1].isascii() or starts_with_letter_alone or starts_with_input
    if not starts_with_symbol:
        text = text[:1].upper() + text[1:]
    if not text.endswith((".", "…")):
        text += "."
    return text


def plain_tip(text: str) -> str:
    """Tooltips guess at markup, so escape it."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def wheel_notches(event: QWheelEvent) -> float:
    """How far the wheel has turned away from the user."""
    return event.angleDelta().y() / _WHEEL_UNITS_PER_NOTCH


def tipped(widget: W, tip: str) -> W:
    """The same widget, with a tooltip."""
    widget.setToolTip(tip)
    return widget


def button(text: str, tip: str, action: Callable[[], object]) -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: action())  # without the signal's argument
    return widget


def choice(tip: str, entries: Iterable[tuple[str, Any]]) -> QComboBox:
    """A drop-down list. Each entry is a text, and the value that `currentData` then gives."""
    widget = QComboBox()
    widget.setToolTip(tip)
    for text, value in entries:
        widget.addItem(text, value)
    return widget


def number(tip: str, low: int, high: int, value: int) -> QSpinBox:
    """A field for a whole number, which signals a typed value only once it is complete."""
    widget = QSpinBox(minimum=low, maximum=high, value=value)
    widget.setToolTip(tip)
    widget.setKeyboardTracking(False)
    return widget


def row(*parts: Part) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts)


def column(*parts: Part) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts)


def _filled(layout: QBoxLayout, parts: Iterable[Part]) -> QBoxLayout:
    layout.setSpacing(5)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        elif isinstance(part, str):
            layout.addWidget(QLabel(part))
        else:
            layout.addWidget(part)
    return layout


class JobBar(QWidget):
    """A start button and a line of status for one background job. While that runs, there are also
    a progress bar and Cancel.

    `prepare` is called at each press of the button. It reads the controls, and returns the function
    to run or raises `InputError`. With a `hint`, the line stays when there is nothing else to say.
    """

    def __init__(
        self,
        text: str,
        tip: str,
        prepare: Callable[[], TaskFunction],
        beside: Iterable[Part] = (),
        hint: str = "",
    ) -> None:
        super().__init__()
        self.job = Job(self)
        # Whether the running job was started with the button, and not by a view for itself.
        self.is_asked_for = False
        self._prepare = prepare
        self._hint = hint
        self.start = button(text, tip, self._start)
        self.cancel = button("Cancel", "Stop, and keep what has been found", self._cancel)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedHeight(8)
        self.bar.setMinimumWidth(20)
        self.status = faint()
        top = row(self.start, self.cancel, self.bar, None, *beside)
        top.setStretchFactor(self.bar, 100)
        layout = column(top, self.status)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self._stage_timer = QTimer(self, interval=_STAGE_MILLISECONDS)
        self._stage_timer.timeout.connect(self._show_stage)
        self.job.running_changed.connect(self._set_running)
        self.job.progressed.connect(self._show_report)
        self.job.failed.connect(self.fail)
        self._set_running(False)

    def say(self, text: str) -> None:
        self.status.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.status.say(text or self._hint)

    def _start(self) -> None:
        try:
            self.job.start(self._prepare())
            self.is_asked_for = True
        except InputError as error:
            self.fail(str(error))

    def fail(self, reason: str) -> None:
        self.status.setForegroundRole(QPalette.ColorRole.BrightText)
        self.status.say(sentence(reason))

    def _cancel(self) -> None:
        self.job.cancel()
        self.say("Cancelled.")

    def _set_running(self, running: bool) -> None:
        self.is_asked_for = False  # `_start` sets it afterwards
        self.cancel.setEnabled(running)
        self.cancel.setVisible(running)
        self.bar.setVisible(running)
        self._set_bar_endless(running)
        self.bar.reset()
        self.say("Starting…" if running else "")
        if running:
            self._stage_timer.start()
        else:
            self._stage_timer.stop()

    def _show_report(self, text: str, share: float | None, _: object) -> None:
        """A stage of the library says more than the task's own report, so it goes first."""
        if not self.job.stage:
            self._show_progress(text, share)

    def _show_stage(self) -> None:
        if stage := self.job.stage:
            self._show_progress(sentence(str(stage)), stage.share_done())

    def _show_progress(self, text: str, share_done: float | None) -> None:
        # On one line, or the plot below would jump.
        room = self.width() - 8
        self.say(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room))
        self._set_bar_endless(share_done is None)
        self.bar.setValue(0 if share_done is None else int(_PROGRESS_STEPS * share_done))

    def _set_bar_endless(self, is_endless: bool) -> None:
        """With an empty range, Qt's bar only shows that something is going on."""
        self.bar.setRange(0, 0 if is_endless else _PROGRESS_STEPS)


class View(QWidget):
    """A view of the model. While it is hidden, it puts off `refresh` until it is shown."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self._stale = True
        model.design_changed.connect(self.invalidate)

    def refresh(self) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        """Refresh now, or as soon as the view is shown."""
        if self.isVisible():
            self._stale = False
            self.refresh()
        else:
            self._stale = True

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self.invalidate()
