"""The diagram with its tool bar and legend, kept in step with the model."""

from PySide6.QtCore import QEvent, QRect, QSize
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QCheckBox, QLineEdit, QToolButton

from polarlab.gui.diagram.export_dialog import DiagramExport
from polarlab.gui.diagram.interaction import ZOOM_STEP, Diagram
from polarlab.gui.diagram.legend import Legend
from polarlab.gui.diagram.picture import State, geometry, unsent_name
from polarlab.gui.model import Model
from polarlab.gui.saved_controls import SavedControls
from polarlab.gui.theme import colours
from polarlab.gui.widgets import View, choice, column, row, tipped
from polarlab.order.layout import MAX_DRAWN_NODES, node_count
from polarlab.order.profile import BlockProfile


class DiagramView(View):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.diagram = Diagram(model)
        self.legend = Legend()
        self._marked = model.marked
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
        self._bounded: object = None
        self._exporter: DiagramExport | None = None
        self.search = tipped(QLineEdit(placeholderText="Index"), "Select a channel (Ctrl+F)")
        self.search.setMinimumWidth(48)
        tools = row(self.order, self.colouring, self.boundary, self.search)
        for text, tip, action in (
            ("−", "Zoom out (Ctrl+−)", lambda: self.diagram.zoom(1 / ZOOM_STEP)),
            (
                "+",
                "Zoom in (Ctrl++, or the wheel); drag to pan",
                lambda: self.diagram.zoom(ZOOM_STEP),
            ),
            ("Fit", "Show the whole diagram (Ctrl+0)", self.diagram.fit),
        ):
            tool = tipped(QToolButton(), tip)
            tool.setText(text)
            tool.clicked.connect(lambda _=False, action=action: action())
            tools.addWidget(tool)
        layout = column(tools, self.diagram, self.legend)
        layout.setContentsMargins(2, 4, 2, 0)
        self.setLayout(layout)
        self.order.currentIndexChanged.connect(self.invalidate)
        self.colouring.currentIndexChanged.connect(self.invalidate)
        self.search.returnPressed.connect(self._find)
        self.boundary.toggled.connect(self.invalidate)
        model.selection_changed.connect(self._show_selection)
        controls = {name: getattr(self, name) for name in ("order", "colouring", "boundary")}
        SavedControls(self, model, "diagram", {**controls, "zoom": self.diagram})

    @property
    def profile(self) -> BlockProfile:
        """The profile whose order is on display."""
        design = self.model.design
        return (
            BlockProfile.all_ones(design.code.bits) if self.order.currentData() else design.profile
        )

    def refresh(self) -> None:
        count = node_count(self.profile)
        if count > MAX_DRAWN_NODES:
            self.diagram.set_shape(
                None,
                f"This order has {count:,} nodes, and the diagram shows up to {MAX_DRAWN_NODES:,}. "
                "Larger blocks give fewer nodes. All other views work as usual.",
            )
        elif not self.boundary.isChecked():
            self.diagram.set_shape(geometry(self.profile))
        elif self._bounded != (self.profile, self.model.design.code, self.diagram.shape):
            self.diagram.set_shape(geometry(self.profile).boundary(self.model.design.code))
            self._bounded = (self.profile, self.model.design.code, self.diagram.shape)
        self.diagram.show_design(self.model.design, self.colouring.currentData())
        self.diagram.preview(None)
        self._show_selection()

    def export(self) -> None:
        if self.diagram.shape:
            self._exporter = self._exporter or DiagramExport(self)
            self._exporter.begin()
        else:
            self.model.message.emit(
                "This order is too large to draw; polarlab order writes it as DOT or GraphML."
            )

    def sheet_size(self) -> QSize:
        size = self.diagram.viewport().size()
        return QSize(self.legend.width(), size.height() + self.legend.height())

    def paint_sheet(self, painter: QPainter) -> None:
        """The diagram as it is shown, above its legend."""
        size, shown = self.sheet_size(), self.diagram.viewport().rect()
        painter.fillRect(QRect(0, 0, size.width(), size.height()), QColor(colours().canvas))
        painter.setClipRect(shown)
        self.diagram.paint_onto(painter)
        painter.setClipping(False)
        painter.translate(0, shown.height())
        self.legend.paint_onto(painter)

    def _show_selection(self) -> None:
        model, shape = self.model, self.diagram.shape
        is_new, self._marked = model.marked != self._marked, model.marked
        if (
            is_new
            and shape
            and len(set(shape.place_of_index[list(model.marked)])) < len(model.marked)
        ):
            self.order.setCurrentIndex(1)  # a counterexample within one orbit needs its channels
            shape = self.diagram.shape
        if shape and shape.profile == self.profile:
            selected = [] if model.selected is None else [int(shape.place_of_index[model.selected])]
            if selected and self.diagram.rings["selected"] != set(selected):
                self.diagram.reveal(selected[0])
            self.diagram.set_rings("selected", selected)
            self.diagram.set_rings("marked", shape.place_of_index[list(model.marked)].tolist())
        self.legend.describe(
            by_weight=self.colouring.currentData(),
            orbits=self.profile != model.design.profile,
            split=State.SPLIT in self.diagram.states,
            broken=bool(model.design.code.violations),
            marked=bool(model.marked),
            unsent=unsent_name(model.design.code) if State.UNSENT in self.diagram.states else "",
        )

    def _find(self) -> None:
        text, length = self.search.text().strip(), self.model.design.code.length
        if text.isascii() and text.isdigit() and len(text) < 9 and int(text) < length:
            self.model.select(int(text))
            self.diagram.setFocus()
        else:
            self.model.message.emit(f"An index is a whole number from 0 to {length - 1}.")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()
