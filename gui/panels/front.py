"""The best codes of the current K and profile, with the current code among them.

The *front* holds the codes that no other beats in distance, lightest words and SC's bound at once.
"""

from functools import partial

from PySide6.QtWidgets import QLineEdit

from polarlab.codes.matched_code import unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.design.front import FRONT_COLUMNS, Front, best_codes, front_cells
from polarlab.errors import InputError, brief
from polarlab.gui.model import Model
from polarlab.gui.plots.export_dialog import ExportButton, Table
from polarlab.gui.plots.view import PlotView
from polarlab.gui.plots.workbench import Workbench
from polarlab.gui.pretransform import is_pretransformed
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import JobBar, TaskFunction, Text, View, column, tipped
from polarlab.order.profile import BlockProfile
from polarlab.plots.front import by_distance, front_chart

# The profile, K and the typed design SNR. Workspaces hold its text, as the name of a zoom.
Question = tuple[BlockProfile, int, str]


class FrontView(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.snr = tipped(
            QLineEdit(placeholderText="to suit K"), "Es/N0 in dB, at which SC's bound is taken"
        )
        self.snr.setMaximumWidth(90)
        self.plot = PlotView()
        self.table = TableView(FRONT_COLUMNS)
        self.export = ExportButton(model, self.plot, "best-codes", self._table)
        tip = "Find the codes that no other beats in distance, lightest words and SC's bound"
        self.run = JobBar(
            "Find", tip, self._prepare, beside=["Design Es/N0", self.snr, self.export]
        )
        self.summary = Text()
        self.front: Front | None = None
        self._asked: Question | None = None
        bench = Workbench(self.plot, {"Codes": self.table})
        layout = column(self.run, self.summary, bench)
        layout.setStretchFactor(bench, 1)
        self.setLayout(layout)
        self.snr.editingFinished.connect(self.invalidate)
        self.run.job.finished.connect(self._take)
        for signal in (self.run.job.failed, self.run.cancel.clicked):
            signal.connect(lambda: self.plot.show_note(""))
        self.table.chosen.connect(self._load_row)
        self.plot.clicked.connect(self._load_hovered)
        model.design_changed.connect(self._drop_stale_work)
        SavedControls(
            self, model, "front", {"snr": self.snr, "table": self.table}, self._start_over
        )

    def _start_over(self) -> None:
        """Opening a workspace ends the work for the last question."""
        self._asked = None
        self.invalidate()

    @property
    def _question(self) -> Question:
        design = self.model.design
        dimension = len(unmatched(design.code).information_set)
        return design.profile, dimension, self.snr.text().strip()

    def refresh(self) -> None:
        if self._question != self._asked:
            try:
                self.run.job.start(self._prepare(), delay=0.3)
            except InputError as error:
                self.run.fail(str(error))
        elif self.front:
            self._show_current(self.front)

    def _drop_stale_work(self) -> None:
        """A hidden panel would work on, for a design that is gone."""
        if self._question != self._asked:
            self._asked = None
            self.run.job.cancel()

    def _prepare(self) -> TaskFunction:
        self._asked = self._question
        profile, dimension, text = self._asked
        self.front = None
        self.table.fill(0, lambda _: [])
        self.summary.say("")
        try:
            snr = float(text.replace("−", "-").replace(",", ".")) if text else None
        except ValueError:
            self.run.job.cancel()
            self.plot.show_note("")
            raise InputError(f"the design SNR {brief(text)} is not a number") from None
        self.plot.show_note("Solving…")
        return lambda task: best_codes(profile, dimension, snr, cancel=task.cancel)

    def _take(self, front: Front) -> None:
        self.front = front
        self.table.fill(len(front.codes), lambda row: front_cells(front, front.codes[row]))
        for name in ("K", "Profile"):  # the same in every row
            self.table.setColumnHidden(FRONT_COLUMNS.index(name), True)
        self._show_current(front)

    def _show_current(self, front: Front) -> None:
        """Point the current code out in the table and the plot, and say how it stands."""
        current = self.model.design.code
        code = unmatched(current)
        self.summary.say(_summary(front, current))
        self.table.point_at(front.codes.index(code) if code in front.codes else None)
        marked = code if code.follows_partial_order else None
        self.plot.show_chart(str(self._asked), partial(front_chart, front, marked))

    def _load_row(self, row: int) -> None:
        if self.front:
            self.model.load_listed(self.front.codes[row])

    def _load_hovered(self) -> None:
        spot = self.plot.hovered
        if not self.front or spot is None:
            return
        # The plot has a trace for each minimum distance, and one for the current code.
        codes = by_distance(self.front).get(spot.trace.name)
        if codes:
            self.model.load_listed(codes[spot.place])

    def _table(self) -> Table:
        front = self.front
        return lambda _: front.rows() if front else []


def _summary(front: Front, current: PolarCode) -> str:
    size = f"{len(front.codes)} codes" if len(front.codes) > 1 else "one code"
    if is_pretransformed(current):
        subject = "The plain code of this information set"
    elif current.matching:
        subject = "This code without its rate matching"
    elif current.crc:
        subject = "This code without its CRC"
    else:
        subject = "This code"
    code = unmatched(current)
    if code in front.codes:
        standing = "is on it"
    elif code.follows_partial_order:
        standing = "is not on it"
    else:
        standing = "breaks ≼"
    return f"The front has {size}; a click loads one. {subject} {standing}."
