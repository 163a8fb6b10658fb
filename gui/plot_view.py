"""A matplotlib figure that is drawn off the UI thread, because one drawing takes a tenth of a
second and the import far longer."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, QPointF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from polarlab.formats.files import FIGURE_SUFFIXES
from polarlab.gui import theme
from polarlab.gui.dialogs import export
from polarlab.gui.jobs import MATPLOTLIB, Job, Task

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw = Callable[["Figure"], object]

_DPI = 96
_SETTLE_MILLISECONDS = 150
_LONGEST_WAIT = 0.5


@dataclass(frozen=True)
class _Picture:
    subject: Hashable
    pixels: bytes
    size: tuple[int, int]
    ratio: float
    transform: Any  # from the first axes' data to pixels
    lines: dict[str, Any]  # the data of each line that has a gid


class PlotView(QWidget):
    clicked = Signal(QPointF)

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(QSize(240, 160))
        self.picture: _Picture | None = None
        self._image = QImage()
        self._draw: Draw | None = None
        self._subject: Hashable = None
        self._note = ""
        self._outdated = False
        self._waiting_since = 0.0
        self._job = Job(self)
        self._job.finished.connect(self._receive)
        self._job.failed.connect(self.show_note)
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._timer.timeout.connect(self._render)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._job.running

    def show_note(self, note: str) -> None:
        self._draw, self._subject, self._note, self.picture = None, None, note, None
        self.update()

    def show_plot(self, subject: Hashable, draw: Draw) -> None:
        """Draw anew. The old picture stays meanwhile only if it is of the same subject."""
        if subject != self._subject:
            self.show_note("Drawing…")
        self._draw, self._subject = draw, subject
        self._schedule()

    def export(self, name: str) -> None:
        if draw := self._draw:
            export(self, name, FIGURE_SUFFIXES, lambda path: _save(draw, path))

    def data_at(self, position: QPointF) -> tuple[float, float]:
        assert self.picture
        ratio = self.picture.ratio
        pixel = (position.x() * ratio, self.picture.size[1] - position.y() * ratio)
        x, y = self.picture.transform.inverted().transform(pixel)
        return float(x), float(y)

    def position_of(self, x: float, y: float) -> QPointF:
        assert self.picture
        left, bottom = self.picture.transform.transform((x, y))
        return QPointF(left, self.picture.size[1] - bottom) / self.picture.ratio

    def nearest_point(
        self, position: QPointF, names: Iterable[str], reach: float
    ) -> tuple[str, float] | None:
        """Name the line with a point within `reach` pixels, and give that point's x."""
        assert self.picture
        found = [
            ((self.position_of(x, y) - position).manhattanLength(), name, float(x))
            for name in names
            for x, y in self.picture.lines.get(name, ())
        ]
        return min(found)[1:] if found and min(found)[0] <= reach else None

    def _schedule(self) -> None:
        self._outdated = True
        now = time.monotonic()
        if not self._timer.isActive():
            self._waiting_since = now
        # Wait for a slider to rest, but keep a growing curve moving.
        if self.isVisible() and not self._job.running and now - self._waiting_since < _LONGEST_WAIT:
            self._timer.start()

    def _render(self) -> None:
        self._outdated = False
        draw, subject, colours = self._draw, self._subject, theme.colours()
        size, ratio = (self.width(), self.height()), self.devicePixelRatioF()
        if draw:
            self._job.start(lambda task: _rendered(task, draw, subject, size, ratio, colours))

    def _receive(self, picture: _Picture) -> None:
        if picture.subject == self._subject and self._draw:
            self.picture = picture
            self._image = QImage(
                picture.pixels, *picture.size, QImage.Format.Format_RGBA8888
            ).copy()
            self._image.setDevicePixelRatio(picture.ratio)
            self.update()
        if self._outdated:
            self._schedule()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.colours()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.canvas))
            if self.picture:
                painter.drawImage(0, 0, self._image)
            else:
                painter.setPen(QColor(colours.faint))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(24, 0, -24, 0), flags, self._note)

    def showEvent(self, event: QShowEvent) -> None:
        if self._outdated:
            self._schedule()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._schedule()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._schedule()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.picture and self.picture.transform:
            self.clicked.emit(event.position())


def _rendered(
    task: Task,
    draw: Draw,
    subject: Hashable,
    size: tuple[int, int],
    ratio: float,
    colours: theme.Colours,
) -> _Picture:
    with MATPLOTLIB:
        task.report("drawing")
        import matplotlib
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        inked = ("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color")
        style: Any = {
            **dict.fromkeys(inked, colours.text),
            **dict.fromkeys(("figure.facecolor", "axes.facecolor"), colours.canvas),
            "font.size": 9,
        }
        with matplotlib.rc_context(style):
            figure = Figure((size[0] / _DPI, size[1] / _DPI), _DPI * ratio, layout="constrained")
            canvas: Any = FigureCanvasAgg(figure)
            draw(figure)
            pixels, pixel_size = canvas.print_to_buffer()
        transform = figure.axes[0].transData.frozen() if figure.axes else None
        lines = {
            str(line.get_gid()): line.get_xydata() for axes in figure.axes for line in axes.lines
        }
    return _Picture(subject, pixels, pixel_size, ratio, transform, lines)


def _save(draw: Draw, path: Path) -> None:
    from polarlab.plots.style import new_figure, save_figure

    figure = new_figure()
    draw(figure)
    save_figure(figure, path)
