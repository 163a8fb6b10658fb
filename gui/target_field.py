"""A field for a target block error rate."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit

from polarlab.errors import InputError, brief
from polarlab.gui.plots.live import rate_text
from polarlab.simulation.snr import TARGETS, checked_bler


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
        self.value = float(rate_text(checked_bler(value)))
        self.setText(rate_text(self.value))
        self.changed.emit()

    def drag_to(self, rate: float) -> None:
        """Take two digits, and snap to a power of ten."""
        rough = float(f"{rate:.0e}")
        is_near_power = f"{rough:.0e}".startswith("1") and abs(rate / rough - 1) < 0.12
        self.restore(
            min(max(rough if is_near_power else float(f"{rate:.1e}"), TARGETS[0]), TARGETS[1])
        )

    def _take_text(self) -> None:
        text = self.text().strip()
        try:
            self.restore(float(text.replace("−", "-")))
        except InputError as error:
            self.refused.emit(str(error))
        except ValueError:
            self.refused.emit(f"the target BLER must be a number such as 1e-3, not {brief(text)}")
        self.setText(rate_text(self.value))
