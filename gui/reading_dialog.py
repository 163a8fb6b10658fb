"""Asking how to read a file whose convention is ambiguous."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QWidget

from polarlab.formats.reading.conventions import Conventions, Reading
from polarlab.gui.widgets import Text, choice, column, row
from polarlab.order.profile import MAX_BITS


class ReadingDialog(QDialog):
    def __init__(self, parent: QWidget, name: str, readings: Sequence[Reading]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a convention")
        self._readings = readings
        self.choices = QListWidget()
        self.choices.addItems([str(reading) for reading in readings])
        self.length = choice(
            "Frozen indices do not tell the length",
            [(str(2 << k), 2 << k) for k in range(MAX_BITS)],
        )
        # Read as information, the list needs the shortest length that holds it, which is likeliest.
        shortest = min((each.design.length for each in readings if each.design), default=2)
        self.length.setCurrentIndex(self.length.findData(shortest))
        self._question = QLabel("Frozen indices do not tell the length. Check N:")
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Open | standard.Cancel)
        explanation = Text(
            f"{name} can be read in more than one way. A real design breaks few covers of ≼ or "
            "none, so the likeliest reading comes first."
        )
        self.setLayout(
            column(explanation, self.choices, row(self._question, self.length, None), self.buttons)
        )
        self.resize(560, 280)
        self.choices.currentRowChanged.connect(self._ask_for_length)
        self.choices.setCurrentRow(0)
        self.choices.itemActivated.connect(self.accept)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def _ask_for_length(self, place: int) -> None:
        for widget in (self._question, self.length):
            widget.setVisible(self._readings[place].design is None)

    @property
    def conventions(self) -> Conventions:
        reading = self._readings[self.choices.currentRow()]
        length = reading.design.length if reading.design else self.length.currentData()
        return replace(reading.conventions, length=length)
