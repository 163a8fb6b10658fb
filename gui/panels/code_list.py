"""Every code with the current symmetry, filtered. A row loads its code."""

import time
from contextlib import suppress
from itertools import islice

from PySide6.QtWidgets import QCheckBox, QLineEdit

from polarlab.codes.catalogue import catalogue
from polarlab.codes.facts import CATALOGUE_COLUMNS, catalogue_cells, fact_row
from polarlab.codes.matched_code import unmatched
from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError
from polarlab.formats.files import write_csv
from polarlab.formats.ranges import parse_range
from polarlab.gui.dialogs import export, export_button
from polarlab.gui.jobs import Task
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.table_view import TableView
from polarlab.gui.widgets import JobBar, TaskFunction, View, column, faint, number, row, tipped
from polarlab.order.counting import count_codes
from polarlab.order.layout import node_count
from polarlab.order.profile import BlockProfile

_MOST_ROWS = 2000
FEW_NODES = 100  # larger orders have too many codes to show other K beside the current one

Filters = tuple[BlockProfile, str, int, str]


class CodeList(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.dimensions = tipped(
            QLineEdit(placeholderText="any"), "One K, or a range such as 56:64"
        )
        self.distance = number("The least minimum distance", 1, 65536, 1)
        self.actual = tipped(
            QLineEdit(placeholderText="any"), "Only codes with exactly this profile"
        )
        self.follow = tipped(QCheckBox("Follow K"), "Keep the range around the current code's K")
        self.follow.setChecked(True)
        self.run = JobBar("List", "List the codes that pass the filters", self._prepare)
        self.table = TableView(CATALOGUE_COLUMNS)
        self.remark = faint()
        self.codes: list[PolarCode] = []
        self._rows: dict[PolarCode, int] = {}
        self._listed: Filters | None = None
        self.setLayout(
            column(
                row("K", self.dimensions, self.follow, "Distance ≥", self.distance),
                row("Actual profile", self.actual),
                self.run,
                self.remark,
                self.table,
                row("Click a row to load its code.", None, export_button("table", self._export)),
            )
        )
        self.dimensions.textEdited.connect(lambda: self.follow.setChecked(False))
        for signal in (
            self.dimensions.editingFinished,
            self.actual.editingFinished,
            self.distance.valueChanged,
            self.follow.clicked,
        ):
            signal.connect(self.invalidate)
        self.run.job.finished.connect(lambda outcome: self._take(*outcome))
        self.table.chosen.connect(lambda place: model.load_listed(self.codes[place]))
        names = ("dimensions", "distance", "actual", "follow", "table")
        SavedControls(
            self,
            model,
            "catalogue",
            {name: getattr(self, name) for name in names},
            self._start_over,
        )

    def _start_over(self) -> None:
        self._listed = None
        self.invalidate()

    @property
    def _filters(self) -> Filters:
        return (
            self.model.design.profile,
            self.dimensions.text().strip(),
            self.distance.value(),
            self.actual.text().strip(),
        )

    @property
    def _current(self) -> PolarCode:
        code = self.model.design.code
        return unmatched(code) if code.matching else code

    def refresh(self) -> None:
        code, profile = self._current, self.model.design.profile
        is_listed = self._listed is not None and self._listed[0] == profile and code in self._rows
        is_restored = self._listed is None and self.dimensions.text()
        if self.follow.isChecked() and not (is_listed or (is_restored and self._spans(code))):
            reach = code.length // 4 if node_count(profile) <= FEW_NODES else 0
            low, high = max(code.dimension - reach, 1), min(code.dimension + reach, code.length)
            self.dimensions.setText(f"{low}:{high}" if reach else str(low))
        if self._filters != self._listed:
            self.run.job.start(self._prepare(), delay=0.3)
        self.table.point_at(self._rows.get(code))
        is_matched = self.model.design.code.matching is not None
        self.remark.say("All are shown before rate matching." if is_matched else "")

    def _spans(self, code: PolarCode) -> bool:
        with suppress(InputError):
            low, high = parse_range("K", self.dimensions.text())
            return low <= code.dimension <= high
        return False

    def _prepare(self) -> TaskFunction:
        self._listed = filters = self._filters
        self._take([], "")
        profile, dimensions, distance, actual = filters

        def work(task: Task) -> tuple[list[PolarCode], str]:
            found = catalogue(
                profile,
                dimension=parse_range("K", dimensions) if dimensions else None,
                min_distance=distance,
                actual_profile=actual or None,
            )
            codes = []
            for code in islice(found, _MOST_ROWS + 1):
                codes.append(code)
                time.sleep(0)  # let the window have the interpreter
                task.report(f"{len(codes)} codes so far")
            text = (
                f"The first {_MOST_ROWS} matches"
                if len(codes) > _MOST_ROWS
                else f"{len(codes)} matches"
            )
            with suppress(InputError):
                text += f" among the {count_codes(profile) - 1:,} codes of {profile}"
            return codes[:_MOST_ROWS], text + "."

        return work

    def _take(self, codes: list[PolarCode], text: str) -> None:
        self.codes, self._rows = codes, {code: place for place, code in enumerate(codes)}
        self.table.fill(len(codes), lambda place: catalogue_cells(codes[place]))
        self.run.say(text)
        self.table.point_at(self._rows.get(self._current))

    def _export(self) -> None:
        codes = self.codes
        export(self, "catalogue", (".csv",), lambda path: write_csv(path, map(fact_row, codes)))
