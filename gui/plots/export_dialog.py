"""Putting a chart on paper, with a preview."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QDoubleSpinBox,
    QLineEdit,
    QPushButton,
)

from polarlab.errors import InputError, brief
from polarlab.formats.files import write_csv
from polarlab.gui.jobs import MATPLOTLIB, Job, Task
from polarlab.gui.model import Model
from polarlab.gui.plots.live import LivePicture
from polarlab.gui.plots.picture import Picture, Surface
from polarlab.gui.plots.preview_dialog import FIGURE_FORMATS, PreviewDialog, fitted_picture
from polarlab.gui.plots.view import PlotView
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.widgets import button, choice, row, sentence, tipped
from polarlab.plots.chart import LEGEND_PLACES, ONE_COLUMN, TWO_COLUMNS, Chart, Layout, Limits
from polarlab.plots.export import chart_script, save_chart
from polarlab.provenance import settings_in

# Gives the rows of a chart's CSV file.
Table = Callable[[Chart], list[dict[str, object]]]

_FORMATS = {**FIGURE_FORMATS, ".tex": "pgfplots", ".csv": "Table (CSV)", ".py": "Python script"}
_LARGEST_LIMIT = 1e6
_SMALLEST_LOG_LIMIT = 1e-30
_LEGEND_NAMES = {"auto": "Where it covers nothing", "above": "Above the axes", "none": "None"}


class _ShownAxes(NamedTuple):
    """The plot's own labels and zoom. What the user has typed lapses when they change."""

    xlabel: str = ""
    ylabel: str = ""
    zoom: str = ""


class _AxisFields:
    """The entries for one axis. Where they are empty, the chart decides."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.low = QLineEdit(placeholderText="auto")
        self.high = QLineEdit(placeholderText="auto")
        self.label = tipped(QLineEdit(placeholderText="as shown"), "Plain text")

    def show_limits(self, limits: Limits | None) -> None:
        self.low.setText(f"{limits[0]:.4g}" if limits else "")
        self.high.setText(f"{limits[1]:.4g}" if limits else "")

    def typed_label(self) -> str | None:
        return self.label.text().strip() or None

    def typed_limits(self, is_log: bool) -> Limits | None:
        texts = [field.text().strip().replace("−", "-") for field in (self.low, self.high)]
        if not any(texts):
            return None
        if not all(texts):
            raise InputError(f"give both limits of {self.name}, or neither")
        try:
            low, high = map(float, texts)
        except ValueError:
            raise InputError(
                f"the limits of {self.name} must be numbers, not {brief(' and '.join(texts))}"
            ) from None
        if not -_LARGEST_LIMIT <= low < high <= _LARGEST_LIMIT:
            raise InputError(f"the limits of {self.name} must rise, and lie within ±1e6")
        if is_log and low < _SMALLEST_LOG_LIMIT:
            raise InputError(f"the {self.name} axis is logarithmic, so its limits must lie above 0")
        return low, high


class ChartExport(PreviewDialog):
    def __init__(
        self, model: Model, plot: PlotView, name: str, table: Callable[[], Table] | None
    ) -> None:
        super().__init__(plot, "Export the plot", name)
        self._plot = plot
        self._table = table
        self._chart: Chart | None = None
        self._typed_for = _ShownAxes()
        self._create_fields()
        self._fill_form()
        self.copy = button("Copy as Python", "A script that makes this figure", self._copy)
        self.buttons.insertWidget(0, self.copy)
        self.offer(_FORMATS)
        self._copying = Job(self)
        self._connect()
        controls = {
            "x": self.x_axis.label,
            "y": self.y_axis.label,
            "made_for": self,
            "x_from": self.x_axis.low,
            "x_to": self.x_axis.high,
            "y_from": self.y_axis.low,
            "y_to": self.y_axis.high,
            "columns": self.columns,
            "tallness": self.tallness,
            "typeface": self.typeface,
            "type_size": self.type_size,
            "legend": self.legend,
        }
        SavedControls(self, model, f"export of {name}", controls)

    def _create_fields(self) -> None:
        self.columns = choice(
            "The width, as in IEEE's templates",
            [
                (f"One column, {ONE_COLUMN} in", ONE_COLUMN),
                (f"Two columns, {TWO_COLUMNS} in", TWO_COLUMNS),
            ],
        )
        self.tallness = QDoubleSpinBox(
            suffix=" in", decimals=1, minimum=1.5, maximum=9, singleStep=0.1
        )
        self.tallness.setValue(Layout.height)
        self.tallness.setToolTip("The height. A long legend above the axes adds to it.")
        self.typeface = choice(
            "pgfplots takes the document's own", [("Times", "serif"), ("Sans-serif", "sans-serif")]
        )
        self.type_size = QDoubleSpinBox(suffix=" pt", decimals=0, minimum=5, maximum=14)
        self.type_size.setValue(Layout.font_size)
        self.type_size.setToolTip("The size of the labels")
        self.x_axis = _AxisFields("x")
        self.y_axis = _AxisFields("y")
        self.legend = choice(
            "Rename the curves in the list below the plot",
            [(_LEGEND_NAMES.get(place, place.capitalize()), place) for place in LEGEND_PLACES],
        )

    def _fill_form(self) -> None:
        self.form.addRow("Width", self.columns)
        self.form.addRow("Height", self.tallness)
        self.form.addRow("Font", row(self.typeface, self.type_size))
        for axis in (self.x_axis, self.y_axis):
            self.form.addRow(f"{axis.name} from", row(axis.low, "to", axis.high))
            self.form.addRow(f"{axis.name} label", axis.label)
        self.form.addRow("Legend", self.legend)
        self.form.addRow("Format", self.format)

    def _connect(self) -> None:
        self._copying.finished.connect(self._take_script)
        self._copying.failed.connect(lambda reason: self.problem.say(sentence(reason)))
        for box in self.findChildren(QComboBox):
            box.activated.connect(self._update)
        for amount in (self.tallness, self.type_size):
            amount.valueChanged.connect(self._update)
        for axis in (self.x_axis, self.y_axis):
            for field in (axis.low, axis.high, axis.label):
                field.textEdited.connect(self._update)

    def saved_value(self) -> list[str]:
        return list(self._typed_for)

    def restore(self, value: list[str]) -> None:
        self._typed_for = _ShownAxes(str(value[0]), str(value[1]), str(value[2]))

    def begin(self) -> None:
        """Open on the plot as it is shown."""
        live = self._plot.live
        if live is None:
            return
        self._chart = live.chart
        self._drop_outdated_entries(live)
        self._rows = self._table() if self._table else Chart.rows
        self.preview.show_note("")
        self._update()
        self.open()

    def _drop_outdated_entries(self, live: LivePicture) -> None:
        shown = _ShownAxes(live.chart.xlabel, live.chart.ylabel, str(self._plot.saved_value()))
        if shown.xlabel != self._typed_for.xlabel:
            self.x_axis.label.setText("")
        if shown.ylabel != self._typed_for.ylabel:
            self.y_axis.label.setText("")
        if shown != self._typed_for:
            is_zoomed = self._plot.frame is not None
            x_limits, y_limits = live.limits() if is_zoomed else (None, None)
            self.x_axis.show_limits(x_limits)
            self.y_axis.show_limits(y_limits)
        self._typed_for = shown

    def _typed_layout(self, chart: Chart) -> Layout:
        return Layout(
            self.columns.currentData(),
            self.tallness.value(),
            self.typeface.currentData(),
            self.type_size.value(),
            self.x_axis.typed_limits(chart.log_x),
            self.y_axis.typed_limits(chart.log_y),
            self.x_axis.typed_label(),
            self.y_axis.typed_label(),
            self.legend.currentData(),
        )

    def _update(self) -> None:
        """Preview what the form says, or show what is wrong with it."""
        chart = self._chart
        if chart is None:
            return
        self.remark.say("")
        try:
            layout = self._typed_layout(chart)
        except InputError as error:
            self.problem.say(sentence(str(error)))
        else:
            self._layout = layout
            self.problem.say("")
            self.preview.show_figure(lambda surface: _paper_picture(chart, layout, surface))
        is_valid = not self.problem.text()
        self.saving.setEnabled(is_valid)
        self.copy.setEnabled(is_valid)

    def writer(self, suffix: str) -> Callable[[Path], object]:
        chart, layout, rows = self._chart, self._layout, self._rows
        assert chart
        if suffix == ".csv":
            return lambda path: write_csv(path, rows(chart))

        def write_figure(path: Path) -> None:
            with_origin = replace(chart, settings=settings_in(rows(chart)))
            save_chart(with_origin, path, layout)

        return write_figure

    def _copy(self) -> None:
        chart, layout = self._chart, self._layout

        def work(_: Task) -> str:
            assert chart
            with MATPLOTLIB:
                return chart_script(chart, layout)

        self._copying.start(work)

    def _take_script(self, script: str) -> None:
        QApplication.clipboard().setText(script)
        self.remark.say("Copied. The script holds its data, and needs only matplotlib.")


class ExportButton(QPushButton):
    """Opens the export dialog for a plot.

    `table` is for a panel that knows more than its chart. It is called as the dialog opens, and
    returns the function that will give the CSV file's rows, in a background thread.
    """

    def __init__(
        self, model: Model, plot: PlotView, name: str, table: Callable[[], Table] | None = None
    ) -> None:
        super().__init__("Export…")
        self.setToolTip("Write the plot as a figure, for pgfplots, as a table or as a script")
        self.setEnabled(False)
        self.dialog: ChartExport | None = None
        plot.drawn.connect(lambda: self.setEnabled(plot.live is not None))

        def begin() -> None:
            if self.dialog is None:
                self.dialog = ChartExport(model, plot, name, table)
            self.dialog.begin()

        self.clicked.connect(begin)


def _paper_picture(chart: Chart, layout: Layout, surface: Surface) -> Picture:
    from polarlab.plots.drawing import on_paper, paper_figure

    with on_paper(layout):
        figure = paper_figure(chart, layout)[0]
        return fitted_picture(figure, surface)
