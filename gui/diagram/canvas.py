"""Drawing the Hasse diagram.

From back to front: the bands of orbits, the edges, the nodes, the marks and arrows of dynamic
frozen bits, the labels, and the rings. The nodes are items of Qt's scene. The rest is painted in
the viewport's pixels, behind or before the scene.
Edges and labels are many and seldom change with the code, so they are cached, and moving K
repaints little.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontDatabase, QPainter
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsScene, QGraphicsView

from polarlab.gui.design import Design
from polarlab.gui.diagram.cached_layer import CachedLayer
from polarlab.gui.diagram.geometry import Geometry, State
from polarlab.gui.diagram.highlights import RingKind, no_rings, paint_bands, paint_rings
from polarlab.gui.diagram.labels import Label, Labels
from polarlab.gui.diagram.scale import Scale
from polarlab.gui.diagram.styles import line_pen, node_style, weight_colour
from polarlab.gui.diagram.sums import NodeSums, paint_arrows, paint_marks
from polarlab.gui.diagram.zoom_view import ZoomView
from polarlab.gui.theme import colours
from polarlab.order.orbits import orbit_nodes

_TOO_MANY_EDGES_TO_SMOOTH = 1500  # antialiasing them would slow a zoom down
_MARK_SIZE_BY_WEIGHT = 0.65  # of its node, so that the colour of the weight shows around it


class Canvas(ZoomView):
    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(260, 260)
        self.setAcceptDrops(False)  # dropped files go to the window
        self.label_font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.label_font.setPointSizeF(self.font().pointSizeF() * 0.95)
        self.note = ""
        self.states: list[State] = []
        self.rings = no_rings()
        self.hovered: int | None = None
        self.sums = NodeSums()
        self.shows_bands = True
        self._mark_size = 1.0
        # The edges that lead from an information channel up to a frozen one.
        self.broken: NDArray[np.int64] = np.empty((0, 2), dtype=np.int64)
        # Under the design's profile. Where each channel has a node, several nodes share an orbit.
        self._orbit_of_place: NDArray[np.int64] = np.empty(0, dtype=np.int64)
        self._circles: dict[int, QGraphicsEllipseItem] = {}  # of the shown nodes, by place
        self._styled_for: dict[int, object] = {}
        self._edge_lines: list[QLineF] = []
        self._labels: Labels | None = None
        self._edge_layer = CachedLayer(self.viewport(), self._paint_edges)
        self._label_layer = CachedLayer(self.viewport(), self._paint_labels)

    def set_shape(self, shape: Geometry | None, note: str = "") -> None:
        """Show these nodes and edges, or with None only the note."""
        self.note = note
        if shape is not self.shape:
            self.shape = shape
            self._clear()
            if shape:
                self._add_circles(shape)
                self._edge_lines = _lines_of(shape, shape.edges)
                self.fit()
        self.viewport().update()

    def _clear(self) -> None:
        self.scene().clear()
        self._circles = {}
        self._styled_for = {}
        self.states = []
        self.sums = NodeSums()
        self.hovered = None
        self.rings = no_rings()

    def _add_circles(self, shape: Geometry) -> None:
        for place in np.flatnonzero(shape.shown).tolist():
            circle = self.scene().addEllipse(QRectF())
            # Otherwise the view would stretch it, as it does the distances between nodes.
            circle.setFlag(QGraphicsEllipseItem.GraphicsItemFlag.ItemIgnoresTransformations)
            circle.setPos(*shape.points[place])
            self._circles[place] = circle

    def take_scale(self, shape: Geometry, scale: Scale) -> None:
        radii = scale.radii.tolist()
        for place, circle in self._circles.items():
            radius = radii[place]
            circle.setRect(-radius, -radius, 2 * radius, 2 * radius)
        self._labels = Labels(shape, scale, self.label_font)

    def show_design(self, design: Design, by_weight: bool) -> None:
        """Colour the nodes by their part in the design's code, or by their weight."""
        shape = self.shape
        if shape is None:
            return
        self.states = shape.states(design.code)
        self.sums = NodeSums.of(shape, design.code)
        self._mark_size = _MARK_SIZE_BY_WEIGHT if by_weight else 1.0
        violations = np.array(design.code.violations, dtype=np.int64).reshape(-1, 2)
        self.broken = shape.place_of_index[violations]
        self._orbit_of_place = orbit_nodes(design.profile)[shape.nodes]
        if by_weight:
            standings = design.sequence.standings()[shape.nodes].tolist()
        else:
            standings = [None] * len(shape.nodes)
        self._style_circles(standings, bool(design.code.dynamic))
        self.viewport().update()

    def _style_circles(self, standings: Sequence[float | None], has_dynamic_bits: bool) -> None:
        """A node with a standing in the sequence, from 0 to 1, is filled to show that."""
        shades = colours()
        for place, circle in self._circles.items():
            state = self.states[place]
            if state is State.GENERATOR and has_dynamic_bits:
                state = State.INFORMATION  # generators define only a plain code
            standing = standings[place]
            wanted = (state, shades, standing)
            if self._styled_for.get(place) == wanted:
                continue  # calls into Qt are slow, and most nodes stay as they are
            self._styled_for[place] = wanted
            pen, brush = node_style(state, shades, by_weight=standing is not None)
            circle.setPen(pen)
            if standing is None or state is State.UNSENT:
                circle.setBrush(brush)
            else:
                circle.setBrush(weight_colour(standing))

    def set_rings(self, kind: RingKind, places: Iterable[int]) -> None:
        """Put this kind of ring around these nodes, as far as they are shown, and no others."""
        self.rings[kind] = set(places) & self._circles.keys()
        self.viewport().update()

    def zoom(self, factor: float) -> None:
        """Zoom about the selected node, or else about the middle."""
        if self.rings["selected"]:
            (selected,) = self.rings["selected"]
            anchor = self.position_of(selected)
        else:
            anchor = QPointF(self.viewport().rect().center())
        self.zoom_about(anchor, factor)

    def label_boxes(self) -> list[Label]:
        """The labels that are drawn at this moment."""
        if self.shape is None or self._labels is None:
            return []
        return self._labels.placed(self.screen_nodes(), self.states, self.rings["selected"])

    def banded(self) -> list[int]:
        """The places of the nodes that get a band.

        These are the orbits of the selected node and of the one under the pointer, where an orbit
        is spread over several nodes.
        """
        if not self.shows_bands:
            return []
        chosen = list(self.rings["selected"])
        if self.hovered is not None:
            chosen.append(self.hovered)
        places: set[int] = set()
        for place in chosen:
            in_its_orbit = np.flatnonzero(self._orbit_of_place == self._orbit_of_place[place])
            if len(in_its_orbit) > 1:
                places.update(in_its_orbit.tolist())
        return sorted(place for place in places if place in self._circles)

    def strong_arrows(self) -> NDArray[np.int64]:
        """Those of the node under the pointer or, if it has none, those of the selected node."""
        if self.hovered is not None:
            hovered_arrows = self.sums.arrows_at([self.hovered])
            if len(hovered_arrows):
                return hovered_arrows
        return self.sums.arrows_at(self.rings["selected"])

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.fillRect(rect, QColor(colours().canvas))
        if self.shape is None:
            return
        painter.save()
        painter.setWorldMatrixEnabled(False)  # from here on, in pixels
        self._paint_bands(painter)
        depends_on = (self.shape, self.viewportTransform(), colours())
        painter.drawPixmap(0, 0, self._edge_layer.pixmap(depends_on))
        self._paint_broken_edges(painter)
        painter.restore()

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.save()
        painter.setWorldMatrixEnabled(False)  # from here on, in pixels
        if self.shape is None:
            self._paint_note(painter)
        else:
            self._paint_sums(painter)
            painter.drawPixmap(0, 0, self._label_layer.pixmap(self._what_labels_depend_on()))
            paint_rings(painter, self.screen_nodes(), self.rings)
        painter.restore()

    def _what_labels_depend_on(self) -> object:
        assert self._labels
        view = (self.shape, self.viewportTransform(), colours())
        if self._labels.all_fit:
            return view
        # Only the generators and the selected node have labels.
        return view, list(self.states), set(self.rings["selected"])

    def paint_onto(self, painter: QPainter) -> None:
        """Paint what is shown with no cached pixels, for an export."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._paint_bands(painter)
        self._paint_edges(painter, always_smooth=True)
        self._paint_broken_edges(painter)
        for place, circle in self._circles.items():
            painter.setPen(circle.pen())
            painter.setBrush(circle.brush())
            painter.drawEllipse(circle.rect().translated(self.position_of(place)))
        self._paint_sums(painter)
        self._paint_labels(painter)
        paint_rings(painter, self.screen_nodes(), self.rings)

    def _paint_sums(self, painter: QPainter) -> None:
        """Many arrows would hide the order, so then only those of one node are drawn."""
        if not self.sums.shares:
            return
        nodes = self.screen_nodes()
        paint_marks(painter, nodes, self.sums, self._mark_size)
        if self.sums.has_few_arrows:
            paint_arrows(painter, nodes, self.sums.arrows, width=1.3, opacity=0.65)
        paint_arrows(painter, nodes, self.strong_arrows(), width=1.8, opacity=1)

    def _paint_bands(self, painter: QPainter) -> None:
        if places := self.banded():
            paint_bands(painter, self.screen_nodes(), places, self._orbit_of_place)

    def _paint_edges(self, painter: QPainter, always_smooth: bool = False) -> None:
        are_few = len(self._edge_lines) < _TOO_MANY_EDGES_TO_SMOOTH
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, always_smooth or are_few)
        painter.setPen(line_pen(colours().edge, 1))
        painter.drawLines(self._in_pixels(self._edge_lines))

    def _paint_broken_edges(self, painter: QPainter) -> None:
        assert self.shape
        painter.setPen(line_pen(colours().error, 3.5))
        painter.drawLines(self._in_pixels(_lines_of(self.shape, self.broken)))

    def _in_pixels(self, lines: list[QLineF]) -> list[QLineF]:
        to_viewport = self.viewportTransform().map
        return [to_viewport(line) for line in lines]

    def _paint_labels(self, painter: QPainter) -> None:
        assert self._labels
        middle_x = self.viewportTransform().dx()  # the diagram is centred on the scene's x = 0
        self._labels.paint(painter, self.label_boxes(), middle_x)

    def _paint_note(self, painter: QPainter) -> None:
        painter.setPen(QColor(colours().faint))
        flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(self.viewport().rect().adjusted(30, 0, -30, 0), flags, self.note)


def _lines_of(shape: Geometry, edges: NDArray[np.int64]) -> list[QLineF]:
    """In the scene's units, for those of the edges whose two nodes are shown."""
    shown_edges = edges[shape.shown[edges].all(axis=1)]
    ends = shape.points[shown_edges].reshape(-1, 4).tolist()
    return [QLineF(x1, y1, x2, y2) for x1, y1, x2, y2 in ends]
