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
# Early workspaces hold this statement, which says more than its search showed.
_OVERSTATED = (
    "The codes of each shipped sequence are nested, at most 10 bits apart, and kept by its "
    "profile's group."
)
_CLAIM_NAME = Qt.ItemDataRole.UserRole  # where a cell notes whose row it is in


class Panel(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        scopes: list[tuple[str, int | None]] = [
            (f"All profiles of n = {bits}", bits) for bits in range(2, 8)
        ]
        scopes.append(("", None))  # the current profile alone, which `refresh` names
        self.scope = choice("n = 6 takes seconds, and n = 7 minutes", scopes)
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
        """The verdict of the selected row."""
        names = [item.data(_CLAIM_NAME) for item in self.table.selectedItems()]
        for verdict in self.model.verdicts:
            if verdict.name in names:
                return verdict
        return None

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
        self._listed = self.model.verdicts
        verdicts = self.verdicts
        if verdicts:
            self.heading.say(f"Verdicts for {_searched_profiles(verdicts)}")
            self.summary.say(summary(verdicts))
            rows = [
                (verdict.name, verdict.statement, f"{verdict.outcome}\n{verdict.tally} tried")
                for verdict in verdicts
            ]
        else:
            self.heading.say("")
            self.summary.say("")
            rows = [(name, statement, "not run") for name, statement in self._statements.items()]
        self._fill_table(rows)
        self.report.setEnabled(bool(verdicts))
        self._describe()

    def _fill_table(self, rows: list[tuple[str, str, str]]) -> None:
        """Each row is a claim's name, its statement and its outcome."""
        self.table.setSortingEnabled(False)  # or rows would move while they are being filled
        self.table.clearContents()
        self.table.setRowCount(len(rows))
        for place, (name, statement, outcome) in enumerate(rows):
            claim_cell = QTableWidgetItem(f"{_subscripted(statement)} ({name})")
            outcome_cell = QTableWidgetItem(outcome)
            if outcome.lower().startswith("fails"):
                outcome_cell.setForeground(self.palette().brightText())
            for column_number, cell in enumerate((claim_cell, outcome_cell)):
                cell.setData(_CLAIM_NAME, name)
                self.table.setItem(place, column_number, cell)
        self.table.setSortingEnabled(True)

    def _take_statements(self, statements: dict[str, str]) -> None:
        self._statements = statements
        self._listed = None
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
        """Show the selected claim's counterexample on the diagram."""
        verdict = self.chosen
        if verdict is None or verdict.counterexample is None:
            return
        example = verdict.counterexample
        profile = example.profile or BlockProfile.all_ones(example.bits)
        code = example.codes[0] if example.codes else None
        self.model.show_example(profile, example.beta, code, example.indices)

    def _export(self) -> None:
        verdicts = self.verdicts
        export(self, "proofs", REPORT_SUFFIXES, lambda path: save_report(verdicts, path))


def _searched_profiles(verdicts: list[Verdict]) -> str:
    """The profiles of the run. They are read off a verdict, since workspaces keep nothing else."""
    for verdict in verdicts:
        if found := re.search(
            r"for (profile \[[0-9, ]+\]|all \d+ profiles of n = \d+)", verdict.scope
        ):
            return found[1]
    return "the cases that each claim names"


def _statements(_: Task) -> dict[str, str]:
    """Each claim's statement, by name. It is a job because the import is slow."""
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
