"""A table of the distance and the lightest words: of the plain code, before an edit, and now."""

import threading
import time
import warnings
from contextlib import suppress
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, PolarlabWarning
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.pretransform import lightest_rows, row_weight
from polarlab.gui.spectra import known_spectrum
from polarlab.gui.widgets import faint, sentence, tipped
from polarlab.spectra.spectrum import Spectrum

# Each code gets a glance first, so that a slow count has a bound to show meanwhile.
_GLANCE_SECONDS = 1
_BUDGET_SECONDS = 20  # for each code; the Spectrum panel can be given more
_DELAY_SECONDS = 0.2  # so that dragging K starts no count
_MOST_REMEMBERED = 200
_HEADINGS = {
    "Distance": "The minimum distance: the least weight of a codeword other than 0",
    "Lightest words": "How many codewords have that weight. Fewer are better.",
}
_TITLES = {
    "plain": ("Plain code", "The same information set and CRC, with every frozen bit 0"),
    "before": ("Before", "The code before the last change to its dynamic frozen bits"),
    "now": ("Now", "The current code"),
}


class Lightest(NamedTuple):
    """The least weight of a word other than 0, and the number of words that have it.

    If they could not be counted, `words` is None, and `distance` is only a bound from below.
    """

    distance: int
    words: int | None

    @staticmethod
    def of(spectrum: Spectrum) -> "Lightest":
        if spectrum.minimum_distance is None:
            return Lightest(spectrum.exact_up_to + 1, None)
        return Lightest(spectrum.minimum_distance, spectrum.minimum_weight_count)

    def or_better(self, other: "Lightest") -> "Lightest":
        """Whichever of the two says more about their code."""
        return max(self, other, key=lambda each: (each.words is not None, each.distance))


_NOTHING_KNOWN = Lightest(1, None)


def count_lightest(code: PolarCode, budget: float, cancel: threading.Event) -> Lightest:
    """What can be found in about `budget` seconds, with the code's CRC."""
    from polarlab.spectra.methods import weight_spectrum
    from polarlab.spectra.pruned import first_possible_weight

    deadline = time.monotonic() + budget
    lightest = Lightest(first_possible_weight(code), None)
    # The distance is most often the lightest row's weight, and that count is quick.
    likeliest = min(row_weight(lightest_rows(code)[0]), code.transmitted)
    with suppress(InputError):  # the count is refused if it is sure to take too long
        for up_to in (likeliest, None):
            seconds_left = max(deadline - time.monotonic(), 0)
            spectrum = weight_spectrum(code, up_to, budget=seconds_left, cancel=cancel)
            lightest = lightest.or_better(Lightest.of(spectrum))
            if lightest.words is not None:
                break
    return lightest


class LightestWords(QWidget):
    """It counts in the background, and only for a code that has dynamic frozen bits."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.counting = Job(self)
        self._found: dict[PolarCode, Lightest] = {}
        self._given_up: set[PolarCode] = set()  # those that have had their whole budget
        self._failures: dict[PolarCode, str] = {}  # why a count ended with an error
        self._counted: PolarCode | None = None  # by the latest task
        self._current = model.design.code
        self._before: PolarCode | None = None
        self._rows: dict[str, list[QLabel]] = {}
        self.remark = faint()
        self._lay_out()
        model.design_changed.connect(self._follow_code)
        model.results_changed.connect(self._take_known_spectra)
        self.counting.finished.connect(lambda outcome: self._take(*outcome))
        self.counting.failed.connect(self._fail)
        # The table says how far a search got, so the terminal need not.
        warnings.filterwarnings("ignore", category=PolarlabWarning, module=__name__)
        self._show()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 4, 0, 4)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(10)
        right = Qt.AlignmentFlag.AlignRight
        for place, (title, tip) in enumerate(_HEADINGS.items(), start=1):
            heading = tipped(faint(title), tip)
            heading.setWordWrap(False)
            heading.setMinimumWidth(heading.sizeHint().width())
            grid.addWidget(heading, 0, place, right)
        for line, (key, (title, tip)) in enumerate(_TITLES.items(), start=1):
            cells = [tipped(QLabel(title), tip), QLabel(alignment=right), QLabel(alignment=right)]
            for place, cell in enumerate(cells):
                cell.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                grid.addWidget(cell, line, place)
            self._rows[key] = cells
        for cell in self._rows["now"]:
            font = cell.font()
            font.setBold(True)
            cell.setFont(font)
        grid.addWidget(self.remark, len(_TITLES) + 1, 0, 1, 3)

    def shown(self) -> dict[str, tuple[str, str]]:
        """The two figures of each row, under its title."""
        rows = (self._rows[key] for key in self._codes())
        return {title.text(): (distance.text(), words.text()) for title, distance, words in rows}

    def _codes(self) -> dict[str, PolarCode]:
        """The code of each row that is shown."""
        if not self._current.dynamic:
            return {}
        codes = {"plain": self._current.with_dynamic(None)}
        if self._before is not None and self._before.dynamic:
            codes["before"] = self._before
        codes["now"] = self._current
        return codes

    def _follow_code(self) -> None:
        code = self._model.design.code
        if code == self._current:
            return
        has_same_plain_code = code.with_dynamic(None) == self._current.with_dynamic(None)
        self._before = self._current if has_same_plain_code else None
        self._current = code
        self._count_next(_DELAY_SECONDS)
        self._show()

    def _known(self, code: PolarCode) -> Lightest:
        """The best of this table's count and the Spectrum panel's."""
        lightest = self._found.get(code, _NOTHING_KNOWN)
        if spectrum := known_spectrum(code):
            return lightest.or_better(Lightest.of(spectrum))
        return lightest

    def _is_pending(self, code: PolarCode) -> bool:
        return self._known(code).words is None and code not in self._given_up

    def _take_known_spectra(self) -> None:
        if self.counting.running and self._counted and not self._is_pending(self._counted):
            self._count_next()
        self._show()

    def _count_next(self, delay: float = 0) -> None:
        pending = [code for code in self._codes().values() if self._is_pending(code)]
        if not pending:
            self.counting.cancel()
            return
        unseen = [code for code in pending if code not in self._found]
        is_last_try = not unseen
        # The current code is the last row, and the one most worth a long wait.
        code = pending[-1] if is_last_try else unseen[0]
        budget = _BUDGET_SECONDS if is_last_try else _GLANCE_SECONDS

        def work(task: Task) -> tuple[PolarCode, Lightest, bool]:
            return code, count_lightest(code, budget, task.cancel), is_last_try

        self._counted = code
        self.counting.start(work, delay=delay)

    def _take(self, code: PolarCode, lightest: Lightest, is_last_try: bool) -> None:
        self._found[code] = lightest.or_better(self._known(code))
        if is_last_try:
            self._given_up.add(code)
        for oldest in list(self._found)[:-_MOST_REMEMBERED]:
            del self._found[oldest]
            self._given_up.discard(oldest)
            self._failures.pop(oldest, None)
        self._count_next()
        self._show()

    def _fail(self, reason: str) -> None:
        assert self._counted
        self._failures[self._counted] = sentence(reason)
        self._take(self._counted, _NOTHING_KNOWN, is_last_try=True)

    def _show(self) -> None:
        codes = self._codes()
        self.setVisible(bool(codes))
        self.remark.say(self._remark(list(codes.values())))
        for key, cells in self._rows.items():
            for cell in cells:
                cell.setVisible(key in codes)
            if key in codes:
                self._fill(cells, codes[key])

    def _fill(self, cells: list[QLabel], code: PolarCode) -> None:
        _, distance, words = cells
        lightest = self._known(code)
        if lightest.words is not None:
            distance.setText(str(lightest.distance))
            words.setText(f"{lightest.words:,}")
            return
        distance.setText("" if lightest == _NOTHING_KNOWN else f"≥ {lightest.distance}")
        words.setText("counting…" if self._is_pending(code) else "not counted")

    def _remark(self, codes: list[PolarCode]) -> str:
        """How long a slow count may take, or else how to go on with one that was given up."""
        if any(code in self._found and self._is_pending(code) for code in codes):
            return f"Each count stops after about {_BUDGET_SECONDS} s."
        uncounted = [
            code for code in codes if code in self._given_up and self._known(code).words is None
        ]
        for code in uncounted:
            if code in self._failures:
                return self._failures[code]
        if self._current in uncounted:
            bound = self._known(self._current).distance
            return (
                f"No word is lighter than {bound}. Counting further takes over "
                f"{_BUDGET_SECONDS} s: in the Spectrum panel, set “Up to” to {bound} or more, "
                "allow more time, and press Count."
            )
        if uncounted:
            return f"A count that takes over {_BUDGET_SECONDS} s is left out."
        return ""
