"""The controls of the design: preset, length, construction, profile, β, E, K and the precoder."""

import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QSpinBox,
)

from polarlab.channels.base import SNR_LIMIT_DB
from polarlab.codes.facts import dynamic_text
from polarlab.codes.polar_code import PolarCode
from polarlab.codes.precoder import parse_precoder
from polarlab.codes.stated_dynamic import parse_dynamic
from polarlab.design.beta import exact_beta
from polarlab.design.constructions import SHIPPED_LENGTHS
from polarlab.design.number import rational_beta
from polarlab.design.presets import presets, usual_profile
from polarlab.errors import InputError
from polarlab.gui.beta_slider import STEPS, BetaSlider
from polarlab.gui.design import FROM_FILE, Design, Settings
from polarlab.gui.model import Model
from polarlab.gui.profile_editor import ProfileEditor
from polarlab.gui.sent_controls import SentControls
from polarlab.gui.widgets import (
    View,
    choice,
    column,
    error_text,
    faint,
    number,
    row,
    sentence,
    tipped,
)
from polarlab.order.profile import MAX_BITS, BlockProfile, profile_for_length

_PAC_PRESET = "PAC (128, 64)"
_PRESET_DIMENSIONS = {_PAC_PRESET: 64}  # the other presets keep the rate


def _preset_changes() -> dict[str, dict[str, Any]]:
    """Under each preset's name, the settings that it changes."""
    changes: dict[str, dict[str, Any]] = {}
    for table_row in presets():
        changes[f"N = {table_row.length}"] = {
            "construction": "beta",
            "profile": table_row.profile,
            "beta": table_row.beta,
        }
    changes["Fig. 1"] = {"construction": "beta", "profile": BlockProfile([1, 1, 3]), "beta": "1.1"}
    for length in SHIPPED_LENGTHS:
        changes[f"Sequential {length}"] = {
            "construction": "sequential",
            "profile": usual_profile(length),
        }
    for plain in changes.values():
        plain["precoder"] = None
    changes[_PAC_PRESET] = {"construction": "rm", "profile": usual_profile(128), "precoder": "133"}
    return changes


_SYMMETRY_HINT = "This symmetry can cost SC and lists much SNR. Type none for the textbook design."
_DYNAMIC_TIP = (
    "Dynamic frozen bits, which are sums of earlier bits: 48=29+30 sets u48 = u29 + u30.\n"
    "Merge, above the diagram, does the same by clicks."
)
_DYNAMIC_OFF_TIP = "The precoder sets every frozen bit. Clear Precoder to type your own sums here."
_PRESETS = _preset_changes()
_NO_ENTRY = -1  # at this index, a drop-down list shows its placeholder
_CONSTRUCTION_NAMES = {
    "beta": "Symmetric β-expansion",
    "searched": "Searched (N = 64 to 1024)",
    "sequential": "Sequential (N = 64 to 1024)",
    "de": "Density evolution",
    "ga": "Gaussian approximation",
    "rm": "Reed–Muller",
    "nr": "5G with CRC",
}


def _preset_index(design: Design) -> int:
    """The first preset that would change nothing about the settings, nor K."""
    settings = design.settings
    dimension = design.code.dimension
    if not settings.takes("profile"):  # then the profile only gives the length
        settings = replace(settings, profile=usual_profile(settings.profile.length))
    for index, (name, changes) in enumerate(_PRESETS.items()):
        keeps_dimension = _PRESET_DIMENSIONS.get(name, dimension) == dimension
        if keeps_dimension and replace(settings, **changes) == settings:
            return index
    return _NO_ENTRY


class _DimensionBox(QSpinBox):
    """Takes any K that is typed, and steps through the reachable ones."""

    def __init__(self) -> None:
        super().__init__(minimum=1)
        self.reachable: tuple[int, ...] = (1,)
        self.setKeyboardTracking(False)

    def stepBy(self, steps: int) -> None:
        place = bisect_left(self.reachable, self.value())
        if steps > 0 and self.value() not in self.reachable:
            steps -= 1  # `place` is that of the next K above, which is one step already
        place = max(min(place + steps, len(self.reachable) - 1), 0)
        self.setValue(self.reachable[place])


class Controls(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self._create_fields()
        self._lay_out()
        for field in (
            self.bits,
            self.profile,
            self.beta,
            self.design_snr,
            self.dimension,
            self.sent.box,
            self.precoder,
            self.dynamic,
        ):
            field.installEventFilter(self)
        self._connect()
        self.refresh()  # a row that is hidden only later would leave its gap until the first edit

    def _create_fields(self) -> None:
        self.preset = choice(
            "The paper's parameters (its Table II), the order of its Fig. 1, the designs for "
            "sequential decoding, and the PAC code: Reed–Muller (128, 64) with precoder 133",
            [(name, name) for name in _PRESETS],
        )
        self.preset.setPlaceholderText("Custom")
        self.bits = number("The length is N = 2^n", 1, MAX_BITS, 1)
        self.construction = choice(
            "How the channels are ranked",
            [(text, name) for name, text in _CONSTRUCTION_NAMES.items()],
        )
        self.construction.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.profile = tipped(
            QLineEdit(), "Block sizes, least significant first, such as 1,1,3; or none"
        )
        self.blocks = ProfileEditor()
        self.profile_hint = faint()
        self.beta = tipped(QLineEdit(), "In (1, 2]: a decimal, or a formula such as (1+sqrt(5))/2")
        self.beta.setMaximumWidth(80)
        self.formula = faint()
        self.formula.hide()
        self.beta_slider = BetaSlider(self.model)
        self.design_snr = tipped(
            QDoubleSpinBox(decimals=1, suffix=" dB"), "The Es/N0 to design for"
        )
        self.design_snr.setRange(-SNR_LIMIT_DB, SNR_LIMIT_DB)
        self.design_snr.setSingleStep(0.5)
        self.design_snr.setKeyboardTracking(False)
        self.dimension = _DimensionBox()
        self.dimension.setToolTip("A K that the sequence lacks rounds up")
        self.dimension.setFixedWidth(80)
        self.dimension_slider = QSlider(Qt.Orientation.Horizontal)
        self.dimension_slider.setToolTip("Snaps to the dimensions of the sequence")
        self.sent = SentControls(self.model)
        self.precoder = tipped(
            QLineEdit(placeholderText="none"),
            "A convolution ahead of the polar transform, which makes a PAC code.\n"
            "Type it in octal with the first tap first, such as 133; or as taps, such as 1,0,1,1.\n"
            "It stays on as K or the design changes. Clear the field to take it off.",
        )
        self.precoder.setFixedWidth(80)
        self.taps = faint()
        self.dynamic = QLineEdit()
        self._dynamic_label = QLabel("Dynamic")
        fields = ("length", "construction", "profile", "β", "E", "precoder", "dynamic")
        self.errors = {name: error_text() for name in fields}

    def _lay_out(self) -> None:
        form = QFormLayout(self)
        form.setVerticalSpacing(5)
        lengths = row(self.preset, "n", self.bits)
        lengths.setStretch(0, 1)
        form.addRow("Preset", column(lengths, self.errors["length"]))
        form.addRow("Design", column(self.construction, self.errors["construction"]))
        form.addRow(
            "Profile", column(self.profile, self.blocks, self.profile_hint, self.errors["profile"])
        )
        self._beta_row = column(row(self.beta, self.beta_slider), self.formula, self.errors["β"])
        form.addRow("β", self._beta_row)
        form.addRow("Es/N0", self.design_snr)
        form.addRow("E", column(self.sent.layout, self.errors["E"]))
        form.addRow("K", row(self.dimension, self.dimension_slider))
        precoder = row(self.precoder, self.taps)
        precoder.setStretch(1, 1)
        form.addRow("Precoder", column(precoder, self.errors["precoder"]))
        form.addRow(self._dynamic_label, column(self.dynamic, self.errors["dynamic"]))
        self._form = form
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        """Leave Undo and Redo to the window, unless the field is being edited."""
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        editor = field if isinstance(field, QLineEdit) else field.findChild(QLineEdit)
        if editor is None or editor.isModified():
            return False
        holds_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        return holds_control and event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y)

    def _connect(self) -> None:
        model = self.model
        model.rejected.connect(self._explain)
        self.preset.activated.connect(self._take_preset)
        self.bits.valueChanged.connect(self._take_bits)
        self.construction.activated.connect(
            lambda: model.redesign("construction", construction=self.construction.currentData())
        )
        self.blocks.edited.connect(lambda profile: model.redesign("profile", profile=profile))
        self._when_edited(self.profile, self._take_profile)
        self._when_edited(self.beta, lambda text: model.redesign("β", beta=text.strip(" ≈")))
        self._when_edited(self.precoder, lambda text: model.set_precoder(text.strip() or None))
        self._when_edited(self.dynamic, self._take_dynamic)
        self.beta_slider.valueChanged.connect(
            lambda step: model.redesign("β", beta=rational_beta(1 + Fraction(step, STEPS)).text)
        )
        self.design_snr.valueChanged.connect(
            lambda snr: model.redesign("construction", design_snr=snr)
        )
        self.dimension.valueChanged.connect(model.set_dimension)
        self.dimension_slider.valueChanged.connect(
            lambda place: model.set_dimension(self.dimension.reachable[place])
        )
        for slider in (self.beta_slider, self.dimension_slider, self.sent.slider):
            slider.sliderPressed.connect(lambda: model.set_dragging(True))
            slider.sliderReleased.connect(lambda: model.set_dragging(False))

    @staticmethod
    def _when_edited(field: QLineEdit, take: Callable[[str], None]) -> None:
        """Call `take` when the user has changed the text and then ends the entry."""

        def finished() -> None:
            if field.isModified():
                field.setModified(False)
                take(field.text())

        field.editingFinished.connect(finished)

    def _take_preset(self, place: int) -> None:
        name = self.preset.itemText(place)
        dimension = _PRESET_DIMENSIONS.get(name)
        self.model.redesign("length", dimension, transmitted=None, **_PRESETS[name])

    def _take_dynamic(self, text: str) -> None:
        try:
            self.model.set_dynamic(parse_dynamic(text) if text.strip() else {})
        except InputError as error:
            self._explain("dynamic", str(error))

    def _take_bits(self, bits: int) -> None:
        self.model.redesign("length", profile=self.model.design.settings.profile.resized(bits))

    def _take_profile(self, text: str) -> None:
        try:
            profile = profile_for_length(text, self.model.design.settings.profile.length)
            self.model.redesign("profile", profile=profile)
        except InputError as error:
            self._explain("profile", str(error))

    def _explain(self, field: str, reason: str) -> None:
        """Say beneath a field why its value was refused."""
        # Typed text stays, to be corrected. A choice from a list goes back to the last good one.
        if field in ("length", "construction", "E"):
            self.refresh()
        self.errors[field].say(sentence(reason))

    def refresh(self) -> None:
        design = self.model.design
        for label in self.errors.values():
            label.say("")
        # These signal any new value, and it would pass for the user's.
        signalling = (
            self.bits,
            self.design_snr,
            self.beta_slider,
            self.dimension,
            self.dimension_slider,
        )
        with ExitStack() as blockers:
            for widget in signalling:
                blockers.enter_context(QSignalBlocker(widget))
            self._show_construction(design)
            self._show_profile(design)
            self._show_beta(design.settings)
            self._show_design_snr(design.settings)
            self.sent.refresh()
            self._show_dimension(design)
            self._show_precoder(design.code)
            self._show_dynamic(design.code)
        for editor in self.findChildren(QLineEdit):
            editor.setModified(False)

    def _show_construction(self, design: Design) -> None:
        settings = design.settings
        self.preset.setCurrentIndex(_preset_index(design))
        self.bits.setValue(settings.profile.bits)
        origin = design.sequence_origin or "a file or a search"
        self.construction.setPlaceholderText(f"From {origin}")
        if design.sequence_origin:
            self.construction.setCurrentIndex(_NO_ENTRY)
        else:
            self.construction.setCurrentIndex(self.construction.findData(settings.construction))

    def _show_profile(self, design: Design) -> None:
        self.profile.setText(", ".join(map(str, design.profile)))
        self.blocks.set_profile(design.profile)
        is_constrained = design.settings.takes("design_snr") and max(design.profile) > 1
        self.profile_hint.say(_SYMMETRY_HINT if is_constrained else "")
        is_editable = design.settings.takes("profile") or design.settings.construction == FROM_FILE
        self.profile.setEnabled(is_editable)
        self.blocks.setEnabled(is_editable)

    def _show_beta(self, settings: Settings) -> None:
        """A formula that is too long for the field goes beneath it, and the field has its value."""
        value = float(exact_beta(settings.beta))
        is_used = settings.takes("beta")
        room = self.beta.maximumWidth() - 10
        if self.fontMetrics().horizontalAdvance(settings.beta) <= room:
            self.beta.setText(settings.beta)
            self.formula.say("")
        else:
            self.beta.setText(f"≈{value:.5f}")
            # Spaces around each + and − between two terms let the formula wrap.
            formula = re.sub(r"(?<=[\w)])([-+])", r" \1 ", settings.beta)
            self.formula.say(f"= {formula}" if is_used else "")
        self.beta.setCursorPosition(0)
        self.beta_slider.setValue(round((value - 1) * STEPS))
        self.beta.setEnabled(is_used)
        self.beta_slider.setEnabled(is_used)

    def _show_design_snr(self, settings: Settings) -> None:
        """Its row takes the place of β's, for the constructions that need it."""
        self.design_snr.setValue(settings.design_snr)
        is_used = settings.takes("design_snr")
        if self._form.isRowVisible(self.design_snr) != is_used:
            self._form.setRowVisible(self.design_snr, is_used)
            self._form.setRowVisible(self._beta_row, not is_used)

    def _show_precoder(self, code: PolarCode) -> None:
        """The taps stand beside it, since papers differ in which end of the octal comes first."""
        self.precoder.setText(code.precoder or "")
        precoder = parse_precoder(code.precoder)
        if precoder is None:
            self.taps.setText("such as 133 (PAC)")
        else:
            self.taps.setText("taps " + " ".join(map(str, precoder.taps)))

    def _show_dynamic(self, code: PolarCode) -> None:
        """Only constraints that the field can hold whole may be edited there."""
        text = "" if code.precoder else dynamic_text(code.dynamic)
        fits = len(text) <= self.dynamic.maxLength()
        if code.precoder:
            self.dynamic.setPlaceholderText("off while a precoder is set")
        elif not fits:
            self.dynamic.setPlaceholderText(f"{len(code.dynamic)} sums, too long to edit")
        else:
            self.dynamic.setPlaceholderText("none, or such as 28=27")
        self.dynamic.setText(text if fits else "")
        self.dynamic.setCursorPosition(0)
        self.dynamic.setToolTip(_DYNAMIC_OFF_TIP if code.precoder else _DYNAMIC_TIP)
        for widget in (self.dynamic, self._dynamic_label):
            widget.setEnabled(fits and not code.precoder)

    def _show_dimension(self, design: Design) -> None:
        """The slider's value is not K, but the place of K among those that the sequence has."""
        reachable = design.sequence.reachable()
        self.dimension.reachable = reachable
        self.dimension.setMaximum(design.code.transmitted)
        self.dimension.setValue(design.code.dimension)
        self.dimension_slider.setRange(0, len(reachable) - 1)
        self.dimension_slider.setPageStep(max(len(reachable) // 16, 1))
        self.dimension_slider.setValue(bisect_left(reachable, design.code.dimension))
