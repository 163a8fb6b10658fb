"""Asking how to read a file whose convention is ambiguous."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QWidget

from polarlab.formats.reading.conventions import Conventions, Reading
from polarlab.gui.widgets import Text, choice, column, row
from polarlab.order.profile import MAX_BITS


class ReadingDialog(QDialog):
    def __init__(
        self, parent: QWidget, name: str, readings: Sequence[Reading], length: int
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a convention")
        self._readings = readings
        self.choices = QListWidget()
        self.choices.addItems([str(reading) for reading in readings])
        self.length = choice(
            "Frozen indices do not tell the length",
            [(str(2 << k), 2 << k) for k in range(MAX_BITS)],
        )
        self.length.setCurrentIndex(self.length.findData(length))
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Open | standard.Cancel)
        explanation = Text(
            f"{name} can be read in more than one way. A real design breaks few covers of ≼ or "
            "none, so the likeliest reading comes first."
        )
        self.setLayout(column(explanation, self.choices, row("N", self.length, None, self.buttons)))
        self.resize(560, 280)
        self.choices.currentRowChanged.connect(
            lambda at: self.length.setEnabled(readings[at].design is None)
        )
        self.choices.setCurrentRow(0)
        self.choices.itemActivated.connect(self.accept)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    @property
    def conventions(self) -> Conventions:
        reading = self._readings[self.choices.currentRow()]
        length = reading.design.length if reading.design else self.length.currentData()
        return replace(reading.conventions, length=length)
