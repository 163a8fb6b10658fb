"""Block error rate curves: running them, listing them, and reading them at a target."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QSignalBlocker
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from polarlab.channels.base import SNR
from polarlab.channels.table import DEFAULT_CHANNEL, channel_label
from polarlab.codes.polar_code import PolarCode
from polarlab.design.uplink import baseline
from polarlab.display import probability_text
from polarlab.gui import curve_runs
from polarlab.gui.curve_list import CurveList, Row
from polarlab.gui.curves import Curve, unused_name, with_curve
from polarlab.gui.gaps import Comparison, comparison_of, gap_columns
from polarlab.gui.jobs import Job
from polarlab.gui.model import Model
from polarlab.gui.panels.points import PointTable, table_rows
from polarlab.gui.panels.run_form import RunForm
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.view import HINT, PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.spectra import find_spectrum, known_spectrum
from polarlab.gui.target_field import TargetField
from polarlab.gui.widgets import (
    JobBar,
    TaskFunction,
    Text,
    View,
    button,
    column,
    faint,
    row,
    sentence,
    tipped,
)
from polarlab.plots.chart import Chart
from polarlab.simulation.interpolation import Interpolated, read_at
from polarlab.simulation.remarks import near_ml_remark
from polarlab.simulation.splitting.estimate import Estimate
from polarlab.spectra.spectrum import Spectrum

_DEFAULT_REFERENCE = "5G of each size, or else the first"


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.form = RunForm()
        self.ml_bound = tipped(
            QCheckBox("ML lower"),
            "No decoder of the code does better. It is drawn where it rests on ten events or more.",
        )
        self.converse = tipped(
            QCheckBox("Converse"),
            "The meta-converse: no code of this N and K does better. It exists only for AWGN.",
        )
        self.upper = tipped(
            QCheckBox("ML upper"),
            "The union and tangential-sphere bounds on ML decoding over AWGN. From a partial "
            "spectrum they are estimates.",
        )
        self.counting = Job(self)
        for box in (self.ml_bound, self.converse):
            box.setChecked(True)
        self.run = JobBar(
            "Check BLER",
            "Simulate the current code under the ticked decoders (Ctrl+R)",
            self._prepare,
            beside=[self.ml_bound, self.upper, self.converse],
            hint=HINT,
        )
        # The run's own line is taken by its progress, and these are wanted at once.
        self.refusals = Text()
        self.refusals.hide()
        self._refused_code: PolarCode | None = None
        self.plot = PlotView()
        self.listing = CurveList(("Curve", "", "", ""), number_columns=(1, 2))
        self.points = PointTable()
        self.target = TargetField("Where the curves are read. Its line in the plot can be dragged.")
        self.reference = tipped(
            QComboBox(),
            "What the gaps are measured from. By default that is 5G of the curve's size on its\n"
            "channel, or else the first curve of that size on that channel.",
        )
        self.other_channels = faint()
        self.reference.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.more = button("More errors", "Go on to twice the errors at each point", self._extend)
        self.load = button("Load code", "Make its code the current one", self._load)
        self.remove = button(
            "Remove", "Take it off the list (Delete). Undo brings it back.", self._remove
        )
        self.export = ExportButton(model, self.plot, "bler", self._table)
        self._lay_out()
        self._remarks: list[str] = []
        self._charted: object = None
        self._connect()
        names = ("ml_bound", "upper", "converse", "target", "bench", "plot", "points")
        controls = {**self.form.controls, **{name: getattr(self, name) for name in names}}
        SavedControls(self, model, "error_rates", controls, self._start_over)

    def _lay_out(self) -> None:
        reading = row("Read at BLER", self.target, "Gap to", self.reference)
        reading.setStretch(3, 1)
        curves, page = (
            QWidget(),
            column(self.listing, reading, row(self.more, self.load, self.remove, None)),
        )
        page.setContentsMargins(0, 0, 0, 0)
        curves.setLayout(page)
        self.bench = Workbench(self.plot, {"Curves": curves, "Points": self.points})
        self.bench.pages.setCornerWidget(self.export)
        layout = column(self.form, self.run, self.refusals, self.other_channels, self.bench)
        layout.setStretchFactor(self.bench, 1)
        self.setLayout(layout)

    def _connect(self) -> None:
        for chooser in (self.form.channel, self.form.axis):
            chooser.currentIndexChanged.connect(self.invalidate)
        for box in (self.ml_bound, self.upper, self.converse):
            box.toggled.connect(self.invalidate)
        self.counting.finished.connect(self.invalidate)
        self.counting.failed.connect(self.run.fail)
        self.model.results_changed.connect(self.invalidate)
        self.bench.pages.currentChanged.connect(self.invalidate)
        self.target.changed.connect(self._show_readings)
        self.target.refused.connect(self.run.fail)
        self.form.splitting.clicked.connect(
            lambda splits: self.target.restore(1e-9 if splits else 1e-3)
        )
        self.plot.target_moved.connect(self._drag_target)
        self.reference.activated.connect(self._take_reference)
        self.listing.ticked.connect(lambda place, shown: self._change(place, shown=shown))
        self.listing.renamed.connect(self._rename)
        self.listing.removal_asked.connect(self._remove)
        self.points.chosen.connect(
            lambda at: self.listing.setCurrentItem(self.listing.item(self.points.owners[at]))
        )
        job = self.run.job
        job.progressed.connect(lambda _, __, found: self._take(found))
        job.finished.connect(lambda outcome: self._finish(*outcome))
        job.running_changed.connect(self.invalidate)
        for signal in (job.failed, self.run.cancel.clicked):
            signal.connect(self._drop_empty)

    def shown(self) -> list[Curve]:
        name = self.form.parameter_name
        return [c for c in self.model.curves if c.shown and c.points and c.parameter_name == name]

    def refresh(self) -> None:
        self.form.offer_own(self.model.design)
        if self.model.design.code != self._refused_code:
            self.refusals.say("")
        curves, shown, per_bit = self.model.curves, self.shown(), self.form.per_bit
        for each in (self.load, self.remove):
            each.setEnabled(bool(curves))
        self.more.setEnabled(bool(curves) and not self.run.job.running)
        has_converse = any(curve.key.channel == DEFAULT_CHANNEL for curve in shown)
        for box in (self.upper, self.converse):
            box.setEnabled(has_converse or self.form.channel.currentData() == DEFAULT_CHANNEL)
        self._show_readings()
        self._name_other_channels(shown)
        if self.bench.pages.currentWidget() is self.points:
            self.points.show_curves(curves, self.form.parameter_name, per_bit)
        styled = [(curve.name, curve.style, curve.points) for curve in shown]
        bounds = (self.converse.isChecked() and has_converse, self.ml_bound.isChecked())
        options = (per_bit, *bounds, self._spectra(shown if self.upper.isChecked() else []))

        def chart() -> Chart:
            from polarlab.plots.error_rates import error_rate_chart, with_size_on_axis

            return with_size_on_axis(
                error_rate_chart(styled, *options), [c.points[0] for c in shown]
            )

        if not shown:
            self.plot.show_note(self._prompt())
        elif (styled, options) != self._charted:
            self.plot.show_chart("ebn0_db" if per_bit else self.form.parameter_name, chart)
        self._charted = (styled, options)

    def _name_other_channels(self, shown: list[Curve]) -> None:
        """Channels with one kind of parameter share the plot, whichever of them is chosen."""
        channels = dict.fromkeys(curve.key.channel for curve in shown)
        if set(channels) <= {self.form.channel.currentData()}:
            self.other_channels.say("")
            return
        text = f"The curves below are over {' and '.join(map(channel_label, channels))}."
        if DEFAULT_CHANNEL in channels and len(channels) > 1:
            text += f" Names leave {channel_label(DEFAULT_CHANNEL)} out."
        self.other_channels.say(text)

    def _spectra(self, curves: list[Curve]) -> list[Spectrum]:
        """Those of the curves' codes that are known. The others are looked for, one at a time."""
        codes = dict.fromkeys(c.key.code for c in curves if c.key.channel == DEFAULT_CHANNEL)
        missing = next((code for code in codes if not known_spectrum(code)), None)
        if missing is None:
            self.counting.cancel()
        elif not self.counting.running:
            self.counting.start(lambda task: find_spectrum(missing, task.cancel))
        return [spectrum for code in codes if (spectrum := known_spectrum(code))]

    def _prompt(self) -> str:
        if self.run.job.running:
            return "Simulating…"
        if self.model.curves:
            return "No curve of this channel is ticked in the list below."
        code = self.model.design.code
        return f"Tick decoders above, and press Check BLER to simulate the {code} code."

    def _start_over(self) -> None:
        self._charted = None
        self.invalidate()

    def _show_readings(self) -> None:
        curves, target, per_bit = self.model.curves, self.target.value, self.form.per_bit
        readings = [read_at(curve.points, target, per_bit) for curve in curves]
        self._offer_references()
        comparisons = [comparison_of(curve, curves) for curve in curves]
        references = {each.reference.key for each in comparisons if not each.is_with_itself}
        rows = [
            self._row(comparison, reading, comparison.curve.key in references)
            for comparison, reading in zip(comparisons, readings, strict=True)
        ]
        takes_snr = self.form.parameter_name == SNR
        quantity = f"{self.form.axis.currentText()} (dB)" if takes_snr else "Probability"
        self.listing.setHeaderLabels(["Curve", quantity, "Gap (dB)" if takes_snr else "Gap", "To"])
        self.listing.set_rows(rows)
        self.plot.target = target
        self.plot.crossings = [
            (reading.value, each.style or 0)
            for reading, each in zip(readings, rows, strict=True)
            if reading and each.shown and not each.absence
        ]
        self.plot.update()

    def _offer_references(self) -> None:
        curves = self.model.curves
        names = [_DEFAULT_REFERENCE, *(curve.name for curve in curves)]
        if names != [self.reference.itemText(at) for at in range(self.reference.count())]:
            self.reference.clear()
            self.reference.addItems(names)
        chosen = next((at for at, curve in enumerate(curves, start=1) if curve.is_reference), 0)
        with QSignalBlocker(self.reference):
            self.reference.setCurrentIndex(chosen)

    def _row(self, comparison: Comparison, reading: Interpolated | None, is_reference: bool) -> Row:
        curve, reference, target = comparison.curve, comparison.reference, self.target.value
        row = partial(Row, curve.name, curve.style, curve.shown)
        if curve.parameter_name != self.form.parameter_name:
            absence = f"Choose {channel_label(curve.key.channel)} above to see it."
            return row(["other axis", "", ""], absence)
        is_snr = curve.parameter_name == SNR
        place = _text(reading, is_snr) if reading else _lack(curve, target)
        if comparison.is_with_itself:
            if is_reference or comparison.rule != "first":
                return row([place, "reference", ""])
            return row([place, "", "none"], remark="No other curve has this size and channel.")
        if not curve.compares_with(reference):
            remark = f"It has no gap to {reference.name}, whose channel has another parameter."
            return row([place, "", "none"], remark=remark)
        gap = comparison.gap(target, self.form.per_bit)
        remark = f"The gap is to {reference.name}."
        if comparison.caution:
            remark += f" It is {comparison.caution}."
        return row(
            [place, _text(gap, is_snr, "+") if gap else "", _reference_text(comparison)],
            remark=remark,
            other_style=reference.style,
            is_caution=bool(comparison.caution),
        )

    def _table(self) -> Table:
        shown, target, per_bit = self.shown(), self.target.value, self.form.per_bit
        comparisons = [comparison_of(curve, self.model.curves) for curve in shown]
        gaps = [gap_columns(comparison, target, per_bit) for comparison in comparisons]
        return partial(table_rows, shown, gaps, target, per_bit)

    def _drag_target(self, rate: float) -> None:
        self.target.drag_to(rate)
        self.model.touch()

    def _prepare(self) -> TaskFunction:
        design = self.model.design
        self.refusals.say("")
        order = self.form.order()
        keys, self._remarks, refusals = self.form.keys(design)
        self._refused_code = design.code
        self.refusals.say("\n".join(refusals))
        curves = tuple(curve for curve in self.model.curves if curve.points or curve.key in keys)
        for key in keys:
            source = design.source if key.code == design.code else baseline(design.code)
            curves = with_curve(curves, key, source)
        self.model.set_results(curves=curves)
        wanted = [curve for curve in curves if curve.key in keys]
        return lambda task: curve_runs.measure(task, wanted, order)

    def _extend(self) -> None:
        if (place := self.listing.chosen) is not None and (
            curve := self.model.curves[place]
        ).points:
            order, self._remarks = self.form.effort().doubled(curve.points), []
            self.run.job.start(lambda task: curve_runs.measure(task, [curve], order))

    def _take(self, found: curve_runs.Found) -> None:
        curves = (c.with_points(found[c.key]) if c.key in found else c for c in self.model.curves)
        self.model.set_results(curves=tuple(curves))

    def _finish(self, found: curve_runs.Found, problems: list[str]) -> None:
        self._take(found)
        self._drop_empty()
        near_ml = [
            f"{curve.name}: {remark}; Points has its limits"
            for curve in self.model.curves
            if curve.key in found and (remark := near_ml_remark(curve.points))
        ]
        if said := " ".join(map(sentence, [*problems, *self._remarks, *near_ml[-1:]])):
            (self.run.fail if problems else self.run.say)(said)

    def _drop_empty(self) -> None:
        self.model.set_results(curves=tuple(curve for curve in self.model.curves if curve.points))

    def _change(self, place: int, **changes: object) -> None:
        self.model.change_result("curves", place, **changes)

    def _rename(self, place: int, name: str) -> None:
        self._change(place, name=unused_name(name, [curve.name for curve in self.model.curves]))

    def _take_reference(self, chosen: int) -> None:
        """The first entry is the default, and the curves follow it."""
        entries = enumerate(self.model.curves, start=1)
        curves = (replace(curve, is_reference=at == chosen) for at, curve in entries)
        self.model.set_results(curves=tuple(curves))

    def _load(self) -> None:
        if (place := self.listing.chosen) is not None:
            self.model.load_curve(self.model.curves[place].key)

    def _remove(self) -> None:
        if (place := self.listing.chosen) is not None:
            self.model.remove_result("curves", place)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


def _reference_text(comparison: Comparison) -> str:
    if comparison.is_between_sizes:
        return "other size"
    if comparison.is_between_channels:
        return "other channel"
    return comparison.rule


def _lack(curve: Curve, target: float) -> str:
    if any(isinstance(point, Estimate) and not point.converged for point in curve.points):
        return "not converged"
    is_passed = any(point.bler < target for point in curve.points)
    return "needs more points" if is_passed else "not reached"


def _text(reading: Interpolated, is_snr: bool, sign: str = "") -> str:
    if is_snr:
        return f"{reading.value:{sign}.2f} ± {max(reading.half_width, 0.01):.2f}".replace("-", "−")
    if sign:  # a gap, and no probability
        return f"{reading.value:{sign}.3g} ± {reading.half_width:.1g}"
    return f"{probability_text(reading.value, digits=3)} ± {reading.half_width:.1g}"
