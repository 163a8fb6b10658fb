"""Every code with the current symmetry, filtered. A row loads its code."""

import time
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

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


class Filters(NamedTuple):
    """What the list is asked for. An empty text lets every code pass."""

    profile: BlockProfile
    dimensions: str
    least_distance: int
    actual_profile: str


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
        self._row_of: dict[PolarCode, int] = {}
        self._listed: Filters | None = None  # None in a new or a newly opened workspace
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
        controls = {
            "dimensions": self.dimensions,
            "distance": self.distance,
            "actual": self.actual,
            "follow": self.follow,
            "table": self.table,
        }
        SavedControls(self, model, "catalogue", controls, self._start_over)

    def _start_over(self) -> None:
        self._listed = None
        self.invalidate()

    @property
    def _filters(self) -> Filters:
        return Filters(
            self.model.design.profile,
            self.dimensions.text().strip(),
            self.distance.value(),
            self.actual.text().strip(),
        )

    @property
    def _current(self) -> PolarCode:
        """The current code as the catalogue has it: plain, and before rate matching."""
        code = self.model.design.code
        return unmatched(code) if code.matching else code.with_dynamic(None)

    def refresh(self) -> None:
        code = self._current
        if self.follow.isChecked() and not self._range_suits(code):
            self.dimensions.setText(_range_around(code, self.model.design.profile))
        if self._filters != self._listed:
            self.run.job.start(self._prepare(), delay=0.3)
        self.table.point_at(self._row_of.get(code))
        self.remark.say(_remark(self.model.design.code))

    def _range_suits(self, code: PolarCode) -> bool:
        """Whether the range of K can stay, so that a click on a row does not move the list."""
        if self._listed is not None:
            return self._listed.profile == self.model.design.profile and code in self._row_of
        restored_range = self.dimensions.text()
        if not restored_range:
            return False
        try:
            low, high = parse_range("K", restored_range)
        except InputError:
            return False
        return low <= code.dimension <= high

    def _prepare(self) -> TaskFunction:
        self._listed = self._filters
        self._take([], "")
        return partial(_list_codes, self._filters)

    def _take(self, codes: list[PolarCode], text: str) -> None:
        self.codes = codes
        self._row_of = {code: place for place, code in enumerate(codes)}
        self.table.fill(len(codes), lambda place: catalogue_cells(codes[place]))
        self.run.say(text)
        self.table.point_at(self._row_of.get(self._current))

    def _export(self) -> None:
        codes = self.codes
        export(self, "catalogue", (".csv",), lambda path: write_csv(path, map(fact_row, codes)))


def _remark(code: PolarCode) -> str:
    """What the current code has, and the rows leave out."""
    remarks = []
    if code.matching:
        remarks.append("All are shown before rate matching.")
    if code.precoder:
        remarks.append("The figures leave the precoder out. A click loads a code with it.")
    elif code.dynamic:
        remarks.append("These are plain codes, without dynamic frozen bits.")
    return " ".join(remarks)


def _range_around(code: PolarCode, profile: BlockProfile) -> str:
    """The text for the range of K: N/4 to either side, or in a large order only the code's K."""
    reach = code.length // 4
    if reach == 0 or node_count(profile) > FEW_NODES:
        return str(code.dimension)
    low = max(code.dimension - reach, 1)
    high = min(code.dimension + reach, code.length)
    return f"{low}:{high}"


def _list_codes(filters: Filters, task: Task) -> tuple[list[PolarCode], str]:
    """The first codes that pass the filters, and a sentence that says how many they are."""
    found = catalogue(
        filters.profile,
        dimension=parse_range("K", filters.dimensions) if filters.dimensions else None,
        min_distance=filters.least_distance,
        actual_profile=filters.actual_profile or None,
    )
    codes = []
    for code in islice(found, _MOST_ROWS + 1):  # one more shows whether the list is cut short
        codes.append(code)
        time.sleep(0)  # let the window have the interpreter
        task.report(f"{len(codes)} codes so far")
    is_cut_short = len(codes) > _MOST_ROWS
    text = f"The first {_MOST_ROWS} matches" if is_cut_short else f"{len(codes)} matches"
    with suppress(InputError):  # a large order's codes cannot be counted
        total = count_codes(filters.profile) - 1  # without the empty one
        text += f" among the {total:,} codes of {filters.profile}"
    return codes[:_MOST_ROWS], text + "."
