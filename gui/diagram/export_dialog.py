"""Exporting the diagram: as it is shown, or in the paper's style."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from polarlab.codes.facts import defining_facts
from polarlab.formats.files import atomic_writer
from polarlab.gui.plots.export_dialog import FIGURE_FORMATS, PreviewDialog, fitted
from polarlab.gui.plots.picture import DPI, Picture
from polarlab.gui.widgets import choice
from polarlab.order.graphs import symmetric_order
from polarlab.plots.hasse import diagram_figure, save_diagram
from polarlab.provenance import provenance_json

if TYPE_CHECKING:
    from polarlab.gui.diagram.view import DiagramView

_PNG_RATIO = 3


class DiagramExport(PreviewDialog):
    def __init__(self, view: DiagramView) -> None:
        super().__init__(view, "Export the diagram", "hasse")
        self._view = view
        self.look = choice("", [("As it is shown", True), ("In the paper's style", False)])
        self.form.addRow("Style", self.look)
        self.form.addRow("Format", self.format)
        self.look.currentIndexChanged.connect(self._update)

    def begin(self) -> None:
        self._update()
        self.open()

    def _update(self) -> None:
        view = self._view
        profile, code = view.profile, view.model.design.code
        self.preview.show_note("")
        if self.look.currentData():
            self.offer(FIGURE_FORMATS)
            self.remark.say("With the zoom, the colours and the legend of the window.")
            picture = Picture(_image(view.sheet_size(), view.paint_sheet))
            self.preview.show_figure(lambda _: picture)
        else:
            self.offer(
                {**FIGURE_FORMATS, ".tex": "TikZ", ".dot": "Graphviz", ".graphml": "GraphML"}
            )
            self.remark.say("The whole order, on at most one page.")
            self.preview.show_figure(
                lambda surface: fitted(diagram_figure(symmetric_order(profile), code), surface)
            )

    def writer(self, suffix: str) -> Callable[[Path], object]:
        view = self._view
        profile, code = view.profile, view.model.design.code
        if self.look.currentData():
            origin = provenance_json([{"profile": list(profile), **defining_facts(code)}])
            content = _file(suffix, view.sheet_size(), view.paint_sheet, origin)
            return lambda path: _write(path, content)
        return lambda path: save_diagram(symmetric_order(profile), path, code)


def _image(size: QSize, paint: Callable[[QPainter], None]) -> QImage:
    image = QImage(size * _PNG_RATIO, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PNG_RATIO)
    with QPainter(image) as painter:
        paint(painter)
    return image


def _file(suffix: str, size: QSize, paint: Callable[[QPainter], None], origin: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QPdfWriter | QSvgGenerator
    if suffix == ".png":
        image = _image(size, paint)
        image.setText("Description", origin)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
        return bytes(buffer.data().data())
    if suffix == ".pdf":
        device = QPdfWriter(buffer)
        match = QPageSize.SizeMatchPolicy.ExactMatch
        device.setPageSize(QPageSize(QSizeF(size) / DPI, QPageSize.Unit.Inch, "", match))
        device.setPageMargins(QMarginsF())
        device.setCreator(origin)  # Qt cannot set a PDF's subject
    else:
        device = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(size)
        device.setViewBox(QRect(0, 0, size.width(), size.height()))
        device.setTitle("Hasse diagram")
        device.setDescription(origin)
    device.setResolution(DPI)
    with QPainter(device) as painter:
        paint(painter)
    return bytes(buffer.data().data())


def _write(path: Path, content: bytes) -> None:
    with atomic_writer(path) as file:
        file.write(content)
