"""The tabs that hold the panels. A panel is built when it is first needed."""

import importlib
from typing import Any

from PySide6.QtWidgets import QProxyStyle, QScrollArea, QStyle, QTabWidget

from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls

# Each panel's module in this package, its title and its tooltip. The module has a class `Panel`.
PANELS = (
    ("error_rates", "BLER", "Block error rate against SNR"),
    ("sequence", "Sequence", "The channels, best first"),
    ("weights", "Weights", "The weights against β, their crossings and their derivation"),
    ("catalogue", "Codes", "All codes with this symmetry, and the best of them"),
    ("thresholds", "SNR", "The SNR that a target BLER requires, against K"),
    ("costs", "Cost", "The SNR that a target BLER requires, against the decoder's work"),
    ("proofs", "Proofs", "The paper's claims, checked by exhaustive search"),
    ("search", "Search", "Better designs, found by simulation"),
    ("spectrum", "Spectrum", "The number of words of each weight"),
)


class _TightTabs(QProxyStyle):
    """The usual padding would push the last tabs off a laptop's screen."""

    def pixelMetric(
        self, metric: QStyle.PixelMetric, option: Any = None, widget: Any = None
    ) -> int:
        if metric == QStyle.PixelMetric.PM_TabBarTabHSpace:
            return 8
        return super().pixelMetric(metric, option, widget)


class Tabs(QTabWidget):
    def __init__(self, model: Model) -> None:
        super().__init__()
        self._model = model
        self._panels: dict[str, Any] = {}
        self.setDocumentMode(True)
        self._style = _TightTabs(self.style().name())
        self._style.setParent(self)
        self.tabBar().setStyle(self._style)
        self.tabBar().setExpanding(True)
        for place, (_, title, tip) in enumerate(PANELS):
            holder = QScrollArea(widgetResizable=True)  # for very small screens
            holder.setFrameShape(QScrollArea.Shape.NoFrame)
            self.addTab(holder, title)
            self.setTabToolTip(place, f"{tip} (Ctrl+{place + 1})")
        self.currentChanged.connect(lambda place: self.open(PANELS[place][0]))
        self.open(PANELS[0][0])
        SavedControls(self, model, "window", {"panel": self})

    def saved_value(self) -> str:
        return PANELS[self.currentIndex()][0]

    def restore(self, name: str) -> None:
        self.open(name)

    def open(self, name: str) -> Any:
        """Bring a panel to the front, and return it."""
        names = [module for module, _title, _tip in PANELS]
        place = names.index(name)
        holder = self.widget(place)
        if name not in self._panels and isinstance(holder, QScrollArea):
            module = importlib.import_module(f"{__package__}.{name}")
            self._panels[name] = module.Panel(self._model)
            holder.setWidget(self._panels[name])
        self.setCurrentIndex(place)
        return self._panels[name]
