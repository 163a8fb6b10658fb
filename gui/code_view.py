"""The facts and pictures of the current code."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QPushButton, QWidget

from polarlab.codes.facts import Fact, code_facts
from polarlab.codes.polar_code import PolarCode
from polarlab.design.origin import NOT_THE_STANDARD, departs_from_the_standard
from polarlab.gui.code_pictures import ChannelStrip, GeneratorPicture, GroupPicture
from polarlab.gui.design import Design
from polarlab.gui.lightest_words import LightestWords
from polarlab.gui.model import Model
from polarlab.gui.pretransform import dots_remark, is_pretransformed
from polarlab.gui.widgets import (
    Text,
    View,
    bold,
    button,
    column,
    error_text,
    faint,
    plain_tip,
    row,
    sentence,
    tipped,
)
from polarlab.order.orbits import index_set_label

_ROWS = {
    "generators": "Generators",
    "designed": "Designed profile",
    "block_profile": "Actual profile",
    "minimum_distance": "Minimum distance",
    "minimum_weight_count": "Lightest words",
    "automorphism_count": "Automorphisms",
    "sc_classes": "SC classes",
}
_NO_FORMULAS = "Generators, automorphisms and SC classes: not applicable with dynamic frozen bits."
_SHOWN_GENERATORS = 8
_SHOWN_VIOLATIONS = 3
_LONGEST_NUMBER = 10**15  # from here on, a number is rounded


class CodeView(View):
    def __init__(self, model: Model, copies: list[QAction], export: Callable[[], None]) -> None:
        super().__init__(model)
        self.title = bold()
        self.remark = faint()
        self.warning = error_text()
        self.values = {key: Text() for key in _ROWS}
        self.facts = QWidget()
        self.facts.setLayout(self._fact_grid())
        self.lightest = LightestWords(model)
        self.no_facts = faint(_NO_FORMULAS)
        self.strip = ChannelStrip(model)
        self.strip_key = faint()
        model.selection_changed.connect(self._explain_strip)
        pictures = self._picture_grid()
        copy = tipped(QPushButton("Copy as"), "Put the code on the clipboard")
        menu = QMenu(copy)
        menu.addActions(copies)
        copy.setMenu(menu)
        self.export = button("Export CSV…", "Write the code as CSV or in another format", export)
        layout = column(
            self.title,
            self.remark,
            self.warning,
            self.facts,
            self.lightest,
            self.no_facts,
            faint("Channels"),
            self.strip,
            self.strip_key,
            pictures,
            row(copy, self.export),
            None,
        )
        layout.setStretchFactor(pictures, 100)
        self.setLayout(layout)

    def _fact_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(1, 1)
        for line, (key, label) in enumerate(_ROWS.items()):
            grid.addWidget(QLabel(label), line, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(self.values[key], line, 1)
        return grid

    def _picture_grid(self) -> QGridLayout:
        grid = QGridLayout()
        pictures = {
            "Generator matrix": GeneratorPicture(self.model),
            "Group": GroupPicture(self.model),
        }
        for place, (title, picture) in enumerate(pictures.items()):
            caption = faint(title)
            caption.setWordWrap(False)
            caption.setFixedHeight(self.fontMetrics().height())
            picture.setMaximumHeight(220)
            grid.addWidget(caption, 0, place)
            grid.addWidget(picture, 1, place)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 1)
        return grid

    def refresh(self) -> None:
        design = self.model.design
        code = design.code
        noun = "" if is_pretransformed(code) else " code"
        self.title.setText(f"{code}{noun}, rate\xa0{code.rate:.3f}")
        remark = _origin_remark(design)
        if code.crc and code.dynamic:
            remark += " The words below are counted with the CRC."
        elif code.crc:
            remark += " The facts below leave the CRC out."
        self.remark.say(remark)
        self.warning.say(_violation_warning(code))
        self.facts.setVisible(not code.dynamic)
        self.no_facts.setVisible(bool(code.dynamic))
        if not code.dynamic:
            self._show_facts(design)
        self._explain_strip()

    def _explain_strip(self) -> None:
        code = self.model.design.code
        if code.dynamic:
            dots = dots_remark(code, self.model.selected)
            self.strip_key.say(f"Magenta: dynamic frozen bits.\n{dots}")
        else:
            self.strip_key.say("")

    def _show_facts(self, design: Design) -> None:
        code = design.code
        self.values["designed"].setText(str(design.profile))
        without_crc = code.with_crc(None) if code.crc else code
        for fact in code_facts(without_crc):
            if label := self.values.get(fact.key):
                label.setText(_short_text(fact, code))
                label.setToolTip(plain_tip(f"{fact.label}: {fact.text}"))


def _origin_remark(design: Design) -> str:
    """Where the code is from, and how it is sent. Never empty, so that the facts stay in place."""
    code = design.code
    if departs_from_the_standard(design.source, code.dimension):
        return sentence(NOT_THE_STANDARD)
    sending = sentence(str(code.matching)) if code.matching else ""
    if design.code_origin:
        return f"From {design.code_origin}. {sending}".rstrip()
    if is_pretransformed(code) and design.sequence.holds(code.with_dynamic(None)):
        return f"Built on a code of the sequence. {sending}".rstrip()
    if design.source is None:
        return f"Not a code of the sequence. {sending}".rstrip()
    return sending or "A code of the sequence."


def _violation_warning(code: PolarCode) -> str:
    pairs = [f"{worse}\xa0≼\xa0{better}" for worse, better in code.violations]
    if not pairs:
        return ""
    examples = index_set_label(pairs, _SHOWN_VIOLATIONS).strip("{}")
    return sentence(f"It breaks {len(pairs)} of the order's covers: {examples}")


def _short_text(fact: Fact, code: PolarCode) -> str:
    """What fits the side bar. The tooltip has the whole text."""
    if fact.value is None:
        return fact.text.partition(":")[0]  # the reason why it has no value follows the colon
    if fact.key == "generators":
        return index_set_label(code.generators, _SHOWN_GENERATORS)
    if isinstance(fact.value, int) and fact.value >= _LONGEST_NUMBER:
        return f"≈ {fact.value:.4e}"
    return fact.text
