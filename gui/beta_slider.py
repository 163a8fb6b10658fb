"""The slider for β."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from polarlab.gui.model import Model

STEPS = 1000


class BetaSlider(QSlider):
    def __init__(self, model: Model) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(1, STEPS)
        self.setPageStep(20)
