"""A picture that is made off the UI thread, because a matplotlib figure takes a tenth of a second
and the import far longer."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from polarlab.gui import theme
from polarlab.gui.jobs import MATPLOTLIB, Job, Task
from polarlab.gui.widgets import sentence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 96

# Drawing starts once nothing has changed for a moment, so that it waits for a slider to rest.
# A curve that keeps growing is still drawn after the longest wait.
_SETTLE_MILLISECONDS = 150
_LONGEST_WAIT_SECONDS = 0.5


@dataclass(frozen=True)
class Surface:
    """What a picture is made for. `ratio` is the screen's pixels for each of Qt's."""

    width: int
    height: int
    ratio: float
    colours: theme.Colours

    def style(self) -> AbstractContextManager[None]:
        import matplotlib

        inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
        settings: Any = {
            **dict.fromkeys(inked, self.colours.text),
            **dict.fromkeys(("figure.facecolor", "axes.facecolor"), self.colours.canvas),
            "font.size": 9,
            "axes.formatter.useoffset": False,
        }
        return matplotlib.rc_context(settings)

    def figure(self) -> Figure:
        from matplotlib.figure import Figure

        inches = (self.width / DPI, self.height / DPI)
        return Figure(inches, DPI * self.ratio, layout="constrained")


@dataclass
class Picture:
    image: QImage

    @staticmethod
    def of(figure: Figure, ratio: float) -> Picture:
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        canvas: Any = FigureCanvasAgg(figure)
        canvas.draw()
        return Picture(image_of(canvas, ratio))


def image_of(canvas: Any, ratio: float) -> QImage:
    """A copy of the pixels of one of matplotlib's Agg canvases."""
    pixels = canvas.buffer_rgba()
    height, width, _ = pixels.shape
    image = QImage(pixels, width, height, QImage.Format.Format_RGBA8888).copy()
    image.setDevicePixelRatio(ratio)
    return image


class PictureView(QWidget):
    """Shows a picture or a note, and has the picture made anew for another size or theme."""

    drawn = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(QSize(240, 140))
        self.picture: Picture | None = None
        self.note = ""
        self._make: Callable[[Surface], Picture] | None = None
        self._subject: Hashable = None
        self._outdated = False  # something has changed since the last drawing began
        self._waiting_since = 0.0
        self._job = Job(self)
        self._job.finished.connect(lambda outcome: self._receive(*outcome))
        self._job.failed.connect(self._fail)
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._timer.timeout.connect(self._render)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._job.running

    def show_note(self, note: str) -> None:
        """Show a text in place of any picture."""
        self.note = note
        self.picture = None
        self._make = None
        self._subject = None
        self.drawn.emit()
        self.update()

    def show_picture(self, subject: Hashable, make: Callable[[Surface], Picture]) -> None:
        """Draw anew. The old picture stays meanwhile only if it is of the same subject."""
        if subject != self._subject:
            self.show_note("Drawing…")
        self._make = make
        self._subject = subject
        self._schedule()

    def _schedule(self) -> None:
        """Have the picture drawn soon. A hidden or drawing view comes back here later."""
        self._outdated = True
        now = time.monotonic()
        if not self._timer.isActive():
            self._waiting_since = now
        may_wait_longer = now - self._waiting_since < _LONGEST_WAIT_SECONDS
        if self.isVisible() and not self._job.running and may_wait_longer:
            self._timer.start()  # from the beginning, if it is running

    def _render(self) -> None:
        self._outdated = False
        make, subject = self._make, self._subject
        if make is None:
            return
        surface = Surface(self.width(), self.height(), self.devicePixelRatioF(), theme.colours())

        def work(task: Task) -> tuple[Hashable, Picture]:
            with MATPLOTLIB:
                task.report("drawing")  # ends here if it was cancelled while it waited for the lock
                return subject, make(surface)

        self._job.start(work)

    def _receive(self, subject: Hashable, picture: Picture) -> None:
        if subject == self._subject and self._make:
            self.picture = picture
            self.drawn.emit()
            self.update()
        if self._outdated:
            self._schedule()

    def _fail(self, reason: str) -> None:
        if self._outdated:
            self._schedule()
        else:
            self.show_note(sentence(reason))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.canvas))
            if self.picture:
                self.paint_picture(painter, self.picture)
            else:
                painter.setPen(QColor(colours.faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(24, 0, -24, 0), flags, self.note)

    def paint_picture(self, painter: QPainter, picture: Picture) -> None:
        painter.drawImage(0, 0, picture.image)

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._schedule()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._schedule()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._schedule()
