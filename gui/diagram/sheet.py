"""The diagram as it is shown, above its legend, as an image or as a file."""

from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QMarginsF, QPoint, QRect, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from polarlab.gui.diagram.canvas import Canvas
from polarlab.gui.diagram.legend import Legend
from polarlab.gui.plots.picture import DPI
from polarlab.gui.theme import colours

_IMAGE_PIXELS_PER_SCREEN_PIXEL = 3  # about 300 dots an inch


@dataclass(frozen=True)
class DiagramSheet:
    """It paints from the two widgets, so it is for the UI thread only."""

    diagram: Canvas
    legend: Legend

    def image(self) -> QImage:
        image = QImage(self._size() * _IMAGE_PIXELS_PER_SCREEN_PIXEL, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_IMAGE_PIXELS_PER_SCREEN_PIXEL)
        self._paint_on(image)
        return image

    def file_content(self, suffix: str, description: str) -> bytes:
        """A .png, .pdf or .svg file, with the description among its metadata."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        if suffix == ".png":
            self._write_png(buffer, description)
        elif suffix == ".pdf":
            self._write_pdf(buffer, description)
        else:
            self._write_svg(buffer, description)
        return bytes(buffer.data().data())

    def _write_png(self, buffer: QBuffer, description: str) -> None:
        image = self.image()
        image.setText("Description", description)
        image.save(buffer, "PNG")  # type: ignore[call-overload]

    def _write_pdf(self, buffer: QBuffer, description: str) -> None:
        inches = QSizeF(self._size()) / DPI
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        pdf = QPdfWriter(buffer)
        pdf.setPageSize(QPageSize(inches, QPageSize.Unit.Inch, "", exactly))
        pdf.setPageMargins(QMarginsF())
        pdf.setCreator(description)  # Qt cannot set a PDF's subject
        pdf.setResolution(DPI)
        self._paint_on(pdf)

    def _write_svg(self, buffer: QBuffer, description: str) -> None:
        svg = QSvgGenerator()
        svg.setOutputDevice(buffer)
        svg.setSize(self._size())
        svg.setViewBox(QRect(QPoint(0, 0), self._size()))
        svg.setTitle("Hasse diagram")
        svg.setDescription(description)
        svg.setResolution(DPI)
        self._paint_on(svg)

    def _size(self) -> QSize:
        return QSize(self.legend.width(), self.diagram.viewport().height() + self.legend.height())

    def _paint_on(self, device: QImage | QPdfWriter | QSvgGenerator) -> None:
        viewport = self.diagram.viewport().rect()
        with QPainter(device) as painter:
            painter.fillRect(QRect(QPoint(0, 0), self._size()), QColor(colours().canvas))
            painter.setClipRect(viewport)
            self.diagram.paint_onto(painter)
            painter.setClipping(False)
            painter.translate(0, viewport.height())
            self.legend.paint_onto(painter)
