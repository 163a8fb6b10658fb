"""Checking the paper's claims, with any counterexample shown on the diagram."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from polarlab.formats.reports import REPORT_SUFFIXES, save_report, summary
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.widgets import JobBar, TaskFunction, Text, View, bold, button, choice, column, row
from polarlab.order.profile import BlockProfile

if TYPE_CHECKING:
    from polarlab.proofs.results import Verdict

_INTRODUCTION = (
    "Verify searches every case for a counterexample. Four slips of the paper are expected to "
    "fail; select one to see why."
)
# Workspaces of 059d432 hold this statement, which says more than its search showed.
_OVERSTATED = (
    "The codes of each shipped sequence are nested, at most 10 bits apart, and kept by its "
    "profile's group."
)


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        scopes = [(f"All profiles of n = {bits}", bits) for bits in range(2, 8)]
        self.scope = choice("n = 6 takes seconds, and n = 7 minutes", [*scopes, ("", None)])
        self.scope.setCurrentIndex(self.scope.findData(5))
        self.run = JobBar(
            "Verify",
            "Check every claim by exhaustive search",
            self._prepare,
            ["Next run", self.scope],
        )
        self.heading = bold()
        self.summary = Text()
        self.table = _wrapping_table()
        self.details = Text(_INTRODUCTION)
        self.details.setMinimumHeight(3 * self.fontMetrics().height())
        self.reveal = button(
            "Show on the diagram", "Load the counterexample; Undo goes back", self._reveal
        )
        self.report = export_button("report", self._export)
        self.setLayout(
            column(
                self.run,
                self.heading,
                self.summary,
                self.table,
                self.details,
                row(self.reveal, None, self.report),
            )
        )
        self._statements: dict[str, str] = {}
        self._listed: object = None
        listing = Job(self)
        listing.finished.connect(self._take_statements)
        listing.start(_statements)
        self.run.job.finished.connect(model.set_verdicts)
        self.table.itemSelectionChanged.connect(self._describe)
        self.table.activated.connect(lambda: self._reveal())
        model.results_changed.connect(self.invalidate)
        SavedControls(self, model, "proofs", {"scope": self.scope})

    @property
    def chosen(self) -> Verdict | None:
        names = [item.data(Qt.ItemDataRole.UserRole) for item in self.table.selectedItems()]
        return next((verdict for verdict in self.model.verdicts if verdict.name in names), None)

    @property
    def verdicts(self) -> list[Verdict]:
        """The model's, with an overstated claim in today's words."""
        return [
            replace(verdict, statement=self._statements.get(verdict.name, ""))
            if verdict.statement == _OVERSTATED
            else verdict
            for verdict in self.model.verdicts
        ]

    def refresh(self) -> None:
        self.scope.setItemText(self.scope.count() - 1, f"Only {self.model.design.profile}")
        if self.model.verdicts is self._listed:
            return
        self._listed, verdicts = self.model.verdicts, self.verdicts
        self.heading.say(f"Verdicts for {_searched(verdicts)}" if verdicts else "")
        self.summary.say(summary(verdicts) if verdicts else "")
        rows = [(v.name, v.statement, f"{v.outcome}\n{v.tally} tried") for v in verdicts]
        rows = rows or [(*entry, "not run") for entry in self._statements.items()]
        self.table.setSortingEnabled(False)
        self.table.clearContents()
        self.table.setRowCount(len(rows))
        for place, (name, statement, outcome) in enumerate(rows):
            for column_number, text in enumerate((f"{_subscripted(statement)} ({name})", outcome)):
                item = QTableWidgetItem(text)
                item.setData(Qt.ItemDataRole.UserRole, name)
                if column_number and outcome.lower().startswith("fails"):
                    item.setForeground(self.palette().brightText())
                self.table.setItem(place, column_number, item)
        self.table.setSortingEnabled(True)
        self.report.setEnabled(bool(verdicts))
        self._describe()

    def _take_statements(self, statements: dict[str, str]) -> None:
        self._statements, self._listed = statements, None
        self.invalidate()

    def _prepare(self) -> TaskFunction:
        bits = self.scope.currentData()
        profile = None if bits else self.model.design.profile

        def work(task: Task) -> list[Verdict]:
            from polarlab.proofs.verification import verify

            return verify(
                bits, profile, progress=lambda name, share: task.report(f"Checking {name}", share)
            )

        return work

    def _describe(self) -> None:
        verdict = self.chosen
        self.reveal.setEnabled(bool(verdict and verdict.counterexample))
        if verdict is None:
            self.details.setText(_INTRODUCTION)
        elif verdict.counterexample:
            self.details.setText(
                f"{verdict.name} has a counterexample for {verdict.counterexample}."
            )
        else:
            self.details.setText(f"The search for {verdict.name} covered: {verdict.scope}.")

    def _reveal(self) -> None:
        found = self.chosen and self.chosen.counterexample
        if found:
            profile = found.profile or BlockProfile.all_ones(found.bits)
            code = found.codes[0] if found.codes else None
            self.model.show_example(profile, found.beta, code, found.indices)

    def _export(self) -> None:
        verdicts = self.verdicts
        export(self, "proofs", REPORT_SUFFIXES, lambda path: save_report(verdicts, path))


def _searched(verdicts: list[Verdict]) -> str:
    """The profiles of the run. They are read off a verdict, since workspaces keep nothing else."""
    for verdict in verdicts:
        if found := re.search(
            r"for (profile \[[0-9, ]+\]|all \d+ profiles of n = \d+)", verdict.scope
        ):
            return found[1]
    return "the cases that each claim names"


def _statements(_: Task) -> dict[str, str]:
    from polarlab.proofs.verification import CLAIMS

    return {name: claim.statement for name, claim in CLAIMS.items()}


def _subscripted(statement: str) -> str:
    return statement.replace("_s", "ₛ").replace("_i", "ᵢ").replace("_j", "ⱼ")


def _wrapping_table() -> QTableWidget:
    table = QTableWidget(0, 2)
    table.setHorizontalHeaderLabels(["Claim", "Outcome"])
    table.setEditTriggers(table.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(table.SelectionBehavior.SelectRows)
    table.setSelectionMode(table.SelectionMode.SingleSelection)
    table.setVerticalScrollMode(table.ScrollMode.ScrollPerPixel)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.setStyleSheet("QTableView::item { padding: 3px 0; }")
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    header = table.horizontalHeader()
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    header.setHighlightSections(False)
    header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    header.resizeSection(1, table.fontMetrics().horizontalAdvance("1,000,000,000 cases tried") + 12)
    return table
