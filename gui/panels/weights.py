"""The weights against β, the breakpoints, and the derivation of β_{s,l}."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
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
from polarlab.gui.plots.export_dialog import ExportButton
from polarlab.gui.plots.picture import Picture, PictureView, Surface
from polarlab.gui.plots.view import PlotView
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import View, column, faint, row, sentence
from polarlab.order.orbits import orbit_nodes
from polarlab.order.profile import BlockProfile
from polarlab.plots.chart import Chart
from polarlab.provenance import provenance_comment

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from polarlab.design.breakpoints import Breakpoint
    from polarlab.design.derivation import Derivation

_LINE_PIXELS = 19
_CHARACTER_PIXELS = 7.2


@dataclass(frozen=True)
class _Analysis:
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
        self.analysis: _Analysis | None = None
        self._wanted: BlockProfile | None = None
        self._ranged: Design | None = None
        self._analysing, self._ranging = Job(self), Job(self)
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

    def refresh(self) -> None:
        design = self.model.design
        profile = design.profile
        if design is not self._ranged:
            self._ranged = design
            self.range.setText("Finding the range of β for this code…\n")
            self._ranging.start(lambda _: _range_text(design), delay=0.5)
        if profile != self._wanted:
            self._wanted, self.analysis = profile, None
            self.table.fill(0, lambda _: ())
            self.remark.setText("Finding the breakpoints…")
            for view in (self.plot, self.typeset):
                view.show_note("Finding the breakpoints…")
            self._analysing.start(lambda task: _analyse(task, profile), delay=0.1)
        if self.analysis is None:
            return
        beta = float(exact_beta(design.settings.beta)) if design.settings.takes("beta") else None
        code, selected = design.code, self.model.selected

        def chart() -> Chart:
            from polarlab.plots.weights import weights_chart

            return weights_chart(profile, beta=beta, code=code, selected=selected)

        self.plot.show_chart(str(profile), chart)

    def _take(self, analysis: _Analysis) -> None:
        self.analysis, points = analysis, analysis.points
        self.remark.setText(analysis.remark)
        self.table.fill(
            len(points),
            lambda at: (
                f"{float(points[at].beta):.6f}",
                points[at]
                .beta.polynomial_text.replace("**", "^")
                .replace("*", "")
                .replace(" ", ""),
                points[at].summary,
            ),
        )
        lines = _typeset_lines(analysis.derivation, int(self.width() / _CHARACTER_PIXELS) - 10)
        self.typeset.setMinimumHeight(round(sum(height for _, height in lines) * _LINE_PIXELS))
        self.typeset.show_picture(analysis.profile, lambda surface: _typeset(surface, lines))
        self.invalidate()

    def _take_breakpoint(self, place: int) -> None:
        if self.analysis:
            point = self.analysis.points[place]
            self.model.select(point.ties[0][0])
            self.model.redesign(
                "β", construction="beta", profile=point.profile, beta=point.beta.text
            )

    def _take_click(self, position: QPointF) -> None:
        assert self.plot.live
        beta, share = self.plot.live.data_at(position)
        if 1.0005 <= beta <= 2:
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
        if analysis := self.analysis:
            export(
                self,
                "weights",
                (".tex",),
                lambda path: write_text(
                    path, analysis.derivation.latex() + provenance_comment("%")
                ),
            )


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
    from polarlab.design.breakpoints import beta_intervals

    if design.code.matching:
        return "The ranges of β are known only without rate matching."
    lines = []
    for name, subject in (("code", design.code), ("sequence", design.sequence)):
        ranges = " or ".join(map(str, beta_intervals(subject, design.profile)))
        lines.append(f"This {name} arises for {ranges}." if ranges else f"No β gives this {name}.")
    return "\n".join(lines)


def _typeset_lines(derivation: Derivation, width: int) -> list[tuple[str, float]]:
    """Lines of text or mathematics, each with its height in lines."""
    lines: list[tuple[str, float]] = []
    for number, step in enumerate(derivation.steps, start=1):
        lines += [(text, 1) for text in textwrap.wrap(f"{number}. {step.reason}", max(width, 30))]
        for formula in step.latex_lines():
            is_tall = "frac" in formula
            # A long equation breaks before its right-hand side.
            parts = formula.rsplit(" = ", 1) if formula.count("beta") > 8 else [formula]
            for indent, part in zip(("      $", "            $= "), parts, strict=False):
                lines.append(
                    (
                        indent + part.replace(r"\frac", r"\dfrac") + "$",
                        2.2 if is_tall and "frac" in part else 1.3,
                    )
                )
        lines.append(("", 0.6))
    return lines


def _typeset(surface: Surface, lines: list[tuple[str, float]]) -> Picture:
    with surface.style():
        _draw_lines(figure := surface.figure(), lines)
        return Picture.of(figure, surface.ratio)


def _draw_lines(figure: Figure, lines: list[tuple[str, float]]) -> None:
    top = figure.get_figheight() - 0.08
    for text, height in lines:
        inches = height * _LINE_PIXELS / 96
        size = 10.5 if "$" in text else 9
        figure.text(
            0.1, top - inches / 2, text, va="center", size=size, transform=figure.dpi_scale_trans
        )
        top -= inches
