"""What the dialogs that export a figure share: a form, a preview beside it, and saving."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QDialog, QFormLayout, QPushButton, QWidget

from polarlab.gui import theme
from polarlab.gui.dialogs import ask_save_path, write_later
from polarlab.gui.plots.picture import Picture, PictureView, Surface
from polarlab.gui.widgets import button, choice, column, error_text, faint, row

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}

_MARGIN = 12  # pixels around the sheet
_FORM_WIDTH_IN_LINE_HEIGHTS = 20.8


class Preview(PictureView):
    """A sheet of paper, as large as fits."""

    def show_figure(self, make: Callable[[Surface], Picture]) -> None:
        self.show_picture("sheet", make)

    def paint_picture(self, painter: QPainter, picture: Picture) -> None:
        painter.fillRect(self.rect(), QColor(theme.colours().edge))
        size = picture.image.deviceIndependentSize()
        scale = _scale_to_fit(size.width(), size.height(), self.width(), self.height())
        sheet = QRectF(QPointF(), size * min(scale, 1.0))
        sheet.moveCenter(QRectF(self.rect()).center())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(sheet.toRect(), picture.image)


def fitted_picture(figure: Figure, surface: Surface) -> Picture:
    """Draw a figure that is laid out for paper, at the resolution at which it fills the surface."""
    width_inches, height_inches = figure.get_size_inches()
    pixels_per_inch = _scale_to_fit(width_inches, height_inches, surface.width, surface.height)
    figure.set_layout_engine("none")
    figure.set_dpi(surface.ratio * pixels_per_inch)
    return Picture.of(figure, surface.ratio)


def _scale_to_fit(width: float, height: float, room_width: float, room_height: float) -> float:
    """The largest factor at which a sheet fits the room, with a margin all round."""
    return min((room_width - 2 * _MARGIN) / width, (room_height - 2 * _MARGIN) / height)


class PreviewDialog(QDialog):
    """A form beside a preview. Subclasses fill `form`, and define `writer`."""

    def __init__(self, parent: QWidget, title: str, file_name: str) -> None:
        super().__init__(parent)
        self._file_name = file_name
        self.setWindowTitle(title)
        self.preview = Preview()
        self.form = QFormLayout()
        self.form.setVerticalSpacing(5)
        self.format = choice("The kind of file", ())
        self.problem = error_text()
        self.remark = faint()
        self.saving = button("Save…", "Choose a file, and write it", self._save)
        self.buttons = row(None, self.saving, button("Close", "", self.reject))
        side = QWidget()
        side.setLayout(column(self.form, self.problem, self.remark, None, self.buttons))
        side.setFixedWidth(int(_FORM_WIDTH_IN_LINE_HEIGHTS * self.fontMetrics().height()))
        self.setLayout(row(side, self.preview))
        screen = self.screen().availableGeometry()
        self.resize(min(1060, screen.width() - 40), min(600, screen.height() - 60))

    def offer(self, formats: Mapping[str, str]) -> None:
        """List these formats, each a suffix and its name. The chosen one stays if it is there."""
        chosen = self.format.currentData()
        self.format.clear()
        for suffix, text in formats.items():
            self.format.addItem(text, suffix)
        self.format.setCurrentIndex(self.format.findData(chosen) if chosen in formats else 0)
        for each_button in self.findChildren(QPushButton):
            each_button.setAutoDefault(False)  # Return only ends an entry

    def writer(self, suffix: str) -> Callable[[Path], object]:
        """A function that writes the file. It runs in a thread, so it must not touch a widget."""
        raise NotImplementedError

    def _save(self) -> None:
        """Ask for a file and write it. The dialog stays open, for a further format."""
        chosen = self.format.currentData()
        offered = [self.format.itemData(index) for index in range(self.format.count())]
        others = [suffix for suffix in offered if suffix != chosen]
        if path := ask_save_path(self, "Export", self._file_name, [chosen, *others]):
            self.remark.say("Writing…")
            job = write_later(self, path, self.writer(path.suffix.lower()))
            job.finished.connect(lambda _: self.remark.say(f"Wrote {path.name}."))
            job.failed.connect(lambda _: self.remark.say(""))
