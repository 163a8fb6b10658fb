"""The weights against β, the breakpoints, and the derivation of β_{s,l}."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from polarlab.design.beta import exact_beta
from polarlab.design.expansion import weight_shares
from polarlab.formats.files import write_csv, write_text
from polarlab.gui.design import Design
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.panels.typesetting import derivation_lines, height_in_pixels, typeset
from polarlab.gui.plots.export_dialog import ExportButton
from polarlab.gui.plots.picture import PictureView
from polarlab.gui.plots.view import PlotView
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import View, column, faint, row, sentence
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.plots.chart import Chart
from polarlab.provenance import provenance_comment

if TYPE_CHECKING:
    from polarlab.design.breakpoints import Breakpoint
    from polarlab.design.derivation import Derivation

_LEAST_CLICKED_BETA = 1.0005  # a click is rounded to three decimals, and β must exceed 1


@dataclass(frozen=True)
class _Analysis:
    """What depends on the profile alone. A breakpoint is a β at which two orbits tie."""

    profile: BlockProfile
    derivation: Derivation
    points: tuple[Breakpoint, ...]
    remark: str


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.plot = PlotView()
        self.export = ExportButton(model, self.plot, "weights")
        self.range = faint()
        self.table = TableView(("β", "Minimal polynomial", "Ties"))
        self.typeset = PictureView()
        self.remark = faint()
        self.pages = QTabWidget()
        self._lay_out()
        self.analysis: _Analysis | None = None
        self._analysed_profile: BlockProfile | None = None
        self._ranged_design: Design | None = None
        self._analysing = Job(self)
        self._ranging = Job(self)  # finds the range of β that gives the current code
        self._analysing.finished.connect(self._take)
        self._analysing.failed.connect(lambda reason: self.plot.show_note(sentence(reason)))
        self._analysing.progressed.connect(lambda text, *_: self.plot.show_note(text))
        self._ranging.finished.connect(self.range.setText)
        self._ranging.failed.connect(lambda reason: self.range.setText(sentence(reason)))
        self.table.chosen.connect(self._take_breakpoint)
        self.plot.clicked.connect(self._take_click)
        self.pages.currentChanged.connect(self.invalidate)
        model.selection_changed.connect(self.invalidate)
        controls = {"pages": self.pages, "plot": self.plot, "table": self.table}
        SavedControls(self, model, "weights", controls, self.invalidate)

    def _lay_out(self) -> None:
        below = row(faint("Click to set β there, and to select the nearest orbit."), self.export)
        below.setStretch(0, 1)
        curves = column(self.plot, below)
        listing = column(
            self.remark, self.table, row(None, export_button("table", self._export_table))
        )
        scroll = QScrollArea(widgetResizable=True)
        scroll.setWidget(self.typeset)
        steps = column(scroll, row(None, export_button("LaTeX", self._export_latex)))
        for title, layout in (("Curves", curves), ("Breakpoints", listing), ("Derivation", steps)):
            page = QWidget()
            layout.setContentsMargins(4, 4, 4, 4)
            page.setLayout(layout)
            self.pages.addTab(page, title)
        self.setLayout(column(self.range, self.pages))

    def refresh(self) -> None:
        design = self.model.design
        if design is not self._ranged_design:
            self._start_ranging(design)
        if design.profile != self._analysed_profile:
            self._start_analysis(design.profile)
        if self.analysis:
            self.plot.show_chart(str(design.profile), partial(_chart, design, self.model.selected))

    def _start_ranging(self, design: Design) -> None:
        self._ranged_design = design
        self.range.setText(
            "Finding the range of β for this code…\n"
        )  # two lines, as the answer has
        self._ranging.start(lambda _: _range_text(design), delay=0.5)

    def _start_analysis(self, profile: BlockProfile) -> None:
        self._analysed_profile = profile
        self.analysis = None
        self.table.fill(0, lambda _: ())
        self.remark.setText("Finding the breakpoints…")
        for view in (self.plot, self.typeset):
            view.show_note("Finding the breakpoints…")
        self._analysing.start(lambda task: _analyse(task, profile), delay=0.1)

    def _take(self, analysis: _Analysis) -> None:
        self.analysis = analysis
        self.remark.setText(analysis.remark)
        self.table.fill(len(analysis.points), lambda row: _breakpoint_cells(analysis.points[row]))
        lines = derivation_lines(analysis.derivation, self.width())
        self.typeset.setMinimumHeight(height_in_pixels(lines))
        self.typeset.show_picture(analysis.profile, partial(typeset, lines))
        self.invalidate()

    def _take_breakpoint(self, place: int) -> None:
        """Design for a breakpoint's β, and select one of the orbits that tie there."""
        if self.analysis:
            point = self.analysis.points[place]
            self.model.select(point.ties[0][0])
            self.model.redesign(
                "β", construction="beta", profile=point.profile, beta=point.beta.text
            )

    def _take_click(self, position: QPointF) -> None:
        """Design for the β under the pointer, and select the orbit whose curve is nearest."""
        assert self.plot.live
        beta, share = self.plot.live.data_at(position)
        if _LEAST_CLICKED_BETA <= beta <= 2:
            profile = self.model.design.profile
            nodes = np.unique(orbit_nodes(profile))
            shares = weight_shares(profile, nodes, np.array([beta]))[:, 0]
            self.model.select(int(nodes[np.abs(shares - share).argmin()]))
            self.model.redesign("β", construction="beta", profile=profile, beta=f"{beta:.3f}")

    def _export_table(self) -> None:
        if analysis := self.analysis:
            rows = (point.as_dict() for point in analysis.points)
            export(self, "breakpoints", (".csv",), lambda path: write_csv(path, rows))

    def _export_latex(self) -> None:
        if self.analysis is None:
            return
        derivation = self.analysis.derivation

        def write(path: Path) -> None:
            write_text(path, derivation.latex() + provenance_comment("%"))

        export(self, "weights", (".tex",), write)


def _chart(design: Design, selected: int | None) -> Chart:
    from polarlab.plots.weights import weights_chart

    settings = design.settings
    beta = float(exact_beta(settings.beta)) if settings.takes("beta") else None
    return weights_chart(design.profile, beta=beta, code=design.code, selected=selected)


def _breakpoint_cells(point: Breakpoint) -> tuple[str, str, str]:
    """The polynomial is written tightly: 2*x**3 - 1 as 2x^3-1."""
    polynomial = point.beta.polynomial_text.replace("**", "^").replace("*", "").replace(" ", "")
    return f"{float(point.beta):.6f}", polynomial, point.summary


def _analyse(task: Task, profile: BlockProfile) -> _Analysis:
    from polarlab.design.breakpoints import MAX_DIFFERENCES, breakpoints, difference_count
    from polarlab.design.derivation import derive_weights

    if difference_count(profile) > MAX_DIFFERENCES:
        return _Analysis(
            profile, derive_weights(profile), (), "This profile has too many breakpoints to list."
        )
    points = breakpoints(
        profile, lambda share: task.report(f"Finding the breakpoints… {share:.0%}")
    )
    remark = f"Values of β at which orbits tie: {len(points)}. Click one to design for it."
    return _Analysis(profile, derive_weights(profile), points, remark)


def _range_text(design: Design) -> str:
    """Which values of β give the design's code, and which its whole sequence."""
    from polarlab.design.breakpoints import beta_intervals

    if design.code.matching:
        return "The ranges of β are known only without rate matching."
    lines = []
    for name, subject in (("code", design.code), ("sequence", design.sequence)):
        ranges = " or ".join(map(str, beta_intervals(subject, design.profile)))
        lines.append(f"This {name} arises for {ranges}." if ranges else f"No β gives this {name}.")
    return "\n".join(lines)
