"""The SNR that a target block error rate requires, against the decoder's operations."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QLineEdit

from polarlab.channels.table import DEFAULT_CHANNEL, channel_label, channel_suffix
from polarlab.decoding.settings import DecoderSettings
from polarlab.decoding.table import NAME_FORMS, parse_decoder
from polarlab.display import probability_text
from polarlab.gui.curves import Costs, unused_name
from polarlab.gui.decoder_fit import require_fit
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.panels.run_form import channel_choice, rule_choice
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.live import rate_text
from polarlab.gui.plots.view import HINT, PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.target_field import TargetField
from polarlab.gui.widgets import JobBar, TaskFunction, View, bold, button, column, row, tipped
from polarlab.plots.chart import Chart
from polarlab.simulation.runner import Runner
from polarlab.simulation.store import default_store


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.decoders = tipped(
            QLineEdit(placeholderText="the usual ones, or such as sc, bp-20"),
            f"Any of {NAME_FORMS}. 5G under CRC-aided lists is added.",
        )
        self.channel = channel_choice()
        self.rule = rule_choice()
        self.target = TargetField("The block error rate that the thresholds are for")
        tip = "Find the current code's threshold under each decoder"
        self.run = JobBar("Measure", tip, self._prepare, hint=HINT)
        self.chosen = tipped(QComboBox(), "The comparisons so far")
        self.chosen.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.heading = bold()
        self.plot = PlotView()
        self.table = TableView(["Decoder", "Threshold", "Operations", "At worst", "Steps"])
        self.remove = button("Remove", "Take this comparison off the list", self._remove)
        self.export = ExportButton(model, self.plot, "cost", self._table)
        bench = Workbench(self.plot, {"Decoders": self.table})
        bottom = row(self.chosen, self.remove, self.export)
        bottom.setStretch(0, 1)
        top = row(self.channel, self.rule, "Target BLER", self.target, None)
        layout = column(row("Decoders", self.decoders), top, self.run, self.heading, bench, bottom)
        layout.setStretchFactor(bench, 1)
        self.setLayout(layout)
        self._shown_name = ""
        self._drawn: Costs | None = None
        model.results_changed.connect(self.invalidate)
        self.chosen.textActivated.connect(self._show)
        self.target.refused.connect(self.run.fail)
        self.run.job.progressed.connect(lambda _, __, found: self._take(found))
        self.run.job.finished.connect(self._take)
        names = ("decoders", "channel", "rule", "target", "plot")
        controls = {name: getattr(self, name) for name in names}
        SavedControls(self, model, "costs", {**controls, "shown": self}, self.invalidate)

    def saved_value(self) -> str:
        return self._shown_name

    def restore(self, name: str) -> None:
        self._shown_name, self._drawn = name, None

    @property
    def shown(self) -> Costs | None:
        """The chosen comparison, or else the latest."""
        for costs in self.model.costs:
            if costs.name == self._shown_name:
                return costs
        return self.model.costs[-1] if self.model.costs else None

    def refresh(self) -> None:
        shown = self.shown
        with QSignalBlocker(self.chosen):
            self.chosen.clear()
            self.chosen.addItems([each.name for each in self.model.costs])
            self.chosen.setCurrentText(shown.name if shown else "")
        for each in (self.chosen, self.remove):
            each.setEnabled(shown is not None)
        self.heading.say(self._title(shown) if shown else "")
        if shown is None:
            code = self.model.design.code
            self.plot.show_note(f"Press Measure to compare the decoders of the {code} code.")
            self.table.fill(0, lambda _: [])
        elif shown is not self._drawn:
            self.plot.show_chart(shown.name, partial(_chart, shown))
            self.table.fill(len(shown.results), partial(_cells, shown))
        self._drawn = shown

    def _title(self, costs: Costs) -> str:
        """The controls above are for the next comparison, so this one says what it is of."""
        title = costs.name
        channels = {row["channel"] for result in costs.results for row in result.rows()}
        if channels == {DEFAULT_CHANNEL}:  # which names leave out
            title += f", {channel_label(DEFAULT_CHANNEL)}"
        if costs.code != self.model.design.code:
            title += "; not the current code"
        return title

    def _show(self, name: str) -> None:
        self._shown_name = name
        self.invalidate()

    def _table(self) -> Table:
        results = self.shown.results if self.shown else ()
        return lambda _: [row for result in results for row in result.rows()]

    def _prepare(self) -> TaskFunction:
        """Read the controls, and return the work for another thread."""
        design = self.model.design
        code = design.code
        bler = self.target.value
        channel = self.channel.currentData()
        rule = self.rule.currentData()
        typed = self.decoders.text().replace(",", " ").split()
        names = list(dict.fromkeys(str(parse_decoder(name).fitted(code)) for name in typed))
        for name in names:
            require_fit(code, name)
        title = f"{code} at {rate_text(bler)}{channel_suffix(channel)}"
        if rule == "exact":
            title += ", exact"
        empty = Costs(code, unused_name(title, [each.name for each in self.model.costs]))
        self._shown_name = empty.name

        def work(task: Task) -> Costs:
            from polarlab.simulation.campaign import Campaign, Result
            from polarlab.simulation.costs import beside_5g, usual_decoders
            from polarlab.simulation.series import Series

            def report(so_far: list[Result], share: float) -> None:
                task.report(title, share, replace(empty, results=tuple(so_far)))

            series = []
            for name in names or usual_decoders(code, design.source):
                decoder = DecoderSettings(name, rule).build(code, design.source, quiet=True)
                series.append(Series(name, code, decoder))
            campaign = Campaign(beside_5g(series, rule), bler, channel=channel)
            with Runner(store=default_store(), cancel=task.cancel) as runner:
                return replace(empty, results=tuple(campaign.run(runner, report)))

        return work

    def _take(self, found: Costs) -> None:
        """Put it in the place of its earlier state, or else at the end."""
        by_name = {costs.name: costs for costs in self.model.costs}
        by_name[found.name] = found
        self.model.set_results(costs=tuple(by_name.values()))

    def _remove(self) -> None:
        if shown := self.shown:
            self.model.remove_result("costs", self.model.costs.index(shown))


def _chart(costs: Costs) -> Chart:
    from polarlab.plots.costs import cost_chart

    return cost_chart(costs.results)


def _cells(costs: Costs, place: int) -> list[str]:
    result = costs.results[place]
    found = result.threshold
    assert found and found.work
    work = found.work
    if found.probability is None:
        where = f"{found.parameter:.3f} ± {found.uncertainty:.3f} dB".replace("-", "−")
    else:
        probability = probability_text(found.probability, (found.low, found.high), digits=3)
        where = f"{probability} ± {found.uncertainty:.2g}"
    counts = (f"{count:,.0f}" for count in (work.mean_operations, work.worst_operations))
    return [result.label.upper(), where, *counts, f"{work.mean_steps:.2f}" if work.step else ""]
