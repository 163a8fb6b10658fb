"""The codes with the current symmetry: the best of them, and all."""

from PySide6.QtWidgets import QTabWidget

from polarlab.gui.model import Model
from polarlab.gui.panels.code_list import FEW_NODES, CodeList
from polarlab.gui.panels.front import FrontView
from polarlab.gui.saved_controls import SavedControls
from polarlab.order.layout import node_count


class Panel(QTabWidget):
    def __init__(self, model: Model) -> None:
        super().__init__(documentMode=True)
        self._model, self._is_large = model, False
        # Ahead of the pages' own connections, so that only the one that stays in front refreshes.
        model.design_changed.connect(self._follow_size)
        self.listing, self.best = CodeList(model), FrontView(model)
        self.addTab(self.listing, "All codes")
        self.addTab(self.best, "Best codes")
        self._follow_size()
        SavedControls(self, model, "codes", {"page": self})

    def _follow_size(self) -> None:
        """The first rows of a large catalogue are all poor codes."""
        is_large = node_count(self._model.design.profile) > FEW_NODES
        if is_large != self._is_large:
            self._is_large = is_large
            self.setCurrentWidget(self.best if is_large else self.listing)

    def saved_value(self) -> list[int]:
        return [self.currentIndex(), self._is_large]

    def restore(self, value: list[int]) -> None:
        page, was_large = value
        self.setCurrentIndex(page if was_large == self._is_large else int(self._is_large))
