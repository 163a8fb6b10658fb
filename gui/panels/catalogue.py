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
        self._model = model
        self._is_large = False
        # Ahead of the pages' own connections, so that only the one that stays in front refreshes.
        model.design_changed.connect(self._follow_size)
        self.listing = CodeList(model)
        self.best = FrontView(model)
        self.addTab(self.listing, "All codes")
        self.addTab(self.best, "Best codes")
        self._follow_size()
        SavedControls(self, model, "codes", {"page": self})

    def _follow_size(self) -> None:
        """A large catalogue opens on the best codes, since its first rows are all poor ones."""
        is_large = node_count(self._model.design.profile) > FEW_NODES
        if is_large != self._is_large:
            self._is_large = is_large
            self._show_usual_page()

    def _show_usual_page(self) -> None:
        self.setCurrentWidget(self.best if self._is_large else self.listing)

    def saved_value(self) -> list[int]:
        return [self.currentIndex(), self._is_large]

    def restore(self, value: list[int]) -> None:
        page, was_large = value
        if was_large == self._is_large:
            self.setCurrentIndex(page)
        else:
            self._show_usual_page()
