"""Exporting the diagram: as it is shown, or in the paper's style."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from polarlab.codes.facts import defining_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.formats.files import atomic_writer
from polarlab.gui.diagram.sheet import DiagramSheet
from polarlab.gui.plots.picture import Picture
from polarlab.gui.plots.preview_dialog import FIGURE_FORMATS, PreviewDialog, fitted_picture
from polarlab.gui.widgets import choice
from polarlab.order.graphs import symmetric_order
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.plots.hasse import FEW_ARROWS, diagram_figure, save_diagram, sum_arrows
from polarlab.provenance import provenance_json

_PAPER_FORMATS = {**FIGURE_FORMATS, ".tex": "TikZ", ".dot": "Graphviz", ".graphml": "GraphML"}


class DiagramExport(PreviewDialog):
    """`on_display` gives the profile and the code that the diagram shows at the moment."""

    def __init__(
        self,
        parent: QWidget,
        sheet: DiagramSheet,
        on_display: Callable[[], tuple[BlockProfile, PolarCode]],
    ) -> None:
        super().__init__(parent, "Export the diagram", "hasse")
        self._sheet = sheet
        self._on_display = on_display
        self.look = choice("", [("As it is shown", True), ("In the paper's style", False)])
        self.form.addRow("Style", self.look)
        self.form.addRow("Format", self.format)
        self.look.currentIndexChanged.connect(self._update)

    @property
    def _is_as_shown(self) -> bool:
        return bool(self.look.currentData())

    def begin(self) -> None:
        self._update()
        self.open()

    def _update(self) -> None:
        self.preview.show_note("")
        if self._is_as_shown:
            self.offer(FIGURE_FORMATS)
            self.remark.say("With the zoom, the colours and the legend of the window.")
            picture = Picture(self._sheet.image())
            self.preview.show_figure(lambda _surface: picture)
        else:
            self.offer(_PAPER_FORMATS)
            profile, code = self._on_display()
            remark = "The whole order, on at most one page."
            if code.dynamic:
                remark += " Dynamic frozen nodes are pink, and paler if only part of an orbit is."
            if len(sum_arrows(code, orbit_nodes(profile))) > FEW_ARROWS:
                remark += (
                    " Their arrows are too many for a picture; Graphviz and GraphML hold them."
                )
            self.remark.say(remark)
            self.preview.show_figure(
                lambda surface: fitted_picture(
                    diagram_figure(symmetric_order(profile), code), surface
                )
            )

    def writer(self, suffix: str) -> Callable[[Path], object]:
        profile, code = self._on_display()
        if not self._is_as_shown:
            return lambda path: save_diagram(symmetric_order(profile), path, code)
        # Painted now, since the writer runs in a thread that must not touch a widget.
        origin = provenance_json([{"profile": list(profile), **defining_facts(code)}])
        content = self._sheet.file_content(suffix, origin)
        return lambda path: _write(path, content)


def _write(path: Path, content: bytes) -> None:
    with atomic_writer(path) as file:
        file.write(content)
