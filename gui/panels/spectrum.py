"""The weight spectrum of the current code, beside the binomial one."""

from functools import partial

from polarlab.codes.facts import defining_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.gui.model import Model
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.view import PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.spectra import find_spectrum, known_spectrum
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import JobBar, Part, TaskFunction, Text, View, column, number, sentence
from polarlab.plots.chart import Chart
from polarlab.spectra.spectrum import (
    SPECTRUM_COLUMNS,
    Spectrum,
    full_remark,
    spectrum_cells,
    summary,
)


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.up_to = number("The last weight that Count should reach", 0, 65536, 0)
        self.up_to.setSpecialValueText("all")
        self.budget = number("Count refuses at once what would take longer", 1, 86400, 60)
        self.budget.setSuffix(" s")
        self.summary = Text()
        self.plot = PlotView()
        self.table = TableView(SPECTRUM_COLUMNS)
        self.export = ExportButton(model, self.plot, "spectrum", self._table)
        self.spectrum: Spectrum | None = None
        self._code: PolarCode | None = None
        bench = Workbench(self.plot, {"Words": self.table})
        tip = "Go further than the weights that come by themselves"
        fields: list[Part] = ["Up to", self.up_to, "within", self.budget, self.export]
        self.run = JobBar("Count", tip, self._prepare, beside=fields)
        layout = column(self.run, self.summary, bench)
        layout.setStretchFactor(bench, 1)
        self.setLayout(layout)
        self.run.job.finished.connect(self._take)
        # The BLER panel draws bounds from the spectrum.
        self.run.job.finished.connect(lambda: model.results_changed.emit())
        self.run.cancel.clicked.connect(self._give_up)
        self.run.job.failed.connect(self._give_up)
        model.design_changed.connect(self._drop_stale_work)
        SavedControls(
            self, model, "spectrum", {"up_to": self.up_to, "budget": self.budget}, self._start_over
        )

    def _start_over(self) -> None:
        """Opening a workspace ends the count for the last code."""
        self._code = None
        self.invalidate()

    def refresh(self) -> None:
        """For another code, show its known spectrum, or else start a short count."""
        code = self.model.design.code
        if code == self._code:
            return
        self._code = code
        self.run.job.cancel()
        self._take(known_spectrum(code))
        if not self.spectrum:
            self.run.job.start(lambda task: find_spectrum(code, task.cancel), delay=0.3)

    def _drop_stale_work(self) -> None:
        """A hidden panel would count on, for a code that is gone."""
        if self.model.design.code != self._code:
            self._code = None
            self.run.job.cancel()

    def _prepare(self) -> TaskFunction:
        code = self.model.design.code
        budget = self.budget.value()
        wants_all = self.up_to.value() == 0
        up_to = code.transmitted if wants_all else min(self.up_to.value(), code.transmitted)
        return lambda task: find_spectrum(code, task.cancel, up_to, budget)

    def _take(self, spectrum: Spectrum | None) -> None:
        """None means that it is still being counted."""
        self.spectrum = spectrum
        rows = spectrum_cells(spectrum) if spectrum else []
        self.table.fill(len(rows), lambda row: rows[row])
        if spectrum:
            remarks = [summary(spectrum), full_remark(spectrum)]
            self.summary.setText(" ".join(sentence(remark) for remark in remarks if remark))
            axes = f"{spectrum.code} {spectrum.exact_up_to}"
            self.plot.show_chart(axes, partial(_chart, spectrum), subject=spectrum)
        else:
            self.summary.setText(str(self._code))
            self.plot.show_note("Counting…")
        self.run.say("")

    def _give_up(self) -> None:
        if not self.spectrum:
            self.plot.show_note("Press Count for the weights of this code.")

    def _table(self) -> Table:
        rows = []
        if spectrum := self.spectrum:
            rows = [row | defining_facts(spectrum.code) for row in spectrum.rows()]
        return lambda _: rows


def _chart(spectrum: Spectrum) -> Chart:
    from polarlab.plots.spectra import spectrum_chart

    return spectrum_chart(spectrum)
