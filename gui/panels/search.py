"""Searching for a better β, code, sequence or ensemble, from the current design."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QBoxLayout, QComboBox, QFormLayout, QLineEdit, QWidget

from polarlab.channels.table import channel_label
from polarlab.codes.polar_code import PolarCode
from polarlab.decoding.table import DEFAULT_ENSEMBLE, parse_decoder
from polarlab.errors import InputError
from polarlab.formats.ranges import parse_lengths, parse_range
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.panels.run_form import channel_choice, decoder_choice, method_of, splitting_tick
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.live import rate_text
from polarlab.gui.plots.view import PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.pretransform import is_pretransformed
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.target_field import TargetField
from polarlab.gui.widgets import (
    JobBar,
    TaskFunction,
    Text,
    View,
    button,
    choice,
    column,
    faint,
    number,
    row,
    sentence,
    tipped,
)
from polarlab.plots.chart import Chart
from polarlab.simulation.runner import Runner
from polarlab.simulation.store import default_store

if TYPE_CHECKING:
    from polarlab.search.finding import Finding

_HINT = "The reference is the paper's design (Table II), or its like at other lengths."
_PLAIN_ONLY = "The search compares only plain codes, with no precoder and no dynamic frozen bits."
_GOALS = {
    "sequence": "The best nested sequence",
    "beta": "The best β",
    "code": "The best code near K",
    "ensemble": "The best ensemble for this code",
}
# The panel's attributes that a workspace saves, under these names.
_SAVED_CONTROLS = (
    *("goal", "profiles", "dimensions", "decoder", "budget", "plot", "table"),
    *("crc_bits", "max_step", "max_passes", "channel", "target", "splitting"),
)
_LATEST = -1  # as the place of a finding among the model's


class Panel(View):
    """A form for the next search, and below it one of the findings of the earlier ones."""

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._stop = threading.Event()
        self._chosen = _LATEST
        self._shown: Finding | None = None
        self._must_redraw = True
        form = self._build_form()
        self._build_run_bar()
        bench, buttons = self._build_result_views()
        self.plain_only = faint()
        layout = column(form, self.plain_only, self.run, self.history, self.outcome, bench, buttons)
        layout.setStretchFactor(bench, 1)
        self.setLayout(layout)
        self._connect_signals()
        controls = {name: getattr(self, name) for name in _SAVED_CONTROLS}
        SavedControls(self, model, "search", {**controls, "result": self})

    def _build_form(self) -> QFormLayout:
        self.goal = choice("What to look for", [(text, goal) for goal, text in _GOALS.items()])
        self.profiles = tipped(
            QLineEdit(), "Profiles to try, separated by semicolons; by default the current one"
        )
        self.dimensions = tipped(QLineEdit(), "One K, or a range such as 16:112")
        self.decoder = decoder_choice()
        self.budget = number("After this time, the best so far is taken", 1, 86_400, 60)
        self.budget.setSuffix(" s")
        self.crc_bits = tipped(
            QLineEdit(placeholderText="0, or such as 0,4,6"),
            "The lengths of CRC to choose from; 0 is none",
        )
        self.max_step = number("The largest step in K", 1, 1000, 6)
        self.max_passes = number(
            "For a sequence under SEQ-SC: its stopping rule is set to keep this mean", 0, 1024, 0
        )
        self.max_passes.setSpecialValueText("any")
        self.channel = channel_choice()
        self.target = TargetField("The block error rate to design for")
        self.splitting = splitting_tick()
        form = QFormLayout()
        form.setVerticalSpacing(5)
        form.addRow("Find", self.goal)
        form.addRow("Profiles", row(self.profiles, "K", self.dimensions))
        form.addRow("CRC bits", row(self.crc_bits, "Steps", self.max_step))
        form.addRow(
            "Decoder", row(self.decoder, "Passes", self.max_passes, None, "Budget", self.budget)
        )
        form.addRow("Channel", row(self.channel, "BLER", self.target, self.splitting, None))
        return form

    def _build_run_bar(self) -> None:
        self.enough = button(
            "Take best so far",
            "End the search, and check its leader on fresh noise",
            lambda: self._stop.set(),  # each search has an event of its own
        )
        self.enough.setEnabled(False)
        tip = "Race candidates by simulation. A rerun reuses its counts."
        self.run = JobBar("Search", tip, self._prepare, beside=[self.enough], hint=_HINT)
        self.run.cancel.setToolTip("Stop at once, with no result")

    def _build_result_views(self) -> tuple[Workbench, QBoxLayout]:
        """Make all that shows a finding. Return the plot with its table, and the row of buttons.

        The caller places `history` and `outcome`.
        """
        self.history = tipped(QComboBox(), "Every search of this workspace")
        self.history.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.outcome = Text()
        self.plot = PlotView()
        self.table = TableView(("Candidate", "Behind (dB)", "±", "Rounds"))
        self.remark = faint()
        listing = QWidget()
        entries = column(self.table, self.remark)
        entries.setContentsMargins(0, 0, 0, 0)
        listing.setLayout(entries)
        bench = Workbench(self.plot, {"Candidates": listing})
        self.load = button("Load", "Show the result in the diagram", self._load)
        self.remove = button("Remove", "Forget this result. Undo brings it back.", self._remove)
        export_design = export_button("design", self._export_design)
        self._finding_buttons = [self.load, self.remove, export_design]
        # The check is the result measured again, on noise that the search never saw.
        self.export = ExportButton(self.model, self.plot, "check", self._check_rows)
        self.export.setText("Export check…")
        return bench, row(self.load, self.remove, None, export_design, self.export)

    def _connect_signals(self) -> None:
        self.goal.currentIndexChanged.connect(self.invalidate)
        self.decoder.currentIndexChanged.connect(self.invalidate)
        self.target.refused.connect(self.run.fail)
        self.history.activated.connect(self.restore)
        self.table.entered_row.connect(self._load_candidate)
        self.run.job.running_changed.connect(self.enough.setEnabled)
        self.run.job.finished.connect(self._take)
        self.model.results_changed.connect(self.invalidate)

    @property
    def finding(self) -> Finding | None:
        """The one that the user chose, or else the latest."""
        findings = self.model.findings
        if not findings:
            return None
        return findings[min(self._chosen, len(findings) - 1)]

    def saved_value(self) -> int:
        return self._chosen

    def restore(self, value: Any) -> None:
        """Show the finding at this place."""
        self._chosen = max(int(value), _LATEST)
        self._must_redraw = True
        self.invalidate()

    def refresh(self) -> None:
        design = self.model.design
        goal = self.goal.currentData()
        length = design.code.length
        if goal in ("sequence", "beta"):
            self.dimensions.setPlaceholderText(f"{max(length // 8, 1)}:{max(7 * length // 8, 1)}")
        else:
            self.dimensions.setPlaceholderText(str(design.code.dimension))
        self.profiles.setPlaceholderText(",".join(map(str, design.profile)))
        for field in (self.profiles, self.dimensions, self.crc_bits):
            field.setEnabled(goal != "ensemble")
        self.max_step.setEnabled(goal == "sequence")
        self.max_passes.setEnabled(goal == "sequence" and _is_sequential(self._decoder))
        self.plain_only.say(_PLAIN_ONLY if is_pretransformed(design.code) else "")
        self._show_finding()

    @property
    def _decoder(self) -> str:
        return self.decoder.currentData() or self.model.design.sequence.decoder or DEFAULT_ENSEMBLE

    def _prepare(self) -> TaskFunction:
        """Read the form, and return the function that runs the search in the background."""
        goal = self.goal.currentData()
        profiles = _text_or_placeholder(self.profiles)
        dimensions = _text_or_placeholder(self.dimensions)
        decoder = self._decoder
        has_pass_limit = self.max_passes.isEnabled() and self.max_passes.value() > 0
        options: dict[str, Any] = {
            "budget": self.budget.value(),
            "bler": self.target.value,
            "channel": self.channel.currentData(),
            "method": method_of(self.splitting),
            "max_step": self.max_step.value(),
            "max_passes": self.max_passes.value() if has_pass_limit else None,
            "crc_bits": parse_lengths(self.crc_bits.text()) if goal != "ensemble" else [],
        }
        code = self.model.design.code if goal == "ensemble" else None
        if not code and self.model.design.code.matching:
            raise InputError("with rate matching, only an ensemble can be searched; set E to N")
        if code and code.dynamic:
            raise InputError(
                "an ensemble needs automorphisms, which dynamic frozen bits break; clear Precoder "
                "or Dynamic to search for one"
            )
        self._stop = stop = threading.Event()

        def work(task: Task) -> Finding:
            from polarlab.search.task import Search

            span = None if code else parse_range("K", dimensions)
            search = Search(goal, profiles.split(";"), span, code, decoder, **options)
            with Runner(store=default_store(), cancel=task.cancel) as runner:
                return search.run(
                    runner, lambda text, share: task.report(sentence(text), share), stop
                )

        return work

    def _take(self, finding: Finding) -> None:
        self._chosen = _LATEST
        self.model.set_results(findings=(*self.model.findings, finding))

    def _show_finding(self) -> None:
        """Bring the history up to date, and redraw the finding if it is another one."""
        findings = self.model.findings
        self.history.clear()
        self.history.addItems(
            [f"{at}. {each.summary}" for at, each in enumerate(findings, start=1)]
        )
        self.history.setCurrentIndex(self._place)
        self.history.setVisible(len(findings) > 1)

        finding = self.finding
        if finding is self._shown and not self._must_redraw:
            return
        self._shown = finding
        self._must_redraw = False
        for widget in self._finding_buttons:
            widget.setEnabled(finding is not None)
        candidates = finding.candidates if finding else ()
        self.table.fill(len(candidates), lambda at: candidates[at].cells())
        if finding is None:
            self._show_hints()
        else:
            self._show_outcome(finding)

    def _show_hints(self) -> None:
        self.outcome.say("")
        self.remark.say("The codes or values of β that a search races appear here.")
        self.plot.show_note("The result appears here, measured on noise that the search never saw.")

    def _show_outcome(self, finding: Finding) -> None:
        # This loads scipy, which the window starts without.
        from polarlab.search.finding import gain_quantity, was_checked_on_awgn

        early = "" if finding.finished else " The search was cut short; a rerun gets further."
        self.outcome.say(
            f"{finding.summary}, {_conditions(finding)}.{early}\n"
            f"Gain over {finding.reference}, in {gain_quantity(finding)}: "
            f"{finding.gain}.\nOf that, {finding.gain_parts}."
        )
        self.remark.say(
            "Rated on the search's own noise. Double-click one to load it."
            if finding.candidates
            else "This search raced no whole codes or values of β."
        )

        def chart() -> Chart:
            from polarlab.plots.thresholds import results_chart

            return results_chart(finding.results, relative=was_checked_on_awgn(finding))

        self.plot.show_chart(finding.summary, chart, id(finding))

    @property
    def _place(self) -> int:
        """That of `finding` among the model's, or -1 if there is none."""
        for place, each in enumerate(self.model.findings):
            if each is self.finding:
                return place
        return -1

    def _load(self) -> None:
        if finding := self.finding:
            self.model.show(finding.design, "load the search's result", "the search")
            if isinstance(finding.design, PolarCode) and finding.ensemble:
                self.model.message.emit("Loaded the code. Its ensemble is in the exported design.")

    def _load_candidate(self, place: int) -> None:
        if finding := self.finding:
            self.model.show(finding.candidates[place].design, "load a candidate")

    def _remove(self) -> None:
        self.model.remove_result("findings", self._place)

    def _check_rows(self) -> Table:
        results = self.finding.results if self.finding else ()
        return lambda _: [row for result in results for row in result.rows()]

    def _export_design(self) -> None:
        from polarlab.formats.findings import FINDING_SUFFIXES, save_finding

        if finding := self.finding:
            export(self, "found", FINDING_SUFFIXES, lambda path: save_finding(finding, path))


def _is_sequential(decoder: str) -> bool:
    try:
        return parse_decoder(decoder).row.is_sequential
    except InputError:
        return False  # a loaded design may name any decoder, and the search will refuse it


def _text_or_placeholder(field: QLineEdit) -> str:
    return field.text().strip() or field.placeholderText()


def _conditions(finding: Finding) -> str:
    """What it was checked under. The form above is for the next search, and may say otherwise."""
    rows = [row for result in finding.results if result.label == "found" for row in result.rows()]
    if not rows:
        return "not checked"
    decoders = " or ".join(dict.fromkeys(str(row["decoder"]).upper() for row in rows))
    channel = channel_label(str(rows[0]["channel"]))
    bler = float(str(rows[0]["bler"]))
    return f"under {decoders} on {channel} at BLER {rate_text(bler)}"
