"""Asking how to read a file: its arrays, the readings of each, and a preview."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QSpinBox, QWidget

from polarlab.codes.polar_code import PolarCode
from polarlab.formats.files import read_bytes
from polarlab.formats.reading import facts
from polarlab.formats.reading.arrays import Array, Contents
from polarlab.formats.reading.attempts import all_readings, unlabelled_readings
from polarlab.formats.reading.candidates import best_named, by_key
from polarlab.formats.reading.choice import distinct
from polarlab.formats.reading.context import in_context
from polarlab.formats.reading.conventions import Conventions, Reading
from polarlab.formats.reading.listing import list_arrays
from polarlab.formats.reading.shapes import without_padding
from polarlab.gui.code_pictures import indexed_image
from polarlab.gui.jobs import Job
from polarlab.gui.pretransform import is_pretransformed
from polarlab.gui.theme import colours
from polarlab.gui.widgets import Text, choice, column, faint, row, sentence
from polarlab.order.orbits import index_set_label
from polarlab.order.profile import MAX_BITS

# As much as the dialog has room for.
_MOST_READINGS = 8
_VISIBLE_ARRAYS = 6
_LISTED_INDICES = 16
_USUAL_LENGTH = 128  # offered where no reading suggests one
# The entries of the box that chooses a part of a table.
_PARTS = ["As a whole", "Row", "Column"]
_WHOLE, _ROW, _COLUMN = range(len(_PARTS))


@dataclass(frozen=True)
class Survey:
    """A file's arrays by the names that `column` takes, the likeliest design first."""

    contents: Contents
    arrays: dict[str, Array]

    @staticmethod
    def of(path: Path) -> "Survey":
        found = list_arrays(read_bytes(path), path.suffix.lower())
        contents = found if isinstance(found, Contents) else Contents()
        largest_first = sorted(best_named(contents).items(), key=lambda item: -item[1].cells.size)
        return Survey(contents, dict(largest_first) | by_key(contents))

    def readings(self, key: str, part: Conventions) -> list[Reading]:
        """An array's likeliest readings. `part` has its row or column, if only one is wanted."""
        array = self.arrays[key]
        stated_in_file = facts.stated_in(facts.facts_of(self.contents), array)
        array = replace(array, stated=array.stated.over(stated_in_file))
        if part.column:
            array = without_padding(array.transposed[int(part.column) - 1])
        array = in_context(array, self.contents.arrays, part.over(Conventions(column=key)))
        every = [*all_readings(array, Conventions()), *unlabelled_readings(array, Conventions())]
        return distinct(every)[:_MOST_READINGS]


class _Preview(QWidget):
    """The channels of a code, or of a sequence's better half, in index order."""

    def __init__(self) -> None:
        super().__init__()
        self.mask_shown = np.zeros(0, np.bool_)

    def sizeHint(self) -> QSize:
        return QSize(200, 56)

    def paintEvent(self, event: QPaintEvent) -> None:
        length = len(self.mask_shown)
        if length == 0:
            return
        row_length = min(length, 64 if length <= 512 else 256)  # so that the cells stay visible
        cells = self.mask_shown.reshape(-1, row_length)
        shades = colours()
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), indexed_image(cells, shades.frozen, shades.information))


class ReadingDialog(QDialog):
    """Lets the user pick an array, a part of it and a reading. `conventions` is the answer."""

    def __init__(self, parent: QWidget, name: str, survey: Survey) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a reading")
        self._survey = survey
        self._readings: list[Reading] = []
        self.job = Job(self)

        self.arrays = QListWidget()
        self.arrays.addItems([str(array) for array in survey.arrays.values()])
        visible_rows = min(len(survey.arrays), _VISIBLE_ARRAYS)
        self.arrays.setFixedHeight(visible_rows * self.arrays.sizeHintForRow(0) + 8)
        self.part = choice("What of the table is the design", [])
        self.place = QSpinBox(minimum=1)
        self.choices = QListWidget()
        self.choices.setWordWrap(True)
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.preview = _Preview()
        self.details = faint()
        lengths = [(f"N = {2 << bits}", 2 << bits) for bits in range(MAX_BITS)]
        self.length = choice("This reading does not tell the length", lengths)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Open | standard.Cancel)

        self._lay_out(name)
        self._connect_signals()
        self.arrays.setCurrentRow(0)

    def _lay_out(self, file_name: str) -> None:
        hint = "Its readings, likeliest first. A real design breaks few covers of ≼, or none."
        self.setLayout(
            column(
                Text(f"{file_name} holds:"),
                self.arrays,
                row(self.part, self.place, None),
                QLabel(hint),
                self.choices,
                self.preview,
                self.details,
                row(self.length, None, self.buttons),
            )
        )
        self.resize(680, 460)

    def _connect_signals(self) -> None:
        self.job.finished.connect(self._offer)
        self.job.failed.connect(lambda reason: self.details.say(sentence(reason.split(";")[0])))
        self.arrays.currentRowChanged.connect(self._take_array)
        self.part.activated.connect(self._read)
        self.place.valueChanged.connect(self._read)
        self.choices.currentRowChanged.connect(self._show)
        self.choices.itemActivated.connect(self.accept)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    @property
    def _key(self) -> str:
        return list(self._survey.arrays)[self.arrays.currentRow()]

    @property
    def _part(self) -> Conventions:
        """The chosen row or column of the array, as `load` takes it."""
        if self.part.currentIndex() == _ROW:
            return Conventions(row=self.place.value())
        if self.part.currentIndex() == _COLUMN:
            return Conventions(column=str(self.place.value()))
        return Conventions()

    def _take_array(self) -> None:
        """Offer the parts of the newly chosen array, and read it as a whole."""
        # Among several arrays, `column` selects the array, and so cannot select a column too.
        is_only_array = len(self._survey.arrays) == 1
        self.part.clear()
        self.part.addItems(_PARTS if is_only_array else _PARTS[:_COLUMN])
        self.part.setVisible(self._survey.arrays[self._key].cells.ndim == 2)
        self._read()

    def _read(self) -> None:
        """Find the readings of the chosen part in the background."""
        survey, key = self._survey, self._key
        kind = self.part.currentIndex()
        self.place.setVisible(kind != _WHOLE)
        if kind == _WHOLE:
            self.place.setMaximum(1)
        else:
            axis = 0 if kind == _ROW else 1
            self.place.setMaximum(survey.arrays[key].cells.shape[axis])
        self._offer([])
        self.details.say("Reading…")
        part = self._part
        self.job.start(lambda _: survey.readings(key, part))

    def _offer(self, readings: list[Reading]) -> None:
        """List these readings, and select the first."""
        self.choices.clear()
        self._readings = readings
        self.choices.addItems([sentence(str(reading)) for reading in readings])
        # Read as information, a list needs the shortest length that holds it, which is likeliest.
        lengths = [reading.design.length for reading in readings if reading.design]
        shortest = min(lengths, default=_USUAL_LENGTH)
        self.length.setCurrentIndex(self.length.findData(shortest))
        self.choices.setCurrentRow(0)
        self._show(self.choices.currentRow())

    def _show(self, place: int) -> None:
        """Preview the reading at this place in the list. Qt gives −1 if none is selected."""
        reading = self._readings[place] if place >= 0 else None
        design = reading.design if reading else None
        self.buttons.button(QDialogButtonBox.StandardButton.Open).setEnabled(reading is not None)
        self.length.setVisible(bool(reading and not design))
        mask = np.zeros(design.length if design else 0, np.bool_)
        if isinstance(design, PolarCode):
            mask = design.information_mask
            text = index_set_label(design.information_set, _LISTED_INDICES)
            if is_pretransformed(design):
                text += f". The code is {design}."
            self.details.say(f"Information set {text}")
        elif design:
            mask[list(design.order[: design.length // 2])] = True
            best = ", ".join(map(str, design.order[:_LISTED_INDICES]))
            self.details.say(f"The better half is filled. Best first: {best}, …")
        elif reading:
            self.details.say("The list does not tell the length; check N.")
        else:
            self.details.say("")
        self.preview.mask_shown = mask
        self.preview.update()

    @property
    def conventions(self) -> Conventions:
        """The flags under which `read_design` gives the selected reading."""
        reading = self._readings[self.choices.currentRow()]
        length = reading.design.length if reading.design else self.length.currentData()
        is_only = len(self._survey.arrays) == 1
        chosen = replace(reading.conventions, length=length, column=None if is_only else self._key)
        return self._part.over(chosen)
