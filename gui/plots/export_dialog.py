"""Putting a chart on paper, with a preview."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from polarlab.errors import InputError, brief
from polarlab.formats.files import write_csv
from polarlab.gui import theme
from polarlab.gui.dialogs import ask_save_path, write_later
from polarlab.gui.jobs import MATPLOTLIB, Job, Task
from polarlab.gui.model import Model
from polarlab.gui.plots.picture import Picture, PictureView, Surface
from polarlab.gui.plots.view import PlotView
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.widgets import button, choice, column, error_text, faint, row, sentence, tipped
from polarlab.plots.chart import LEGEND_PLACES, ONE_COLUMN, TWO_COLUMNS, Chart, Layout, Limits
from polarlab.plots.export import chart_script, save_chart
from polarlab.provenance import settings_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Table = Callable[[Chart], list[dict[str, object]]]

FIGURE_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}

_MARGIN = 12
_LEGEND_NAMES = {"auto": "Where it covers nothing", "above": "Above the axes", "none": "None"}


class Preview(PictureView):
    """A sheet of paper, as large as fits."""

    def show_figure(self, make: Callable[[Surface], Picture]) -> None:
        self.show_picture("sheet", make)

    def paint_picture(self, painter: QPainter, picture: Picture) -> None:
        painter.fillRect(self.rect(), QColor(theme.colours().edge))
        size = picture.image.deviceIndependentSize()
        scale = min(1.0, _fit(self.width(), self.height(), size.width(), size.height()))
        sheet = QRectF(QPointF(), size * scale)
        sheet.moveCenter(QRectF(self.rect()).center())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(sheet.toRect(), picture.image)


def fitted(figure: Figure, surface: Surface) -> Picture:
    figure.set_layout_engine("none")
    figure.set_dpi(surface.ratio * _fit(surface.width, surface.height, *figure.get_size_inches()))
    return Picture.of(figure, surface.ratio)


def _fit(width: float, height: float, across: float, up: float) -> float:
    return min((width - 2 * _MARGIN) / across, (height - 2 * _MARGIN) / up)


class PreviewDialog(QDialog):
    """A form beside a preview. Subclasses fill `form`, and define `writer`."""

    def __init__(self, parent: QWidget, title: str, name: str) -> None:
        super().__init__(parent)
        self._name = name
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
        side.setFixedWidth(26 * self.fontMetrics().height() * 4 // 5)
        self.setLayout(row(side, self.preview))
        screen = self.screen().availableGeometry()
        self.resize(min(1060, screen.width() - 40), min(600, screen.height() - 60))

    def offer(self, formats: Mapping[str, str]) -> None:
        chosen = self.format.currentData()
        self.format.clear()
        for suffix, text in formats.items():
            self.format.addItem(text, suffix)
        self.format.setCurrentIndex(max(self.format.findData(chosen), 0))
        for each in self.findChildren(QPushButton):
            each.setAutoDefault(False)  # Return only ends an entry

    def writer(self, suffix: str) -> Callable[[Path], object]:
        raise NotImplementedError

    def _save(self) -> None:
        """The dialog stays, for a further format."""
        offered = [self.format.itemData(place) for place in range(self.format.count())]
        suffixes = list(dict.fromkeys([self.format.currentData(), *offered]))
        if path := ask_save_path(self, "Export", self._name, suffixes):
            self.remark.say("Writing…")
            job = write_later(self, path, self.writer(path.suffix.lower()))
            job.finished.connect(lambda _: self.remark.say(f"Wrote {path.name}."))
            job.failed.connect(lambda _: self.remark.say(""))


class ChartExport(PreviewDialog):
    def __init__(
        self, model: Model, plot: PlotView, name: str, table: Callable[[], Table] | None
    ) -> None:
        super().__init__(plot, "Export the plot", name)
        self._plot, self._table = plot, table
        self._chart: Chart | None = None
        self.columns = choice(
            "The width, as in IEEE's templates",
            [
                (f"One column, {ONE_COLUMN} in", ONE_COLUMN),
                (f"Two columns, {TWO_COLUMNS} in", TWO_COLUMNS),
            ],
        )
        self.tallness = _amount(
            "The height. A long legend above the axes adds to it.",
            " in",
            1.5,
            9,
            0.1,
            Layout.height,
        )
        self.typeface = choice(
            "pgfplots takes the document's own", [("Times", "serif"), ("Sans-serif", "sans-serif")]
        )
        self.type_size = _amount("The size of the labels", " pt", 5, 14, 1, Layout.font_size)
        self.limits = [[QLineEdit(placeholderText="auto") for _ in "ab"] for _ in "xy"]
        self.labels = [tipped(QLineEdit(placeholderText="as shown"), "Plain text") for _ in "xy"]
        self.legend = choice(
            "Rename the curves in the list below the plot",
            [(_LEGEND_NAMES.get(place, place.capitalize()), place) for place in LEGEND_PLACES],
        )
        self.form.addRow("Width", self.columns)
        self.form.addRow("Height", self.tallness)
        self.form.addRow("Font", row(self.typeface, self.type_size))
        for axis, (low, high), label in zip("xy", self.limits, self.labels, strict=True):
            self.form.addRow(f"{axis} from", row(low, "to", high))
            self.form.addRow(f"{axis} label", label)
        self.form.addRow("Legend", self.legend)
        self.form.addRow("Format", self.format)
        self.copy = button("Copy as Python", "A script that makes this figure", self._copy)
        self.buttons.insertWidget(0, self.copy)
        self.offer(
            {**FIGURE_FORMATS, ".tex": "pgfplots", ".csv": "Table (CSV)", ".py": "Python script"}
        )
        self._copying = Job(self)
        self._copying.finished.connect(self._take_script)
        self._copying.failed.connect(lambda reason: self.problem.say(sentence(reason)))
        for box in self.findChildren(QComboBox):
            box.activated.connect(self._update)
        for amount in (self.tallness, self.type_size):
            amount.valueChanged.connect(self._update)
        for field in (*self.limits[0], *self.limits[1], *self.labels):
            field.textEdited.connect(self._update)
        self._made_for = ["", "", ""]  # the chart's own labels and zoom, when the fields were typed
        names = ("columns", "tallness", "typeface", "type_size", "legend")
        controls = {"x": self.labels[0], "y": self.labels[1], "made_for": self}
        ends = ("x_from", "x_to", "y_from", "y_to")
        controls |= dict(zip(ends, [*self.limits[0], *self.limits[1]], strict=True))
        SavedControls(
            self,
            model,
            f"export of {name}",
            controls | {each: getattr(self, each) for each in names},
        )

    def saved_value(self) -> list[str]:
        return self._made_for

    def restore(self, value: list[str]) -> None:
        self._made_for = [str(value[place]) for place in range(3)]

    def begin(self) -> None:
        """Open on the plot as it is shown."""
        if live := self._plot.live:
            self._chart = live.chart
            own = [live.chart.xlabel, live.chart.ylabel, str(self._plot.saved_value())]
            for field, before, now in zip(self.labels, self._made_for, own, strict=False):
                field.setText(field.text() if before == now else "")
            if own != self._made_for:
                for fields, limits in zip(self.limits, live.limits(), strict=True):
                    for field, limit in zip(fields, limits, strict=True):
                        field.setText("" if self._plot.frame is None else f"{limit:.4g}")
            self._made_for = own
            self._rows = self._table() if self._table else Chart.rows
            self.preview.show_note("")
            self._update()
            self.open()

    def _layout(self, chart: Chart) -> Layout:
        xlabel, ylabel = (field.text().strip() or None for field in self.labels)
        return Layout(
            self.columns.currentData(),
            self.tallness.value(),
            self.typeface.currentData(),
            self.type_size.value(),
            _limits("x", self.limits[0], chart.log_x),
            _limits("y", self.limits[1], chart.log_y),
            xlabel,
            ylabel,
            self.legend.currentData(),
        )

    def _update(self) -> None:
        if (chart := self._chart) is None:
            return
        self.remark.say("")
        try:
            self._paper = layout = self._layout(chart)
        except InputError as error:
            self.problem.say(sentence(str(error)))
        else:
            self.problem.say("")
            self.preview.show_figure(lambda surface: _sheet(chart, layout, surface))
        for each in (self.saving, self.copy):
            each.setEnabled(not self.problem.text())

    def writer(self, suffix: str) -> Callable[[Path], object]:
        chart, layout, rows = self._chart, self._paper, self._rows
        assert chart
        if suffix == ".csv":
            return lambda path: write_csv(path, rows(chart))
        return lambda path: save_chart(
            replace(chart, settings=settings_in(rows(chart))), path, layout
        )

    def _copy(self) -> None:
        chart, layout = self._chart, self._paper

        def work(_: Task) -> str:
            assert chart
            with MATPLOTLIB:
                return chart_script(chart, layout)

        self._copying.start(work)

    def _take_script(self, script: str) -> None:
        QApplication.clipboard().setText(script)
        self.remark.say("Copied. The script holds its data, and needs only matplotlib.")


class ExportButton(QPushButton):
    """`table` gives the rows for CSV, where a panel knows more than its chart."""

    def __init__(
        self, model: Model, plot: PlotView, name: str, table: Callable[[], Table] | None = None
    ) -> None:
        super().__init__("Export…")
        self.setToolTip("Write the plot as a figure, for pgfplots, as a table or as a script")
        self.setEnabled(False)
        self.dialog: ChartExport | None = None
        plot.drawn.connect(lambda: self.setEnabled(plot.live is not None))

        def begin() -> None:
            self.dialog = self.dialog or ChartExport(model, plot, name, table)
            self.dialog.begin()

        self.clicked.connect(begin)


def _sheet(chart: Chart, layout: Layout, surface: Surface) -> Picture:
    from polarlab.plots.drawing import on_paper, paper_figure

    with on_paper(layout):
        return fitted(paper_figure(chart, layout)[0], surface)


def _amount(
    tip: str, unit: str, low: float, high: float, step: float, value: float
) -> QDoubleSpinBox:
    box = QDoubleSpinBox(
        suffix=unit, decimals=int(step < 1), minimum=low, maximum=high, singleStep=step
    )
    box.setValue(value)
    return tipped(box, tip)


def _limits(axis: str, fields: list[QLineEdit], is_log: bool) -> Limits | None:
    texts = [field.text().strip().replace("−", "-") for field in fields]
    if not any(texts):
        return None
    if not all(texts):
        raise InputError(f"give both limits of {axis}, or neither")
    try:
        low, high = map(float, texts)
    except ValueError:
        raise InputError(
            f"the limits of {axis} must be numbers, not {brief(' and '.join(texts))}"
        ) from None
    if not (math.isfinite(high - low) and low < high and max(-low, high) <= 1e6):
        raise InputError(f"the limits of {axis} must rise, and lie within ±1e6")
    if is_log and low < 1e-30:
        raise InputError(f"the {axis} axis is logarithmic, so its limits must lie above 0")
    return low, high
