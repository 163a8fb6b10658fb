"""A field for a target block error rate."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from polarlab.errors import InputError, brief
from polarlab.gui.plots.live import rate_text
from polarlab.simulation.snr import TARGETS, checked_bler

_SNAP_DISTANCE = 0.12  # a dragged rate snaps to a power of ten that is within 12% of it


class TargetField(QLineEdit):
    changed = Signal()
    refused = Signal(str)

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("0.00e-00") + 12)
        self.restore(1e-3)
        self.editingFinished.connect(self._take_text)

    def saved_value(self) -> float:
        return self.value

    def restore(self, value: Any) -> None:
        self.value = float(rate_text(checked_bler(value)))  # rounded as it is shown
        self.setText(rate_text(self.value))
        self.changed.emit()

    def drag_to(self, rate: float) -> None:
        """Take the rate to two digits, or a power of ten that is near it."""
        one_digit = f"{rate:.0e}"
        is_power_of_ten = one_digit.startswith("1")
        if is_power_of_ten and abs(rate / float(one_digit) - 1) < _SNAP_DISTANCE:
            rounded = float(one_digit)
        else:
            rounded = float(f"{rate:.1e}")
        lowest, highest = TARGETS
        self.restore(min(max(rounded, lowest), highest))

    def _take_text(self) -> None:
        text = self.text().strip()
        try:
            self.restore(float(text.replace("−", "-")))
        except InputError as error:
            self.refused.emit(str(error))
        except ValueError:
            self.refused.emit(f"the target BLER must be a number such as 1e-3, not {brief(text)}")
        self.setText(rate_text(self.value))
