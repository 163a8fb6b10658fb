"""The controls of E, the number of bits that are sent."""

from collections.abc import Mapping

from PySide6.QtCore import QSignalBlocker

from polarlab.codes.matching import PATTERNS
from polarlab.codes.surviving import symmetric_lengths, symmetry_remark
from polarlab.gui.design import Design
from polarlab.gui.marked_slider import MarkedSlider
from polarlab.gui.model import Model
from polarlab.gui.widgets import choice, column, faint, number, row, sentence
from polarlab.order.profile import MAX_BITS

_SHORTENINGS = dict(zip(("Bit-reversal shortening", "Block shortening"), PATTERNS, strict=True))
# For 5G only the position in the list counts.
_5G_CHOICES = {"No rate matching": None, "5G uplink (TS 38.212)": None}
_UNMATCHED, _UPLINK = 0, 1


class SentControls:
    def __init__(self, model: Model) -> None:
        self._model = model
        self.box = number("The bits that are sent. N follows it.", 2, 1 << MAX_BITS, 2)
        self.box.setFixedWidth(80)
        self.slider = MarkedSlider("The marks keep the whole group. Page Up and Down go to them.")
        self.pattern = choice("How the bits that are sent are chosen", [])
        self.remark = faint()
        self.layout = column(row(self.box, self.slider), self.pattern, self.remark)
        for control in (self.box, self.slider):
            control.valueChanged.connect(lambda sent: model.redesign("E", transmitted=sent))
        self.slider.actionTriggered.connect(self._page_to_mark)
        self.pattern.activated.connect(self._take_pattern)

    def _page_to_mark(self, action: int) -> None:
        """Let Page Up and Page Down go to the next mark, or else to the slider's end."""
        slider = self.slider
        if action == slider.SliderAction.SliderPageStepAdd.value:
            above = [mark for mark in slider.marks if mark > slider.value()]
            slider.setSliderPosition(round(min(above, default=slider.maximum())))
        elif action == slider.SliderAction.SliderPageStepSub.value:
            below = [mark for mark in slider.marks if mark < slider.value()]
            slider.setSliderPosition(round(max(below, default=slider.minimum())))

    def _take_pattern(self, place: int) -> None:
        design = self._model.design
        if design.settings.construction == "nr":
            sent = design.code.transmitted if place == _UPLINK else None
            self._model.redesign("E", transmitted=sent)
        else:
            self._model.redesign("E", pattern=self.pattern.currentData())

    def refresh(self) -> None:
        design = self._model.design
        self._show_length(design)
        self._show_pattern(design)
        remark = symmetry_remark(design.sequence.profile, design.code.matching)
        self.remark.say("Between the marks, less symmetry is left." if remark else "")
        self.remark.setToolTip(sentence(remark))

    def _show_length(self, design: Design) -> None:
        code = design.code
        with QSignalBlocker(self.box), QSignalBlocker(self.slider):
            self.box.setValue(code.transmitted)
            if not self.slider.isSliderDown():  # 5G's N would move the range under the hand
                least = min(code.length // 2 + 1, code.transmitted)
                self.slider.setRange(least, max(code.length, code.transmitted))
            self.slider.setValue(code.transmitted)
        has_symmetry = max(design.profile) > 1
        if has_symmetry:
            self.slider.set_marks(symmetric_lengths(design.profile, design.settings.pattern))
        else:
            self.slider.set_marks([])

    def _show_pattern(self, design: Design) -> None:
        is_matched = design.code.matching is not None
        if design.settings.construction == "nr":
            self._list_patterns(_5G_CHOICES)
            self.pattern.setCurrentIndex(_UPLINK if is_matched else _UNMATCHED)
            self.pattern.show()
        else:
            self._list_patterns(_SHORTENINGS)
            self.pattern.setCurrentIndex(PATTERNS.index(design.settings.pattern))
            self.pattern.setVisible(is_matched)

    def _list_patterns(self, entries: Mapping[str, str | None]) -> None:
        is_listed_already = self.pattern.itemText(0) in entries
        if not is_listed_already:
            self.pattern.clear()
            for text, value in entries.items():
                self.pattern.addItem(text, value)
