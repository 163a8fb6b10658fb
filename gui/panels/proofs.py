"""Checking the paper's claims, with any counterexample shown on the diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING

from polarlab.formats.reports import REPORT_SUFFIXES, save_report, summary
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import JobBar, Text, View, Work, button, choice, column, row
from polarlab.order.profile import BlockProfile

if TYPE_CHECKING:
    from polarlab.proofs.results import Verdict

_INTRODUCTION = (
    "Verify searches every case for a counterexample. Four slips of the paper are expected to "
    "fail; select one to see why."
)


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        scopes = [(f"All profiles of n = {bits}", bits) for bits in range(2, 8)]
        self.scope = choice("n = 6 takes seconds, and n = 7 minutes", [*scopes, ("", None)])
        self.scope.setCurrentIndex(self.scope.findData(5))
        self.run = JobBar("Verify", "Check every claim by exhaustive search", self._prepare)
        self.table = TableView(("Claim", "Outcome", "Cases"))
        self.details = Text(_INTRODUCTION)
        self.details.setMinimumHeight(6 * self.fontMetrics().height())
        self.reveal = button(
            "Show on the diagram", "Load the counterexample; Undo goes back", self._reveal
        )
        self.report = export_button("report", self._export)
        self.verdicts: list[Verdict] = []
        self._chosen: Verdict | None = None
        self.setLayout(
            column(
                row("Scope", self.scope, None),
                self.run,
                self.table,
                self.details,
                row(self.reveal, None, self.report),
            )
        )
        self.run.job.finished.connect(self._take)
        self.table.chosen.connect(self._describe)
        self.table.activated.connect(lambda: self._reveal())
        self.reveal.setEnabled(False)
        self.report.setEnabled(False)

    def refresh(self) -> None:
        self.scope.setItemText(self.scope.count() - 1, f"Only {self.model.design.profile}")

    def _prepare(self) -> Work:
        bits = self.scope.currentData()
        profile = None if bits else self.model.design.profile

        def work(task: Task) -> list[Verdict]:
            from polarlab.proofs.verification import verify

            return verify(
                bits, profile, progress=lambda name, share: task.report(f"Checking {name}", share)
            )

        return work

    def _take(self, verdicts: list[Verdict]) -> None:
        self.verdicts, self._chosen = verdicts, None
        self.table.fill(
            len(verdicts),
            lambda at: (verdicts[at].name, verdicts[at].outcome, f"{verdicts[at].cases:,}"),
        )
        self.run.say(summary(verdicts))
        self.details.setText(_INTRODUCTION)
        self.reveal.setEnabled(False)
        self.report.setEnabled(True)

    def _describe(self, place: int) -> None:
        self._chosen = verdict = self.verdicts[place]
        found = (
            f"Counterexample for {verdict.counterexample}."
            if verdict.counterexample
            else f"Scope: {verdict.scope}."
        )
        self.details.setText(f"{verdict.statement}\n\n{found}")
        self.reveal.setEnabled(verdict.counterexample is not None)

    def _reveal(self) -> None:
        found = self._chosen and self._chosen.counterexample
        if found:
            profile = found.profile or BlockProfile.all_ones(found.bits)
            code = found.codes[0] if found.codes else None
            self.model.show_example(profile, found.beta, code, found.indices)

    def _export(self) -> None:
        verdicts = self.verdicts
        export(self, "proofs", REPORT_SUFFIXES, lambda path: save_report(verdicts, path))
