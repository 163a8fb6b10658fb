"""Drawing the Hasse diagram, with zoom and pan.

The scene counts in slots and ranks, and the view stretches each to fill the window. Nodes and
labels keep their size in pixels.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontDatabase,
    QFontMetricsF,
    QPainter,
    QPainterPath,
    QPixmap,
    QResizeEvent,
    QTransform,
)
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsScene, QGraphicsView

from polarlab.gui.design import Design
from polarlab.gui.diagram.labels import GAP, fitting_labels, line_height
from polarlab.gui.diagram.painting import band_pen, line_pen, node_style, weight_colour
from polarlab.gui.diagram.picture import Geometry, State
from polarlab.gui.theme import colours
from polarlab.order.orbits import orbit_nodes

_WIDEST_SLOT = 260
_TALLEST_RANK = 90
_SMOOTH_EDGES = 1500


class Canvas(QGraphicsView):
    def __init__(self) -> None:
        super().__init__()
        self.setScene(QGraphicsScene(self))
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        # Scroll bars that come and go would change the size that the diagram fits itself to.
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTransformationAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setMinimumSize(260, 260)
        self.setAcceptDrops(False)  # dropped files go to the window
        self.label_font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        self.label_font.setPointSizeF(self.font().pointSizeF() * 0.95)
        self.shape: Geometry | None = None
        self.note = ""
        self.states: list[State] = []
        self.broken: NDArray[np.int64] = np.empty((0, 2), dtype=np.int64)
        self.rings: dict[str, set[int]] = {"preview": set(), "marked": set(), "selected": set()}
        self.hovered: int | None = None
        self.magnification = 1.0
        self._items: dict[int, QGraphicsEllipseItem] = {}
        self._looks: dict[int, object] = {}
        self._radii: NDArray[np.float64] = np.empty(0)
        self._edge_lines: list[QLineF] = []
        self._orbits: NDArray[np.int64] = np.empty(0, dtype=np.int64)
        self._layers: dict[object, tuple[object, QPixmap]] = {}
        self._labels: list[list[str]] | None = None

    def set_shape(self, shape: Geometry | None, note: str = "") -> None:
        self.note = note
        if shape is not self.shape:
            self.shape = shape
            self.scene().clear()
            self._items, self._looks, self.states, self.hovered = {}, {}, [], None
            self.rings = {name: set() for name in self.rings}
            if shape:
                for place in np.flatnonzero(shape.shown).tolist():
                    item = self.scene().addEllipse(QRectF())
                    item.setFlag(QGraphicsEllipseItem.GraphicsItemFlag.ItemIgnoresTransformations)
                    item.setPos(*shape.points[place])
                    self._items[place] = item
                self._edge_lines = self._lines(shape.edges)
                self.fit()
        self.viewport().update()

    def show_design(self, design: Design, by_weight: bool) -> None:
        shape, shades = self.shape, colours()
        if shape is None:
            return
        self.states = shape.states(design.code)
        violations = np.array(design.code.violations, dtype=np.int64).reshape(-1, 2)
        self.broken = shape.place_of_index[violations]
        self._orbits = orbit_nodes(design.profile)[shape.nodes]
        shares = design.sequence.standings()[shape.nodes].tolist() if by_weight else None
        for place, item in self._items.items():
            state = self.states[place]
            look = (state, shades, shares and shares[place])
            if look != self._looks.get(place):
                self._looks[place] = look
                pen, brush = node_style(state, shades, by_weight)
                item.setPen(pen)
                is_weighed = state is not State.UNSENT
                item.setBrush(weight_colour(shares[place]) if shares and is_weighed else brush)
        self.viewport().update()

    def set_rings(self, name: str, places: Iterable[int]) -> None:
        self.rings[name] = set(places) & self._items.keys()
        self.viewport().update()

    def fit(self) -> None:
        self.magnification = 1.0
        self._rescale()

    def zoom(self, factor: float, anchor: QPointF | None = None) -> None:
        """Zoom about a point of the viewport: by default the selection, or else the middle."""
        if self.shape is None:
            return
        if anchor is None:
            chosen = [self.position_of(place) for place in self.rings["selected"]]
            anchor = chosen[0] if chosen else QPointF(self.viewport().rect().center())
        fixed = self.viewportTransform().inverted()[0].map(anchor)
        slot, rank = self._fitted_pitch()
        limit = max(_WIDEST_SLOT / slot, _TALLEST_RANK / rank)
        self.magnification = min(max(self.magnification * factor, 1.0), limit)
        self._rescale()
        self.pan(anchor - self.viewportTransform().map(fixed))

    def saved_value(self) -> list[float]:
        centre = self.viewportTransform().inverted()[0].map(QRectF(self.viewport().rect()).center())
        return [self.magnification, centre.x(), centre.y()] if self.magnification > 1 else []

    def restore(self, value: list[float]) -> None:
        self.fit()
        if value and all(map(math.isfinite, value)):
            self.zoom(value[0])
            self.centerOn(value[1], value[2])

    def pan(self, shift: QPointF) -> None:
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() - round(shift.x()))
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() - round(shift.y()))

    def reveal(self, place: int) -> None:
        if place in self._items and (
            not self.viewport()
            .rect()
            .adjusted(8, 4, -8, -4)
            .contains(self.position_of(place).toPoint())
        ):
            self.centerOn(self._items[place].pos())

    def position_of(self, place: int) -> QPointF:
        return self.viewportTransform().map(self._items[place].pos())

    def place_at(self, position: QPointF) -> int | None:
        if self.shape is None:
            return None
        distances = np.hypot(*(self._pixels() - (position.x(), position.y())).T)
        nearest = int(np.where(self.shape.shown, distances, np.inf).argmin())
        return nearest if distances[nearest] <= self._radii[nearest] + 4 else None

    def label_boxes(self) -> list[tuple[QRectF, list[str]]]:
        """The visible labels. Where not all fit, only the generators' and the selection's do."""
        if self.shape is None:
            return []
        metrics = QFontMetricsF(self.label_font)
        character, line = metrics.horizontalAdvance("0"), line_height(metrics)
        pixels = self._pixels()
        size = (self.viewport().width() + _WIDEST_SLOT, self.viewport().height() + 20)
        visible = ((pixels > (-_WIDEST_SLOT, -20)) & (pixels < size)).all(axis=1)
        places = np.flatnonzero(visible & self.shape.shown).tolist()
        if self._labels is None:
            generators = [place for place in places if self.states[place] is State.GENERATOR]
            places = [*self.rings["selected"], *generators]
        boxes: list[tuple[QRectF, list[str]]] = []
        for place in places:
            lines = self._labels[place] if self._labels else [str(self.shape.nodes[place])]
            (x, y), height = pixels[place], line * len(lines)
            width = character * max(map(len, lines))
            # Labels point outwards, away from most edges.
            clearance = self._radii[place] + GAP
            left = x - clearance - width if self.shape.points[place, 0] < 0 else x + clearance
            box = QRectF(left, y - height / 2, width, height)
            if (
                self._labels
                or place in self.rings["selected"]
                or self._is_clear(box, pixels, boxes)
            ):
                boxes.append((box, lines))
        return boxes

    def _is_clear(
        self, box: QRectF, pixels: NDArray[np.float64], taken: list[tuple[QRectF, list[str]]]
    ) -> bool:
        """Tell whether a label lies within the view, and covers no node and no other label."""
        clearances = np.abs(pixels - (box.center().x(), box.center().y())) - self._radii[:, None]
        covers_node = (clearances < (box.width() / 2, box.height() / 2)).all(axis=1).any()
        is_inside = QRectF(self.viewport().rect()).contains(box)
        return (
            is_inside and not covers_node and not any(box.intersects(other) for other, _ in taken)
        )

    def _pixels(self) -> NDArray[np.float64]:
        assert self.shape
        view = self.viewportTransform()
        return self.shape.points * (view.m11(), view.m22()) + (view.dx(), view.dy())

    def _lines(self, edges: NDArray[np.int64]) -> list[QLineF]:
        assert self.shape
        edges = edges[self.shape.shown[edges].all(axis=1)]
        return [QLineF(*ends) for ends in self.shape.points[edges].reshape(-1, 4).tolist()]

    def _fitted_pitch(self) -> tuple[float, float]:
        assert self.shape
        slots, ranks = np.ptp(self.shape.points, axis=0) + 1
        return (self.viewport().width() - 4) / (slots + 1), (self.viewport().height() - 12) / ranks

    def _rescale(self) -> None:
        if self.shape is None:
            return
        slot, rank = (pitch * self.magnification for pitch in self._fitted_pitch())
        slots, ranks = np.ptp(self.shape.points, axis=0)
        room = slot = min(slot, _WIDEST_SLOT)
        rank = min(rank, _TALLEST_RANK)
        if slots <= 1:
            # No label lies between two nodes, so the margins may have most of the width.
            room, slot = 1.25 * slot, slot / 2
        sizes = np.array([len(members) for members in self.shape.members])
        largest = min(0.4 * rank, 0.2 * slot if slot > 30 else 0.42 * slot, 15)
        self._radii = largest * (np.sqrt(sizes / sizes.max()) * 0.55 + 0.45)
        self._radii *= 1 if sizes.max() > 1 else 0.8
        radii = self._radii.tolist()
        for place, item in self._items.items():
            radius = radii[place]
            item.setRect(-radius, -radius, 2 * radius, 2 * radius)
        reach = self._radii.max()
        self._labels = fitting_labels(
            self.shape,
            QFontMetricsF(self.label_font),
            room - (1 + (slots > 1)) * (reach + GAP),
            rank,
        )
        left, top = self.shape.points.min(axis=0)
        self.setSceneRect(left - room / slot, top - 0.5, slots + 2 * room / slot, ranks + 1)
        self.setTransform(QTransform.fromScale(slot, rank))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._rescale()

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        shades = colours()
        painter.fillRect(rect, QColor(shades.canvas))
        if self.shape is None:
            return
        painter.save()
        painter.setWorldMatrixEnabled(False)
        self._draw_bands(painter)
        painter.drawPixmap(0, 0, self._layer(self._draw_edges, None))
        self._draw_broken(painter)
        painter.restore()

    def paint_onto(self, painter: QPainter) -> None:
        """Paint what is shown with no cached pixels, for an export."""
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw_bands(painter)
        self._draw_edges(painter, is_smooth=True)
        self._draw_broken(painter)
        for place, item in self._items.items():
            painter.setPen(item.pen())
            painter.setBrush(item.brush())
            painter.drawEllipse(item.rect().translated(self.position_of(place)))
        self._draw_labels(painter)
        self._draw_rings(painter)

    def banded(self) -> list[int]:
        """The places of the orbits under the pointer and of the selection, if they have several."""
        chosen = [*self.rings["selected"], *([] if self.hovered is None else [self.hovered])]
        places = np.flatnonzero(np.isin(self._orbits, self._orbits[chosen])).tolist()
        return [
            p for p in places if p in self._items and (self._orbits == self._orbits[p]).sum() > 1
        ]

    def _draw_bands(self, painter: QPainter) -> None:
        assert self.shape
        if places := self.banded():
            edges, pixels = self.shape.edges, self._pixels()
            inner = np.isin(edges, places).all(axis=1) & np.equal(*self._orbits[edges].T)
            path = QPainterPath()
            for start, end in [*edges[inner].tolist(), *zip(places, places, strict=True)]:
                path.moveTo(*pixels[start])
                path.lineTo(*pixels[end] + (0.1, 0))
            painter.strokePath(path, band_pen(2 * self._radii.max() + 7))

    def _draw_broken(self, painter: QPainter) -> None:
        painter.setPen(line_pen(colours().error, 3.5))
        painter.drawLines([self.viewportTransform().map(line) for line in self._lines(self.broken)])

    def _layer(self, draw: Callable[[QPainter], None], subject: object) -> QPixmap:
        """Keep what does not change with the code, so that moving K repaints little."""
        size, ratio = self.viewport().size(), self.devicePixelRatioF()
        key = (self.shape, subject, self.viewportTransform(), size, ratio, colours())
        if draw not in self._layers or self._layers[draw][0] != key:
            pixmap = QPixmap(size * ratio)
            pixmap.setDevicePixelRatio(ratio)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                draw(painter)
            self._layers[draw] = (key, pixmap)
        return self._layers[draw][1]

    def _draw_edges(self, painter: QPainter, is_smooth: bool = False) -> None:
        is_few = len(self._edge_lines) < _SMOOTH_EDGES
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_smooth or is_few)
        painter.setPen(line_pen(colours().edge, 1))
        painter.drawLines(list(map(self.viewportTransform().map, self._edge_lines)))

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        shades = colours()
        painter.save()
        painter.setWorldMatrixEnabled(False)
        if self.shape is None:
            painter.setPen(QColor(shades.faint))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(self.viewport().rect().adjusted(30, 0, -30, 0), flags, self.note)
        else:
            chosen = None if self._labels else (list(self.states), set(self.rings["selected"]))
            painter.drawPixmap(0, 0, self._layer(self._draw_labels, chosen))
            self._draw_rings(painter)
        painter.restore()

    def _draw_labels(self, painter: QPainter) -> None:
        shades, metrics = colours(), QFontMetricsF(self.label_font)
        backing, inks = QColor(shades.canvas), (QColor(shades.text), QColor(shades.faint))
        backing.setAlphaF(0.8)
        line, rise = line_height(metrics), math.ceil(metrics.capHeight()) + 2
        character, middle = metrics.horizontalAdvance("0"), self.viewportTransform().dx()
        painter.setFont(self.label_font)
        for box, lines in self.label_boxes():
            painter.fillRect(box, backing)
            for number, text in enumerate(lines):
                indent = box.width() - character * len(text) if box.left() < middle else 0
                painter.setPen(inks[number])
                painter.drawText(
                    QPointF(box.left() + indent, box.top() + number * line + rise), text
                )

    def _draw_rings(self, painter: QPainter) -> None:
        shades, pixels = colours(), self._pixels()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for name, pen in {
            "preview": line_pen(shades.text, 1.3, style=Qt.PenStyle.DotLine),
            "marked": line_pen(shades.marked, 3.5),
            "selected": line_pen(shades.text, 2),
        }.items():
            painter.setPen(pen)
            for place in self.rings[name]:
                radius = self._radii[place] + 2
                painter.drawEllipse(QPointF(*pixels[place]), radius, radius)
