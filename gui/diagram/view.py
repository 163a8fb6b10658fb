"""The diagram with its tool bar and legend, kept in step with the model."""

from collections.abc import Callable

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QToolButton

from polarlab.codes.polar_code import PolarCode
from polarlab.gui.diagram.export_dialog import DiagramExport
from polarlab.gui.diagram.geometry import Geometry, State, geometry_of, unsent_name
from polarlab.gui.diagram.interaction import Diagram
from polarlab.gui.diagram.legend import Legend
from polarlab.gui.diagram.merging import next_step
from polarlab.gui.diagram.sheet import DiagramSheet
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.widgets import Text, View, choice, column, row, tipped
from polarlab.order.layout import MAX_DRAWN_NODES, node_count
from polarlab.order.profile import BlockProfile

# The entries of the list that chooses the order.
_ORBITS, _CHANNELS = 0, 1
_MOST_DIGITS = 8  # of an index; `int` would raise on a very long text


class DiagramView(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.diagram = Diagram(model)
        self.legend = Legend()
        self.order = choice(
            "A node for each orbit of the profile, or for each channel",
            [("Orbits (≼ₛ)", False), ("Channels (≼)", True)],
        )
        self.colouring = choice(
            "What the fill of a node shows", [("By code", False), ("By weight", True)]
        )
        self.boundary = tipped(
            QCheckBox("Boundary"),
            "Show only the nodes that may change sides next, and their neighbours (Ctrl+B)",
        )
        self.merging = tipped(
            QToolButton(),
            "Merge rows: make a frozen bit the sum of earlier information bits, in place of 0.\n"
            "That can remove light codewords. (Ctrl+G)",
        )
        self.merging.setText("Merge")
        self.merging.setCheckable(True)
        self.merge_hint = Text()
        self.merge_hint.setContentsMargins(4, 0, 4, 0)
        # Room for two lines, or the nodes would jump between the two clicks of a merge.
        self.merge_hint.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.merge_hint.hide()
        self.search = tipped(QLineEdit(placeholderText="Index"), "Select a channel (Ctrl+F)")
        self.search.setMinimumWidth(42)
        self._last_marked = model.marked
        self._last_boundary: tuple[BlockProfile, PolarCode, Geometry | None] | None = None
        self._export_dialog: DiagramExport | None = None
        self._lay_out()

        self.order.currentIndexChanged.connect(self._follow_order)
        self.merging.toggled.connect(self._set_merging)
        self.colouring.currentIndexChanged.connect(self.invalidate)
        self.search.returnPressed.connect(self._select_typed_index)
        self.boundary.toggled.connect(self.invalidate)
        model.selection_changed.connect(self._show_selection)
        controls = {
            "order": self.order,
            "colouring": self.colouring,
            "boundary": self.boundary,
            "zoom": self.diagram,
        }
        SavedControls(self, model, "diagram", controls)

    def _lay_out(self) -> None:
        tools = row(
            self.order,
            self.colouring,
            self.boundary,
            self.merging,
            self.search,
            _tool_button("−", "Zoom out (Ctrl+−)", self.diagram.zoom_out),
            _tool_button("+", "Zoom in (Ctrl++, or the wheel); drag to pan", self.diagram.zoom_in),
            _tool_button("Fit", "Show the whole diagram (Ctrl+0)", self.diagram.fit),
        )
        tools.setSpacing(4)  # this row sets the window's least width, which must fit half a screen
        layout = column(tools, self.merge_hint, self.diagram, self.legend)
        layout.setStretchFactor(self.diagram, 1)
        layout.setContentsMargins(2, 4, 2, 0)
        self.setLayout(layout)

    @property
    def profile(self) -> BlockProfile:
        """The profile whose order is on display."""
        design = self.model.design
        if self.order.currentIndex() == _CHANNELS:
            return BlockProfile.all_ones(design.code.bits)
        return design.profile

    def switch_order(self) -> None:
        """From a node for each orbit to one for each channel, or back."""
        shows_orbits = self.order.currentIndex() == _ORBITS
        self.order.setCurrentIndex(_CHANNELS if shows_orbits else _ORBITS)

    def _follow_order(self) -> None:
        if self.order.currentIndex() == _ORBITS:
            self.merging.setChecked(False)
        self.invalidate()

    def _set_merging(self, is_merging: bool) -> None:
        """Rows are single channels, so each then needs a node of its own."""
        self.diagram.is_merging = is_merging
        if is_merging:
            self.order.setCurrentIndex(_CHANNELS)
        self.invalidate()

    def _show_merge_step(self) -> None:
        shape = self.diagram.shape
        if shape is None or not self.merging.isChecked():
            self.merge_hint.say("")
            self.diagram.set_rings("offered", [])
            return
        step = next_step(self.model.design.code, self.model.selected)
        self.merge_hint.say(step.instruction)
        self.diagram.set_rings("offered", shape.place_of_index[step.channels].tolist())

    def refresh(self) -> None:
        count = node_count(self.profile)
        if count > MAX_DRAWN_NODES:
            self.diagram.set_shape(
                None,
                f"This order has {count:,} nodes, and the diagram shows up to {MAX_DRAWN_NODES:,}. "
                "Larger blocks give fewer nodes. All other views work as usual.",
            )
        elif self.boundary.isChecked():
            self._show_boundary()
        else:
            self.diagram.set_shape(geometry_of(self.profile))
        self.diagram.show_design(self.model.design, by_weight=self.colouring.currentData())
        # Dynamic frozen bits break the orbits' symmetry, and bands would hide their arrows.
        self.diagram.shows_bands = not (self.model.design.code.dynamic or self.merging.isChecked())
        self.diagram.preview(None)
        self._show_selection()

    def _show_boundary(self) -> None:
        """A new shape resets the zoom, so the one on display stays as long as it is right."""
        profile, code = self._on_display()
        if self._last_boundary != (profile, code, self.diagram.shape):
            self.diagram.set_shape(geometry_of(profile).boundary(code))
            self._last_boundary = (profile, code, self.diagram.shape)

    def _on_display(self) -> tuple[BlockProfile, PolarCode]:
        return self.profile, self.model.design.code

    def export(self) -> None:
        if self.diagram.shape is None:
            self.model.message.emit(
                "This order is too large to draw; polarlab order writes it as DOT or GraphML."
            )
            return
        if self._export_dialog is None:
            sheet = DiagramSheet(self.diagram, self.legend)
            self._export_dialog = DiagramExport(self, sheet, self._on_display)
        self._export_dialog.begin()

    def _show_selection(self) -> None:
        """Ring the selected channel, and those that a counterexample marks."""
        if self.model.marked != self._last_marked:
            self._last_marked = self.model.marked
            if self._marked_channels_share_a_node():
                self.order.setCurrentIndex(_CHANNELS)
        shape = self.diagram.shape
        if shape and shape.profile == self.profile:
            self._set_rings(shape)
            self._show_merge_step()
        else:
            self.merge_hint.say("")
        self._describe_legend()

    def _marked_channels_share_a_node(self) -> bool:
        shape = self.diagram.shape
        if shape is None:
            return False
        places = {shape.place_of_index[index] for index in self.model.marked}
        return len(places) < len(self.model.marked)

    def _set_rings(self, shape: Geometry) -> None:
        if self.model.selected is None:
            self.diagram.set_rings("selected", [])
        else:
            place = int(shape.place_of_index[self.model.selected])
            if place not in self.diagram.rings["selected"]:
                self.diagram.reveal(place)
            self.diagram.set_rings("selected", [place])
        self.diagram.set_rings("marked", shape.place_of_index[list(self.model.marked)].tolist())

    def _describe_legend(self) -> None:
        design = self.model.design
        self.legend.describe(
            by_weight=self.colouring.currentData(),
            generators=not design.code.dynamic,
            merging=self.merging.isChecked() and not design.code.precoder,
            orbits=self.diagram.shows_bands and self.profile != design.profile,
            split=State.SPLIT in self.diagram.states,
            broken=bool(design.code.violations),
            marked=bool(self.model.marked),
            unsent=unsent_name(design.code) if State.UNSENT in self.diagram.states else "",
            sums=self.diagram.sums,
        )

    def _select_typed_index(self) -> None:
        text = self.search.text().strip()
        length = self.model.design.code.length
        is_number = text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS
        if is_number and int(text) < length:
            self.model.select(int(text))
            self.diagram.setFocus()
        else:
            self.model.message.emit(f"An index is a whole number from 0 to {length - 1}.")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()


def _tool_button(text: str, tip: str, action: Callable[[], object]) -> QToolButton:
    tool = tipped(QToolButton(), tip)
    tool.setText(text)
    tool.clicked.connect(lambda: action())  # without the signal's argument
    return tool
