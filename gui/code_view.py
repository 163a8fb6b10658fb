"""The facts and pictures of the current code."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QPushButton

from polarlab.codes.facts import code_facts
from polarlab.design.origin import NOT_THE_STANDARD, departs_from_the_standard
from polarlab.gui.code_pictures import ChannelStrip, GeneratorPicture, GroupPicture
from polarlab.gui.model import Model
from polarlab.gui.widgets import (
    Text,
    View,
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
_SHOWN_GENERATORS = 8
_LONGEST_NUMBER = 10**15


class CodeView(View):
    def __init__(self, model: Model, copies: list[QAction], export: Callable[[], None]) -> None:
        super().__init__(model)
        self.title = Text()
        bold = self.title.font()
        bold.setBold(True)
        self.title.setFont(bold)
        self.remark = faint()
        self.warning = error_text()
        self.values = {key: Text() for key in _ROWS}
        facts = QGridLayout()
        facts.setVerticalSpacing(2)
        facts.setHorizontalSpacing(10)
        facts.setColumnStretch(1, 1)
        for place, (key, label) in enumerate(_ROWS.items()):
            facts.addWidget(QLabel(label), place, 0, Qt.AlignmentFlag.AlignTop)
            facts.addWidget(self.values[key], place, 1)
        self.strip = ChannelStrip(model)
        pictures = QGridLayout()
        for place, title in enumerate(("Generator matrix", "Group")):
            caption = faint(title)
            caption.setWordWrap(False)
            caption.setFixedHeight(self.fontMetrics().height())
            pictures.addWidget(caption, 0, place)
        for place, picture in enumerate((GeneratorPicture(model), GroupPicture(model))):
            picture.setMaximumHeight(220)
            pictures.addWidget(picture, 1, place)
            pictures.setColumnStretch(place, 2 - place)
        copy = tipped(QPushButton("Copy as"), "Put the code on the clipboard")
        menu = QMenu(copy)
        menu.addActions(copies)
        copy.setMenu(menu)
        self.export = button("Export CSV…", "Write the code as CSV or in another format", export)
        layout = column(
            self.title,
            self.remark,
            self.warning,
            facts,
            faint("Channels"),
            self.strip,
            pictures,
            row(copy, self.export),
            None,
        )
        layout.setStretchFactor(pictures, 100)
        self.setLayout(layout)

    def refresh(self) -> None:
        design = self.model.design
        code = design.code
        self.title.setText(f"{code} code, rate {code.rate:.3f}")
        # There is always one remark, so that the facts below stay in place.
        remarks = [
            "Not a code of the sequence." if design.source is None else "A code of the sequence."
        ]
        if design.code_origin:
            remarks = [f"From {design.code_origin}."]
        if code.matching:
            sending = sentence(str(code.matching))
            remarks = [sending] if design.source and not design.code_origin else [*remarks, sending]
        if departs_from_the_standard(design.source, code.dimension):
            remarks = [sentence(NOT_THE_STANDARD)]
        if code.crc:
            remarks.append("The facts below leave the CRC out.")
        self.remark.say(" ".join(remarks))
        pairs = [f"{worse}\xa0≼\xa0{better}" for worse, better in code.violations]
        self.warning.say(
            f"It breaks {len(pairs)} of the order's covers: {index_set_label(pairs, 3)[1:-1]}."
            if pairs
            else ""
        )
        self.values["designed"].setText(str(design.profile))
        for fact in code_facts(code.with_crc(None) if code.crc else code):
            if label := self.values.get(fact.key):
                text = fact.text
                if fact.value is None:
                    text = text.partition(":")[0]
                elif fact.key == "generators":
                    text = index_set_label(code.generators, _SHOWN_GENERATORS)
                elif isinstance(fact.value, int) and fact.value >= _LONGEST_NUMBER:
                    text = f"≈ {fact.value:.4e}"
                label.setText(text)
                label.setToolTip(plain_tip(f"{fact.label}: {fact.text}"))
