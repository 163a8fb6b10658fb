"""A table of the distance and the lightest words: of the plain code, before an edit, and now."""

import threading
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.errors import InputError, NotApplicableError
from polarlab.gui.jobs import Job, Task
from polarlab.gui.model import Model
from polarlab.gui.pretransform import lightest_rows, row_weight
from polarlab.gui.spectra import known_spectrum
from polarlab.gui.widgets import faint, sentence, tipped

_BUDGET_SECONDS = 20  # for each code; the Spectrum panel can be given more
_DELAY_SECONDS = 0.2  # so that dragging K starts no count
_MOST_REMEMBERED = 200
_TITLES = {
    "plain": ("Plain code", "The same information set and CRC, with every frozen bit 0"),
    "before": ("Before", "The code before the last change to its dynamic frozen bits"),
    "now": ("Now", "The current code"),
}


class Lightest(NamedTuple):
    """The least weight of a word other than 0, and the number of words that have it."""

    distance: int
    words: int


def count_lightest(code: PolarCode, cancel: threading.Event) -> Lightest | None:
    """With the code's CRC. None if the count is out of reach."""
    from polarlab.spectra.methods import weight_spectrum

    spectrum = known_spectrum(code)
    try:
        if spectrum is None or spectrum.minimum_distance is None:
            # The distance is most often the lightest row's weight, and that count is quick.
            likeliest = min(row_weight(lightest_rows(code)[0]), code.transmitted)
            spectrum = weight_spectrum(code, likeliest, budget=_BUDGET_SECONDS, cancel=cancel)
        if spectrum.minimum_distance is None:
            spectrum = weight_spectrum(code, budget=_BUDGET_SECONDS, cancel=cancel)
    except (InputError, NotApplicableError):
        return None
    if spectrum.minimum_distance is None:
        return None
    return Lightest(spectrum.minimum_distance, spectrum[spectrum.minimum_distance])


class LightestWords(QWidget):
    """It counts in the background, and only for a code that has dynamic frozen bits."""

    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self.counting = Job(self)
        self._found: dict[PolarCode, Lightest | None] = {}
        self._current = model.design.code
        self._before: PolarCode | None = None
        self._rows: dict[str, list[QLabel]] = {}
        self.remark = faint()
        self._lay_out()
        model.design_changed.connect(self._follow_code)
        self.counting.finished.connect(lambda outcome: self._take(*outcome))
        self.counting.failed.connect(lambda reason: self.remark.say(sentence(reason)))
        self._show()

    def _lay_out(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 4, 0, 4)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(10)
        right = Qt.AlignmentFlag.AlignRight
        for place, title in enumerate(("Distance", "Lightest words"), start=1):
            heading = faint(title)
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
        self._show()
        self._count_next(_DELAY_SECONDS)

    def _count_next(self, delay: float = 0) -> None:
        missing = [code for code in self._codes().values() if code not in self._found]
        if not missing:
            self.counting.cancel()
            return

        def work(task: Task) -> tuple[PolarCode, Lightest | None]:
            return missing[0], count_lightest(missing[0], task.cancel)

        self.counting.start(work, delay=delay)

    def _take(self, code: PolarCode, lightest: Lightest | None) -> None:
        self._found[code] = lightest
        for oldest in list(self._found)[:-_MOST_REMEMBERED]:
            del self._found[oldest]
        self._show()
        self._count_next()

    def _show(self) -> None:
        codes = self._codes()
        self.setVisible(bool(codes))
        self.remark.say("")
        for key, cells in self._rows.items():
            for cell in cells:
                cell.setVisible(key in codes)
            if key in codes:
                self._fill(cells, codes[key])

    def _fill(self, cells: list[QLabel], code: PolarCode) -> None:
        _, distance, words = cells
        if code not in self._found:
            distance.setText("")
            words.setText("counting…")
        elif lightest := self._found[code]:
            distance.setText(str(lightest.distance))
            words.setText(f"{lightest.words:,}")
        else:
            distance.setText("")
            words.setText("not counted")
            self.remark.say(
                f"That takes over {_BUDGET_SECONDS} s. The Spectrum panel can count for longer."
            )
